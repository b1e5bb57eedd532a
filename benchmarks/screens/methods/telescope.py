"""Telescope, through the function that its workers run. It is told the structures, but no budget."""

from dataclasses import replace
from typing import Any

from benchmarks.efficiency.methods.telescope import warm_up_once
from benchmarks.screens.methods.base import Optimizer
from benchmarks.screens.tables import Screen
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import AskOptions, CandidateTable, Measurement, Snapshot
from telescope_worker.suggest import suggest


class Telescope(Optimizer):
    def __init__(self, screen: Screen, seed: int, **fields: Any) -> None:
        super().__init__(screen, seed)
        warm_up_once()
        objective = {"name": "result", "goal": "maximize" if screen.maximize else "minimize"}
        parameters = [_parameter(screen, name) for name in screen.levels]
        definition = Definition.model_validate(
            {"name": screen.name, "parameters": parameters, "objectives": [objective], **fields}
        )
        table = CandidateTable(screen.name, screen.settings.to_dict("list")) if screen.filled < 1 else None
        self.snapshot, self.options = Snapshot(definition, [], seed=seed, candidates=table), AskOptions()

    def ask(self, count: int) -> list[Point]:
        answer = suggest(self.snapshot, count, self.options)
        if failures := [each for item in answer.items if "failed" in (each := item.diagnostics.fallback or "")]:
            raise RuntimeError(failures[0])
        self.snapshot = replace(self.snapshot, issued=self.snapshot.issued + count, warm_start=answer.warm_start)
        return [item.parameters for item in answer.items]

    def tell(self, rows: list[int]) -> None:
        super().tell(rows)
        new = [Measurement(self.screen.points[row], {"result": float(self.screen.results[row])}) for row in rows]
        self.snapshot = replace(self.snapshot, measurements=self.snapshot.measurements + new)


def _parameter(screen: Screen, name: str) -> dict[str, Any]:
    kind, levels = screen.kind(name), screen.levels[name]
    if kind == "float":
        return {"name": name, "type": kind, "low": levels[0], "high": levels[-1]}
    structures = {"smiles": screen.smiles[name]} if name in screen.smiles else {}
    return {"name": name, "type": kind, "values": levels, **structures}
