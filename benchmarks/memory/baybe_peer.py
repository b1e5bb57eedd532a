"""BayBE's `Campaign` at its defaults, with the substrate as its `TaskParameter`."""

from collections.abc import Iterator
from functools import cache

import pandas as pd
from baybe import Campaign, active_settings
from baybe.parameters import CategoricalParameter, SubstanceParameter, TaskParameter
from baybe.parameters.base import DiscreteParameter
from baybe.searchspace import SearchSpace
from baybe.targets import NumericalTarget

from benchmarks.families import YIELD, Family
from benchmarks.memory.tasks import Task


def campaign(task: Task) -> Iterator[int]:
    family, active_settings.random_seed = task.family, task.seed
    tasks = TaskParameter("task", [str(each) for each in range(len(family.cases))], active_values=[str(task.column)])
    optimizer = Campaign(SearchSpace.from_product([*_reagents(family), tasks]), NumericalTarget(YIELD).to_objective())

    def tell(runs: list[tuple[int, int, float]]) -> None:
        rows = [family.conditions[row] | {"task": str(column), YIELD: value} for column, row, value in runs]
        optimizer.add_measurements(pd.DataFrame(rows))

    tell([(column, *run) for column, runs in task.history().items() for run in runs])
    while True:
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
