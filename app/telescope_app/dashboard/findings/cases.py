"""Conditions against the cases of `across`: what was measured where a pair was run, and what is predicted for each."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from telescope_app.dashboard.figures.tiles import Shades, Tile
from telescope_app.dashboard.findings import Context
from telescope_app.dashboard.formatting import estimate
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain.definition import Definition, Point, Value
from telescope_app.domain.jobs import CasePrediction, Estimate, Measurement, Recommendation
from telescope_app.domain.presence import existing
from telescope_app.domain.problems import counted
from telescope_app.rules import observations, questions
from telescope_app.rules.best import loss
from telescope_app.schemas.answers import Points, Predictions
from telescope_app.schemas.requests import Request

_MOST_CONDITIONS = 8
_MOST_CASES = 200

_Key = frozenset[tuple[str, Value]]


@dataclass(frozen=True, slots=True)
class CaseTable:
    """The recommended conditions, and then those that were run on the most cases, each against every case."""

    visit: ExperimentVisit
    predicted: Recommendation
    conditions: list[Point]
    results: dict[_Key, list[Measurement]]  # by their whole point

    @classmethod
    def around(cls, visit: ExperimentVisit, predicted: Recommendation) -> "CaseTable":
        definition, results = visit.experiment, defaultdict(list)
        for each in observations.measurements(visit.db, visit.name):
            if each.status == "ok" and definition.is_at_target(each.parameters):
                results[_key(definition, each.parameters)].append(each)
        recommended = frozenset(predicted.parameters.items())
        rivals = [dict(key) for key in _most_run(definition, results) if key != recommended]
        return cls(visit, predicted, [predicted.parameters, *rivals[: _MOST_CONDITIONS - 1]], dict(results))

    @property
    def cases(self) -> list[CasePrediction]:
        """The cases that are shown. If there are too many, those least likely to succeed are kept."""
        cases = self.predicted.cases or []
        return cases if len(cases) <= _MOST_CASES else sorted(cases, key=lambda case: case.chance or 0)[:_MOST_CASES]

    def ask(self) -> Request:
        """Ask the model for its prediction in every cell, row by row."""
        points = [self._point(case, each) for case in self.cases for each in self.conditions]
        return questions.predict(self.visit.db, self.visit.name, Points(points=points))

    def of_outcome(self, outcome: str, answer: dict[str, Any]) -> Context:
        """Fill the table from the `answer` to `ask`."""
        guesses = iter(Predictions.model_validate(answer).predictions)
        rows = [
            (
                case,
                [self._tile(self._point(case, each), outcome, next(guesses).get(outcome)) for each in self.conditions],
            )
            for case in self.cases
        ]
        shades = Shades.of(tile for _, row in rows for tile in row)
        return {"predicted": self.predicted, "conditions": self.conditions, "rows": rows, "shades": shades}

    def _point(self, case: CasePrediction, conditions: Point) -> Point:
        return existing(self.visit.experiment, conditions | case.parameters)

    def _tile(self, point: Point, outcome: str, guess: Estimate | None) -> Tile | None:
        there = self.results.get(frozenset(point.items()), [])
        foreseen = f"Predicted: {estimate(guess.mean, guess.sd)}" if guess else "Not predicted"
        if values := [each.values[outcome] for each in there if outcome in each.values]:
            detail = f"The average of {counted(len(values), 'result')}. {foreseen}"
            return Tile(fmean(values), detail, is_measured=True, predicted=guess.mean if guess else None)
        return Tile(guess.mean, foreseen) if guess else None


def _key(definition: Definition, point: Point) -> _Key:
    return frozenset(existing(definition, point).items())


def _most_run(definition: Definition, results: dict[_Key, list[Measurement]]) -> list[_Key]:
    """Order the conditions by how many cases they were run on, and then by how well they did there."""
    assert definition.across
    objective, losses = definition.objectives[0], defaultdict(list)
    for key, group in results.items():
        if values := [each.values[objective.name] for each in group if objective.name in each.values]:
            conditions = frozenset(item for item in key if item[0] not in definition.across.parameters)
            losses[conditions].append(loss(objective, fmean(values)))
    return sorted(losses, key=lambda conditions: (-len(losses[conditions]), fmean(losses[conditions])))
