"""An Optuna study's parameters, objectives and trials, in Telescope's terms."""

from collections.abc import Iterable, Mapping
from datetime import UTC
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from telescope_client._search_spaces import SearchSpace
from telescope_client._types import Json, Point, Reading, Status

_LARGEST = 1e100  # of a number that the server takes
_LONGEST = 190  # of a name, with room to tell two apart


class Translation:
    def __init__(self, study: Study, trials: list[FrozenTrial], space: SearchSpace) -> None:
        self.space = space
        count = len(study.directions)
        metrics = study.metric_names or (["value"] if count == 1 else [f"value_{index}" for index in range(count)])
        limited = sorted({key for trial in trials if trial.state == TrialState.COMPLETE for key in _constraints(trial)})
        names = iter(_labels([*space.distributions, *metrics, *limited]))
        self._names = {name: next(names) for name in space.distributions}
        self._objectives = [next(names) for _ in metrics]
        self._limits = {key: next(names) for key in limited}
        self._choices = {
            name: _labels(each.choices)
            for name, each in space.distributions.items()
            if isinstance(each, CategoricalDistribution)
        }
        goals = [direction.name.lower() for direction in study.directions]
        self.ranges = [{"name": ours, **self._range(name)} for name, ours in self._names.items()]
        self.structure: Json = {  # all of the definition but the ranges, which can change in place
            "parameters": [{"name": ours, **self._kind(name)} for name, ours in self._names.items()],
            "objectives": [{"name": name, "goal": goal} for name, goal in zip(self._objectives, goals, strict=True)],
            "outcome_constraints": [{"name": name, "op": "<=", "value": 0} for name in self._limits.values()],
        }

    @property
    def definition(self) -> Json:
        parameters = [kind | bounds for kind, bounds in zip(self.structure["parameters"], self.ranges, strict=True)]
        return self.structure | {"parameters": parameters}

    def to_params(self, point: Point) -> dict[str, Any]:
        params = {}
        for name, distribution in self.space.distributions.items():
            if (value := point.get(self._names[name])) is not None:
                inner = self._choices[name].index(value) if name in self._choices else float(value)
                params[name] = distribution.to_external_repr(inner)
        return params

    def to_point(self, trial: FrozenTrial) -> Point:
        """Give the trial's settings. One that ended early may lack some."""
        return {self._names[name]: self._setting(name, value) for name, value in self.space.params_of(trial).items()}

    def to_fixed(self, params: Mapping[str, Any]) -> Point:
        """Give an ask's `fixed`. Optuna allows a fixed number outside its range, so the nearest inside stands in."""
        fixed = {}
        for name in params.keys() & self._names.keys():
            if not self.space.is_sure_to_exist(name, params):
                continue  # to Optuna the value holds only if the parameter comes up, whereas `fixed` would demand it
            setting, distribution = self._setting(name, params[name]), self.space.distributions[name]
            if isinstance(distribution, FloatDistribution | IntDistribution):
                low, high, step = distribution.low, distribution.high, distribution.step
                setting = min(high, max(low, low + round((setting - low) / step) * step if step else setting))
            fixed[self._names[name]] = setting
        return fixed

    def to_result(self, trial: FrozenTrial) -> tuple[Status, dict[str, float] | None]:
        """Give the status and the values. Only an infinite value blames the point: an exception may have any cause."""
        if trial.state != TrialState.COMPLETE:
            return "stopped" if trial.state == TrialState.PRUNED else "failed", None
        values = dict(zip(self._objectives, trial.values, strict=True))
        values |= {self._limits[key]: value for key, value in _constraints(trial).items()}
        return ("ok", values) if all(abs(value) <= _LARGEST for value in values.values()) else ("infeasible", None)

    def to_readings(self, trial: FrozenTrial) -> list[Reading]:
        """Give the intermediate values. Each costs a call, so of a long curve only the last and four an octave go."""
        curve = sorted(trial.intermediate_values.items())
        return [
            Reading(step, {self._objectives[0]: value})
            for number, (step, value) in enumerate(curve, 1)
            if (number == len(curve) or number % 2 ** max(0, number.bit_length() - 3) == 0) and abs(value) <= _LARGEST
        ]

    def _setting(self, name: str, value: Any) -> Any:
        inner = self.space.distributions[name].to_internal_repr(value)
        return self._choices[name][int(inner)] if name in self._choices else inner

    def _kind(self, name: str) -> Json:
        if name in self._choices:
            return {"type": "categorical", "values": self._choices[name], "when": self._when(name)}
        is_int = isinstance(self.space.distributions[name], IntDistribution)
        return {"type": "int" if is_int else "float", "when": self._when(name)}

    def _range(self, name: str) -> Json:
        fields = () if name in self._choices else ("low", "high", "step", "log")
        return {field: getattr(self.space.distributions[name], field) for field in fields}

    def _when(self, name: str) -> str | None:
        if (branch := self.space.branches.get(name)) is None:
            return None
        parent, labels = self._names[branch.parent].replace("`", "``"), self._choices.get(branch.parent)
        values = [_quoted(labels[int(each)]) if labels else str(int(each)) for each in sorted(branch.values)]
        return f"`{parent}` in [{', '.join(values)}]"


def identity(trial: FrozenTrial) -> str:
    """Name a trial. Copies of a study go on with the same numbers, so the time tells their trials apart."""
    started = trial.datetime_start
    return f"{trial.number} at {started.astimezone(UTC).isoformat()}" if started else str(trial.number)


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    """Give the values of `set_constraint` and of a `constraints_func`. Optuna 4 has only the latter, as a list."""
    listed = trial.system_attrs.get("constraints") or ()
    named = getattr(trial, "constraints", None) or {str(index): value for index, value in enumerate(listed)}
    return {f"constraint_{key}" if key.isdecimal() else key: value for key, value in named.items()}


def _quoted(label: str) -> str:
    return "'" + label.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _labels(items: Iterable[Any]) -> list[str]:
    """Make distinct lines of text. Optuna also allows None, True, a blank, and 1 beside "1"."""
    labels: dict[str, None] = {}
    for item in items:
        text = str(item)
        label = stem = (text if text.strip() and text.isprintable() else ascii(text))[:_LONGEST]
        while label in labels:
            label = f"{stem} ({len(labels) + 1})" if label == stem else f"{label}'"
        labels[label] = None
    return list(labels)
