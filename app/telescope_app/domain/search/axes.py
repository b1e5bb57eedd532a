"""A parameter as one column of the search's table: a number is itself, and a label is its position."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Value
from telescope_app.domain.grid import grid_of, numeric_levels, numeric_range

Array = NDArray[Any]


class Axis:
    def __init__(self, parameter: Parameter) -> None:
        self.name, self._grid, levels = parameter.name, grid_of(parameter), numeric_levels(parameter)
        is_ranged = isinstance(parameter, FloatParameter | IntParameter)
        self._values: Sequence[Value] = levels or getattr(parameter, "values", [])
        self.has_labels = not (is_ranged or levels)
        self._entries = np.array(levels or range(len(self._values)), dtype=float)  # those of listed values
        self._labels = np.array(self._values, dtype=object if any(isinstance(v, str) for v in self._values) else float)
        self.low, self.high = map(float, numeric_range(parameter) or (0, len(self._values) - 1))
        self.count: float = self._grid.count if self._grid else len(self._values) or math.inf

    def read(self, value: Value) -> float:
        return self._values.index(value) if self.has_labels else float(value)

    def write(self, entry: float) -> Value:
        if self._values:
            return self._values[int(np.abs(self._entries - entry).argmin())]
        return self._grid.value(self._grid.nearest(float(entry))) if self._grid else float(entry) + 0.0

    def values(self, entries: Array) -> Array:
        """The column as an expression reads it."""
        return self._labels[entries.astype(int)] if self.has_labels else entries

    def nearest(self, numbers: Array, lean: Array | float = 0.0) -> Array:
        """The nearest entries, after a move of `lean` steps."""
        if self.count == math.inf:
            return numbers.clip(self.low, self.high)
        index = (
            self._grid.positions(numbers) if self._grid else np.interp(numbers, self._entries, range(len(self._values)))
        )
        return self._levels(np.rint(index + lean).clip(0.0, self.count - 1.0))

    def everything(self) -> Array:
        return self._levels(np.arange(self.count))

    def draw(self, rng: np.random.Generator, size: int, landmarks: Sequence[float]) -> Array:
        """Half are uniform. The rest lie where thin regions tend to: near the low end, at the ends, at `landmarks`."""
        if self._values:
            return rng.choice(self._entries, size)
        span = self.high - self.low
        uniform, small = self.low + span * rng.random(size), self.low + span * 10 ** (-9 * rng.random(size) ** 2)
        marked = rng.choice([self.low, self.high, *(each for each in landmarks if self.low < each < self.high)], size)
        return self.nearest(np.choose(rng.choice(3, size, p=[0.5, 0.2, 0.3]), [uniform, small, marked]))

    def _levels(self, index: Array) -> Array:
        return self._grid.values(index) if self._grid else self._entries[index.astype(int)]
