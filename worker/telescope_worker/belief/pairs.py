"""How far apart two points lie in each parameter, which is all that most covariances read of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np

from lookahead.kernels.matern import correlations_at
from telescope_worker.space.axes import AlikeAxis, Array, Axis, CategoryAxis, Indices
from telescope_worker.space.space import Space

LABEL_DISTANCE = 0.5  # between two labels, where a number's whole range is 1
DESCRIBED_SHARE = 0.3  # of that distance's square follows from structures and descriptors, which tell only so much
MAIN_LENGTHSCALE = 0.35  # a main effect may bend about twice within a range
ABSENCE = 0.3  # the distance that its absence adds to a parameter, whose `when` already parts the branches
LONE_REACH = 2.0  # how many times wider the few outermost runs may make a parameter's span

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Metric:
    """The parameters that a covariance sees, in G groups. Those in interchangeable slots share a group."""

    space: Space
    parameters: list[int]  # all but the one that names the assay
    groups: Indices  # the group of each of those
    units: Array  # d: the length of each column that counts as 1

    @classmethod
    def of(cls, space: Space, X: Array) -> Self:
        """A number's unit spans its bounds and the n x d results together, so narrowing the bounds forgets nothing."""
        parameters = [index for index, axis in enumerate(space.axes) if axis.name != space.assay_name] or [0]
        firsts, orders = np.searchsorted(space.owner, range(len(space.axes))), np.array(space.orders)
        units = np.array([_unit(axis, X[:, first]) for axis, first in zip(space.axes, firsts, strict=True)])
        groups = np.unique(orders.min(axis=0)[firsts[parameters]], return_inverse=True)[1]
        units = np.where(np.isin(range(len(space.owner)), np.r_[tuple(space.spans)]), units[space.owner], 1 / ABSENCE)
        return cls(space, parameters, groups, units[orders].max(axis=0))

    @property
    def size(self) -> int:
        return int(self.groups.max()) + 1

    @cached_property
    def _columns(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(np.searchsorted(self.space.owner, range(len(self.space.axes) + 1)))]

    def gap(self, parameter: int, left: Array, right: Array) -> Array:
        """Return the ... x k x m squared distances in one parameter, between ... x k x d and ... x m x d points."""
        columns = self._columns[parameter]
        a, b = left[..., columns] / self.units[columns], right[..., columns] / self.units[columns]
        if a.shape[-1] == 1:
            gap = a - b.swapaxes(-1, -2)
            gap *= gap
        else:
            gap = a @ (-2 * b).swapaxes(-1, -2)
            gap += (a * a).sum(axis=-1)[..., :, None]
            gap += (b * b).sum(axis=-1)[..., None, :]
            np.maximum(gap, 0, out=gap)
        if isinstance(self.space.axes[parameter], AlikeAxis):
            return DESCRIBED_SHARE * gap + (1 - DESCRIBED_SHARE) * LABEL_DISTANCE**2 * (gap > 1e-10)
        return gap


@dataclass(frozen=True)
class Pairs:
    """Every pair of one of ... x k x d points with one of ... x m x d. A fit reads the same pairs many times."""

    metric: Metric
    left: Array
    right: Array
    _kept: dict[object, Any] = field(default_factory=dict, init=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return *self.left.shape[:-1], self.right.shape[-2]

    @cached_property
    def gaps(self) -> Array:
        """The squared distances in each group, as G x pairs."""
        return self._grouped(self._own_gaps)

    @cached_property
    def likeness(self) -> Array:
        """The correlation of each group's main effect, as G x pairs."""
        return self._grouped(correlations_at(self._own_gaps * MAIN_LENGTHSCALE**-2, 2.5))

    def of_sides(self, function: Callable[[Array], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Apply a function with r values for a point to both sides, as ... x k x r and ... x r x m."""

        def at(points: Array) -> np.ndarray:
            return function(points.reshape(-1, points.shape[-1])).reshape(*points.shape[:-1], -1)

        return self.keep(function, lambda: (at(self.left), at(self.right).swapaxes(-1, -2)))

    def keep(self, key: object, compute: Callable[[], Kept]) -> Kept:
        """Return what a covariance derives from these pairs, which is computed once."""
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    @cached_property
    def _own_gaps(self) -> Array:
        gaps = np.empty((len(self.metric.parameters), math.prod(self.shape)))
        for row, parameter in enumerate(self.metric.parameters):
            gaps[row] = self.metric.gap(parameter, self.left, self.right).ravel()
        return gaps

    def _grouped(self, rows: Array) -> Array:
        metric = self.metric
        return rows if metric.size == len(rows) else (metric.groups == np.arange(metric.size)[:, None]) @ rows


def _unit(axis: Axis, column: Array) -> float:
    """A mistyped setting far from all the others adds little to a span."""
    if isinstance(axis, CategoryAxis):
        return axis.spacing / LABEL_DISTANCE
    if not len(column) or (column.min() >= 0 and column.max() <= 1):
        return 1.0
    ordered, lone, top = np.sort(column), (len(column) > 4) + len(column) // 50, float(axis.high > axis.low)
    whole, most = (max(ordered[-1 - skip], top) - min(ordered[skip], 0) for skip in (0, lone))
    return float(min(whole, LONE_REACH * most) or whole)
