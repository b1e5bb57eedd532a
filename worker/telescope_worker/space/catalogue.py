"""A candidate table as a domain: some parameters take the values of one of its rows, and the others stay free."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from telescope_app.domain.definition import Point
from telescope_app.domain.feasibility import valid_rows
from telescope_app.domain.jobs import CandidateTable
from telescope_app.domain.search.targets import Target
from telescope_worker.space.axes import Array, CategoryAxis, Indices
from telescope_worker.space.domain import Domain, Restriction, WholeSpace, most_listed
from telescope_worker.space.space import Space

NEIGHBOURS, CODE_WIDTH, CELLS_AT_ONCE = 12, 16, 4_000_000
PRUNED_ABOVE = 1_024  # rows; the engine's first sample would miss some of a longer table
BEST_KEPT, OTHERS_KEPT = 768, 256
MOST_COUNTED = 1_000_000  # rows times settings of the free parameters


def rows_of(space: Space, table: CandidateTable) -> tuple[Indices, Array]:
    """The table's parameters, and a column for each with the rows that lie in the space."""
    valid = valid_rows(space.definition, table.columns).tolist()
    columns = [space.column_of(name, list(compress(values, valid))) for name, values in table.columns.items()]
    return np.array([space.index[name] for name in table.columns]), np.column_stack(columns)


class Catalogue(Restriction):
    """`rows` has a column for each of the `parameters`. The inner domain holds those, and so moves only the rest."""

    def __init__(self, inner: Domain, parameters: Indices, rows: Array) -> None:
        super().__init__(inner)
        self._parameters, self._rows = parameters, rows
        names = [self.space.axes[index].name for index in parameters]
        self.held = {name: value for name, value in inner.held.items() if name not in names}
        self.coupled = inner.coupled | np.isin(np.arange(len(self.space.axes)), parameters)
        free, self.listed = inner.listed, None
        if free is not None and len(free) * len(rows) <= most_listed(self.space):
            self.listed = self.space.distinct(np.vstack(list(self._beside_every_row(free))))

    @classmethod
    def of(cls, space: Space, table: CandidateTable, rules: Sequence[Target]) -> Domain:
        """The rows that keep these rules, which name only the table's columns."""
        parameters, rows = rows_of(space, table)
        for rule in rules:
            columns = zip(table.columns, parameters, rows.T, strict=True)
            rows = rows[rule.margin({name: space.axes[index].write_all(each) for name, index, each in columns}) >= 0]
        return cls(WholeSpace(space, space.apart_from(list(table.columns))), parameters, rows)

    def everything(self) -> Iterator[Array] | None:
        free = self.inner.listed
        return None if free is None or len(free) * len(self._rows) > MOST_COUNTED else self._beside_every_row(free)

    def around(self, inner: Domain) -> Domain:
        return Catalogue(inner, self._parameters, self._rows)

    def holding(self, values: Point) -> Domain:
        rows, others = self._rows, dict(values)
        for column, index in enumerate(self._parameters):
            if (axis := self.space.axes[index]).name in values:
                rows = rows[np.isclose(rows[:, column], axis.read(others.pop(axis.name)), rtol=1e-12, atol=0)]
        return Catalogue(self.inner.holding(others), self._parameters, rows)

    def _pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> Domain:
        """Every row is scored once, beside the best setting of the free parameters that a sample shows."""
        if len(self._rows) <= PRUNED_ABOVE:
            return self
        sample = self.scatter(OTHERS_KEPT, rng)
        setting = sample[[score(sample).argmax()]]
        ranked = np.argsort(-np.concatenate([score(each) for each in self._beside_every_row(setting)]), kind="stable")
        kept = np.r_[ranked[:BEST_KEPT], rng.choice(ranked[BEST_KEPT:], OTHERS_KEPT, replace=False)]
        return Catalogue(self.inner, self._parameters, self._rows[kept])

    @property
    def is_empty(self) -> bool:
        return not len(self._rows) or self.inner.is_empty

    def draw(self, uniform: Array) -> Array:
        return self._with_rows(self.inner.draw(uniform), (uniform[:, -1] * len(self._rows)).astype(int))

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        rows = rng.choice(len(self._rows), count, replace=count > len(self._rows))
        return self._with_rows(self.inner.scatter(count, rng), rows)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        moved = self.space.decode_table(centres + spread * ~self.space.categorical * rng.standard_normal(centres.shape))
        return self._with_rows(self.inner.near(centres, spread, rng), self._nearest_rows(moved, 1)[:, 0])

    def neighbours(self, points: Array) -> Array:
        """Each point with another row that is close to its own, or with one coarse free parameter moved."""
        moved = [points[:0]]
        for point, rows in zip(points, self._nearest_rows(self.space.decode_table(points), NEIGHBOURS), strict=True):
            free = self.inner.neighbours(point[None])
            moved.append(self._with_rows(free, rows[:1].repeat(len(free))))
            moved.append(self._with_rows(np.tile(point, (len(rows) - 1, 1)), rows[1:]))
        return np.vstack(moved)

    def nearest(self, table: Array) -> Array:
        nearest = self.inner.nearest(table)
        nearest[:, self._parameters] = self._rows[self._nearest_rows(table, 1)[:, 0]]
        return nearest

    def _with_rows(self, points: Array, rows: Indices) -> Array:
        table = self.inner.nearest(self.space.decode_table(points))
        table[:, self._parameters] = self._rows[rows]
        return self.space.encode_table(table)

    def _beside_every_row(self, points: Array) -> Iterator[Array]:
        count = len(points) * len(self._rows)
        for pairs in np.array_split(np.arange(count), 1 + count * points.shape[1] // CELLS_AT_ONCE):
            settings, rows = np.divmod(pairs, max(len(self._rows), 1))
            yield self._with_rows(points[settings], rows)

    def _nearest_rows(self, table: Array, count: int) -> Indices:
        """For each row of a table, the `count` nearest candidates in the encoded space, nearest first."""
        return self._tree.query(self._places(table[:, self._parameters]), range(1, min(count, len(self._rows)) + 1))[1]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._places(self._rows), balanced_tree=False)

    def _places(self, rows: Array) -> Array:
        """Plain categories can be very wide. Random codes are narrow, and keep them about equally far apart too."""
        blocks = []
        for axis, column in zip((self.space.axes[index] for index in self._parameters), rows.T, strict=True):
            if type(axis) is CategoryAxis and axis.count > CODE_WIDTH:
                codes = np.random.default_rng(0).normal(0, CODE_WIDTH**-0.5, (axis.count, CODE_WIDTH))
                blocks.append(codes[column.astype(int)])
            else:
                blocks.append(axis.encode(column))
        return np.hstack(blocks)
