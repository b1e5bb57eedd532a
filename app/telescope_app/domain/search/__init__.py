"""A search for points that keep any mix of rules, however thin the region that they leave.

A small grid is tried in full. Otherwise a population of rows is improved in rounds: each row is changed at random,
is projected towards the rules by Gauss-Newton steps, and is kept if it then misses them by no more than before.
Tables have a row for each point and a column for each parameter.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from telescope_app.domain.definition import AtMostConstraint, Parameter, Point
from telescope_app.domain.effort import Effort
from telescope_app.domain.expressions import Expression
from telescope_app.domain.expressions.evaluation import DECIDED
from telescope_app.domain.feasibility import Rule
from telescope_app.domain.search.axes import Array, Axis
from telescope_app.domain.search.newton import Newton
from telescope_app.domain.search.targets import Target, targets_of

POPULATION = 128
NEWTON_STEPS = 6  # in a round
MOST_ROUNDS, QUICK_ROUNDS = 60, 4
# These bound the time by counting array operations, so that the answer does not depend on how busy the machine is.
WORK = 20_000  # rounds times the operations of one Newton step
LISTING_WORK, LISTED_ROWS = 3 * 10**7, 200_000


class Search:
    def __init__(
        self,
        parameters: Sequence[Parameter],
        rules: Sequence[Rule],
        seed: int = 0,
        effort: Effort | None = None,
    ) -> None:
        self._axes = [Axis(each) for each in parameters]
        self._position = {axis.name: column for column, axis in enumerate(self._axes)}
        listed = {axis.name for axis in self._axes if axis.is_listed}
        self._targets = [target for each in rules for target in targets_of(each, listed)]
        demands = [*(rule.demand for rule in rules), *(when for rule in rules for when in rule.whens.values())]
        self._sparse = [each for each in demands if isinstance(each, AtMostConstraint)]
        nodes = (node for each in demands if isinstance(each, Expression) for node in each.tree.walk())
        self._landmarks = sorted({0.0} | {float(node.value) for node in nodes if node.kind == "number"})
        self._low, self._high, self._step = (
            np.array([getattr(axis, field) for axis in self._axes]) for field in ("low", "high", "step")
        )
        self._is_ranged = np.array([not axis.is_listed for axis in self._axes], dtype=bool)
        self._newton = Newton(self._targets, self._columns, self._position, self._low, self._high)
        self._rng, self._effort = np.random.default_rng(seed), effort or Effort(math.inf)

    def points(self, count: int, starts: Sequence[Point] = (), *, thorough: bool = True) -> list[Point]:
        """Up to `count` distinct valid points, not evenly spread. Absent parameters have a value too."""
        work = sum(target.work for target in self._targets) + 1
        with np.errstate(all="ignore"):
            if math.prod(min(axis.count, 1e9) * 1.0 for axis in self._axes) <= min(LISTED_ROWS, LISTING_WORK / work):
                table = self._everything()
            else:
                # Each further parameter of a rule adds rows to its finite differences, not operations.
                work = sum(target.work * (1 + len(target.names) // 4) for target in self._targets) + 1
                rounds = max(QUICK_ROUNDS, min(MOST_ROUNDS if thorough else 0, WORK // work))
                table = self._evolve(self._population(max(POPULATION, 2 * count), starts), count, rounds)
            valid = table[self._newton.holds(table)]
        valid = np.unique(valid, axis=0) if count > 1 else valid
        chosen = self._rng.permutation(valid)[:count]
        return [{axis.name: axis.write(entry) for axis, entry in zip(self._axes, row, strict=True)} for row in chosen]

    def _everything(self) -> Array:
        table = np.empty((1, 0))
        for entries in (axis.everything() for axis in self._axes):
            table = np.column_stack([np.repeat(table, len(entries), axis=0), np.tile(entries, len(table))])
        return table

    def _population(self, size: int, starts: Sequence[Point]) -> Array:
        table = self._draw(size)
        table[-2:] = self._low, self._high
        for row, start in zip(range(size // 4), list(starts) * (size // 4), strict=False):
            for name, value in start.items():
                table[row, self._position[name]] = self._axes[self._position[name]].read(value)
        return self._sparsified(table)

    def _draw(self, size: int) -> Array:
        return np.column_stack([axis.draw(self._rng, size, self._landmarks) for axis in self._axes])

    def _evolve(self, table: Array, count: int, rounds: int) -> Array:
        misses = self._misses(table)
        # Rules have units of their own, so each is measured against its typical miss.
        typical = np.array(
            [np.median(row[some]) if (some := (row > 0) & (row < DECIDED)).any() else 1 for row in misses]
        )

        def badness(misses: Array) -> Array:
            return np.log1p(np.minimum(misses / typical[:, None], DECIDED)).sum(axis=0) + 1e-30 * misses.any(axis=0)

        scores = badness(misses)
        for number in range(rounds):
            if len(np.unique(table[scores == 0], axis=0)) >= count:
                break
            trial = self._projected(self._mutated(table) if number else table)
            trial_scores = badness(self._misses(trial))
            better = trial_scores <= scores
            table, scores = np.where(better[:, None], trial, table), np.where(better, trial_scores, scores)
        return table

    def _columns(self, table: Array, names: Iterable[str]) -> dict[str, Array]:
        self._effort.seconds_left()  # every evaluation begins here
        columns = {name: self._position[name] for name in names}
        return {name: self._axes[column].values(table[..., column]) for name, column in columns.items()}

    def _miss(self, table: Array, target: Target) -> Array:
        return np.broadcast_to(np.maximum(-target.margin(self._columns(table, target.names)), 0), len(table))

    def _misses(self, table: Array) -> Array:
        """How far each row is from keeping each rule, with shape (rules, rows)."""
        return np.array([self._miss(table, target) for target in self._targets]).reshape(-1, len(table))

    def _nearest(self, table: Array) -> Array:
        return np.column_stack([axis.nearest(table[:, column]) for column, axis in enumerate(self._axes)])

    def _mutated(self, table: Array) -> Array:
        """Each row has a few entries redrawn, or moved by a step, or is rounded to short decimals, or stays."""
        rng, (rows, width) = self._rng, table.shape
        chosen = rng.random(table.shape) < 1 / width
        chosen[np.arange(rows), rng.integers(width, size=rows)] = True
        nudge = np.where(self._step > 0, self._step, (self._high - self._low) / 100) * rng.choice([-1, 1], table.shape)
        digits = 10.0 ** rng.integers(8, size=(rows, 1))
        ways = [
            np.where(chosen, self._draw(rows), table),
            table + chosen * nudge,
            np.rint(table * digits) / digits,
            table,
        ]
        return self._sparsified(self._nearest(np.choose(rng.choice(4, (rows, 1), p=[0.5, 0.2, 0.1, 0.2]), ways)))

    def _sparsified(self, table: Array) -> Array:
        """Set to 0 a random choice of the entries that are too many for an `at_most`."""
        table = table.copy()
        for constraint in self._sparse:
            columns = [self._position[name] for name in constraint.of]
            zeros = np.array([self._axes[column].zero for column in columns], dtype=float)  # NaN if fixed elsewhere
            claim = (table[:, columns] != zeros) * (1 + self._rng.random((len(table), len(columns))))
            rank = np.argsort(np.argsort(-claim - 2 * np.isnan(zeros), axis=1), axis=1)
            table[:, columns] = np.where((rank >= constraint.at_most) & ~np.isnan(zeros), zeros, table[:, columns])
        return table

    def _projected(self, table: Array) -> Array:
        """Stepped parameters move freely at first. They are then rounded, and continuous ones make up for that."""
        rows = len(table)
        # Some rows move only a few parameters, which lets the others keep a value that fits their grid.
        movable = self._is_ranged & (self._rng.random(table.shape) < self._rng.choice([0.5, 1, 1], (rows, 1)))
        for name in (name for constraint in self._sparse for name in constraint.of):
            movable[:, self._position[name]] &= table[:, self._position[name]] != 0
        engaged: dict[Target, Array] = {}
        for number in range(NEWTON_STEPS):
            if number == NEWTON_STEPS // 2:
                table, movable = self._nearest(table), movable & (self._step == 0)
            if movable.any():
                # A region may be thin on any scale, so slopes are taken on many. Half of the rows overshoot.
                scales = (self._high - self._low) * 10.0 ** self._rng.integers(-9, 0, (rows, 1))
                overshoot = 1 + 1e-6 + np.maximum(self._rng.uniform(-1, 1, rows), 0)
                differences = 1e-6 * np.maximum(np.abs(table), scales)
                moved = table + self._newton.step(table, movable, engaged, differences, overshoot)
                table = np.clip(moved, self._low, self._high)
                movable = movable & (moved == table)
        return table
