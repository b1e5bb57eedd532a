"""The tables and the plot. Every screen weighs the same, however many campaigns a method ran on it."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.efficiency import scores
from benchmarks.efficiency.tables import markdown_table
from benchmarks.screens.campaigns import Campaign
from benchmarks.screens.tables import MEASURES, MOST_RUNS

Results = dict[str, list[Campaign]]  # by method
STYLES = {
    "telescope": ("Telescope", "#0072b2", "-"),
    "baseline": ("The baseline", "#56b4e9", "--"),
    "baybe": ("BayBE", "#d55e00", "-"),
    "ax": ("Ax", "#cc79a7", "-"),
    "optuna": ("Optuna's GP", "#009e73", "-"),
    "random": ("Random search", "#888888", ":"),
}
GRIDS = ("aryl_halide", "direct_arylation", "amidation", "borylation", "perera", "band_gaps", "lnp3", "dye_lasers")


def runs_to(measure: str) -> Callable[[Campaign], float]:
    """A campaign that never met the measure counts as `MOST_RUNS`."""
    return lambda campaign: campaign.met[measure] or MOST_RUNS


def missed(measure: str) -> Callable[[Campaign], float]:
    return lambda campaign: campaign.met[measure] is None


def by_screen(campaigns: list[Campaign], score: Callable[[Campaign], float]) -> dict[str, float]:
    found = defaultdict(list)
    for campaign in campaigns:
        found[campaign.screen].append(score(campaign))
    return {screen: float(np.mean(values)) for screen, values in found.items()}


def on_shared_screens(results: Results) -> Results:
    """A method that ran out of time may lack the hardest screens, which would flatter its mean."""
    shared = set.intersection(*({each.screen for each in campaigns} for campaigns in results.values()))
    return {method: [each for each in campaigns if each.screen in shared] for method, campaigns in results.items()}


def extra_runs(peer: list[Campaign], ours: list[Campaign], measure: str) -> tuple[float, float, float]:
    """The mean difference and its 95% interval, with each screen as one pair."""
    own, theirs = by_screen(ours, runs_to(measure)), by_screen(peer, runs_to(measure))
    return scores.mean([theirs[screen] - own[screen] for screen in theirs]).interval


def markdown(results: Results) -> str:
    """Return the tables for each measure that all these campaigns were judged by."""
    shared, sections = on_shared_screens(results), []
    grids = {method: [each for each in found if each.screen.startswith(GRIDS)] for method, found in shared.items()}
    for measure, words in MEASURES.items():
        if all(measure in each.met for campaigns in results.values() for each in campaigns):
            sections += [f"## Runs to {words}", _overall(shared, measure)]
            if any(grids.values()):
                sections += ["The grids alone, whose points every method can name:", _overall(grids, measure)]
            sections.append(_each_screen(results, measure))
    return "\n\n".join(sections)


def _overall(results: Results, measure: str) -> str:
    rows = []
    for method, campaigns in results.items():
        means, misses, extra = by_screen(campaigns, runs_to(measure)), by_screen(campaigns, missed(measure)), ""
        if method != "telescope" and "telescope" in results and len(means) > 1:
            extra = "{:+.1f} ({:+.1f} to {:+.1f})".format(*extra_runs(campaigns, results["telescope"], measure))
        seconds = sum(each.seconds for each in campaigns) / sum(each.runs for each in campaigns)
        figures = [f"{np.mean([*means.values()]):.1f}", extra, f"{np.mean([*misses.values()]):.0%}"]
        rows.append([STYLES[method][0], *figures, len(means), len(campaigns), f"{seconds:.2f}"])
    header = [
        "Method",
        "Mean runs",
        "More than Telescope",
        f"Not in {MOST_RUNS}",
        "Screens",
        "Campaigns",
        "CPU s a run",
    ]
    return markdown_table(header, rows)


def _each_screen(results: Results, measure: str) -> str:
    means = [(by_screen(each, runs_to(measure)), by_screen(each, missed(measure))) for each in results.values()]
    rows = [
        [screen, *(f"{mean[screen]:.1f} ({miss[screen]:.0%})" if screen in mean else "-" for mean, miss in means)]
        for screen in sorted({screen for mean, _ in means for screen in mean})
    ]
    return markdown_table(["Screen", *(STYLES[method][0] for method in results)], rows)


def share_reached(campaigns: list[Campaign], count: int) -> float:
    return float(np.mean([*by_screen(campaigns, lambda each: (each.met["near"] or np.inf) <= count).values()]))


def draw(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    results, counts = on_shared_screens(results), range(MOST_RUNS + 1)
    figure = Figure((8, 4), layout="constrained")
    axes = figure.subplots()
    for method, campaigns in results.items():
        name, colour, dashes = STYLES[method]
        shares = [100 * share_reached(campaigns, count) for count in counts]
        label = f"{name}, {len(campaigns)} campaigns"
        axes.step(counts, shares, where="post", label=label, color=colour, linestyle=dashes, linewidth=2)
    title = f"{len({each.screen for campaigns in results.values() for each in campaigns})} published screens"
    axes.set(
        xlim=(0, MOST_RUNS), ylim=(0, 100), xlabel="Runs", ylabel="Campaigns within 5% of the best, %", title=title
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=100)
