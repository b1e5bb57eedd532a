"""The notes that say what a suggestion costs, and why it was worth that."""

from app.domain import costs
from app.domain.definition import Definition, Point
from lookahead import Result
from worker.acquisition.costs import Spending
from worker.space.axes import Array

BEST_RATE = "No run that the search found was expected to gain more for its cost."


def why_worth_it(result: Result[Array]) -> str:
    """Return the note for points that were chosen by gain for cost."""
    total = result.value_now + result.value_later
    if not (result.cost_later and total > 0):
        return BEST_RATE
    gain, cost = result.value_later / total, result.cost_later / (result.cost_later + (result.cost_now or 0))
    return (
        "No run that the search found was expected to gain more for its cost, counting the runs that it leads to. "
        f"They make up {gain:.0%} of that gain and {cost:.0%} of that cost."
    )


def why_a_proxy(advantage: float) -> str:
    """Return the note for a run on a proxy, given its gain for cost over that of the best real run."""
    return (
        "This run on a cheaper assay gains nothing itself, but it shows where to make the next real run. Together the "
        f"two are expected to gain {advantage:.3g} times as much for their cost as a real run now."
    )


def describe_costs(spending: Spending, runs: list[Point]) -> list[str]:
    """Return a note on each run's changeover, in this order; none if the experiment has no changeovers."""
    definition = spending.definition
    if not (definition.cost and (names := [name for name, rate in definition.cost.change.items() if rate])):
        return []
    notes = []
    for before, run, price in zip([spending.previous, *runs], runs, spending.along(runs), strict=False):
        changed = [name for name in names if before and before[name] != run[name]]
        if changed:
            changeover = _amount(definition, price - costs.prices(definition, [run], None)[0])
            detail = f"of which {changeover} is for changing {', '.join(changed)} from the run before"
        else:
            detail = "with no changeover"
        notes.append(f"This run costs {_amount(definition, price)}, {detail}.")
    return notes


def _amount(definition: Definition, cost: float) -> str:
    unit = definition.cost.unit if definition.cost else None
    return f"{float(f'{cost:.4g}'):.12g} {unit or ''}".rstrip()
