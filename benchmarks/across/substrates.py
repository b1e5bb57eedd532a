"""Ways to find the conditions with the best mean yield over a family of substrates.

Each is a generator that makes reactions, and yields its recommended conditions at each of `CHECKPOINTS`.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from benchmarks.families import Family
from telescope_app.domain.definition import Point

if TYPE_CHECKING:
    from benchmarks.across.experiment import Experiment

CHECKPOINTS, PANEL = (20, 40, 60), 3


def _experiment(family: Family, seed: int, **fields: Any) -> "Experiment":
    from benchmarks.across.experiment import Experiment  # a peer's environment need not have the worker's libraries

    return Experiment(family.definition(**fields), seed)


def across(family: Family, seed: int, method: str = "mlmc", plate: int = 4, is_random: bool = False) -> Iterator[Point]:
    """Telescope with `across`, asked for `plate` reactions at a time. If they are random, it only recommends."""
    fields = {"across": {"parameters": family.case_names}, "strategy": {"method": method}}
    experiment = _experiment(family, seed, with_cases=True, **fields)
    cells = np.random.default_rng(seed).permutation(list(np.ndindex(family.yields.shape)))
    for made in range(plate, CHECKPOINTS[-1] + 1, plate):
        row, column = cells[made]
        for point in [family.conditions[row] | family.cases[column]] if is_random else experiment.ask(plate):
            experiment.tell(point, family.measure(point))
        if made in CHECKPOINTS:
            yield experiment.best()


def panel(family: Family, seed: int) -> Iterator[Point]:
    """Telescope without `across`, on the mean yield of three random substrates. Each result takes three reactions."""
    experiment = _experiment(family, seed)
    columns = np.random.default_rng(seed).choice(len(family.cases), PANEL, replace=False)
    for reactions in CHECKPOINTS:
        while len(experiment.snapshot.measurements) < reactions // PANEL:
            (point,) = experiment.ask()
            experiment.tell(point, float(family.yields[family.row(point), columns].mean()))
        yield experiment.best()


def bandit(family: Family, seed: int) -> Iterator[Point]:
    """UCB1-Tuned (Auer et al., 2002), with conditions as arms and a random substrate each time (Wang et al., 2024).

    Every arm is pulled once first. It recommends the arm that was pulled most, and among those the best on average.
    """
    rng = np.random.default_rng(seed)
    arms = rng.permutation(len(family.conditions))
    left = [list(rng.permutation(len(family.cases))) for _ in arms]
    pulls, total, squares = np.zeros((3, len(arms)))
    for made in range(1, CHECKPOINTS[-1] + 1):
        if (arm := made - 1) >= len(arms):
            doubt, mean = np.log(made - 1) / pulls, total / pulls
            variance = np.minimum(squares / pulls - mean**2 + np.sqrt(2 * doubt), 0.25)
            arm = np.where(pulls < len(family.cases), mean + np.sqrt(doubt * variance), -np.inf).argmax()
        reward = family.yields[arms[arm], left[arm].pop()] / 100
        pulls[arm], total[arm], squares[arm] = pulls[arm] + 1, total[arm] + reward, squares[arm] + reward**2
        if made in CHECKPOINTS:
            yield family.conditions[arms[np.lexsort([total, pulls])[-1]]]


def _currybo(family: Family, seed: int) -> Iterator[Point]:
    return import_module("benchmarks.across.currybo_peer").campaign(family, seed, CHECKPOINTS)


METHODS: dict[str, Callable[[Family, int], Iterator[Point]]] = {
    "telescope": across,
    "singly": partial(across, plate=1),
    "plates": partial(across, plate=20),
    "greedy": partial(across, method="myopic"),
    "random": partial(across, plate=1, is_random=True),
    "panel": panel,
    "bandit": bandit,
    "currybo": _currybo,
}
PEERS = ("bandit", "currybo")
