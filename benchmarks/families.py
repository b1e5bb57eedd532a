"""Families of substrates, each measured under the same grid of conditions. docs/benchmarks.md credits the tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from telescope_app.domain.definition import Definition, Point

YIELD = "yield"


@dataclass(frozen=True, eq=False)
class Family:
    """A full table of yields. An optimizer may read everything here but `yields`."""

    name: str
    conditions: list[Point]  # every combination of the reagents' labels
    cases: list[Point]  # the substrates, or the pairs of them
    yields: np.ndarray  # [conditions, cases], in per cent
    smiles: dict[str, dict[str, str]]  # by parameter and label

    @classmethod
    def of(cls, name: str, rows: pd.DataFrame, conditions: list[str], cases: list[str]) -> "Family":
        """Build a family from a row for each reaction. A column such as `base_smiles` has the structures of `base`."""
        table = rows.pivot_table(YIELD, conditions, cases)
        if table.isna().any(axis=None):
            raise ValueError(f"Some substrates of {name} were not measured under all of its conditions.")
        smiles = {
            each: dict(zip(rows[each], rows[f"{each}_smiles"], strict=True))
            for each in conditions + cases
            if f"{each}_smiles" in rows
        }
        points = (index.to_frame().to_dict("records") for index in (table.index, table.columns))
        return cls(name, *points, table.to_numpy(float), smiles)

    @property
    def condition_names(self) -> list[str]:
        return list(self.conditions[0])

    @property
    def case_names(self) -> list[str]:
        return list(self.cases[0])

    def definition(self, with_cases: bool = False, **fields: Any) -> Definition:
        """Return an experiment that maximizes the yield over the conditions, and over the cases too if asked."""
        parameters = self._parameters(self.conditions) + (self._parameters(self.cases) if with_cases else [])
        objectives = [{"name": YIELD, "goal": "maximize"}]
        return Definition.model_validate(
            {"name": self.name, "parameters": parameters, "objectives": objectives} | fields
        )

    def row(self, point: Point) -> int:
        """Return the index of the point's conditions."""
        return self._indices[0][tuple(point[name] for name in self.condition_names)]

    def column(self, point: Point) -> int:
        """Return the index of the point's case."""
        return self._indices[1][tuple(point[name] for name in self.case_names)]

    def measure(self, point: Point) -> float:
        """Return the yield at a point that names both the conditions and the case."""
        return float(self.yields[self.row(point), self.column(point)])

    @cached_property
    def _indices(self) -> list[dict[tuple, int]]:
        return [{tuple(each.values()): i for i, each in enumerate(points)} for points in (self.conditions, self.cases)]

    def _parameters(self, points: Sequence[Point]) -> list[dict[str, Any]]:
        return [
            {"name": name, "type": "categorical", "values": sorted({point[name] for point in points})}
            | ({"smiles": self.smiles[name]} if name in self.smiles else {})
            for name in points[0]
        ]


def regrets(scores: np.ndarray) -> np.ndarray:
    """Rescale the scores of all conditions, so that the best has regret 0 and the median has regret 1."""
    return (scores.max() - scores) / (scores.max() - np.median(scores))


def _named(path: Path) -> pd.DataFrame:
    return pd.read_csv(path).rename(columns=lambda column: column.removesuffix("_name"))


def _amidation(folder: Path) -> Family:
    return Family.of("amidation", _named(folder / "amidation.csv"), ["activator", "base", "solvent"], ["nucleophile"])


def _deoxyfluorination(folder: Path) -> Family:
    return Family.of("deoxyfluorination", _named(folder / "deoxyfluorination.csv"), ["base", "fluoride"], ["substrate"])


def _borylation(folder: Path) -> Family:
    parts = [_named(folder / f"borylation_{each.lower()}.csv").assign(solvent=each) for each in ("EtOH", "MeOH")]
    rows = pd.concat(parts).rename(columns={"electrophile_id": "electrophile"})
    return Family.of("borylation", rows, ["ligand", "solvent"], ["electrophile"])


def _perera(folder: Path) -> Family:
    """The table has no names, so each structure is its own label."""
    rows, conditions, cases = (
        _named(folder / "perera_suzuki.csv"),
        ["ligand", "base", "solvent"],
        ["electrophile", "nucleophile"],
    )
    return Family.of(
        "perera", rows.assign(**{each: rows[f"{each}_smiles"] for each in conditions + cases}), conditions, cases
    )


def _aryl_halides(folder: Path) -> Family:
    """The control wells are left out, and so is each additive that lacks a well, which makes the grid full."""
    conditions = ["base", "ligand", "additive"]
    rows = _named(folder / "aryl_halide.csv").dropna(subset=["aryl_halide", YIELD, *conditions])
    wells = rows.groupby("additive")[YIELD].transform("size")
    return Family.of("aryl_halides", rows[wells == wells.max()], conditions, ["aryl_halide"])


FAMILIES: dict[str, Callable[[Path], Family]] = {
    "amidation": cache(_amidation),
    "deoxyfluorination": cache(_deoxyfluorination),
    "borylation": cache(_borylation),
    "perera": cache(_perera),
    "aryl_halides": cache(_aryl_halides),
}
