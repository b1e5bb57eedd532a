"""All of an experiment's parameters together: converting points, and producing valid ones."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import lru_cache
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lookahead.domain import Linear
from telescope_app.domain.definition import Definition, LinearConstraint, Point
from telescope_app.domain.satisfiability import pinned
from telescope_app.domain.search.targets import targets_of
from telescope_worker.space.axes import Array, CategoryAxis, DiscreteAxis, HeldAxis, Mask, axis_of
from telescope_worker.space.region import Region

SWITCHES_PER_POINT = 0.7  # how many coarse parameters `near` changes, on average


class Space:
    """The bounds, steps and linear constraints. Unless a method says `table`, it takes and returns encoded points."""

    def __init__(self, definition: Definition) -> None:
        bound = {name for constraint in definition.linear_constraints for name in constraint.coefficients}
        self.definition = definition
        self.axes = [axis_of(parameter, parameter.name in bound) for parameter in definition.parameters]
        self.index = {axis.name: index for index, axis in enumerate(self.axes)}
        widths = [axis.width for axis in self.axes]
        self.owner = np.repeat(np.arange(len(widths)), widths)  # the parameter of each encoded column
        self._spans = [slice(end - width, end) for end, width in zip(accumulate(widths), widths, strict=True)]
        self.categorical = np.repeat([isinstance(axis, CategoryAxis) for axis in self.axes], widths)
        self.continuous = np.repeat([axis.count == math.inf for axis in self.axes], widths)
        self.bounds = np.array([np.zeros(len(self.owner)), np.ones(len(self.owner))])
        self._constrain({}, definition.linear_constraints)

    def restricted(self, held: Point, constraints: Sequence[LinearConstraint] | None = None) -> Self:
        """A space with the same encoding, in which these values are held too, perhaps under other constraints."""
        other = copy(self)
        other.axes = [HeldAxis(axis, held[axis.name]) if axis.name in held else axis for axis in self.axes]
        other._constrain(self.held | held, self.constraints if constraints is None else constraints)
        return other

    def _constrain(self, held: Point, constraints: Sequence[LinearConstraint]) -> None:
        self.held: Point = held
        self.constraints: Sequence[LinearConstraint] = constraints
        self.linear_rules = [rule for constraint in constraints for rule in targets_of(constraint, ())]
        self.smooth: Mask = np.array([axis.smooth for axis in self.axes])[self.owner]
        discrete = [(index, axis) for index, axis in enumerate(self.axes) if isinstance(axis, DiscreteAxis)]
        self._coarse = [(index, axis) for index, axis in discrete if not axis.smooth and axis.name not in held]
        self.constrained = sorted({self.index[name] for constraint in constraints for name in constraint.coefficients})
        axes = [self.axes[index] for index in self.constrained]
        self.region = Region(pinned(self.definition.parameters, held), constraints, axes) if axes else None
        self.linear: Linear | None = self._linear()

    def columns(self, points: Array) -> dict[str, NDArray[Any]]:
        """Each parameter's values at these points, as an expression reads them."""
        table = self.decode_table(points)
        return {axis.name: axis.write_all(axis.nearest(table[:, index])) for index, axis in enumerate(self.axes)}

    def columns_of(self, table: Array, names: Iterable[str]) -> dict[str, NDArray[Any]]:
        """The same for some parameters of a table. Any expression's columns have a length, even if it names none."""
        names = list(names) or [self.axes[0].name]
        return {name: self.axes[self.index[name]].write_all(table[:, self.index[name]]) for name in names}

    def points_of(self, table: Array) -> list[Point]:
        return [{axis.name: axis.write(row[index]) for index, axis in enumerate(self.axes)} for row in table]

    def table_of(self, points: Sequence[Point]) -> Array:
        columns = (np.array([point[axis.name] for point in points], dtype=object) for axis in self.axes)
        return np.column_stack([axis.read_all(column) for axis, column in zip(self.axes, columns, strict=True)])

    def encode_table(self, table: Array) -> Array:
        return np.hstack([axis.encode(table[:, index]) for index, axis in enumerate(self.axes)])

    def decode_table(self, encoded: Array) -> Array:
        return np.column_stack(
            [axis.decode(encoded[:, span]) for axis, span in zip(self.axes, self._spans, strict=True)]
        )

    def encode(self, points: Sequence[Point]) -> Array:
        """Points outside the bounds fall outside the unit cube."""
        return self.encode_table(self.table_of(points))

    def decode(self, encoded: Array) -> list[Point]:
        """The nearest points of this space, in the user's terms. `Domain.decode` keeps every other rule too."""
        return self.points_of(self.snap_table(self.decode_table(encoded)))

    def snap(self, points: Array) -> Array:
        return self.encode_table(self.snap_table(self.decode_table(points)))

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
        return self.encode_table(self.snap_table(table))

    def neighbours(self, points: Array) -> Array:
        """Each point with one coarse parameter moved, and then made valid."""
        table = self.decode_table(points)
        blocks = [table[:0]]
        for index, axis in self._coarse:
            levels = axis.moves(table[:, index])
            rows, moves = np.nonzero((levels >= 0) & (levels < axis.count))
            blocks.append(table[rows])
            blocks[-1][:, index] = axis.level(levels[rows, moves].astype(float))
        moved = np.vstack(blocks)
        return self.encode_table(self.snap_table(moved)) if len(moved) else points[:0]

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
        rest, row = np.divmod(np.arange(size), max(len(block), 1))
        table[:, self.constrained] = block[row]
        for index, axis in discrete.items():
            rest, level = np.divmod(rest, axis.count)
            table[:, index] = axis.level(level.astype(float))
        return self.encode_table(table)

    def snap_table(self, table: Array) -> Array:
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
