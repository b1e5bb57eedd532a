"""CurryBO 0.1 (Schmid et al., 2025) at its defaults, through the function behind its command line.

It needs results to begin from, so it gets three random reactions. Labels without a structure become one-hot vectors.
"""

import warnings
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import torch
from currybo.cli.cli import load_interface, run_campaign
from currybo.io import Dataset

from benchmarks.families import YIELD, Family
from telescope_app.domain.definition import Point

FIRST = 3


class Table(Dataset):
    """A family as CurryBO's data, with the answer as indices. Its own output cannot name a label that is no SMILES."""

    def __init__(self, family: Family) -> None:
        super().__init__()
        self.x_options, self.w_options = self._options(family, family.conditions), self._options(family, family.cases)
        self.x_data, self.w_data = ({name: [] for name in each} for each in (self.x_options, self.w_options))
        # A family lists its conditions and cases in the order of these products.
        self.conditions, self.cases = (list(product(*each.values())) for each in (self.x_options, self.w_options))
        self.yields = list[float]()

    def add(self, row: int, column: int, value: float) -> None:
        lists, vectors = [*self.x_data.values(), *self.w_data.values()], self.conditions[row] + self.cases[column]
        for each, vector in zip(lists, vectors, strict=True):
            each.append(vector)
        self.yields.append(value)
        self.y_data = {YIELD: torch.tensor(self.yields, dtype=torch.float64)[:, None]}

    def generate_output(self, next_x: torch.Tensor, next_w: list, best: torch.Tensor, *_: object) -> list[int]:
        found = ((self.conditions, next_x[0]), (self.cases, next_w[0]), (self.conditions, best[0]))
        return [[torch.cat(each).equal(vector) for each in options].index(True) for options, vector in found]

    def _options(self, family: Family, points: list[Point]) -> dict[str, list[torch.Tensor]]:
        options = {}
        for name in points[0]:
            labels = sorted({point[name] for point in points})
            vectors = torch.eye(len(labels), dtype=torch.float64)
            if name in family.smiles:
                vectors = torch.stack([self.smiles_to_fingerprint(family.smiles[name][label]) for label in labels])
            # A bit that no label sets adds nothing to a Tanimoto similarity, and would only cost time.
            options[name] = list(vectors[:, vectors.any(dim=0)])
        return options


def campaign(family: Family, seed: int, checkpoints: Sequence[int]) -> Iterator[Point]:
    torch.set_num_threads(1)
    options = {name.replace("-", "_"): each["default"] for name, each in load_interface().items() if "default" in each}
    options |= {name: {} for name in options if name.endswith("_kwargs")}
    conditions, substrates = (
        [{"name": name, "type": "smiles" if name in family.smiles else "array"} for name in names]
        for names in (family.condition_names, family.case_names)
    )
    options |= {
        "conditions": conditions,
        "substrates": substrates,
        "targets": [{"name": YIELD, "type": "scalar"}],
        "objectives": [{"name": YIELD, "abs_threshold": 100, "maximize": True}],
        "seed": seed,
    }
    table, rng = Table(family), np.random.default_rng(seed)
    for row, column in rng.integers(family.yields.shape, size=(FIRST, 2)):
        table.add(row, column, family.yields[row, column])
    for made in range(FIRST, checkpoints[-1] + 1):
        with warnings.catch_warnings(action="ignore"):
            row, column, best = run_campaign(table, options)
        if made in checkpoints:
            yield family.conditions[best]
        table.add(row, column, family.yields[row, column])
