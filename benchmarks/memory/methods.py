"""Ways to optimize a new substrate. Each yields the rows that it runs, one by one, and may read their yields."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from benchmarks.families import YIELD
from benchmarks.memory.tasks import Task
from telescope_app.domain.jobs import Measurement, Source


def telescope(task: Task, sources: int | None = None, is_shuffled: bool = False, hunch: int = 0) -> Iterator[int]:
    """Telescope with so many sources, or by default all. A `hunch` of 1 is roughly right, and -1 its opposite."""
    from benchmarks.across.experiment import Experiment  # a peer's environment need not have the worker's libraries

    family = task.family
    fields = {"outcomes": [{"name": YIELD, "expected": f"{hunch} * ({task.hunch()})"}]} if hunch else {}
    experiment = Experiment(family.definition(**fields), task.seed)
    earlier = [
        Source(f"s{column}", family.definition(), [Measurement(family.conditions[row], {YIELD: y}) for row, y in runs])
        for column, runs in list(task.history(is_shuffled).items())[:sources]
    ]
    experiment.snapshot = replace(experiment.snapshot, sources=earlier)
    while True:
        [point] = experiment.ask()
        yield (row := family.row(point))
        experiment.tell(point, float(task.yields[row]))


def spreadsheet(task: Task) -> Iterator[int]:
    """Rank the conditions by the sum of their labels' average yields in the history, and run them from the top."""
    rows, yields = map(np.array, zip(*(run for runs in task.history().values() for run in runs), strict=True))
    scores = np.zeros(len(task.family.conditions))
    for name in task.family.condition_names:
        settings = np.array([point[name] for point in task.family.conditions])
        for label in np.unique(settings[rows]):
            scores[settings == label] += yields[settings[rows] == label].mean() - yields.mean()
    return iter(np.argsort(-scores, kind="stable").tolist())


def _random(task: Task) -> Iterator[int]:
    return iter(np.random.default_rng(task.seed).permutation(len(task.yields)).tolist())


def _baybe(task: Task) -> Iterator[int]:
    return import_module("benchmarks.memory.baybe_peer").campaign(task)


METHODS: dict[str, Callable[[Task], Iterator[int]]] = {
    "learn_from": telescope,
    "cold": partial(telescope, sources=0),
    "shuffled": partial(telescope, is_shuffled=True),
    "expected": partial(telescope, sources=0, hunch=1),
    "wrong_expected": partial(telescope, sources=0, hunch=-1),
    "eight_sources": partial(telescope, sources=8),
    "spreadsheet": spreadsheet,
    "random": _random,
    "baybe": _baybe,
}
OURS = ["learn_from", "cold", "shuffled", "expected", "wrong_expected"]
PEERS = ("spreadsheet", "random", "baybe")
# These go on until a find, since misleading knowledge is judged by the runs that it costs.
UNTIL_A_FIND = ("cold", "shuffled", "wrong_expected", "random")
