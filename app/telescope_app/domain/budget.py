"""The budget's rule, counted in runs and in cost. Pending suggestions spend both, and no ask plans past either."""

from collections.abc import Iterable
from itertools import accumulate, takewhile

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import counted

ROUNDING = 1e-9  # a share of what is left, so that ten runs at 0.1 fit into a budget of 1


def runs_left(definition: Definition, observations: int, pending: int = 0) -> int | None:
    """How many more suggestions `budget` allows. It is None without one."""
    return None if definition.budget is None else max(0, definition.budget - observations - pending)


def runs_allowed(definition: Definition, observations: int, pending: int, wanted: int) -> int:
    """How many of the `wanted` suggestions `budget` allows."""
    left = runs_left(definition, observations, pending)
    return wanted if left is None else min(wanted, left)


def cost_left(definition: Definition, spent: float, pending_cost: float = 0.0) -> float | None:
    """What remains of `cost.budget`. It is None without one."""
    if definition.cost is None or definition.cost.budget is None:
        return None
    left = definition.cost.budget - spent - pending_cost
    return float(f"{left:.12g}") if left > definition.cost.budget * 1e-12 else 0.0


def spendable(left: float) -> float:
    """The highest total price that still fits into what is left."""
    return left * (1 + ROUNDING)


def affordable(prices: Iterable[float], left: float | None) -> int:
    """How many of these runs, taken in order, fit into what is left."""
    return sum(1 for _ in takewhile(lambda total: left is None or total <= spendable(left), accumulate(prices)))


def why_spent(definition: Definition, observations: int, pending: int, cost_left: float | None = None) -> str | None:
    """The reason that no further run can be suggested, or None if one may be.

    Where runs differ in price, only the worker can tell whether any is still affordable; it then says `why_too_dear`.
    """
    if runs_left(definition, observations, pending) == 0:
        return (
            f"The budget of {definition.budget} is spent, by {counted(observations, 'observation')} and "
            f"{counted(pending, 'pending suggestion')}. Raise `budget` with PATCH{_or_abandon(pending)}."
        )
    if cost_left is None or definition.cost is None:
        return None
    run = definition.cost.run
    if cost_left <= 0 or (not isinstance(run, str) and run > spendable(cost_left)):
        return why_too_dear(definition, cost_left, pending)
    return None


def why_too_dear(definition: Definition, left: float, pending: int = 0) -> str:
    """The sentence for a cost budget of which too little is left for any run."""
    assert definition.cost is not None and definition.cost.budget is not None
    unit = f" {definition.cost.unit}" if definition.cost.unit else ""
    after = f" after {counted(pending, 'pending suggestion')}" if pending else ""
    return (
        f"The cost budget of {definition.cost.budget:.12g}{unit} is spent: the {left:.6g}{unit} left{after} "
        f"will not pay for another run. Raise `cost.budget` with PATCH{_or_abandon(pending)}."
    )


def _or_abandon(pending: int) -> str:
    return ", or abandon a pending suggestion" if pending else ""
