"""The ledger: what a campaign has spent, what it has promised to pending runs, and what further runs would cost.

Both budgets are judged here and nowhere else: `budget` in runs, and `cost.budget` in the lab's own unit.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, takewhile
from typing import Self

from telescope_app.domain import costs
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import Snapshot
from telescope_app.domain.problems import counted

_ROUNDING = 1e-9  # a share of what is left, so that ten runs at 0.1 fit into a budget of 1


@dataclass(frozen=True, slots=True)
class Ledger:
    """Where a campaign stands once its pending runs have been made."""

    definition: Definition
    observations: int
    pending: int = 0
    cost_left: float | None = None  # None without `cost.budget`
    previous: Point | None = None  # the run from which the next changeover is charged
    promised: float = 0.0  # what the pending runs will cost

    @classmethod
    def opened(cls, definition: Definition, observations: int, spent: float) -> Self:
        """Return the ledger of the results alone, with nothing promised."""
        budget = definition.cost.budget if definition.cost else None
        return cls(definition, observations, cost_left=budget)._paying(spent)

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        """Return the ledger that a snapshot was taken from. What it had promised is part of `cost_left` alone."""
        counts = len(snapshot.measurements), len(snapshot.pending)
        return cls(snapshot.definition, *counts, snapshot.cost_left, snapshot.previous)

    @property
    def runs_left(self) -> int | None:
        """How many more suggestions `budget` allows. It is None without one."""
        budget = self.definition.budget
        return None if budget is None else max(0, budget - self.observations - self.pending)

    @property
    def spendable(self) -> float:
        """The highest total price that still fits into `cost.budget`. It is infinite without one."""
        return float("inf") if self.cost_left is None else self.cost_left * (1 + _ROUNDING)

    def prices(self, points: Sequence[Point]) -> list[float]:
        """Return what each of these runs would cost, if they were made next and in this order."""
        return costs.prices(self.definition, points, self.previous)

    def allowed(self, wanted: int) -> int:
        """Return how many of the `wanted` suggestions `budget` allows."""
        return wanted if self.runs_left is None else min(wanted, self.runs_left)

    def affordable(self, prices: Iterable[float]) -> int:
        """Return how many runs at these prices, taken in order, fit into `cost.budget`."""
        return sum(1 for _ in takewhile(lambda total: total <= self.spendable, accumulate(prices)))

    def promising(self, prices: Sequence[float], previous: Point | None) -> Self:
        """Return the ledger with further pending runs at these prices, after which the lab stands at `previous`."""
        pending, promised = self.pending + len(prices), self.promised + sum(prices)
        return replace(self, pending=pending, promised=promised, previous=previous)._paying(sum(prices))

    def after(self, points: Sequence[Point]) -> Self:
        """Return the ledger once these runs are pending too."""
        return self.promising(self.prices(points), points[-1]) if points else self

    def _paying(self, amount: float) -> Self:
        if self.cost_left is None:
            return self
        left = self.cost_left - amount
        return replace(self, cost_left=float(f"{left:.12g}") if left > self.cost_left * 1e-12 else 0.0)

    @property
    def why_spent(self) -> str | None:
        """The sentence that refuses an ask, or None while a run may still be affordable.

        Where runs differ in price, only a search can tell whether any is cheap enough. It then says `why_too_dear`.
        """
        if self.runs_left == 0:
            return (
                f"The budget of {self.definition.budget} is spent, by {counted(self.observations, 'observation')} and "
                f"{counted(self.pending, 'pending suggestion')}. Raise `budget` with PATCH{self._or_abandon}."
            )
        if self.cost_left is not None and (self.cost_left <= 0 or costs.cheapest(self.definition) > self.spendable):
            return self.why_too_dear
        return None

    @property
    def why_too_dear(self) -> str:
        """The sentence for a cost budget of which too little is left for any run."""
        cost = self.definition.cost
        assert cost is not None and cost.budget is not None
        unit = f" {cost.unit}" if cost.unit else ""
        after = f" after {counted(self.pending, 'pending suggestion')}" if self.pending else ""
        return (
            f"The cost budget of {cost.budget:.12g}{unit} is spent: the {self.cost_left:.6g}{unit} left{after} "
            f"will not pay for another run. Raise `cost.budget` with PATCH{self._or_abandon}."
        )

    @property
    def _or_abandon(self) -> str:
        return ", or abandon a pending suggestion" if self.pending else ""

    def overrun(self, runs: int, cost: float) -> str | None:
        """Return the warning for new results that go past a budget. They are real, so they are never refused."""
        subject = "This result goes" if runs == 1 else "These results go"
        if self.allowed(runs) < runs:
            return f"{subject} past the budget of {self.definition.budget}. Nothing is lost; raise it to go on."
        if cost > self.spendable:
            return f"{subject} past the cost budget. Nothing is lost; raise it to go on."
        return None
