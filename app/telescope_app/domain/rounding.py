"""Recognizing a pending run by its settings, as people round them when they type or print them."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal

from telescope_app.domain.definition import Definition, FloatParameter, OrdinalParameter, Parameter, Point, Value
from telescope_app.domain.presence import existing

# Rounding moves a setting by at most this share of its range. A typed 0 is no rounded 0.4 between 0 and 1.
COARSEST = 0.01


def is_rounded(value: float, exact: float) -> bool:
    """Tell whether `value` is `exact`, rounded to however few decimals or digits."""
    by_digits = (float(f"{exact:.{digits}g}") for digits in range(2, 18))
    last_decimal = 10.0 ** min(0, int(Decimal(repr(value).removesuffix(".0")).as_tuple().exponent))
    return abs(value - exact) <= 0.500001 * last_decimal or value in by_digits


def is_rounding_of(definition: Definition, stated: Point, planned: Point) -> bool:
    """Tell whether each of the stated settings is the planned one, or that one rounded."""
    return all(
        _could_be(each, stated[each.name], planned.get(each.name))
        for each in definition.parameters
        if each.name in stated
    )


class PendingRuns:
    """An index of pending runs, which finds the run that a result without a run's id or number belongs to."""

    def __init__(self, definition: Definition, points: Mapping[str, Point], on_plates: Collection[str] = ()) -> None:
        """`points` holds each run's settings by its id, oldest first. `on_plates` are the ids of those in a well."""
        self._definition, self._on_plates = definition, set(on_plates)
        self._points = {run: existing(definition, point) for run, point in points.items()}
        rounded = [each for each in definition.parameters if _may_be_rounded(each)]
        self._exact = [each.name for each in definition.parameters if each not in rounded]
        self._axis = max(rounded, key=lambda each: len({p.get(each.name) for p in points.values()}), default=None)
        self._groups: dict[tuple[Value | None, ...], list[tuple[float, int, str]]] = defaultdict(list)
        for age, (run, point) in enumerate(self._points.items()):
            self._groups[tuple(map(point.get, self._exact))].append((self._position(point), age, run))
        for group in self._groups.values():
            group.sort()

    def _position(self, point: Point) -> float:
        return float(point.get(self._axis.name, 0.0)) if self._axis else 0.0

    def candidates(self, point: Point) -> list[str]:
        """Return the runs that these settings could mean, oldest first. An exact match rules out the rounded ones."""
        if not (group := self._groups.get(tuple(map(point.get, self._exact)))):
            return []
        position = self._position(point)
        reach = _reach(self._axis, position) if self._axis else 0.0
        near = group[bisect_left(group, (position - reach,)) : bisect_right(group, (position + reach, math.inf))]
        runs = [run for _, _, run in sorted(near, key=lambda entry: entry[1]) if run in self._points]
        return [run for run in runs if self._points[run] == point] or [
            run
            for run in runs
            if self._points[run].keys() == point.keys() and is_rounding_of(self._definition, point, self._points[run])
        ]

    def match(self, point: Point) -> str | None:
        """Return the one run that these settings mean. Of replicates that no well tells apart, that is the oldest."""
        if not (runs := self.candidates(point)):
            return None
        alike = all(self._points[run] == self._points[runs[0]] and run not in self._on_plates for run in runs)
        return runs[0] if len(runs) == 1 or alike else None

    def settle(self, run: str) -> None:
        """Note that a run has its result, so that no other result is taken for it."""
        self._points.pop(run, None)


def _may_be_rounded(parameter: Parameter) -> bool:
    is_numeric_level = isinstance(parameter, OrdinalParameter) and not isinstance(parameter.values[0], str)
    return isinstance(parameter, FloatParameter) or is_numeric_level


def _reach(parameter: Parameter, value: float) -> float:
    """Return how far rounding may have moved a setting that is stated as `value`."""
    if not isinstance(parameter, FloatParameter):
        return COARSEST * abs(value)
    if parameter.log:
        return COARSEST * math.log(parameter.high / parameter.low) * abs(value)
    return COARSEST * (parameter.high - parameter.low)


def _could_be(parameter: Parameter, stated: Value, planned: Value | None) -> bool:
    if stated == planned:
        return True
    if planned is None or not _may_be_rounded(parameter) or stated in getattr(parameter, "values", ()):
        return False
    return abs(float(stated) - float(planned)) <= _reach(parameter, float(stated)) and is_rounded(
        float(stated), float(planned)
    )
