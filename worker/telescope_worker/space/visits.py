"""The points that a campaign has been to, and the restrictions that keep a search away from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from telescope_app.domain.definition import Point
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.space.axes import Array, DiscreteAxis, Mask
from telescope_worker.space.domain import Domain, Restriction
from telescope_worker.space.space import Space

# Along a continuous parameter, as shares of its range: within these, two points count as the same.
SAME_AS_OBSERVED, SAME_AS_PENDING = 1e-6, 1e-3
SAME_LEVEL = 0.25  # in steps: a setting of 8.31 achieved for 8.3 uses 8.3 up
WITNESSES = 8


class Neighbourhoods:
    """Tells which encoded points coincide with any row of a table."""

    def __init__(self, space: Space, table: Array, radius: float) -> None:
        self.space, self.table, self.radius = space, table, radius

    @cached_property
    def _tree(self) -> KDTree | None:
        return KDTree(self._in_radii(self.table)) if len(self.table) else None

    def hold(self, points: Array) -> Mask:
        if self._tree is None or not len(points):
            return np.zeros(len(points), dtype=bool)
        keys = self._in_radii(self.space.decode_table(points))
        return np.isfinite(self._tree.query(keys, p=np.inf, distance_upper_bound=1)[0])

    def firsts(self) -> Mask:
        """Which rows coincide with no earlier row."""
        if self._tree is None:
            return np.zeros(0, dtype=bool)
        pairs = self._tree.query_pairs(1, p=np.inf, output_type="ndarray")
        return ~np.isin(np.arange(len(self.table)), pairs.max(axis=1, initial=0))

    def distance(self, points: Array) -> Array:
        """The distance from each point to the nearest row; infinite if there is none."""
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


class Excluding(Restriction):
    """Closes the points that coincide with some others."""

    def __init__(self, inner: Domain, closed: Neighbourhoods) -> None:
        super().__init__(inner)
        self._closed = closed

    def is_open(self, points: Array) -> Mask:
        return self.inner.is_open(points) & ~self._closed.hold(points)


def without(domain: Domain, points: Array) -> Domain:
    """The domain once these encoded points are pending too."""
    return Excluding(domain, Neighbourhoods(domain.space, domain.space.decode_table(points), SAME_AS_PENDING))


@dataclass(frozen=True)
class Visits:
    """Where runs were made, proved infeasible or are pending, and how far a new point keeps from each."""

    observed: Neighbourhoods
    infeasible: Neighbourhoods
    pending: Neighbourhoods
    fence_radius: float  # around an infeasible run, or less where that is over `fence_ratio` distances to a good one
    fence_ratio: float
    abandoned: Array  # encoded points that were given up lately
    abandoned_radius: float  # along each ordered parameter; another category is always far enough
    witnesses: Array  # open points that a sample might miss, when few are left

    @classmethod
    def of(
        cls,
        space: Space,
        *,
        observed: Sequence[Point] = (),
        infeasible: Sequence[Point] = (),
        pending: Sequence[Point] = (),
        abandoned: Sequence[Point] = (),
        config: Config = DEFAULTS,
    ) -> Self:
        return cls(
            Neighbourhoods(space, np.unique(space.table_of(observed), axis=0), SAME_AS_OBSERVED),
            Neighbourhoods(space, space.table_of(infeasible), SAME_AS_PENDING),
            Neighbourhoods(space, space.table_of(pending), SAME_AS_PENDING),
            config.fence_radius * np.sqrt(len(space.axes)) if infeasible else 0.0,
            config.fence_ratio,
            space.encode(abandoned),
            config.abandoned_radius,
            np.empty((0, len(space.owner))),
        )

    def restrict(self, domain: Domain, *, repeats: bool = False) -> Domain:
        """The part of a domain that may be suggested. With `repeats`, that includes the observed points."""
        unvisited = _Unclaimed(domain, self)
        return unvisited if repeats else Excluding(unvisited, self.observed)

    def with_pending(self, points: Array) -> Self:
        space, radius = self.pending.space, self.pending.radius
        table = np.vstack([self.pending.table, space.decode_table(points)])
        return replace(self, pending=Neighbourhoods(space, table, radius))

    def with_room(self, domain: Domain, rng: np.random.Generator, *, repeats: bool) -> Self | None:
        """These visits with a witness that a point is open, or None. If need be, the distances kept are given up."""
        if len(points := self.restrict(domain, repeats=repeats).open_points(rng)):
            return replace(self, witnesses=points[:WITNESSES])
        if len(self.abandoned):
            radius = self.abandoned_radius / 4
            nearer = replace(self, abandoned_radius=radius, abandoned=self.abandoned[: None if radius > 1e-3 else 0])
            return nearer.with_room(domain, rng, repeats=repeats)
        if not self.fence_radius and self.pending.radius <= SAME_AS_OBSERVED:
            return None
        pending = Neighbourhoods(domain.space, self.pending.table, SAME_AS_OBSERVED)
        return replace(self, fence_radius=0.0, pending=pending).with_room(domain, rng, repeats=repeats)


class _Unclaimed(Restriction):
    """Closes the pending points, and the infeasible runs and abandoned points with their surroundings."""

    def __init__(self, inner: Domain, visits: Visits) -> None:
        super().__init__(inner)
        self._visits, self._witnesses = visits, visits.witnesses

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        return np.vstack([self._witnesses, self.inner.scatter(count, rng)])[:count]

    def around(self, inner: Domain) -> Domain:
        return _Unclaimed(inner, replace(self._visits, witnesses=self._witnesses[:0]))  # they may lie outside it

    def is_open(self, points: Array) -> Mask:
        visits = self._visits
        closed = visits.pending.hold(points) | visits.infeasible.hold(points)
        if visits.fence_radius:
            # An infeasible run leaves the outcome there unknown, and so for ever tempting, unless it is fenced off.
            fence = np.minimum(visits.fence_radius, visits.fence_ratio * visits.observed.distance(points))
            closed |= visits.infeasible.distance(points) < fence
        if len(visits.abandoned):
            radii = np.where(self.space.categorical, 1e-9, visits.abandoned_radius)
            closed |= cdist(points / radii, visits.abandoned / radii, "chebyshev").min(axis=1) < 1
        return self.inner.is_open(points) & ~closed
