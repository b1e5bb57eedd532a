"""All of an experiment's parameters together: converting points, and producing valid ones."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from app.domain.definition import Definition, Point
from lookahead.domain import Linear
from worker.space.axes import Array, CategoryAxis, DiscreteAxis, Mask, axis_of
from worker.space.region import Region

SWITCHES_PER_POINT = 0.7  # how many coarse parameters `near` changes, on average


class Space:
    """Unless a method says `table`, it takes and returns encoded points, one in each row."""

    def __init__(self, definition: Definition) -> None:
        bound = {name for constraint in definition.linear_constraints for name in constraint.coefficients}
        self.axes = [axis_of(parameter, parameter.name in bound) for parameter in definition.parameters]
        widths = [axis.width for axis in self.axes]
        self.owner = np.repeat(np.arange(len(widths)), widths)  # the parameter of each encoded column
        self.categorical = np.repeat([isinstance(axis, CategoryAxis) for axis in self.axes], widths)
        self.bounds = np.array([np.zeros(len(self.owner)), np.ones(len(self.owner))])
        self.smooth: Mask = np.repeat([axis.smooth for axis in self.axes], widths)
        discrete = [(index, axis) for index, axis in enumerate(self.axes) if isinstance(axis, DiscreteAxis)]
        self._coarse = [(index, axis) for index, axis in discrete if not axis.smooth]
        self.constrained = [index for index, axis in enumerate(self.axes) if axis.name in bound]
        self.region = Region(definition, [self.axes[index] for index in self.constrained]) if bound else None
        self.linear: Linear | None = self._linear()

    def table_of(self, points: Sequence[Point]) -> Array:
        rows = [[axis.read(point[axis.name]) for axis in self.axes] for point in points]
        return np.array(rows, dtype=float).reshape(-1, len(self.axes))

    def encode_table(self, table: Array) -> Array:
        return np.hstack([axis.encode(table[:, index]) for index, axis in enumerate(self.axes)])

    def decode_table(self, encoded: Array) -> Array:
        return np.column_stack([axis.decode(encoded[:, self.owner == index]) for index, axis in enumerate(self.axes)])

    def encode(self, points: Sequence[Point]) -> Array:
        """Points outside the bounds fall outside the unit cube."""
        return self.encode_table(self.table_of(points))

    def decode(self, encoded: Array) -> list[Point]:
        """The nearest valid points, in the user's terms."""
        table = self._snap_table(self.decode_table(encoded))
        return [{axis.name: axis.write(row[index]) for index, axis in enumerate(self.axes)} for row in table]

    def snap(self, points: Array) -> Array:
        return self.encode_table(self._snap_table(self.decode_table(points)))

    def draw(self, uniform: Array) -> Array:
        """Spread uniform numbers over the space. Each row has one for each parameter, and one more."""
        table = np.column_stack([axis.draw(uniform[:, index]) for index, axis in enumerate(self.axes)])
        if self.region:
            table[:, self.constrained] = self.region.draw(uniform[:, self.constrained], uniform[:, -1])
        return self.encode_table(table)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        """One valid point near each centre. Coarse parameters, which a small step would never change, jump at times."""
        table = self.decode_table(centres + spread * ~self.categorical * rng.standard_normal(centres.shape))
        for index, axis in self._coarse:
            jumps = rng.random(len(table)) < SWITCHES_PER_POINT / (len(self._coarse) + 1)
            table[jumps, index] = axis.draw(rng.random(jumps.sum()))
        return self.encode_table(self._snap_table(table))

    def neighbours(self, points: Array) -> Array:
        """Each point with one coarse parameter moved, and then made valid."""
        table = self.decode_table(points)
        blocks = [table[:0]]
        for index, axis in self._coarse:
            levels = np.rint(axis.position(table[:, index]))[:, None] + np.r_[-axis.stride : 0, 1 : axis.stride + 1]
            rows, moves = np.nonzero((levels >= 0) & (levels < axis.count))
            blocks.append(table[rows])
            blocks[-1][:, index] = axis.level(levels[rows, moves])
        moved = np.vstack(blocks)
        return self.encode_table(self._snap_table(moved)) if len(moved) else points[:0]

    def vary(self, anchor: Point, changes: dict[int, Array]) -> tuple[Array, Mask]:
        """The anchor with some parameters set to each of some values, and which of the points meet the constraints.

        The other parts of a mixture make room; otherwise no point but the anchor would be valid.
        """
        table = np.tile(self.table_of([anchor]), (len(next(iter(changes.values()))), 1))
        for index, column in changes.items():
            table[:, index] = column
        if not self.region:
            return self.encode_table(table), np.ones(len(table), dtype=bool)
        polytope = self.region.polytope
        balancing = polytope.matrix[polytope.low == polytope.high].any(axis=0) & (polytope.span > 0)
        block = polytope.project(table[:, self.constrained], balancing & ~np.isin(self.constrained, list(changes)))
        table[:, self.constrained] = block
        return self.encode_table(table), polytope.holds(block)

    def listed(self, limit: int) -> Array | None:
        """Every valid point, or None if there are more than `limit`."""
        block = self.region.listed if self.region else np.empty((1, 0))
        free = {index: axis for index, axis in enumerate(self.axes) if index not in self.constrained}
        discrete = {index: axis for index, axis in free.items() if isinstance(axis, DiscreteAxis)}
        if block is None or len(discrete) < len(free):
            return None
        size = len(block) * math.prod(axis.count for axis in discrete.values())
        if size > limit:
            return None
        table = np.empty((size, len(self.axes)))
        rest, row = np.divmod(np.arange(size), len(block))
        table[:, self.constrained] = block[row]
        for index, axis in discrete.items():
            rest, level = np.divmod(rest, axis.count)
            table[:, index] = axis.level(level.astype(float))
        return self.encode_table(table)

    def _snap_table(self, table: Array) -> Array:
        snapped = np.column_stack([axis.nearest(table[:, index]) for index, axis in enumerate(self.axes)])
        if self.region:
            snapped[:, self.constrained] = self.region.snap(table[:, self.constrained])
        return snapped

    def _linear(self) -> Linear | None:
        """The constraints that stay linear once encoded. A log scale bends the others, which `snap` enforces."""
        if not self.region:
            return None
        polytope, columns = self.region.polytope, np.searchsorted(self.owner, self.constrained)
        involved = polytope.unit_matrix != 0
        bent = (involved & [axis.log for axis in polytope.axes]).any(axis=1)
        # A gradient step would leave a bent equality at once, and snapping back would undo it.
        self.smooth[columns[involved[bent & (polytope.low == polytope.high)].any(axis=0)]] = False
        straight = ~bent & involved.any(axis=1)
        matrix = np.zeros((straight.sum(), len(self.owner)))
        matrix[:, columns] = polytope.unit_matrix[straight]
        return Linear(matrix, polytope.unit_low[straight], polytope.unit_high[straight]) if straight.any() else None


def space_of(definition: Definition) -> Space:
    """Spaces are kept between jobs, since one with awkward constraints takes a while to prepare."""
    return _cached_space(definition.model_dump_json())


@lru_cache(maxsize=8)
def _cached_space(definition: str) -> Space:
    return Space(Definition.model_validate_json(definition))
