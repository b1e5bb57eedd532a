"""Linear constraints on a table of the constrained parameters: testing, repairing and listing points."""

from collections.abc import Sequence

import numpy as np

from telescope_app.domain.definition import LinearConstraint
from telescope_app.domain.feasibility import SUGGESTED_TOLERANCE
from telescope_worker.space.axes import Array, Axis, DiscreteAxis, Mask

TOLERANCE = SUGGESTED_TOLERANCE / 2  # leaves room for adding the terms in another order
SETTLED = 1e-13  # a projection's residual, in ranges
RESTARTS = 3


class Polytope:
    """The points with low <= matrix @ row <= high, in the user's units, each value on its axis."""

    def __init__(self, axes: Sequence[Axis], constraints: Sequence[LinearConstraint]) -> None:
        self.axes = axes
        rows = [[constraint.coefficients.get(axis.name, 0.0) for axis in axes] for constraint in constraints]
        self.matrix = np.array(rows, dtype=float).reshape(len(constraints), len(axes))
        self.low = np.array([-np.inf if each.op == "<=" else each.value for each in constraints])
        self.high = np.array([np.inf if each.op == ">=" else each.value for each in constraints])
        self.floor, self.ceiling = np.array([axis.low for axis in axes]), np.array([axis.high for axis in axes])
        self.span = self.ceiling - self.floor
        # The same constraints on each value's share of its range, with rows of length 1.
        lengths = np.linalg.norm(self.matrix * self.span, axis=1)
        lengths[lengths == 0] = 1
        self.unit_matrix = self.matrix * self.span / lengths[:, None]
        self.unit_low = (self.low - self.matrix @ self.floor) / lengths
        self.unit_high = (self.high - self.matrix @ self.floor) / lengths
        # The coarsest steps are settled first, so that finer ones can make up for their rounding.
        self._discrete = [(column, axis) for column, axis in enumerate(axes) if isinstance(axis, DiscreteAxis)]
        self._discrete.sort(key=lambda pair: -np.abs(self.unit_matrix[:, pair[0]]).max() / max(pair[1].count - 1, 1))

    def holds(self, table: Array) -> Mask:
        return (np.abs(self._shortfall(table)) <= TOLERANCE * (np.abs(table) @ np.abs(self.matrix).T)).all(axis=1)

    def nearly_holds(self, table: Array, distance: float) -> Mask:
        """Whether each row lies within this distance of every constraint, in shares of the ranges."""
        return np.abs(self._residual(self._shares(table))).max(axis=1, initial=0) <= distance

    def repair(self, table: Array, movable: Mask | None = None) -> Array:
        """Move each row to a valid point nearby, by its `movable` entries. Steps can defeat it; check with `holds`."""
        movable = np.tile(self.span > 0, (len(table), 1)) & (True if movable is None else movable)
        free = movable.copy()
        table = self.project(table, free)
        for column, axis in self._discrete:
            free[:, column] = False
            first, last = self._allowed(table, column, axis, free)
            index = np.clip(np.rint(axis.position(table[:, column])), first, last)
            table[:, column] = np.where(movable[:, column], axis.level(index.clip(0, axis.count - 1)), table[:, column])
            table = self.project(table, free)
        return self.tighten(table, movable)

    def tighten(self, table: Array, free: Mask | None = None) -> Array:
        """Remove, in place, the last arithmetic error, so that a limit is not passed even by 1e-16."""
        for column, axis in enumerate(self.axes):
            if isinstance(axis, DiscreteAxis):
                continue
            values = table[:, column]
            for row in np.flatnonzero(self.matrix[:, column]):
                shortfall, size = self._shortfall(table)[:, row], np.abs(table) @ np.abs(self.matrix[row])
                margin = 0 if self.low[row] == self.high[row] else np.sign(shortfall) * np.spacing(size)
                change = (shortfall + margin) / self.matrix[row, column]
                movable = (values > axis.low) & (values < axis.high) & (np.abs(change) < 1e-9 * self.span[column])
                movable &= values != 0 if free is None else free[:, column]
                values[movable] = axis.nearest(values + change)[movable]
        return table

    def project(self, table: Array, free: Mask) -> Array:
        """Satisfy the constraints by moving the `free` columns, or entries, as little as possible, ignoring steps."""
        table = table.copy()
        if not free.any():
            return table
        shares, free = self._shares(table), np.broadcast_to(free, table.shape)
        moved = np.zeros(len(table), dtype=bool)
        for _ in range(RESTARTS):
            rows = (np.abs(self._residual(shares)) > SETTLED).any(axis=1)
            if not rows.any():
                break
            shares[rows] = self._descend(shares[rows], free[rows])
            moved |= rows
        values = np.where(shares < SETTLED, self.floor, self.floor + shares * self.span)
        return np.where(moved[:, None] & free, np.where(shares > 1 - SETTLED, self.ceiling, values), table)

    def listed(self, limit: int) -> Array | None:
        """Every valid row, or None if there may be more than `limit`. Each extension is counted before it is made."""
        if len(self._discrete) < len(self.axes):
            return None
        table, free = self.floor[None, :].copy(), np.ones(len(self.axes), dtype=bool)
        for column, axis in self._discrete:
            free[column] = False
            first, last = self._allowed(table, column, axis, free)
            widths = np.maximum(last - first + 1, 0)
            if widths.sum() > limit:
                return None
            counts = widths.astype(int)
            table = np.repeat(table, counts, axis=0)
            table[:, column] = axis.level(np.arange(len(table)) + np.repeat(first - (counts.cumsum() - counts), counts))
        return table[self.holds(table)]

    def _shares(self, table: Array) -> Array:
        return (table - self.floor) / np.where(self.span > 0, self.span, 1)

    def _shortfall(self, table: Array) -> Array:
        totals = table @ self.matrix.T
        return np.clip(totals, self.low, self.high) - totals

    def _residual(self, shares: Array) -> Array:
        totals = shares @ self.unit_matrix.T
        return np.clip(totals, self.unit_low, self.unit_high) - totals

    def _descend(self, shares: Array, free: Mask) -> Array:
        """Active sets for all rows at once: a violated constraint stays binding, and a clipped value stays put."""
        matrix, identity = self.unit_matrix, np.eye(len(self.low))
        products = (matrix[:, None, :] * matrix[None, :, :]).reshape(-1, len(self.axes)).T
        movable, binding = free.copy(), np.zeros((len(shares), len(matrix)), dtype=bool)
        rows = np.arange(len(shares))
        for _ in range(free.sum(axis=1).max() + len(matrix) + 1):
            residual = self._residual(shares[rows])
            violated = np.abs(residual) > SETTLED
            unsettled = violated.any(axis=1)
            rows, residual = rows[unsettled], residual[unsettled]
            if not len(rows):
                break
            binding[rows] |= violated[unsettled]
            gram = (movable[rows] @ products).reshape(-1, *identity.shape)
            gram *= binding[rows, :, None] & binding[rows, None, :]
            ridge = (1e-10 * gram + (gram == 0)) * identity  # for constraints that repeat each other, or cannot move
            multipliers = np.linalg.solve(gram + ridge, residual[:, :, None])[:, :, 0] * binding[rows]
            stepped = shares[rows] + movable[rows] * (multipliers @ matrix)
            shares[rows] = np.where(movable[rows], np.clip(stepped, 0, 1), stepped)
            movable[rows] &= shares[rows] == stepped
        return shares

    def _allowed(self, table: Array, column: int, axis: DiscreteAxis, free: Mask) -> tuple[Array, Array]:
        """The first and last level of `column` that each constraint permits, whatever the `free` columns become."""
        rows = self.matrix[:, column] != 0
        matrix, settled = self.matrix[rows], ~free
        settled[..., column] = False
        totals = (table * settled) @ matrix.T
        ends = np.stack([matrix * self.floor, matrix * self.ceiling])
        slack = TOLERANCE * np.abs(ends).max(axis=0).sum(axis=1)
        least = (self.low[rows] - totals - free @ ends.max(axis=0).T - slack) / matrix[:, column]
        most = (self.high[rows] - totals - free @ ends.min(axis=0).T + slack) / matrix[:, column]
        return axis.between(
            np.minimum(least, most).max(axis=1, initial=-np.inf), np.maximum(least, most).min(axis=1, initial=np.inf)
        )
