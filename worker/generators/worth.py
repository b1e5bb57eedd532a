"""The notes that say what a suggestion costs, and why it was worth that."""

from app.domain import costs
from app.domain.definition import Definition, Point
from worker.acquisition.costs import Spending

BEST_RATE = "This run was chosen for the most expected gain for its cost."
BEST_RATE_AHEAD = "This run was chosen for the most expected gain for its cost, counting the runs that it leads to."


def why_a_proxy(advantage: float) -> str:
    """Return the note for a run on a proxy, given its gain for cost over that of the best real run."""
    return (
        "This run on a cheaper assay gains nothing itself, but it shows where to make the next real run. Together the "
        f"two are expected to gain {advantage - 1:.1%} more for their cost than a real run now."
    )


def changeover_notes(spending: Spending, runs: list[Point]) -> list[list[str]]:
    """Return for each run, in this order, a note on its changeover if it has one."""
    definition, notes = spending.definition, []
    rates = definition.cost.change if definition.cost else {}
    for before, run, price in zip([spending.previous, *runs], runs, spending.along(runs), strict=False):
        own = []
        if changed := [name for name, rate in rates.items() if rate and before and before[name] != run[name]]:
            changeover = _amount(definition, price - costs.prices(definition, [run], None)[0])
            own.append(f"Of this run's cost, {changeover} is for changing {', '.join(changed)} from the run before.")
        notes.append(own)
    return notes


def _amount(definition: Definition, cost: float) -> str:
    unit = definition.cost.unit if definition.cost else None
    return f"{float(f'{cost:.4g}'):.12g} {unit or ''}".rstrip()
