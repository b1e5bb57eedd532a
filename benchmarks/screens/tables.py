"""The published screens, as tables of distinct settings with their mean result. docs/benchmarks.md credits them."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from math import ceil, prod
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from benchmarks.families import FAMILIES, Family
from telescope_app.domain.definition import Point

WITHIN, TOP = 0.05, 0.01
MEASURES = {"near": "within 5% of the best", "top": "a row in the best 1%"}
MOST_RUNS = 40


@dataclass(frozen=True, eq=False)
class Screen:
    """An optimizer may read the settings, the structures and the goal, but never `results`."""

    name: str
    settings: pd.DataFrame
    results: np.ndarray
    maximize: bool = True
    smiles: dict[str, dict[str, str]] = field(default_factory=dict)  # by parameter and label

    @classmethod
    def of(cls, name: str, rows: pd.DataFrame, **more: Any) -> Self:
        """The last column is the result, and replicates are averaged."""
        *parameters, outcome = rows.columns
        means = rows.groupby(parameters, as_index=False)[outcome].mean()
        return cls(name, means[parameters], means[outcome].to_numpy(), **more)

    @cached_property
    def levels(self) -> dict[str, list[Any]]:
        return {name: sorted(set(column.tolist())) for name, column in self.settings.items()}

    @cached_property
    def points(self) -> list[Point]:
        return self.settings.to_dict("records")

    @property
    def filled(self) -> float:
        """The share of all combinations of levels that were measured."""
        return len(self.settings) / prod(map(len, self.levels.values()))

    def kind(self, name: str) -> str:
        """Numbers are levels where the table is nearly a grid, and otherwise a range."""
        return "categorical" if isinstance(self.levels[name][0], str) else "ordinal" if self.filled > 0.9 else "float"

    @cached_property
    def meets(self) -> dict[str, np.ndarray]:
        """For each of `MEASURES`, which rows meet it. The best 1% is rounded up, and takes in ties."""
        scores = self.results if self.maximize else -self.results
        last_of_top = np.sort(scores)[-ceil(TOP * len(scores))]
        return {"near": scores.max() - scores <= WITHIN * abs(scores.max()), "top": scores >= last_of_top}

    def distances(self, point: Point) -> np.ndarray:
        """Squared, to every row. A whole range counts as 1, and so does another label."""
        total = np.zeros(len(self.settings))
        for name, column in self.settings.items():
            if self.kind(name) == "categorical":
                total += (column != point[name]).to_numpy()
            else:
                total += ((column.to_numpy() - point[name]) / np.ptp(self.levels[name])) ** 2
        return total


@cache
def direct_arylation(folder: Path) -> Screen:
    rows = pd.read_csv(folder / "direct_arylation.csv").iloc[:, 1:]
    rows.columns = ["base", "ligand", "solvent", "concentration", "temperature", "y"]
    smiles = {name: {each: each for each in sorted(set(rows[name]))} for name in rows.columns[:3]}
    return Screen.of("direct_arylation", rows.astype({"temperature": float}), smiles=smiles)


def aryl_halides(folder: Path) -> list[Screen]:
    """One screen for each substrate, without the control wells."""
    reagents = ["base", "ligand", "additive"]
    wells = pd.read_csv(folder / "aryl_halide.csv").dropna(subset=["aryl_halide", "yield", *reagents])
    return [
        Screen.of(
            f"aryl_halide_{int(number):02}",
            rows[[*reagents, "yield"]],
            smiles={name: dict(zip(rows[name], rows[f"{name}_smiles"], strict=True)) for name in reagents},
        )
        for number, rows in wells.groupby("aryl_halide_number")
    ]


def seen_screens(folder: Path) -> list[Screen]:
    """Return the screens that Telescope was developed on."""

    def numbers(name: str, columns: slice = slice(None), **options: Any) -> pd.DataFrame:
        rows = pd.read_csv(folder / f"{name}.csv", **options).iloc[:, columns].astype(float).round(9)
        return rows.set_axis([f"x{index}" for index in range(rows.shape[1])], axis=1)

    suzuki = pd.read_csv(folder / "reizman_suzuki_1.csv", skiprows=[1]).drop(columns=["NAME", "ton"])
    molecules = pd.read_csv(folder / "freesolv.csv").drop(columns="LF")
    return [
        Screen.of("fullerenes", numbers("fullerenes", header=None)),
        Screen.of("reizman_suzuki_1", suzuki.astype(dict.fromkeys(suzuki.columns[1:], float))),
        Screen.of("perovskite", numbers("perovskite"), maximize=False),
        Screen.of("agnp", numbers("agnp"), maximize=False),
        Screen.of("cofs", numbers("cofs", slice(-1))),
        direct_arylation(folder),
        *aryl_halides(folder),
        Screen.of("freesolv", molecules, smiles={"smiles": {each: each for each in molecules["smiles"]}}),
    ]


def new_screens(folder: Path) -> list[Screen]:
    """Return the later screens, which this rule picked before any optimizer had run on them.

    Each of five tables is judged by its first outcome. Each new family with more conditions than a campaign has runs
    gives the substrates one third and two thirds of the way through its sorted labels.
    """

    def table(name: str, parameters: int) -> pd.DataFrame:
        rows = pd.read_csv(folder / f"{name}.csv", header=None).iloc[:, : parameters + 1].add_prefix("x")
        return rows.astype(dict.fromkeys(rows.select_dtypes("number"), float)).round(9)

    dyes = table("dye_lasers", 3)
    families = [FAMILIES[name](folder) for name in ("amidation", "deoxyfluorination", "borylation", "perera")]
    return [
        Screen.of("photo_wf3", table("photo_wf3", 4), maximize=False),
        Screen.of("oer_plate_3496", table("oer_plate_3496", 6), maximize=False),
        Screen.of("band_gaps", table("band_gaps", 3), maximize=False),
        Screen.of("lnp3", table("lnp3", 5)),
        Screen.of("dye_lasers", dyes, smiles={name: {each: each for each in dyes[name]} for name in dyes.columns[:3]}),
        *(
            _one_case(family, len(family.cases) * thirds // 3)
            for family in families
            if len(family.conditions) > MOST_RUNS
            for thirds in (1, 2)
        ),
    ]


def _one_case(family: Family, case: int) -> Screen:
    smiles = {name: each for name, each in family.smiles.items() if name in family.condition_names}
    return Screen(f"{family.name}_{case:02}", pd.DataFrame(family.conditions), family.yields[:, case], smiles=smiles)


SETS = {"new": new_screens, "seen": seen_screens}
