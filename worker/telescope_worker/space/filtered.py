"""The part of a domain that keeps further rules: expressions, `at_most`, and whatever else has a margin.

A gradient step would leave a curved boundary, or move a parameter that is absent. So those that such rules name, and
those in a `when` or with one, are not smooth here. They move by pattern search instead, and every move is projected
back. Imagined points are therefore as valid as real ones.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.spatial.distance import cdist

from telescope_app.domain.definition import Point
from telescope_app.domain.feasibility import rules_of
from telescope_app.domain.jobs import JobRefused
from telescope_app.domain.search.repair import Repair
from telescope_app.domain.search.targets import Target, targets_of
from telescope_worker.space.axes import Array, LabelsAxis
from telescope_worker.space.domain import Domain, Restriction

MOVES = (0.2, 0.06, 0.02, 0.006, 0.002, 0.0005)  # of the pattern search, as shares of a range
RESERVE_SIZE, FEWEST_IN_RESERVE = 256, 8
OVERSAMPLING, FEWEST_DRAWN = 4, 2048

# Finds valid points of a region too thin for a sample to hit. Its argument holds the values that are fixed.
Finder = Callable[[Point], list[Point]]


class Filtered(Restriction):
    def __init__(self, inner: Domain, rules: Sequence[Target], finder: Finder | None = None) -> None:
        super().__init__(inner)
        space, self._rules, self._finder = self.space, rules, finder
        linear = [rule for rule in rules_of(space.definition) if rule.demand in space.constraints]
        self._movable = inner.movable & [not isinstance(axis, LabelsAxis) for axis in space.axes]
        kept = [*rules, *(target for rule in linear for target in targets_of(rule, ()))]
        self._repair = Repair(space.axes, kept, space.columns_of, self._movable, space.balanced)
        named = np.isin(np.arange(len(space.axes)), [space.index[name] for rule in rules for name in rule.names])
        self._linked = named | (inner.coupled & (named & inner.coupled).any())
        self.coupled = inner.coupled | named
        named[[*space.deciding, *(space.index[name] for name in space.whens)]] = True
        self.smooth = inner.smooth & ~named[space.owner]
        self._stepped_by_pattern = np.flatnonzero(inner.smooth & ~self.smooth)
        if inner.listed is not None:
            self.listed = self._kept(inner.listed)

    def around(self, inner: Domain) -> Domain:
        return Filtered(inner, self._rules, self._finder)

    @property
    def is_empty(self) -> bool:
        return not len(self._reserve)

    def everything(self) -> Iterator[Array] | None:
        return None if (chunks := self.inner.everything()) is None else map(self._kept, chunks)

    def draw(self, uniform: Array) -> Array:
        """Rows whose branch has no valid point are left out, if others remain."""
        shifts = np.random.default_rng(0).random((max(OVERSAMPLING, FEWEST_DRAWN // len(uniform)), 1, uniform.shape[1]))
        more = ((uniform + shifts) % 1).reshape(-1, uniform.shape[1])
        table = self._by_branch(self.inner.draw(uniform), lambda: self.inner.draw(more))
        valid = self._repair.holds(table)
        return self.space.encode_table(table[valid] if valid.any() else self._valid(table))

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        more = partial(self.inner.scatter, (OVERSAMPLING - 1) * count, rng)
        return self.space.encode_table(self._valid(self._by_branch(self.inner.scatter(count, rng), more)))

    def solve(self, points: Array, rng: np.random.Generator) -> Array:
        return np.vstack([self.inner.solve(points, rng), self.space.encode_table(self._reserve)])

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.snap(self.inner.near(centres, spread, rng))

    def neighbours(self, points: Array) -> Array:
        moved = [self.inner.neighbours(points), *self._exchanged(points)]
        for column in self._stepped_by_pattern:
            steps = np.outer(np.r_[MOVES, np.negative(MOVES)], np.arange(points.shape[1]) == column)
            moved.append((points[:, None] + steps).reshape(-1, points.shape[1]))
        return np.unique(self.snap(np.vstack(moved)), axis=0) if any(map(len, moved)) else points[:0]

    def nearest(self, table: Array) -> Array:
        return self._valid(self.inner.nearest(table))

    def tidied(self, table: Array) -> Array:
        return self._repair.tidied(table)

    def _table(self, points: Array) -> Array:
        """The inner domain's points as a table, without the rounding errors of their encoding."""
        return self.inner.nearest(self.space.decode_table(points))

    def _kept(self, points: Array) -> Array:
        return points[self._repair.holds(self._table(points))]

    def _by_branch(self, points: Array, more: Callable[[], Array]) -> Array:
        """An even sample of the inner domain, made valid so that each branch keeps its share, however thin it is.

        A branch is a choice of the labels that rules on numbers name, and of one side of each `or`. A broken row gives
        way to a later one of its branch. It is mended only if there is none, as that heaps rows on the boundary.
        """
        table, count = self._sampled(points), len(points)
        if self._repair.holds(table).all():
            return table
        table = np.vstack([table, self._sampled(more())])
        guided = [rule for rule in self._rules if rule.guide]
        named = {self.space.index[name] for rule in guided for name in rule.names}
        keys = [0 * table[:, 0], *(table[:, each] for each in named if isinstance(self.space.axes[each], LabelsAxis))]
        keys += [rule.nearest_branch(self.space.columns_of(table, rule.names)) for rule in guided if rule.branches]
        table[np.lexsort(keys)] = table[np.lexsort([~self._repair.holds(table), *keys])]
        table[:count] = self._repair.mended(table[:count])
        return table[np.argsort(~self._repair.holds(table), kind="stable")[:count]]

    def _sampled(self, points: Array) -> Array:
        """The parts that an `at_most` keeps are spread out, or they would be the largest few of many, and all alike."""
        table, space = self._table(points), self.space
        for most, group in self._repair.groups:
            if most < len(group) and self._movable[group].all() and not space.low[group].any():
                shares = table[:, group] / space.high[group].clip(1e-300)
                cut = np.sort(shares, axis=1)[:, [-most - 1]]
                excess = (shares - cut).clip(min=0) * space.high[group]
                if np.isin(group, space.constrained).all():
                    scale = table[:, group].sum(axis=1, keepdims=True) / excess.sum(axis=1, keepdims=True).clip(1e-300)
                else:
                    scale = 1 / (1 - cut).clip(1e-300)
                table[:, group] = np.where(excess.any(axis=1, keepdims=True), excess * scale, table[:, group])
        return self._repair.mended(self._repair.rounded(table)) if self._repair.groups else table

    def _valid(self, table: Array) -> Array:
        """Where no move mends a row, the parameters concerned take the values of the nearest row in reserve."""
        table = self._repair.mended(table)
        if (broken := ~self._repair.holds(table)).any():
            if self.is_empty:
                raise JobRefused("impossible_ask", "No point can be found that keeps all the rules of this ask.")
            columns = self._linked[self.space.owner]
            here, there = (self.space.encode_table(each)[:, columns] for each in (table[broken], self._reserve))
            table[broken] = np.where(self._linked, self._reserve[cdist(here, there).argmin(axis=1)], table[broken])
        return table

    def _exchanged(self, points: Array) -> list[Array]:
        """Each point with one part of an `at_most` replaced by another, which no small move would bring about."""
        exchanged = []
        for _, group in self._repair.groups:
            for row in self._table(points):
                used, unused = np.meshgrid(group[row[group] != 0], group[row[group] == 0])
                table, each = np.tile(row, (used.size, 1)), np.arange(used.size)
                table[each, unused.ravel()], table[each, used.ravel()] = row[used.ravel()], 0.0
                exchanged.append(self.space.encode_table(table))
        return exchanged

    @cached_property
    def _reserve(self) -> Array:
        """Rows that are known to be valid."""
        rng = np.random.default_rng(0)
        if self.listed is not None:
            return self._table(rng.permutation(self.listed)[: OVERSAMPLING * RESERVE_SIZE])
        table = self._repair.mended(self._sampled(self.inner.scatter(OVERSAMPLING * RESERVE_SIZE, rng)))
        table = table[self._repair.holds(table)]
        if len(table) < FEWEST_IN_RESERVE and self._finder:
            found = self.inner.nearest(self.space.table_of(self._finder(self.held)))
            table = np.vstack([table, found[self._repair.holds(found)]])
        return table[:RESERVE_SIZE]
