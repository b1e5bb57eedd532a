"""Gauss-Newton steps towards a set of rules.

Tables are k x p, with a column for each parameter. A mask of the same shape says which entries may move.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from telescope_app.domain.expressions.evaluation import DECIDED
from telescope_app.domain.search.axes import Array
from telescope_app.domain.search.targets import Target

DIFFERENCE, INSIDE = 1e-7, 1e-9  # as shares of a range: for slopes, and how far inside a boundary to aim
RIDGE = 1e-11  # for rules that repeat each other, and directions that no rule decides


@dataclass(frozen=True)
class Newton:
    targets: Sequence[Target]
    columns: Callable[[Array, Iterable[str]], dict[str, Array]]  # some parameters of a table, as expressions read them
    index: Mapping[str, int]  # each parameter's column
    low: Array
    high: Array

    def holds(self, table: Array) -> Array:
        valid = np.ones(len(table), dtype=bool)
        for target in self.targets:
            valid &= target.margin(self.columns(table, target.names)) >= 0
        return valid

    @np.errstate(all="ignore")
    def step(
        self, table: Array, movable: Array, engaged: dict[Target, Array], rng: np.random.Generator | None
    ) -> Array:
        """The shortest move of each row, measured in shares of the ranges, that meets the linearized rules.

        `engaged` collects the rows that have missed each rule in earlier steps. They slide along it, rather than
        bouncing between the two walls of a thin wedge. The method would only creep up on an inequality from outside,
        so it aims a hair inside. With `rng`, half of the rows overshoot instead, and slopes are taken on many scales.
        """
        (count, width), span = table.shape, self.high - self.low
        differences, overshoot, inside = np.broadcast_to(DIFFERENCE * span, table.shape), np.ones(count), INSIDE
        if rng:
            differences = 1e-6 * np.maximum(np.abs(table), span * 10.0 ** rng.integers(-9, 0, (count, 1)))
            overshoot, inside = 1 + 1e-6 + np.maximum(rng.uniform(-1, 1, count), 0), 0.0
        normal, pull = np.zeros((count, width, width)), np.zeros((count, width))
        for whole in self.targets:
            for target, followers in whole.steering(self.columns(table, whole.names), np.asarray(movable.any(axis=1))):
                rows = np.flatnonzero(followers)
                columns = np.array([self.index[name] for name in target.names])
                if not len(columns := columns[movable[rows][:, columns].any(axis=0)]):
                    continue
                block = np.ix_(rows, columns)
                value, slopes = self._linearized(target, table[rows], columns, differences[block])
                is_engaged = engaged.setdefault(target, np.zeros(count, dtype=bool))
                is_engaged[rows] |= target.is_equality | (value < 0)
                slopes = np.where(movable[block], slopes * span[columns], 0)
                length = np.linalg.norm(slopes, axis=1)
                gap = -value / length
                if not target.is_equality:
                    gap = np.maximum(gap * overshoot[rows] + inside, 0)
                usable = is_engaged[rows] & (length > 0) & (np.maximum(np.abs(value), length) < DECIDED)
                direction = np.where(usable[:, None], slopes / length[:, None], 0)
                normal[np.ix_(rows, columns, columns)] += direction[:, :, None] * direction[:, None, :]
                pull[block] += direction * np.where(usable, gap.clip(-1e3, 1e3), 0)[:, None]
        steps = np.linalg.solve(normal + RIDGE * np.eye(width), pull[..., None])[..., 0] * span
        return np.where(np.abs(table + steps) < 1e-9 * np.abs(table), -table, steps)  # or `x == 0` is only ever neared

    def _linearized(self, target: Target, table: Array, columns: Array, differences: Array) -> tuple[Array, Array]:
        """A rule's k guiding values and their slopes, by differences within the bounds, where it is defined."""
        assert target.guide is not None
        count, names = len(columns), {self.index[name]: name for name in target.names}
        above = np.minimum(table[:, columns] + differences, self.high[columns])
        below = np.maximum(table[:, columns] - differences, self.low[columns])
        shifted = {name: np.tile(each, (2 * count + 1, 1)) for name, each in self.columns(table, target.names).items()}
        for place, column in enumerate(columns):
            shifted[names[column]][[place, count + place]] = above[:, place], below[:, place]
        found = target.guide(shifted)
        return found[-1], (found[:count] - found[count:-1]).T / (above - below)
