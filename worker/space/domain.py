"""The space as one search sees it: with the points that may not be suggested now taken out."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import qmc

from app.domain.definition import Point
from worker import tuning
from worker.space.axes import Array, DiscreteAxis, Mask
from worker.space.space import Space

# Along a continuous parameter, as shares of its range: within these, two points count as the same.
SAME_AS_OBSERVED, SAME_AS_PENDING = 1e-6, 1e-3
SAME_LEVEL = 0.25  # in steps: a setting of 8.31 achieved for 8.3 uses 8.3 up
LISTED_CELLS = 2_000_000


class Neighbourhoods:
    """Tells which encoded points coincide with any of some given points."""

    def __init__(self, space: Space, table: Array, radius: float) -> None:
        self.space, self.table, self.radius = space, table, radius
        self._tree = KDTree(self._in_radii(table)) if len(table) else None

    def hold(self, points: Array) -> Mask:
        if self._tree is None or not len(points):
            return np.zeros(len(points), dtype=bool)
        keys = self._in_radii(self.space.decode_table(points))
        return np.isfinite(self._tree.query(keys, p=np.inf, distance_upper_bound=1)[0])

    def distance(self, points: Array) -> Array:
        """To the nearest given point; infinite if there is none."""
        return self._encoded.query(points)[0]

    @cached_property
    def _encoded(self) -> KDTree:
        return KDTree(self.space.encode_table(self.table))

    def _in_radii(self, table: Array) -> Array:
        columns = [
            axis.position(column) / SAME_LEVEL if isinstance(axis, DiscreteAxis) else axis.encode(column) / self.radius
            for axis, column in zip(self.space.axes, table.T, strict=True)
        ]
        return np.column_stack(columns).clip(-1e150, 1e150)


class OpenDomain:
    """The engine's `Domain`. Observed points are closed only while `repeats` is false."""

    def __init__(
        self,
        space: Space,
        *,
        observed: Sequence[Point] = (),
        infeasible: Sequence[Point] = (),
        pending: Sequence[Point] = (),
        repeats: bool = False,
    ) -> None:
        self.space, self.repeats = space, repeats
        self.bounds, self.smooth, self.linear = space.bounds, space.smooth, space.linear
        self.observed = Neighbourhoods(space, np.unique(space.table_of(observed), axis=0), SAME_AS_OBSERVED)
        self._infeasible = Neighbourhoods(space, space.table_of(infeasible), SAME_AS_PENDING)
        self._berth = tuning.INFEASIBLE_BERTH * np.sqrt(len(space.axes)) if infeasible else 0.0
        self._found = np.empty((0, len(space.owner)))  # open points that a sample might miss
        self._pending = Neighbourhoods(space, space.table_of(pending), SAME_AS_PENDING)
        self._listed = space.listed(LISTED_CELLS // max(len(space.owner), 40))
        self.size = np.inf if self._listed is None else len(self._listed)  # infinite if too many to list

    @property
    def pending(self) -> Array:
        return self.space.encode_table(self._pending.table)

    def without(self, points: Array) -> "OpenDomain":
        """The domain once these points are pending too."""
        rest = copy(self)
        table = np.vstack([self._pending.table, self.space.decode_table(points)])
        rest._pending = Neighbourhoods(self.space, table, self._pending.radius)
        return rest

    def with_repeats(self) -> "OpenDomain":
        reopened = copy(self)
        reopened.repeats = True
        return reopened

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        if self._listed is None:
            columns = len(self.space.axes) + 1
            sobol = qmc.Sobol(columns, scramble=False).random_base2(max(count - 1, 1).bit_length())[:count]
            return np.vstack([self._found, self.space.draw((sobol + rng.random(columns)) % 1)])[:count]
        if len(self._listed) <= count:
            return self._listed.copy()
        # Open points come first, so that the last few of a grid are not missed.
        shuffled = rng.permutation(self._listed)
        if self.is_open(shuffled[:count]).mean() < 0.5:
            shuffled = shuffled[np.argsort(~self.is_open(shuffled), kind="stable")]
        return shuffled[:count]

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.space.near(centres, spread, rng)

    def neighbours(self, points: Array) -> Array:
        return self.space.neighbours(points)

    def snap(self, points: Array) -> Array:
        return self.space.snap(points)

    def is_open(self, points: Array) -> Mask:
        closed = self._pending.hold(points) | self._infeasible.hold(points)
        if self._berth:
            closed |= self._beside_infeasible(points)
        return ~closed if self.repeats else ~(closed | self.observed.hold(points))

    def open_points(self, rng: np.random.Generator) -> Array:
        """Some open points; none only when the space is used up. If need be, the distances kept are given up."""
        points = self._search(rng)
        if not len(points) and (self._berth or self._pending.radius > SAME_AS_OBSERVED):
            self._berth, self._pending = 0.0, Neighbourhoods(self.space, self._pending.table, SAME_AS_OBSERVED)
            points = self._search(rng)
        self._found = points[:8]
        return points

    def _search(self, rng: np.random.Generator) -> Array:
        for count in (64, 4096):
            points = self.sample(count, rng)
            if (is_open := self.is_open(points)).any():
                return points[is_open]
        if self._listed is None and self.space.region:
            solved = self.space.region.solved(rng)
            table = self.space.decode_table(points[: len(solved)])
            table[:, self.space.constrained] = solved
            points = self.space.encode_table(table)
        return points[self.is_open(points)]

    def _beside_infeasible(self, points: Array) -> Mask:
        """An infeasible run leaves the outcome there unknown, and so for ever tempting, unless it is fenced off."""
        fence = np.minimum(self._berth, tuning.INFEASIBLE_CAUTION * self.observed.distance(points))
        return self._infeasible.distance(points) < fence


class Shortlist(OpenDomain):
    """A few open points of a domain, as a grid of their own."""

    def __init__(self, domain: OpenDomain, points: Array) -> None:
        vars(self).update(vars(domain))
        self._listed = self._points = points
        self.size, self.smooth, self.linear = len(points), np.zeros_like(domain.smooth), None

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.snap(centres)

    def neighbours(self, points: Array) -> Array:
        return points[:0]

    def snap(self, points: Array) -> Array:
        return self._points[KDTree(self._points).query(points)[1]]
