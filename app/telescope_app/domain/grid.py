"""The values a parameter may take. Steps are counted in exact decimals, so 8.3 is never 8.300000000000001."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from telescope_app.domain.definition import FloatParameter, IntParameter, OrdinalParameter, Parameter

ON_GRID = Fraction(1, 10**6)  # in steps: forgives the rounding error in a caller's own arithmetic


def exact(number: float) -> Fraction:
    """The decimal that the user wrote, rather than the binary number nearest to it."""
    return Fraction(str(number))


@dataclass(frozen=True)
class Grid:
    """The values low + k * step for k below `count`. It is never listed, so it may be huge."""

    low: Fraction
    step: Fraction
    count: int
    integer: bool

    def value(self, index: int) -> int | float:
        value = self.low + index * self.step
        return int(value) if self.integer else float(value)

    def nearest(self, value: float) -> int:
        """The index of the nearest value."""
        return min(max(round((exact(value) - self.low) / self.step), 0), self.count - 1)

    def holds(self, value: float) -> bool:
        return abs(exact(value) - exact(self.value(self.nearest(value)))) <= ON_GRID * self.step

    def values(self, indices: Any) -> Any:
        """`value` for an array of indices, as floats."""
        first, step, denominator = self._in_whole_numbers
        return (first + indices * step) / denominator

    def positions(self, values: Any) -> Any:
        """The inverse of `values`, fractional between the steps and beyond them."""
        first, step, denominator = self._in_whole_numbers
        return (values * denominator - first) / step

    @cached_property
    def _in_whole_numbers(self) -> tuple[float, float, float]:
        """`low` and `step` over a common denominator. Whole numbers divided once give the same float as a decimal."""
        denominator = math.lcm(self.low.denominator, self.step.denominator)
        denominator = denominator if denominator < 2**53 else 1
        return float(self.low * denominator), float(self.step * denominator), float(denominator)


def grid_of(parameter: Parameter) -> Grid | None:
    """The grid of an integer or a stepped float."""
    if not isinstance(parameter, FloatParameter | IntParameter) or parameter.step is None:
        return None
    low, step = exact(parameter.low), exact(parameter.step)
    return Grid(low, step, (exact(parameter.high) - low) // step + 1, isinstance(parameter, IntParameter))


def numeric_levels(parameter: Parameter) -> list[int | float] | None:
    """The values of an ordinal made of numbers, ascending."""
    if not isinstance(parameter, OrdinalParameter):
        return None
    return sorted(value for value in parameter.values if not isinstance(value, str)) or None


def numeric_range(parameter: Parameter) -> tuple[float, float] | None:
    """The lowest and highest value that can be suggested. Labels and categories have none."""
    if grid := grid_of(parameter):
        return grid.value(0), grid.value(grid.count - 1)
    if isinstance(parameter, FloatParameter):
        return parameter.low, parameter.high
    levels = numeric_levels(parameter)
    return (levels[0], levels[-1]) if levels else None
