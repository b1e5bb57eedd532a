"""The notes that say what a suggestion costs, and why it was worth that."""

from telescope_app.domain import costs
from telescope_app.domain.definition import Definition, Point
from telescope_worker.acquisition.costs import Spending

BEST_RATE = "This run was chosen for the most expected gain for its cost."
BEST_RATE_AHEAD = "This run was chosen for the most expected gain for its cost, counting the runs that it leads to."


def why_a_proxy(advantage: float) -> str:
    """Return the note for a run on a proxy, given its gain for cost over that of the best real run."""
    more = f"{advantage - 1:.1%} more" if advantage < 3 else "far more"  # a ratio of two tiny gains means little
    return (
        "This run on a cheaper assay gains nothing itself, but it shows where to make the next real run. Together the "
        f"two are expected to gain {more} for their cost than a real run now."
    )


def why_a_screen(saving: float) -> str:
    """Return the note for a run on a proxy, given the share of a real run that it is expected to save."""
    return (
        "This run on a cheaper assay screens the settings that would be run next on the real one. Its result may rule "
        f"them out, and so is expected to save {saving:.0%} of a real run."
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
