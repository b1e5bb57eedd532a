"""BayBE's `Campaign`, with the substrate as its `TaskParameter`.

All is at its defaults but the length of a fit, which is cut off: on the smallest history, one fit had not ended after
4,000 iterations and 50 CPU seconds.
"""

from collections.abc import Iterator
from functools import cache, partial
from unittest.mock import patch

import pandas as pd
from baybe import Campaign, active_settings
from baybe.parameters import CategoricalParameter, SubstanceParameter, TaskParameter
from baybe.parameters.base import DiscreteParameter
from baybe.searchspace import SearchSpace
from baybe.targets import NumericalTarget
from botorch.fit import fit_gpytorch_mll

from benchmarks.families import YIELD, Family
from benchmarks.memory.tasks import Task

FIT_ITERATIONS = 100
_short_fit = partial(fit_gpytorch_mll, optimizer_kwargs={"options": {"maxiter": FIT_ITERATIONS}})


def campaign(task: Task) -> Iterator[int]:
    family, active_settings.random_seed = task.family, task.seed
    tasks = TaskParameter("task", [str(each) for each in range(len(family.cases))], active_values=[str(task.column)])
    optimizer = Campaign(SearchSpace.from_product([*_reagents(family), tasks]), NumericalTarget(YIELD).to_objective())

    def tell(runs: list[tuple[int, int, float]]) -> None:
        rows = [family.conditions[row] | {"task": str(column), YIELD: value} for column, row, value in runs]
        optimizer.add_measurements(pd.DataFrame(rows))

    tell([(column, *run) for column, runs in task.history().items() for run in runs])
    while True:
        with patch("botorch.fit.fit_gpytorch_mll", _short_fit):
            [point] = optimizer.recommend(1).to_dict("records")
        yield (row := family.row(point))
        tell([(task.column, row, float(task.yields[row]))])


@cache
def _reagents(family: Family) -> list[DiscreteParameter]:
    return [
        SubstanceParameter(name, family.smiles[name])
        if name in family.smiles
        else CategoricalParameter(name, sorted({point[name] for point in family.conditions}))
        for name in family.condition_names
    ]
