"""Moving rows of a table to valid points nearby, under rules that need not be linear.

Tables are k x p, in the user's units. A mask of the same shape says which entries may move.
"""

from collections.abc import Sequence

import numpy as np

from telescope_app.domain.definition import AtMostConstraint
from telescope_app.domain.expressions.evaluation import DECIDED
from telescope_app.domain.search.targets import Target
from telescope_worker.space.axes import Array, DiscreteAxis, LabelsAxis, Mask
from telescope_worker.space.space import Space

NEWTON_STEPS = 8
# As shares of a range. Newton's method creeps up on a boundary from outside, so it aims a hair inside.
DIFFERENCE, INSIDE = 1e-7, 1e-9
SHOWN_DIGITS = 7  # of a parameter's range


class Repair:
    """The rules that an inner domain does not know. Its moves keep the space's linear constraints too."""

    def __init__(self, space: Space, rules: Sequence[Target], at_most: Sequence[AtMostConstraint], movable: Mask):
        self.space, self._rules = space, [*rules, *space.linear_rules]
        self._groups = [(each.at_most, np.array([space.index[name] for name in each.of])) for each in at_most]
        self._low, self._high = np.array([[axis.low, axis.high] for axis in space.axes]).T
        self._span = self._high - self._low
        self._movable = movable & (self._span > 0) & [not isinstance(axis, LabelsAxis) for axis in space.axes]
        self._stepped = np.array([isinstance(axis, DiscreteAxis) for axis in space.axes])

    def holds(self, table: Array) -> Mask:
        valid = np.ones(len(table), dtype=bool)
        for rule in self._rules:
            valid &= rule.margin(self.space.columns_of(table, rule.names)) >= 0
        for most, group in self._groups:
            valid &= np.count_nonzero(table[:, group], axis=1) <= most
        return valid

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
        movable = np.tile(self._movable, (len(table), 1))
        for most, group in self._groups:
            sizes = np.abs(table[:, group]) / np.maximum(np.abs(self._low), np.abs(self._high))[group].clip(1e-300)
            claims = np.where(movable[:, group], sizes, np.where(sizes > 0, np.inf, -1))
            dropped = np.argsort(np.argsort(-claims, axis=1, kind="stable"), axis=1) >= most
            table[:, group] = np.where(dropped & movable[:, group], 0.0, table[:, group])
            movable[:, group] &= ~dropped
        return table, movable

    def _onto_linear(self, table: Array, movable: Mask) -> Array:
        if region := self.space.region:
            columns = np.array(self.space.constrained)
            rows = np.flatnonzero(~region.polytope.holds(table[:, columns]))
            block = np.ix_(rows, columns)
            table[block] = region.polytope.repair(table[block], movable[block])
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
        """Gauss-Newton: the shortest moves, in shares of each range, that meet the linearized rules."""
        table, movable, width = table.copy(), movable.copy(), table.shape[1]
        guided = [rule for rule in self._rules if rule.guide]
        engaged = np.zeros((len(table), len(guided)), dtype=bool)  # a row slides along each rule that it has missed
        rows = np.arange(len(table))
        for _ in range(NEWTON_STEPS if guided else 0):
            rows = rows[~self.holds(table[rows]) & movable[rows].any(axis=1)]
            if not len(rows):
                break
            normals, distances = np.zeros((len(rows), len(guided), width)), np.zeros((len(rows), len(guided)))
            for index, rule in enumerate(guided):
                value, slopes = self._linearized(rule, table[rows])
                engaged[rows, index] |= rule.is_equality | (value < 0)
                length = np.linalg.norm(slopes * movable[rows], axis=1)
                used = engaged[rows, index] & (np.abs(value) < DECIDED) & (length > 0) & (length < DECIDED)
                normals[used, index] = (slopes * movable[rows])[used] / length[used, None]
                gap = -value[used] / length[used]
                distances[used, index] = gap if rule.is_equality else (gap + INSIDE).clip(min=0)
            gram = normals @ normals.transpose(0, 2, 1) + 1e-12 * np.eye(len(guided))
            steps = (np.linalg.solve(gram, distances.clip(-1, 1)[..., None]) * normals).sum(axis=1)
            moved = table[rows] + steps * self._span
            table[rows] = np.where(steps != 0, moved.clip(self._low, self._high), table[rows])
            movable[rows] &= (table[rows] == moved) & steps.any(axis=1, keepdims=True)
        return table

    def _linearized(self, rule: Target, table: Array) -> tuple[Array, Array]:
        """The rule's k guiding values, and their k x p slopes along each range, by forward differences."""
        assert rule.guide is not None
        columns = [column for name in rule.names if self._movable[column := self.space.index[name]]]
        shifted = np.tile(table, (len(columns) + 1, 1, 1))
        # Towards the middle of the range, since beyond a bound the rule may be undefined.
        inwards = np.where(table[:, columns] > (self._low + self._span / 2)[columns], -DIFFERENCE, DIFFERENCE).T
        shifted[np.arange(len(columns)), :, columns] += inwards * self._span[columns, None]
        values = rule.guide(self.space.columns_of(shifted.reshape(-1, table.shape[1]), rule.names))
        values = np.nan_to_num(values, nan=-DECIDED).reshape(len(shifted), len(table))
        slopes = np.zeros_like(table)
        slopes[:, columns] = ((values[:-1] - values[-1]) / inwards).T
        return values[-1], slopes
