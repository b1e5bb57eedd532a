"""An Optuna study's parameters, objectives and trials, in Telescope's terms."""

from collections.abc import Iterable
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from telescope_client._types import Json, Point, Status

Space = dict[str, BaseDistribution]

_LARGEST = 1e100  # of a number that the server takes
_LONGEST = 190  # of a name, with room to tell two apart


class Translation:
    def __init__(self, study: Study, trials: list[FrozenTrial], space: Space) -> None:
        self.space = space
        count = len(study.directions)
        metrics = study.metric_names or (["value"] if count == 1 else [f"value_{index}" for index in range(count)])
        limited = sorted({key for trial in trials if trial.state == TrialState.COMPLETE for key in _constraints(trial)})
        names = iter(_labels([*space, *metrics, *limited]))
        self._names = {name: next(names) for name in space}
        self._objectives = [next(names) for _ in metrics]
        self._limits = {key: next(names) for key in limited}
        self._choices = {
            name: _labels(each.choices) for name, each in space.items() if isinstance(each, CategoricalDistribution)
        }
        goals = [direction.name.lower() for direction in study.directions]
        self.definition = {
            "parameters": [{"name": self._names[name], **self._range(name)} for name in space],
            "objectives": [{"name": name, "goal": goal} for name, goal in zip(self._objectives, goals, strict=True)],
            "outcome_constraints": [{"name": name, "op": "<=", "value": 0} for name in self._limits.values()],
        }

    def to_params(self, point: Point) -> dict[str, Any]:
        params = {}
        for name, distribution in self.space.items():
            value = point[self._names[name]]
            inner = self._choices[name].index(value) if name in self._choices else float(value)
            params[name] = distribution.to_external_repr(inner)
        return params

    def to_point(self, trial: FrozenTrial) -> Point:
        """A trial that ended early may lack some parameters."""
        point: Point = {}
        for name, distribution in self.space.items():
            if trial.distributions.get(name) == distribution:
                inner = distribution.to_internal_repr(trial.params[name])
                value = self._choices[name][int(inner)] if name in self._choices else trial.params[name]
                point[self._names[name]] = value
        return point

    def to_result(self, trial: FrozenTrial) -> tuple[Status, dict[str, float] | None]:
        """A trial without a final, finite value marks its neighbourhood, or the model would try it again and again."""
        if trial.state != TrialState.COMPLETE:
            return "infeasible", None
        values = dict(zip(self._objectives, trial.values, strict=True))
        values |= {self._limits[key]: value for key, value in _constraints(trial).items()}
        return ("ok", values) if all(abs(value) <= _LARGEST for value in values.values()) else ("infeasible", None)

    def _range(self, name: str) -> Json:
        distribution = self.space[name]
        if not isinstance(distribution, FloatDistribution | IntDistribution):
            return {"type": "categorical", "values": self._choices[name]}
        kind = "int" if isinstance(distribution, IntDistribution) else "float"
        return {"type": kind} | {field: getattr(distribution, field) for field in ("low", "high", "step", "log")}


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    return getattr(trial, "constraints", {})  # new in Optuna 5


def _labels(items: Iterable[Any]) -> list[str]:
    """Distinct lines of text. Optuna also allows None, True, a blank, and 1 beside "1"."""
    labels: dict[str, None] = {}
    for item in items:
        text = str(item)
        label = stem = (text if text.strip() and text.isprintable() else ascii(text))[:_LONGEST]
        while label in labels:
            label = f"{stem} ({len(labels) + 1})" if label == stem else f"{label}'"
        labels[label] = None
    return list(labels)
