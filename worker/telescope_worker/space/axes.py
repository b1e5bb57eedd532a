"""One parameter: how its values are encoded, drawn and rounded. Every method works on whole columns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from telescope_app.domain.definition import CategoricalParameter, FloatParameter, IntParameter, Parameter, Value
from telescope_app.domain.grid import Grid, grid_of, numeric_levels
from telescope_worker.space.embedding import embedding_of

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Interval = tuple[float, float]

FINE_GRID = 20  # with more levels than this, a gradient step followed by rounding loses little
AT_BOUND = 1e-10  # as a share of the range: anything nearer is arithmetic noise
FAR_OUTSIDE = 1e3  # in ranges: data beyond this is equally irrelevant, and would overflow
ZERO_ON_LOG_SCALE = -0.5  # in ranges: a blank run has no logarithm, yet says something about the low end


class Axis:
    """A continuous parameter, and the base of the discrete ones."""

    width = 1
    smooth = True
    count: float = math.inf
    centre: Array | float = 0.5  # once encoded: about equally far from all values

    def __init__(self, name: str, low: float, high: float, log: bool = False) -> None:
        self.name, self.low, self.high, self.log = name, float(low), float(high), log
        self._start = float(self._scaled(np.array(self.low)))
        self._length = float(self._scaled(np.array(self.high))) - self._start or 1.0

    def read(self, value: Value) -> float:
        return float(value)

    def write(self, number: float) -> Value:
        return float(number) + 0.0  # never -0.0

    def read_all(self, values: Sequence[Any]) -> Array:
        return np.array(values, dtype=float)

    def write_all(self, numbers: Array) -> NDArray[Any]:
        """A column as an expression reads it: numbers, or labels as they are spelled."""
        return numbers

    def encode(self, numbers: Array) -> Array:
        shares = ((self._scaled(numbers) - self._start) / self._length).clip(-FAR_OUTSIDE, FAR_OUTSIDE)
        return (np.where(numbers > 0, shares, ZERO_ON_LOG_SCALE) if self.log else shares)[:, None]

    def decode(self, columns: Array) -> Array:
        """The inverse of `encode`. It is not yet rounded, and may lie outside the bounds."""
        shares, scaled = columns[:, 0], self._start + columns[:, 0] * self._length
        numbers = np.exp(scaled.clip(max=700)) * (shares != ZERO_ON_LOG_SCALE) if self.log else scaled
        numbers[np.abs(shares) < AT_BOUND], numbers[np.abs(shares - 1) < AT_BOUND] = self.low, self.high
        return numbers

    def exact(self, numbers: Array) -> Array:
        """Decoded values without the rounding error of their encoding, which could decide `x == 3` or `x > 60`."""
        size = max(abs(self.low), abs(self.high), 1e-100)
        tidy = self.nearest(numbers.round(12 - round(math.log10(size))) if self.count == math.inf else numbers)
        return np.where(np.abs(tidy - numbers) <= 1e-14 * (numbers if self.log else size), tidy, numbers)

    def nearest(self, numbers: Array, lean: Array | float = 0.0) -> Array:
        """The nearest values that it can take, after a move of `lean` steps."""
        return numbers.clip(self.low, self.high)

    def draw(self, uniform: Array) -> Array:
        """Turn uniform numbers into evenly spread values."""
        return self.decode(uniform[:, None])

    def _scaled(self, numbers: Array) -> Array:
        return np.log(np.maximum(numbers, np.finfo(float).tiny)) if self.log else numbers


class DiscreteAxis(Axis, ABC):
    """A parameter with `count` ascending levels."""

    count: int
    smooth = False
    stride = 2  # the most levels that one move passes

    @abstractmethod
    def level(self, index: Array) -> Array: ...

    @abstractmethod
    def position(self, numbers: Array) -> Array:
        """The inverse of `level`, fractional between levels and beyond them."""

    def nearest(self, numbers: Array, lean: Array | float = 0.0) -> Array:
        return self.level(np.rint(self.position(numbers) + lean).clip(0.0, self.count - 1.0))

    def draw(self, uniform: Array) -> Array:
        return self.level(np.minimum(np.floor(uniform * self.count), self.count - 1))

    def moves(self, numbers: Array) -> Array:
        """For each of k values, a row of the positions that one move reaches. Some may lie beyond the ends."""
        return np.rint(self.position(numbers))[:, None] + np.r_[-self.stride : 0, 1 : self.stride + 1]

    def between(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The first and last index within each interval. The first is the greater if it holds none."""
        return np.maximum(np.ceil(self.position(low)), 0), np.minimum(np.floor(self.position(high)), self.count - 1)


class GridAxis(DiscreteAxis):
    def __init__(self, name: str, grid: Grid, log: bool) -> None:
        super().__init__(name, grid.value(0), grid.value(grid.count - 1), log)
        self.grid, self.count, self.smooth = grid, grid.count, grid.count > FINE_GRID

    def write(self, number: float) -> Value:
        return self.grid.value(self.grid.nearest(float(number)))

    def level(self, index: Array) -> Array:
        return self.grid.values(index)

    def position(self, numbers: Array) -> Array:
        return self.grid.positions(numbers)

    def draw(self, uniform: Array) -> Array:
        return self.nearest(self.decode(uniform[:, None])) if self.log and self.smooth else super().draw(uniform)


class LevelsAxis(DiscreteAxis):
    """An ordinal made of numbers. It keeps their spacing, and can place a value that is not listed."""

    def __init__(self, name: str, values: Sequence[int | float], log: bool) -> None:
        super().__init__(name, values[0], values[-1], log)
        self.values, self.count, self._levels = values, len(values), np.array(values, dtype=float)

    def write(self, number: float) -> Value:
        return self.values[int(np.abs(self._levels - number).argmin())]

    def level(self, index: Array) -> Array:
        return self._levels[index.astype(int)]

    def position(self, numbers: Array) -> Array:
        gaps = np.diff(self._levels) if self.count > 1 else [abs(self.low) or 1.0]
        extended = np.r_[self.low - gaps[0], self._levels, self.high + gaps[-1]]
        return np.interp(numbers, extended, np.arange(-1, self.count + 1))


class LabelsAxis(DiscreteAxis):
    """An ordinal made of labels, evenly spaced."""

    def __init__(self, name: str, values: Sequence[Value]) -> None:
        super().__init__(name, 0, len(values) - 1)
        self.values, self.count = values, len(values)
        self._positions = {value: index for index, value in enumerate(values)}
        self._labels = np.array(values, dtype=object if any(isinstance(value, str) for value in values) else float)

    def read(self, value: Value) -> float:
        return self._positions[value]

    def write(self, number: float) -> Value:
        return self.values[round(number)]

    def read_all(self, values: Sequence[Any]) -> Array:
        return np.array([self._positions[value] for value in values], dtype=float)

    def write_all(self, numbers: Array) -> NDArray[Any]:
        return self._labels[numbers.astype(int)]

    def exact(self, numbers: Array) -> Array:
        return self.nearest(numbers)

    def level(self, index: Array) -> Array:
        return index

    def position(self, numbers: Array) -> Array:
        return numbers


class CategoryAxis(LabelsAxis):
    """Labels without an order, one-hot."""

    spacing = math.sqrt(2)  # between two of them, once encoded
    centre: Array | float = 0.0
    stride = 24  # any other, unless there are very many

    def __init__(self, name: str, values: Sequence[Value]) -> None:
        super().__init__(name, values)
        self.width = self.count

    def encode(self, numbers: Array) -> Array:
        return (numbers[:, None] == np.arange(self.count)).astype(float)

    def decode(self, columns: Array) -> Array:
        return columns.argmax(axis=1).astype(float)


class AlikeAxis(CategoryAxis):
    """Categories of which some are alike, and so lie closer together. `spacing` is the root mean square distance."""

    def __init__(self, name: str, values: Sequence[Value], places: Array) -> None:
        super().__init__(name, values)
        self._places = (places - places.min(axis=0)) / np.ptp(places, axis=0).max()  # into the unit cube, undistorted
        self._tree, self.width, self.centre = KDTree(self._places), places.shape[1], self._places.mean(axis=0)
        self.spacing = math.sqrt(2 * self._places.var(axis=0, ddof=1).sum())

    def encode(self, numbers: Array) -> Array:
        return self._places[numbers.astype(int)]

    def decode(self, columns: Array) -> Array:
        return self._tree.query(columns)[1].astype(float)

    def moves(self, numbers: Array) -> Array:
        """One move reaches the labels that are most alike."""
        return self._tree.query(self.encode(numbers), min(2 * self.stride + 1, self.count))[1][:, 1:].astype(float)


class HeldAxis(DiscreteAxis):
    """Another axis, held at one value. It encodes as that one does."""

    count = 1

    def __init__(self, axis: Axis, value: Value) -> None:
        super().__init__(axis.name, axis.read(value), axis.read(value))
        self._axis, self.width, self.centre = axis, axis.width, axis.centre

    def write_all(self, numbers: Array) -> NDArray[Any]:
        return self._axis.write_all(numbers)

    def encode(self, numbers: Array) -> Array:
        return self._axis.encode(numbers)

    def decode(self, columns: Array) -> Array:
        return np.full(len(columns), self.low)

    def level(self, index: Array) -> Array:
        return np.full(np.shape(index), self.low)

    def position(self, numbers: Array) -> Array:
        return numbers - self.low


def rounded(axes: Sequence[Axis], table: Array) -> Array:
    return np.column_stack([axis.nearest(column) for axis, column in zip(axes, table.T, strict=True)])


def axis_of(parameter: Parameter, constrained: bool) -> Axis:
    if isinstance(parameter, CategoricalParameter):
        if (places := embedding_of(parameter)) is not None:
            return AlikeAxis(parameter.name, parameter.values, places)
        return CategoryAxis(parameter.name, parameter.values)
    if isinstance(parameter, FloatParameter | IntParameter):
        if grid := grid_of(parameter):
            return GridAxis(parameter.name, grid, parameter.log)
        return Axis(parameter.name, parameter.low, parameter.high, parameter.log)
    if levels := numeric_levels(parameter):
        return LevelsAxis(parameter.name, levels, log=not constrained and _is_dilution_series(levels))
    return LabelsAxis(parameter.name, parameter.values)


def _is_dilution_series(levels: Sequence[float]) -> bool:
    """Levels such as 0.01, 0.1, 1, which span a decade and lie more evenly on a log scale."""
    if len(levels) < 3 or levels[0] <= 0 or levels[-1] < 10 * levels[0]:
        return False
    plain, logarithmic = np.diff(np.array(levels, dtype=float)), np.diff(np.log(np.array(levels, dtype=float)))
    return bool(logarithmic.std() / logarithmic.mean() < plain.std() / plain.mean())
