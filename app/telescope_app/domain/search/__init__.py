"""A search for points that keep any mix of rules, however thin the region that they leave.

A small grid is tried in full. Otherwise a population of rows is improved in rounds: each row is changed at random,
is repaired, and is kept if it then misses them by no more than before.
Tables have a row for each point and a column for each parameter.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from telescope_app.domain.definition import Parameter, Point
from telescope_app.domain.effort import Effort
from telescope_app.domain.expressions import Expression
from telescope_app.domain.expressions.evaluation import DECIDED
from telescope_app.domain.feasibility import Rule
from telescope_app.domain.search.axes import Array, Axis
from telescope_app.domain.search.repair import Repair
from telescope_app.domain.search.targets import Target, targets_of

POPULATION = 128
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
        labels = {axis.name for axis in self._axes if axis.has_labels}
        self._targets = [target for each in rules for target in targets_of(each, labels)]
        demands = [*(rule.demand for rule in rules), *(when for rule in rules for when in rule.whens.values())]
        nodes = (node for each in demands if isinstance(each, Expression) for node in each.tree.walk())
        self._landmarks = sorted({0.0} | {float(node.value) for node in nodes if node.kind == "number"})
        movable = np.array([not axis.has_labels for axis in self._axes], dtype=bool)
        self._repair = Repair(self._axes, self._targets, self._columns, movable)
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
            valid = table[self._repair.holds(table)]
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
        table[-2:] = [axis.low for axis in self._axes], [axis.high for axis in self._axes]
        for row, start in zip(range(size // 4), list(starts) * (size // 4), strict=False):
            for name, value in start.items():
                table[row, self._position[name]] = self._axes[self._position[name]].read(value)
        return table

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
            trial = self._repair.mended(self._mutated(table) if number else table, self._rng)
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

    def _mutated(self, table: Array) -> Array:
        """Each row has a few entries redrawn, or moved by a step, or is rounded to short decimals, or stays."""
        rng, (rows, width) = self._rng, table.shape
        chosen = rng.random(table.shape) < 1 / width
        chosen[np.arange(rows), rng.integers(width, size=rows)] = True
        steps = [
            (axis.high - axis.low) / (100 if axis.count == math.inf else max(axis.count - 1, 1)) for axis in self._axes
        ]
        digits = 10.0 ** rng.integers(8, size=(rows, 1))
        ways = [
            np.where(chosen, self._draw(rows), table),
            table + chosen * rng.choice([-1, 1], table.shape) * steps,
            np.rint(table * digits) / digits,
            table,
        ]
        table = np.choose(rng.choice(4, (rows, 1), p=[0.5, 0.2, 0.1, 0.2]), ways)
        return np.column_stack([axis.nearest(table[:, column]) for column, axis in enumerate(self._axes)])
