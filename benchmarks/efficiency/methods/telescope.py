"""Telescope, through the same functions that its workers run."""

from functools import cache, cached_property
from typing import Any

from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Definition, Objective, OutcomeConstraint, Point, Strategy
from telescope_app.domain.jobs import CandidateTable, Measurement, Recommendation, Snapshot, Source
from telescope_worker.analysis.best import recommend
from telescope_worker.suggest import suggest
from telescope_worker.warmup import warm_up

EARLIER_RESULTS = 40

warm_up_once = cache(warm_up)


class Telescope(Optimizer):
    def __init__(
        self,
        problem: Problem,
        landscape: Landscape,
        seed: int,
        strategy: Strategy,
        knows_budget: bool,
        source: str | None = None,
    ) -> None:
        super().__init__(problem, landscape, seed)
        names = landscape.outcome_names
        self.definition = Definition(
            name=problem.name,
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
        columns = {axis.name: [point[axis.name] for point in landscape.candidates] for axis in landscape.axes}
        self.candidates = CandidateTable(problem.name, columns) if landscape.candidates else None
        self.sources = [self._earlier_campaign(source)] if source else []
        self.issued = 0
        self.warm_start: dict[str, Any] | None = None

    def ask(self, count: int) -> list[Point]:
        proposals = suggest(self._snapshot(), count)
        self.issued += len(proposals.items)
        self.warm_start = proposals.warm_start
        if len(self.points) + count < self.problem.budget:  # the last ask is greedy by design, and labelled so
            self.fallbacks += sum(item.diagnostics.fallback is not None for item in proposals.items)
        return [item.parameters for item in proposals.items]

    def recommend(self) -> Point:
        recommendation = self._recommendation
        if recommendation is None:
            raise RuntimeError(f"No point was recommended for {self.problem.name}.")
        self.forecast = recommendation.outcomes[self.definition.objectives[0].name]
        return recommendation.parameters

    def suspects(self) -> int | None:
        return len(self._recommendation.suspect_ids) if self._recommendation else None

    @cached_property
    def _recommendation(self) -> Recommendation | None:
        """The recommendation at the end of the campaign."""
        return recommend(self._snapshot())

    def _snapshot(self) -> Snapshot:
        measurements = [
            Measurement(point, dict(zip(self.landscape.outcome_names, row, strict=True)), id=str(number))
            for number, (point, row) in enumerate(zip(self.points, self.outcomes.tolist(), strict=True))
        ]
        return Snapshot(
            self.definition,
            measurements,
            seed=self.seed,
            issued=self.issued,
            warm_start=self.warm_start,
            candidates=self.candidates,
            sources=self.sources,
        )

    def _earlier_campaign(self, kind: str) -> Source:
        """Random results on the related landscape. To mislead, they are shuffled or turned upside down."""
        if not (related := self.landscape.related):
            raise ValueError(f"{self.problem.name} has no related landscape.")
        points = related.sample(EARLIER_RESULTS, self.rng)
        values = related.evaluate(points)[:, 0]
        if kind == "shuffled_source":
            values = self.rng.permutation(values)
        elif kind == "reversed_source":
            values = values.max() + values.min() - values
        name = self.landscape.outcome_names[0]
        measurements = [Measurement(point, {name: value}) for point, value in zip(points, values.tolist(), strict=True)]
        return Source("earlier", self.definition, measurements)
