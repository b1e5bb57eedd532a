"""Moving rows of a table to valid points nearby. The search for a valid point and the worker's domains both do so.

Tables are k x p, in the user's units, with a label as its position. A mask of that shape says which entries may move.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

import numpy as np

from telescope_app.domain.search.axes import Array
from telescope_app.domain.search.newton import Newton
from telescope_app.domain.search.targets import Target

NEWTON_STEPS, RANDOM_NEWTON_STEPS = 8, 3
SHOWN_DIGITS = 7  # of a parameter's range


class Column(Protocol):
    """What a repair needs to know of a parameter."""

    @property
    def name(self) -> str: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def count(self) -> float:
        """The number of its values, which is infinite if it is continuous."""

    def nearest(self, numbers: Array, lean: Array | float = 0.0) -> Array:
        """The nearest values that it can take, after a move of `lean` steps."""


class Repair:
    """`columns` reads some parameters of a table as expressions do, and `movable` says which parameters may move.

    `balanced` meets the linear constraints exactly, also on steps. Without it they are met as any other rule is.
    """

    def __init__(
        self,
        axes: Sequence[Column],
        targets: Sequence[Target],
        columns: Callable[[Array, Iterable[str]], dict[str, Array]],
        movable: Array,
        balanced: Callable[[Array, Array], Array] = lambda table, movable: table,
    ) -> None:
        self._axes, self._targets, self._balanced = axes, targets, balanced
        self._index = {axis.name: column for column, axis in enumerate(axes)}
        self._low, self._high = np.array([[axis.low, axis.high] for axis in axes]).reshape(-1, 2).T
        self._movable = movable & (self._high > self._low)
        self._stepped = np.isfinite([axis.count * 1.0 for axis in axes])
        self._newton = Newton(targets, columns, self._index, self._low, self._high)
        self.holds = self._newton.holds
        # Each `at_most` as its number, and the columns of its parameters.
        sparse = (each.at_most for each in targets if each.at_most)
        self.groups = [(each.at_most, np.array([self._index[name] for name in each.of])) for each in sparse]

    def mended(self, table: Array, rng: np.random.Generator | None = None) -> Array:
        """Valid rows stay as they are. The others may remain invalid, as when only another label would do.

        Stepped parameters move freely at first. They are then rounded, and continuous ones make up for that.
        With `rng` each row is moved in a way of its own, for a search that will try again.
        """
        table, broken = table.copy(), ~self.holds(table)
        if not broken.any() or not self._movable.any():
            return table
        start, movable = self._sparse(table[broken])
        if rng:  # some rows move only a few parameters, which lets the others keep a value that fits their grid
            movable &= rng.random(start.shape) < rng.choice([0.5, 1, 1], (len(start), 1))
        start = self._balanced(start, movable)
        relaxed, rows, failing = self._projected(start, movable, rng), start.copy(), ~self.holds(start)
        for lean in (0.0, 0.499) if (self._stepped & self._movable).any() else (0.0,):  # then away from the start
            if failing.any():
                rounded = self.rounded(relaxed[failing], lean * np.sign(relaxed - start)[failing])
                rounded = self._balanced(rounded, movable[failing])
                rows[failing] = self._projected(rounded, movable[failing] & ~self._stepped, rng)
                failing = ~self.holds(rows)
        table[broken] = rows
        return table

    def rounded(self, table: Array, lean: Array | float = 0.0) -> Array:
        table, lean = table.copy(), np.broadcast_to(lean, table.shape)
        for column in np.flatnonzero(self._movable).tolist():
            table[:, column] = self._axes[column].nearest(table[:, column], lean[:, column])
        return table

    def tidied(self, table: Array) -> Array:
        """With short decimals where the rules allow them, so that a point on the boundary at 60 reads 60."""
        named = {self._index[name] for target in self._targets if target.guide for name in target.names}
        for column in (each for each in sorted(named) if self._movable[each] and not self._stepped[each]):
            digits = SHOWN_DIGITS - int(np.ceil(np.log10(self._high[column] - self._low[column])))
            trial = table.copy()
            trial[:, column] = self._axes[column].nearest(table[:, column].round(digits))
            table = np.where(self.holds(trial)[:, None], trial, table)
        return table

    def _sparse(self, table: Array) -> tuple[Array, Array]:
        """The smallest parts beyond each `at_most` become exactly 0, and then stay there."""
        movable = np.tile(self._movable, (len(table), 1))
        for most, group in self.groups:
            sizes = np.abs(table[:, group]) / np.maximum(np.abs(self._low), np.abs(self._high))[group].clip(1e-300)
            claims = np.where(movable[:, group], sizes, np.where(sizes > 0, np.inf, -1))
            dropped = np.argsort(np.argsort(-claims, axis=1, kind="stable"), axis=1) >= most
            table[:, group] = np.where(dropped & movable[:, group], 0.0, table[:, group])
            movable[:, group] &= ~dropped
        return table, movable

    def _projected(self, table: Array, movable: Array, rng: np.random.Generator | None) -> Array:
        engaged: dict[Target, Array] = {}
        for _ in range(RANDOM_NEWTON_STEPS if rng else NEWTON_STEPS):
            if not movable.any() or not (movable := movable & ~self.holds(table)[:, None]).any():
                break
            steps = self._newton.step(table, movable, engaged, rng)
            moved = table + steps
            table = np.where(steps != 0, moved.clip(self._low, self._high), table)
            movable &= (table == moved) & steps.any(axis=1, keepdims=True)
        return table
