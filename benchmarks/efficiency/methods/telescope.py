"""Telescope, through the same functions that its workers run."""

import zlib
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from typing import Any, TypeVar
from unittest.mock import patch

from app.domain.definition import Definition, Objective, OutcomeConstraint, Point, Strategy
from app.domain.jobs import Measurement, Snapshot
from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Landscape, Problem
from worker import tuning
from worker.answers import recommend
from worker.suggest import suggest
from worker.warmup import warm_up

Answer = TypeVar("Answer")

warm_up_once = cache(warm_up)


class Telescope(Optimizer):
    def __init__(
        self,
        problem: Problem,
        landscape: Landscape,
        seed: int,
        strategy: Strategy,
        tuned: dict[str, object],
        knows_budget: bool,
    ) -> None:
        super().__init__(problem, landscape, seed)
        self.tuned = tuned
        names = landscape.outcome_names
        self.definition = Definition(
            # Spaces are cached by definition, and keep the constants that they were made with.
            name=f"{problem.name}-{zlib.crc32(repr(tuned).encode())}",
            parameters=list(landscape.axes),
            objectives=[
                Objective(name=name, goal="maximize" if landscape.maximize else "minimize", worst_acceptable=worst)
                for name, worst in zip(names, landscape.reference or [None], strict=False)
            ],
            outcome_constraints=[OutcomeConstraint(name=n, op="<=", value=0) for n in names[landscape.objectives :]],
            budget=problem.budget if knows_budget else None,
            initial_points=problem.starts or None,
            seed=seed,
            strategy=strategy,
        )
        self.issued = 0
        self.warm_start: dict[str, Any] | None = None

    def ask(self, count: int) -> list[Point]:
        proposals = self._answer(suggest, count)
        self.issued += len(proposals.items)
        self.warm_start = proposals.warm_start
        if len(self.points) + count < self.problem.budget:  # the last ask is greedy by design, and labelled so
            self.fallbacks += sum(item.diagnostics.fallback is not None for item in proposals.items)
        return [item.parameters for item in proposals.items]

    def recommend(self) -> Point:
        recommendation = self._answer(recommend)
        if recommendation is None:
            raise RuntimeError(f"No point was recommended for {self.problem.name}.")
        self.forecast = recommendation.outcomes[self.definition.objectives[0].name]
        return recommendation.parameters

    def _answer(self, job: Callable[..., Answer], *arguments: int) -> Answer:
        with patch.multiple(tuning, **self.tuned) if self.tuned else nullcontext():
            return job(self._snapshot(), *arguments)

    def _snapshot(self) -> Snapshot:
        measurements = [
            Measurement(point, dict(zip(self.landscape.outcome_names, row, strict=True)))
            for point, row in zip(self.points, self.outcomes.tolist(), strict=True)
        ]
        return Snapshot(self.definition, measurements, seed=self.seed, issued=self.issued, warm_start=self.warm_start)
