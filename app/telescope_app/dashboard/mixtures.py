"""Rounding a point for display, so that the numbers shown still meet its linear constraints.

Three thirds, each rounded alone, read 99.9. This is the largest remainder method, for any number of weighted sums.
"""

import math
from fractions import Fraction

from telescope_app.domain.definition import Definition, FloatParameter, LinearConstraint, Point
from telescope_app.domain.feasibility import REPORTED_TOLERANCE, satisfies
from telescope_app.domain.grid import exact

Decimals = dict[str, Fraction]
_MOST_EXTRA_PLACES = 6


def balanced(definition: Definition, point: Point, places: dict[str, int]) -> dict[str, float]:
    """Round the parameters in `places` to that many decimal places, or more where a sum needs it.

    A constraint that the point itself misses is left alone, as the page must show what was really run.
    """
    plain = {name: round(float(point[name]), digits) + 0.0 for name, digits in places.items()}
    met = [each for each in definition.linear_constraints if satisfies(each, point, REPORTED_TOLERANCE)]
    values = {name: exact(float(point.get(name, 0))) for each in met for name in each.coefficients}
    parts = [each for each in definition.parameters if isinstance(each, FloatParameter) and each.name in values]
    if not (parts := [each for each in parts if each.name in places]):
        return plain
    if not _miss(met, values | {each.name: exact(plain[each.name]) for each in parts}):
        return plain
    finest = max(places[each.name] for each in parts)
    for digits in range(finest, finest + _MOST_EXTRA_PLACES + 1):
        if found := _rounded_together(met, values, parts, Fraction(10) ** -digits):
            return plain | {each.name: float(found[each.name]) for each in parts}
    return plain  # weights such as 0.333333 may have no short solution


def _rounded_together(
    constraints: list[LinearConstraint], values: Decimals, parts: list[FloatParameter], unit: Fraction
) -> Decimals | None:
    """Round each part to the nearest `unit`, and then the closest calls the other way until every sum is right."""
    shown, other_way = dict(values), {}
    for part in parts:
        value = values[part.name]
        neighbours = {math.floor(value / unit) * unit, math.ceil(value / unit) * unit}
        allowed = [each for each in neighbours if exact(part.low) <= each <= exact(part.high)] or list(neighbours)
        shown[part.name], *others = sorted(allowed, key=lambda each: (abs(each - value), each))
        if others:
            other_way[part.name] = others[0]
    miss = _miss(constraints, shown)
    for name in sorted(other_way, key=lambda name: abs(other_way[name] - values[name])):
        if miss and (less := _miss(constraints, shown | {name: other_way[name]})) < miss:
            shown[name], miss = other_way[name], less
    return None if miss else shown


def _miss(constraints: list[LinearConstraint], shown: Decimals) -> Fraction:
    """By how much the constraints are missed in all, in exact arithmetic."""
    total = Fraction(0)
    for each in constraints:
        excess = sum((exact(weight) * shown[name] for name, weight in each.coefficients.items()), -exact(each.value))
        total += max(Fraction(0), {"<=": excess, ">=": -excess, "==": abs(excess)}[each.op])
    return total


def making_room(definition: Definition, varied: set[str]) -> list[str]:
    """The other parts of the mixtures that the `varied` parameters belong to."""
    mixtures = [each.coefficients.keys() for each in definition.linear_constraints if each.op == "=="]
    parts = {name for mixture in mixtures if mixture & varied for name in mixture}
    return [each.name for each in definition.parameters if each.name in parts - varied]
