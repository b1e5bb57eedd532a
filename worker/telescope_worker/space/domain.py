"""Sets of encoded points that a search may look at. They are immutable, and a restriction wraps the domain before it.

The engine asks only the outermost domain, for imagined points as for real ones. Every array of points is k x d.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from lookahead.domain import Box, Linear
from telescope_app.domain.definition import Point
from telescope_worker.space.axes import Array, DiscreteAxis, Indices, Mask
from telescope_worker.space.space import Space

LISTED_CELLS = 2_000_000
SWITCHES_PER_POINT = 0.7  # how many coarse parameters `near` changes, on average


def most_listed(space: Space) -> int:
    """The number of points up to which a finite domain is kept as a list."""
    return LISTED_CELLS // max(len(space.owner), 40)


class Groups(NamedTuple):
    """The open points of a domain, grouped by the values of some parameters. The largest group comes first."""

    sizes: Indices
    points: Array  # one open point of each


class Domain(ABC):
    """What `lookahead.domain.Domain` asks for. `snap` makes a point valid; `is_open` says if it may be suggested."""

    space: Space
    bounds: Array  # 2 x d
    smooth: Mask  # the coordinates that gradient steps may move
    linear: Linear | None  # the constraints that those steps respect
    listed: Array | None  # every valid point, if they are few enough
    held: Point  # the parameters that are fixed, with their values
    movable: Mask  # the parameters that an outer restriction may move one by one
    coupled: Mask  # those whose valid values depend on each other's

    @property
    def size(self) -> float:
        """The number of valid points; infinite if they are too many to list."""
        return np.inf if self.listed is None else len(self.listed)

    @property
    def is_empty(self) -> bool:
        return self.size == 0

    def snap(self, points: Array) -> Array:
        """A nearest valid point for each row."""
        return self.space.encode_table(self.nearest(self.space.decode_table(points)))

    def decode(self, points: Array) -> list[Point]:
        """The nearest valid points, in the user's terms. A held value is as it was given, even off its steps."""
        decoded = self.space.points_of(self.tidied(self.nearest(self.space.decode_table(points))))
        return [{name: self.held.get(name, value) for name, value in point.items()} for point in decoded]

    def tidied(self, table: Array) -> Array:
        """Valid rows, exactly as they are to be suggested."""
        return table

    def groups(self, names: Sequence[str]) -> Groups | None:
        """How many open points share each setting of these parameters. None if the points cannot be counted."""
        if (chunks := self.everything()) is None:
            return None
        space, columns = self.space, [self.space.index[name] for name in names]
        table = np.vstack([space.table_of([]), *(space.decode_table(each[self.is_open(each)]) for each in chunks)])
        weights = np.random.default_rng(0).random(len(space.axes))  # their sum tells recipes apart, in whatever order
        recipes = np.min([(table[:, order] * weights).sum(axis=1) for order in space.table_orders], axis=0)
        keys, rows = np.unique(np.column_stack([table[:, columns], recipes]), axis=0, return_index=True)
        _, firsts, sizes = np.unique(keys[:, :-1], axis=0, return_index=True, return_counts=True)
        largest = np.argsort(-sizes, kind="stable")[: most_listed(space)]
        return Groups(sizes[largest], space.encode_table(table[rows[firsts[largest]]]))

    def everything(self) -> Iterator[Array] | None:
        """Every valid point, in chunks, or None if they are too many. A long candidate table has this, unlisted."""
        return None if self.listed is None else iter([self.listed])

    def pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> "Domain":
        """A very long list of candidates is cut to the best open ones by a score, and a sample of the rest."""
        return self._pruned(lambda points: np.where(self.is_open(points), score(points), -np.inf), rng)

    def _pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> "Domain":
        return self

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` valid points, well spread."""
        if self.listed is None:
            return self.scatter(count, rng)
        if len(self.listed) <= count:
            return self.listed.copy()
        # Open points come first, so that the last few of a grid are not missed.
        shuffled = rng.permutation(self.listed)
        if self.is_open(shuffled[:count]).mean() < 0.5:
            shuffled = shuffled[np.argsort(~self.is_open(shuffled), kind="stable")]
        return shuffled[:count]

    def open_points(self, rng: np.random.Generator) -> Array:
        """Some open points; none only when the domain is used up."""
        for count in (64, 4096):
            points = self.sample(count, rng)
            if (is_open := self.is_open(points)).any():
                return points[is_open]
        rest = self.everything() or [self.snap(self.solve(points, rng))]  # a sample can miss the last few
        return np.vstack([each[self.is_open(each)][:4096] for each in rest])

    @abstractmethod
    def draw(self, uniform: Array) -> Array:
        """Evenly spread valid points from rows of uniform numbers, one for each parameter and one more."""

    @abstractmethod
    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """A quasi-random sample of a domain that is not listed."""

    @abstractmethod
    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        """A sample of `points`, with what is constrained set by an exact solver. That finds what sampling cannot."""

    @abstractmethod
    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        """About one valid point near each centre; `spread` holds a standard deviation for each coordinate."""

    @abstractmethod
    def neighbours(self, points: Array) -> Array:
        """Valid points that are one move from some of these, in a coordinate that is not smooth."""

    @abstractmethod
    def nearest(self, table: Array) -> Array:
        """A nearest valid row for each row of a table."""

    @abstractmethod
    def holding(self, values: Point) -> "Domain":
        """The part of the domain in which these parameters have these values."""

    def is_open(self, points: Array) -> Mask:
        """False where a valid point may not be suggested now."""
        return np.ones(len(points), dtype=bool)


class WholeSpace(Domain):
    """Every point within the bounds and the linear constraints. `part` is the space with some values held."""

    def __init__(self, space: Space, part: Space | None = None) -> None:
        self.space, self._part = space, (part := part or space)
        self.bounds, self.smooth, self.linear, self.held = space.bounds, part.smooth, part.linear, part.held
        if part.held:  # a `context` may have been measured outside its bounds
            self.bounds = np.sort(np.vstack([space.bounds, part.encode_table(part.low[None])]), axis=0)[[0, -1]]
        self.movable = np.array([axis.name not in part.held for axis in space.axes])
        self.coupled = np.isin(np.arange(len(space.axes)), space.constrained)
        discrete = {index: axis for index, axis in enumerate(part.axes) if isinstance(axis, DiscreteAxis)}
        self._coarse = [(index, axis) for index, axis in discrete.items() if self.movable[index] and not axis.smooth]
        self.listed = part.listed(most_listed(space))

    def holding(self, values: Point) -> Domain:
        return WholeSpace(self.space, self._part.restricted(values))

    def draw(self, uniform: Array) -> Array:
        part = self._part
        table = np.column_stack([axis.draw(uniform[:, index]) for index, axis in enumerate(part.axes)])
        if part.region:
            table[:, part.constrained] = part.region.draw(uniform[:, part.constrained], uniform[:, -1])
        return part.encode_table(table)

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        unit_cube = Box(np.outer([0.0, 1.0], np.ones(len(self.space.axes) + 1)))
        return self.draw(unit_cube.sample(count, rng))

    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        if not self._part.region:
            return points
        solved = self._part.region.solved(rng)
        table = self._part.decode_table(points[: len(solved)])
        table[:, self._part.constrained] = solved
        return self._part.encode_table(table)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        """Coarse parameters, which a small step would never change, jump at times."""
        table = self._part.decode_table(centres + spread * ~self.space.categorical * rng.standard_normal(centres.shape))
        for index, axis in self._coarse:
            jumps = rng.random(len(table)) < SWITCHES_PER_POINT / (len(self._coarse) + 1)
            table[jumps, index] = axis.draw(rng.random(jumps.sum()))
        return self._part.encode_table(self.nearest(table))

    def neighbours(self, points: Array) -> Array:
        """Each point with one coarse parameter moved, and then made valid."""
        table = self._part.decode_table(points)
        blocks = [table[:0]]
        for index, axis in self._coarse:
            levels = axis.moves(table[:, index])
            rows, moves = np.nonzero((levels >= 0) & (levels < axis.count))
            blocks.append(table[rows])
            blocks[-1][:, index] = axis.level(levels[rows, moves].astype(float))
        moved = np.vstack(blocks)
        return self._part.encode_table(self.nearest(moved)) if len(moved) else points[:0]

    def nearest(self, table: Array) -> Array:
        return self._part.snap_table(table)


class Restriction(Domain):
    """Passes everything on to the domain that it wraps. A subclass overrides what it restricts."""

    def __init__(self, inner: Domain) -> None:
        self.inner, self.space, self.listed = inner, inner.space, inner.listed
        self.bounds, self.smooth, self.linear = inner.bounds, inner.smooth, inner.linear
        self.held, self.movable, self.coupled = inner.held, inner.movable, inner.coupled

    def around(self, inner: Domain) -> Domain:
        """The same restriction of another domain. A subclass that derives anything from its domain overrides this."""
        other = copy(self)
        Restriction.__init__(other, inner)
        return other

    def holding(self, values: Point) -> Domain:
        return self.around(self.inner.holding(values))

    def _pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> Domain:
        inner = self.inner._pruned(score, rng)
        return self if inner is self.inner else self.around(inner)

    @property
    def is_empty(self) -> bool:
        return self.inner.is_empty

    def everything(self) -> Iterator[Array] | None:
        return self.inner.everything() if self.listed is None else super().everything()

    def draw(self, uniform: Array) -> Array:
        return self.inner.draw(uniform)

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        return self.inner.scatter(count, rng)

    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        return self.inner.solve(points, rng)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.inner.near(centres, spread, rng)

    def neighbours(self, points: Array) -> Array:
        return self.inner.neighbours(points)

    def nearest(self, table: Array) -> Array:
        return self.inner.nearest(table)

    def tidied(self, table: Array) -> Array:
        return self.inner.tidied(table)

    def is_open(self, points: Array) -> Mask:
        return self.inner.is_open(points)


class Gate(Restriction):
    """Closes the points that a test does not admit."""

    def __init__(self, inner: Domain, admits: Callable[[Array], Mask]) -> None:
        super().__init__(inner)
        self.admits = admits

    def is_open(self, points: Array) -> Mask:
        return self.inner.is_open(points) & self.admits(points)


class Shortlist(Restriction):
    """A few valid points of a domain, as a grid of their own."""

    listed: Array

    def __init__(self, inner: Domain, points: Array) -> None:
        super().__init__(inner)
        self.listed, self.smooth, self.linear = points, np.zeros_like(inner.smooth), None

    def around(self, inner: Domain) -> Domain:
        return Shortlist(inner, self.listed[np.isclose(inner.snap(self.listed), self.listed).all(axis=1)])

    def _pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> Domain:
        return self

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.snap(centres)

    def neighbours(self, points: Array) -> Array:
        return points[:0]

    def snap(self, points: Array) -> Array:
        return self.listed[KDTree(self.listed).query(points)[1]]
