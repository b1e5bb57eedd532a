"""A parameter as one column of the search's table: a number is itself, and a listed value is its index."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Value
from telescope_app.domain.grid import grid_of

Array = NDArray[Any]


class Axis:
    def __init__(self, parameter: Parameter) -> None:
        self.name, self._grid = parameter.name, grid_of(parameter)
        self._values: Sequence[Value] = []
        self.count: float  # how many values it has
        self.zero: float | None  # the entry that stands for the value 0, if it has that value
        if isinstance(parameter, FloatParameter | IntParameter):
            self.low, self.step = float(parameter.low), float(parameter.step or 0)
            self.high = float(self._grid.value(self._grid.count - 1) if self._grid else parameter.high)
            self.count = self._grid.count if self._grid else math.inf
            has_zero = self._grid.holds(0) if self._grid else self.low <= 0 <= self.high
            self.zero = 0.0 if has_zero else None
        else:
            self._values = parameter.values
            self.low, self.high, self.step, self.count = 0.0, len(self._values) - 1.0, 1.0, len(self._values)
            self.zero = self._values.index(0) if 0 in self._values else None
        has_labels = any(isinstance(value, str) for value in self._values)
        self._lookup = np.array(self._values, dtype=object if has_labels else float)

    @property
    def is_listed(self) -> bool:
        return bool(self._values)

    def read(self, value: Value) -> float:
        return self._values.index(value) if self.is_listed else float(value)

    def write(self, entry: float) -> Value:
        if self.is_listed:
            return self._values[int(entry)]
        return self._grid.value(self._grid.nearest(float(entry))) if self._grid else float(entry) + 0.0

    def values(self, entries: Array) -> Array:
        """The column as an expression reads it."""
        return self._lookup[entries.astype(int)] if self.is_listed else entries

    def nearest(self, entries: Array) -> Array:
        entries = np.clip(entries, self.low, self.high)
        if not self.step:
            return entries
        index = np.rint((entries - self.low) / self.step)
        if self._grid is None:
            return index
        # Whole numbers divided once give the same float as the decimal does.
        scale = math.lcm(self._grid.low.denominator, self._grid.step.denominator)
        scale = scale if scale < 2**53 else 1
        return (float(self._grid.low * scale) + index * float(self._grid.step * scale)) / scale

    def everything(self) -> Array:
        return self.nearest(self.low + self.step * np.arange(self.count))

    def draw(self, rng: np.random.Generator, size: int, landmarks: Sequence[float]) -> Array:
        """Half are uniform. The rest lie where thin regions tend to: near the low end, at the ends, at `landmarks`."""
        span = self.high - self.low
        uniform = self.low - self.step / 2 + (span + self.step) * rng.random(size)
        if self.is_listed:
            return self.nearest(uniform)
        small = self.low + span * 10 ** (-9 * rng.random(size) ** 2)
        marked = rng.choice([self.low, self.high, *(each for each in landmarks if self.low < each < self.high)], size)
        return self.nearest(np.choose(rng.choice(3, size, p=[0.5, 0.2, 0.3]), [uniform, small, marked]))
