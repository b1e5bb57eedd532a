"""All of an experiment's parameters together: converting points, and producing valid ones."""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import lru_cache
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lookahead.domain import Linear
from telescope_app.domain import presence, slots, vocabulary
from telescope_app.domain.definition import Definition, LinearConstraint, Point, Value
from telescope_app.domain.satisfiability import pinned
from telescope_worker.space.axes import Array, CategoryAxis, DiscreteAxis, HeldAxis, Mask, axis_of, rounded
from telescope_worker.space.polytope import Polytope
from telescope_worker.space.region import Region


class Space:
    """The bounds, the steps, and the linear constraints on parameters that always exist.

    Unless a method says `table`, it takes and returns encoded points.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition, self.whens = definition, vocabulary.whens(definition)
        linear, orders = definition.linear_constraints, slots.orders(definition)
        summed = {order.get(name, name) for each in linear for name in each.names for order in orders}
        self.axes = self._whole = [axis_of(parameter, parameter.name in summed) for parameter in definition.parameters]
        self.index = {axis.name: index for index, axis in enumerate(self.axes)}
        self.assay_name = definition.fidelity.parameter if definition.fidelity else None
        self.summed = sorted(self.index[name] for name in summed)
        self.polytope = Polytope([self.axes[index] for index in self.summed], linear)  # of every linear constraint
        self.deciding = sorted({self.index[name] for when in self.whens.values() for name in when.names})

        widths = [axis.width + (axis.name in self.whens) for axis in self.axes]
        self.owner = np.repeat(np.arange(len(widths)), widths)  # the parameter of each encoded column
        starts = accumulate(widths, initial=0)
        # The columns of each axis. The one that marks a parameter as absent comes next.
        self.spans = [slice(start, start + axis.width) for axis, start in zip(self.axes, starts, strict=False)]
        self._marks = {self.index[name]: self.spans[self.index[name]].stop for name in self.whens}
        self._is_value = ~np.isin(np.arange(len(self.owner)), list(self._marks.values()))
        self.categorical = np.repeat([isinstance(axis, CategoryAxis) for axis in self.axes], widths)
        self.continuous = np.repeat([axis.count == math.inf for axis in self.axes], widths) & self._is_value
        self.bounds = np.array([np.zeros(len(self.owner)), np.ones(len(self.owner))])

        # Each order of the interchangeable slots, as a permutation of a table's columns and of the encoded ones.
        self.table_orders = [np.array([self.index[order.get(name, name)] for name in self.index]) for order in orders]
        self.orders = [np.argsort(np.argsort(each)[self.owner], kind="stable") for each in self.table_orders]
        self._constrain({}, [each for each in linear if self.whens.keys().isdisjoint(each.names)])

    def restricted(self, held: Point) -> Self:
        """A space with the same encoding, in which these values are held too."""
        other = copy(self)
        other._constrain(self.held | held, self.constraints)
        return other

    def apart_from(self, names: Sequence[str]) -> Self:
        """What a table of these parameters leaves free. Until a row is chosen, every parameter counts as present."""
        other, axes = copy(self), [self.axes[self.index[name]] for name in names]
        other.whens = {}
        free = [each for each in self.constraints if set(names).isdisjoint(each.names)]
        other._constrain({axis.name: axis.write(axis.low) for axis in axes}, free)
        return other

    def _constrain(self, held: Point, constraints: Sequence[LinearConstraint]) -> None:
        self.held: Point = held
        self.constraints: Sequence[LinearConstraint] = constraints
        self.axes = [HeldAxis(axis, held[axis.name]) if axis.name in held else axis for axis in self._whole]
        self.low, self.high = np.array([[axis.low, axis.high] for axis in self.axes]).T
        self.smooth: Mask = np.array([axis.smooth for axis in self.axes])[self.owner] & self._is_value
        self.constrained = sorted({self.index[name] for constraint in constraints for name in constraint.coefficients})
        axes = [self.axes[index] for index in self.constrained]
        self.region = Region(pinned(self.definition.parameters, held), constraints, axes) if axes else None
        self.linear: Linear | None = self._linear()

    def present(self, points: Array) -> Mask:
        """Which parameters exist at each of k points, as k x p."""
        present = np.ones((len(points), len(self.axes)), dtype=bool)
        present[:, list(self._marks)] = points[:, list(self._marks.values())] < 0.5
        return present

    def present_in(self, table: Array) -> Mask:
        """The same for a table, by each `when`."""
        present = np.ones(table.shape, dtype=bool)
        if self.whens:
            names = {*self.whens, *(self.axes[index].name for index in self.deciding)}
            columns = presence.blanked(self.whens, self.columns_of(table, names))
            for name in self.whens:
                present[:, self.index[name]] = columns[name] == columns[name]
        return present

    def columns(self, points: Array) -> dict[str, NDArray[Any]]:
        """Each parameter's values at these points, as an expression reads them: NaN where it is absent."""
        table, present = self.decode_table(points).T, self.present(points).T
        columns = {axis.name: axis.write_all(axis.exact(table[index])) for index, axis in enumerate(self.axes)}
        return columns | {name: np.where(present[self.index[name]], columns[name], np.nan) for name in self.whens}

    def columns_of(self, table: Array, names: Iterable[str]) -> dict[str, NDArray[Any]]:
        """Some parameters of a table, absent or not. Any expression's columns have a length, even if it names none."""
        names = list(names) or [self.axes[0].name]
        return {name: self.axes[self.index[name]].write_all(table[:, self.index[name]]) for name in names}

    def points_of(self, table: Array) -> list[Point]:
        return [
            {axis.name: axis.write(row[index]) for index, axis in enumerate(self._whole) if present[index]}
            for row, present in zip(table, self.present_in(table), strict=True)
        ]

    def table_of(self, points: Sequence[Point]) -> Array:
        return np.column_stack([self.column_of(name, [point.get(name) for point in points]) for name in self.index])

    def column_of(self, name: str, values: Sequence[Value | None]) -> Array:
        """One parameter's column of a table. An absent value is None, and a middling one stands in for it."""
        axis = self._whole[self.index[name]]
        if name in self.whens:
            middling = axis.write(axis.draw(np.array([0.5]))[0])
            values = [middling if value is None else value for value in values]
        return axis.read_all(values)

    def in_every_order(self, table: Array) -> Array:
        """The rows as they are, and then again for each other order of the interchangeable slots."""
        return np.vstack([table[:, order] for order in self.table_orders])

    def encode_table(self, table: Array, present: Mask | None = None) -> Array:
        blocks = [axis.encode(table[:, index]) for index, axis in enumerate(self.axes)]
        present = self.present_in(table) if present is None else present
        for index in self._marks:
            exists = present[:, [index]]
            blocks[index] = np.hstack([np.where(exists, blocks[index], self.axes[index].centre), ~exists])
        return np.hstack(blocks)

    def decode_table(self, encoded: Array) -> Array:
        table = np.column_stack([axis.decode(encoded[:, self.spans[index]]) for index, axis in enumerate(self.axes)])
        for index in self.deciding:
            table[:, index] = self.axes[index].exact(table[:, index])
        return table

    def encode(self, points: Sequence[Point]) -> Array:
        """Points outside the bounds fall outside the unit cube. A value that is left out counts as absent."""
        present = self.present_in(table := self.table_of(points))
        for name in self.whens:
            present[:, self.index[name]] &= np.array([name in point for point in points], dtype=bool)
        return self.encode_table(table, present)

    def decode(self, encoded: Array) -> list[Point]:
        """The nearest points of this space, in the user's terms. `Domain.decode` keeps every other rule too."""
        return self.points_of(self.snap_table(self.decode_table(encoded)))

    def snap(self, points: Array) -> Array:
        return self.encode_table(self.snap_table(self.decode_table(points)))

    def vary(self, anchor: Point, changes: dict[int, Array]) -> tuple[Array, Mask]:
        """The anchor with some parameters set to each of some values, and which of the points meet the constraints.

        The other parts of a mixture make room; otherwise no point but the anchor would be valid.
        """
        table = np.tile(self.table_of([anchor]), (len(next(iter(changes.values()))), 1))
        for index, column in changes.items():
            table[:, index] = column
        polytope, movable = self.polytope, np.zeros(table.shape, dtype=bool)
        movable[:, self.summed] = polytope.matrix[polytope.low == polytope.high].any(axis=0) & (polytope.span > 0)
        movable[:, list(changes)] = False
        table = self.balanced(table, movable, Polytope.project)
        return self.encode_table(table), polytope.holds((table * self.present_in(table))[:, self.summed])

    def balanced(self, table: Array, movable: Mask, move: Callable[..., Array] = Polytope.repair) -> Array:
        """The rows with every linear constraint met, if their `movable` entries can do it. What is absent is 0."""
        present = self.present_in(table)
        if len(rows := np.flatnonzero(~self.polytope.holds((table * present)[:, self.summed]))):
            block = np.ix_(rows, np.array(self.summed))
            moved = move(self.polytope, (table * present)[block], (movable & present)[block])
            table[block] = np.where(present[block], moved, table[block])
        return table

    def listed(self, limit: int) -> Array | None:
        """Every valid point, or None if there are more than `limit`."""
        block = self.region.listed if self.region else np.empty((1, 0))
        free = {index: axis for index, axis in enumerate(self.axes) if index not in self.constrained}
        discrete = {index: axis for index, axis in free.items() if isinstance(axis, DiscreteAxis)}
        settings = math.prod(axis.count for axis in discrete.values())
        if block is None or free != discrete or (size := len(block) * settings) > limit:
            return None
        table = np.empty((size, len(self.axes)))
        rest, row = np.divmod(np.arange(size), max(len(block), 1))
        table[:, self.constrained] = block[row]
        for index, axis in discrete.items():
            rest, level = np.divmod(rest, axis.count)
            table[:, index] = axis.level(level.astype(float))
        return self.distinct(self.encode_table(table))

    def distinct(self, points: Array) -> Array:
        """The points of a grid, without the repeats that come from the values of absent parameters."""
        return np.unique(points, axis=0) if self.whens else points

    def snap_table(self, table: Array) -> Array:
        snapped = rounded(self.axes, table)
        if self.region:
            snapped[:, self.constrained] = self.region.snap(table.clip(self.low, self.high)[:, self.constrained])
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
