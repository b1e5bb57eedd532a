"""One experiment, driven through the functions that Telescope's workers run."""

from dataclasses import replace

from benchmarks.efficiency.methods.telescope import warm_up_once
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.analysis.best import recommend
from telescope_worker.suggest import suggest


class Experiment:
    def __init__(self, definition: Definition, seed: int) -> None:
        warm_up_once()
        self.snapshot = Snapshot(definition, [], seed=seed)

    def ask(self, count: int = 1) -> list[Point]:
        answer = suggest(self.snapshot, count)
        if failures := [each for item in answer.items if "failed" in (each := item.diagnostics.fallback or "")]:
            raise RuntimeError(failures[0])
        self.snapshot = replace(self.snapshot, issued=self.snapshot.issued + count, warm_start=answer.warm_start)
        return [item.parameters for item in answer.items]

    def tell(self, point: Point, value: float) -> None:
        result = Measurement(point, {self.snapshot.definition.objectives[0].name: value})
        self.snapshot = replace(self.snapshot, measurements=[*self.snapshot.measurements, result])

    def best(self) -> Point:
        if (recommendation := recommend(self.snapshot)) is None:
            raise RuntimeError(f"Nothing was recommended for {self.snapshot.definition.name}.")
        return recommendation.parameters
