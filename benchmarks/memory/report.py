"""The tables. Every family weighs the same, and two methods are compared on the campaigns that both have run."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import jsonl
from benchmarks.efficiency.tables import markdown_table
from benchmarks.families import FAMILIES

Campaign = dict[str, Any]
Campaigns = dict[tuple[str, int], Campaign]  # by family and number
Score = Callable[[Campaign], float]

CHECKPOINTS, MOST_RUNS = (1, 3, 6), 40
SCORES: dict[str, Score] = {
    **{f"regret after {runs}": lambda each, runs=runs: each["regrets"][runs - 1] for runs in CHECKPOINTS},
    "runs to a find": lambda each: each["find"] or MOST_RUNS,
}
# A method, the one that it is held against, the score, and the most that their ratio may be.
TARGETS = [
    *(
        ("learn_from", other, f"regret after {runs}", most)
        for other, most in (("cold", 0.5), ("spreadsheet", 1), ("baybe", None))
        for runs in (3, 6)
    ),
    ("expected", "cold", "regret after 6", 1 / 3),
    ("shuffled", "cold", "runs to a find", 1.2),
    ("wrong_expected", "cold", "runs to a find", 1.2),
]


def read(*folders: Path) -> dict[str, Campaigns]:
    """Return each method's campaigns, of the code that made the last of them. A later folder replaces an earlier."""
    found = {}
    for path in (path for folder in folders for path in sorted(folder.glob("*.jsonl"))):
        saved = list(jsonl.read(path))
        found[path.stem] = {(e["family"], e["number"]): e for e in saved if e["code"] == saved[-1]["code"]}
    return found


def markdown(saved: dict[str, Campaigns]) -> str:
    header = ["Family", "Method", *(f"After {runs}" for runs in CHECKPOINTS), "Campaigns", "CPU s a run"]
    ratios = ["Method", "Against", "In", "Ratio (95%)", "At most", "Campaigns"]
    return "\n\n".join(filter(None, [markdown_table(header, _regrets(saved)), markdown_table(ratios, _ratios(saved))]))


def _regrets(saved: dict[str, Campaigns]) -> Iterator[list[object]]:
    for family in ("all", *FAMILIES):
        for method, campaigns in saved.items():
            if keys := [key for key in campaigns if family in ("all", key[0])]:
                means = (_resampled(campaigns, keys, SCORES[f"regret after {runs}"]) for runs in CHECKPOINTS)
                seconds = np.mean([campaigns[key]["seconds"] / len(campaigns[key]["regrets"]) for key in keys])
                cells = [f"{each[0]:.2f} ± {each[1:].std():.2f}" for each in means]
                yield [family, method, *cells, len(keys), f"{seconds:.2f}"]


def _ratios(saved: dict[str, Campaigns]) -> Iterator[list[object]]:
    harm = [(family, ("learn_from", "cold", "regret after 6", 1)) for family in FAMILIES]
    for family, (ours, theirs, score, most) in [("", each) for each in TARGETS] + harm:
        if keys := [key for key in saved.get(ours, ()) if key in saved.get(theirs, ()) and family in ("", key[0])]:
            with np.errstate(all="ignore"):
                ratios = _resampled(saved[ours], keys, SCORES[score]) / _resampled(saved[theirs], keys, SCORES[score])
            low, high = np.quantile(np.nan_to_num(ratios[1:], nan=1.0, posinf=np.inf), [0.025, 0.975], method="nearest")
            ratio = f"{ratios[0]:.2f} ({low:.2f} to {high:.2f})"
            yield [ours, theirs, f"{score} {family}".strip(), ratio, f"{most:.2f}" if most else "", len(keys)]


def _resampled(campaigns: Campaigns, keys: list[tuple[str, int]], score: Score) -> np.ndarray:
    """Return the mean score, followed by that of 1,000 bootstrap samples, which are the same for the same keys."""
    rng, means = np.random.default_rng(0), []
    for family in sorted({family for family, _ in keys}):
        values = np.array([score(campaigns[key]) for key in keys if key[0] == family])
        means.append(np.vstack([values, rng.choice(values, (1000, len(values)))]).mean(axis=1))
    return np.mean(means, axis=0)
