"""Moving rows of a table to valid points nearby, under rules that need not be linear.

Tables are k x p, in the user's units. A mask of the same shape says which entries may move.
"""

from collections.abc import Sequence

import numpy as np

from telescope_app.domain.definition import AtMostConstraint
from telescope_app.domain.feasibility import rules_of
from telescope_app.domain.search.newton import Newton
from telescope_app.domain.search.targets import Target, targets_of
from telescope_worker.space.axes import Array, DiscreteAxis, LabelsAxis, Mask
from telescope_worker.space.space import Space

NEWTON_STEPS = 8
DIFFERENCE, INSIDE = 1e-7, 1e-9  # as shares of a range: for slopes, and how far inside a boundary to aim
SHOWN_DIGITS = 7  # of a parameter's range


class Repair:
    """The rules that an inner domain does not know. Its moves keep the space's linear constraints too."""

    def __init__(self, space: Space, rules: Sequence[Target], at_most: Sequence[AtMostConstraint], movable: Mask):
        linear = [rule for rule in rules_of(space.definition) if rule.demand in space.constraints]
        self.space, self._rules = space, [*rules, *(target for rule in linear for target in targets_of(rule, ()))]
        self._groups = [(each.at_most, np.array([space.index[name] for name in each.of])) for each in at_most]
        self._low, self._high, self._span = space.low, space.high, space.high - space.low
        self._movable = movable & (self._span > 0) & [not isinstance(axis, LabelsAxis) for axis in space.axes]
        self._stepped = np.array([isinstance(axis, DiscreteAxis) for axis in space.axes])
        self._solver = Newton(self._rules, space.columns_of, space.index, space.low, space.high)
        self.holds = self._solver.holds

    def mended(self, table: Array) -> Array:
        """Valid rows stay as they are. The others may remain invalid, as when only another label would do."""
        table, broken = table.copy(), ~self.holds(table)
        if not broken.any() or not self._movable.any():
            return table
        rows, movable = self._sparse(table[broken])
        rows = self._onto_linear(rows, movable)
        relaxed = self._newton(rows, movable)
        for outwards in (False, True):
            if not (failing := ~self.holds(rows)).any():
                break
            rounded = self._onto_linear(self._rounded(relaxed[failing], rows[failing], outwards), movable[failing])
            trial = self._newton(rounded, movable[failing] & ~self._stepped)
            rows[failing] = np.where(self.holds(trial)[:, None], trial, rows[failing])
        table[broken] = rows
        return table

    def spread_out(self, table: Array) -> Array:
        """For a uniform sample: the parts that an `at_most` keeps, spread as if they had been the only ones.

        Left alone they would be the largest few of many, and so all large and alike.
        """
        table = table.copy()
        for most, group in self._groups:
            if most < len(group) and self._movable[group].all() and not self._low[group].any():
                shares = table[:, group] / self._span[group]
                cut = np.sort(shares, axis=1)[:, [-most - 1]]
                excess = (shares - cut).clip(min=0) * self._span[group]
                if np.isin(group, self.space.constrained).all():
                    scale = table[:, group].sum(axis=1, keepdims=True) / excess.sum(axis=1, keepdims=True).clip(1e-300)
                else:
                    scale = 1 / (1 - cut).clip(1e-300)
                table[:, group] = np.where(excess.any(axis=1, keepdims=True), excess * scale, table[:, group])
        return self._rounded(table, table, outwards=False)

    def tidied(self, table: Array) -> Array:
        """With short decimals where the rules allow them, so that a point on the boundary at 60 reads 60."""
        table = table.copy()
        named = {self.space.index[name] for rule in self._rules if rule.guide for name in rule.names}
        for column in (each for each in sorted(named) if self._movable[each] and not self._stepped[each]):
            trial, digits = table.copy(), SHOWN_DIGITS - int(np.ceil(np.log10(self._span[column])))
            trial[:, column] = self.space.axes[column].nearest(table[:, column].round(digits))
            table = np.where(self.holds(trial)[:, None], trial, table)
        return table

    def _sparse(self, table: Array) -> tuple[Array, Mask]:
        """The smallest parts beyond each `at_most` become exactly 0, and then stay there."""
        movable, present = np.tile(self._movable, (len(table), 1)), self.space.present_in(table)
        for most, group in self._groups:
            sizes = np.abs(table * present)[:, group] / np.maximum(np.abs(self._low), np.abs(self._high))[group].clip(
                1e-300
            )
            claims = np.where(movable[:, group], sizes, np.where(sizes > 0, np.inf, -1))
            dropped = np.argsort(np.argsort(-claims, axis=1, kind="stable"), axis=1) >= most
            table[:, group] = np.where(dropped & movable[:, group], 0.0, table[:, group])
            movable[:, group] &= ~dropped
        return table, movable

    def _onto_linear(self, table: Array, movable: Mask) -> Array:
        columns, polytope, present = self.space.summed, self.space.polytope, self.space.present_in(table)
        if len(rows := np.flatnonzero(~polytope.holds((table * present)[:, columns]))):
            block = np.ix_(rows, columns)
            repaired = polytope.repair((table * present)[block], (movable & present)[block])
            table[block] = np.where(present[block], repaired, table[block])
        return table

    def _rounded(self, table: Array, origin: Array, outwards: bool) -> Array:
        """To the nearest step, or `outwards` to the next one away from the origin, which lay outside the rules."""
        table = table.copy()
        for column in np.flatnonzero(self._movable):
            axis, values = self.space.axes[column], table[:, column]
            if outwards and isinstance(axis, DiscreteAxis):
                levels = np.rint(axis.position(values) + 0.499 * np.sign(values - origin[:, column]))
                values = axis.level(levels.clip(0, axis.count - 1))
            table[:, column] = axis.nearest(values)
        return table

    def _newton(self, table: Array, movable: Mask) -> Array:
        engaged: dict[Target, Mask] = {}
        differences = np.broadcast_to(DIFFERENCE * self._span, table.shape)
        for _ in range(NEWTON_STEPS):
            if not (movable := movable & ~self.holds(table)[:, None]).any():
                break
            steps = self._solver.step(table, movable, engaged, differences, inside=INSIDE)
            moved = table + steps
            table = np.where(steps != 0, moved.clip(self._low, self._high), table)
            movable &= (table == moved) & steps.any(axis=1, keepdims=True)
        return table
