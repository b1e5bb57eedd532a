"""The points that a campaign has been to, and the restrictions that keep a search away from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import CandidateTable
from telescope_worker.space.axes import Array, DiscreteAxis, LabelsAxis, Mask
from telescope_worker.space.catalogue import rows_of
from telescope_worker.space.domain import Domain, Gate, Restriction
from telescope_worker.space.space import Space

# Along a continuous parameter, as shares of its range: within these, two points count as the same.
SAME_AS_OBSERVED, SAME_AS_PENDING = 1e-6, 1e-3
SAME_LEVEL = 0.25  # in steps: a setting of 8.31 achieved for 8.3 uses 8.3 up
SAME_ROW = (0.02, 0.1)  # likewise for the gaps in a column of candidates, but between these shares of its range
# A point is fenced off if an infeasible run lies within both this many roots of the number of parameters, and this
# many times the distance to the nearest run that worked.
FENCE_RADIUS, FENCE_RATIO = 0.25, 1.5
ABANDONED_RADIUS = 0.09  # along each ordered parameter; another category is always far enough
WITNESSES = 8


class Neighbourhoods:
    """Tells which encoded points coincide with any row of a table, in any order of the interchangeable slots.

    The candidate rows that those runs were `meant` to be count too.
    """

    def __init__(self, space: Space, table: Array, radius: float, meant: Array | None = None) -> None:
        self.space, self.table, self.radius = space, table, radius
        rows = table if meant is None else np.vstack([table, meant])
        self._rows, self._count = space.in_every_order(rows), len(rows)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._in_radii(self._rows))

    def hold(self, points: Array) -> Mask:
        if not len(self.table) or not len(points):
            return np.zeros(len(points), dtype=bool)
        keys = self._in_radii(self.space.decode_table(points))
        return np.isfinite(self._tree.query(keys, p=np.inf, distance_upper_bound=1)[0])

    def closed_in(self, domain: Domain) -> Domain:
        return Gate(domain, lambda points: ~self.hold(points))

    def reorders(self, points: Array) -> Mask:
        """Which points coincide with a row only in another order."""
        near = self._tree.query_ball_point(self._in_radii(self.space.decode_table(points)), 1, p=np.inf)
        return np.array([min(rows, default=0) >= self._count > 0 for rows in near], dtype=bool)

    def firsts(self) -> Mask:
        """Which rows coincide with no earlier row."""
        pairs = self._tree.query_pairs(1, p=np.inf, output_type="ndarray") % max(self._count, 1)
        return ~np.isin(np.arange(len(self.table)), pairs[pairs[:, 0] != pairs[:, 1]].max(axis=1))

    def distance(self, points: Array) -> Array:
        """The distance from each point to the nearest row; infinite if there is none."""
        return self._encoded.query(points)[0]

    @cached_property
    def _encoded(self) -> KDTree:
        return KDTree(self.space.encode_table(self._rows))

    def _in_radii(self, table: Array) -> Array:
        columns = [
            axis.position(column) / SAME_LEVEL if isinstance(axis, DiscreteAxis) else axis.encode(column) / self.radius
            for axis, column in zip(self.space.axes, table.T, strict=True)
        ]
        return (np.column_stack(columns) * self.space.present_in(table)).clip(-1e150, 1e150)


def _meant(space: Space, runs: Array, candidates: CandidateTable | None) -> Array:
    """The runs that lie near a candidate, each moved onto it: amounts are weighed, and files are rounded.

    Where another row is less than twice as far as the nearest, the run may have been either.
    """
    if candidates is None or not len(runs):
        return runs[:0]
    (parameters, rows), runs = rows_of(space, candidates), space.in_every_order(runs)
    places = np.vstack([rows, runs[:, parameters]])
    for column, axis in enumerate(space.axes[index] for index in parameters):
        shares = places[:, column] if isinstance(axis, LabelsAxis) else axis.encode(places[:, column])[:, 0]
        gap = np.diff(np.unique(shares[: len(rows)])).min(initial=np.inf)
        places[:, column] = shares / np.clip(SAME_LEVEL * gap, *SAME_ROW)
    tree, places = KDTree(places[: len(rows)], balanced_tree=False), places[len(rows) :]
    gaps = tree.query(places, p=np.inf, distance_upper_bound=1)[0]
    near = tree.query_ball_point(places, np.minimum(2 * gaps, 1), p=np.inf)
    moved = runs.repeat([len(each) for each in near], axis=0)
    moved[:, parameters] = rows[[row for each in near for row in each]]
    return moved


def without(domain: Domain, points: Array) -> Domain:
    """The domain once these encoded points are pending too."""
    return Neighbourhoods(domain.space, domain.space.decode_table(points), SAME_AS_PENDING).closed_in(domain)


@dataclass(frozen=True)
class Visits:
    """Where runs were made, proved infeasible or are pending, and how far a new point keeps from each."""

    observed: Neighbourhoods
    infeasible: Neighbourhoods
    pending: Neighbourhoods
    fence_radius: float
    abandoned: Array  # encoded points that were given up lately
    abandoned_radius: float
    witnesses: Array  # open points that a sample might miss, when few are left

    @classmethod
    def of(
        cls,
        space: Space,
        observed: Sequence[Point] = (),
        infeasible: Sequence[Point] = (),
        pending: Sequence[Point] = (),
        abandoned: Sequence[Point] = (),
        candidates: CandidateTable | None = None,
    ) -> Self:
        worked, failed = np.unique(space.table_of(observed), axis=0), space.table_of(infeasible)
        return cls(
            Neighbourhoods(space, worked, SAME_AS_OBSERVED, _meant(space, worked, candidates)),
            Neighbourhoods(space, failed, SAME_AS_PENDING, _meant(space, failed, candidates)),
            Neighbourhoods(space, space.table_of(pending), SAME_AS_PENDING),
            FENCE_RADIUS * np.sqrt(len(space.axes)) if infeasible else 0.0,
            space.encode_table(space.in_every_order(space.table_of(abandoned))),
            ABANDONED_RADIUS,
            np.empty((0, len(space.owner))),
        )

    def restrict(self, domain: Domain, *, repeats: bool = False) -> Domain:
        """The part of a domain that may be suggested. With `repeats`, that includes the observed points."""
        return _Unclaimed(domain, self) if repeats else self.observed.closed_in(_Unclaimed(domain, self))

    def with_pending(self, points: Array) -> Self:
        table = np.vstack([self.pending.table, self.pending.space.decode_table(points)])
        return replace(self, pending=Neighbourhoods(self.pending.space, table, self.pending.radius))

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
        self._visits = visits

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        return np.vstack([self._visits.witnesses, self.inner.scatter(count, rng)])[:count]

    def around(self, inner: Domain) -> Domain:
        return _Unclaimed(inner, replace(self._visits, witnesses=self._visits.witnesses[:0]))  # they may lie outside it

    def is_open(self, points: Array) -> Mask:
        visits = self._visits
        closed = visits.pending.hold(points) | visits.infeasible.hold(points)
        if len(self.space.orders) > 1:  # even a deliberate replicate is in the order in which it was run
            closed |= visits.observed.reorders(points)
        if visits.fence_radius:
            # An infeasible run leaves the outcome there unknown, and so for ever tempting, unless it is fenced off.
            fence = np.minimum(visits.fence_radius, FENCE_RATIO * visits.observed.distance(points))
            closed |= visits.infeasible.distance(points) < fence
        if len(visits.abandoned):
            radii = np.where(self.space.categorical, 1e-9, visits.abandoned_radius)
            closed |= cdist(points / radii, visits.abandoned / radii, "chebyshev").min(axis=1) < 1
        return self.inner.is_open(points) & ~closed
