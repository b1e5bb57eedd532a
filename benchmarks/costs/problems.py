"""Campaigns whose runs differ in cost. A real run with no changeover costs 1."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.efficiency import generated, lookup
from benchmarks.efficiency.problem import Landscape
from benchmarks.efficiency.scores import FLOOR, TABLE_FLOOR
from telescope_app.domain.definition import CategoricalParameter, Point
from telescope_app.domain.jobs import Measurement

ASSAY, REAL, CHEAP = "assay", "real", "cheap"


@dataclass
class History:
    """The runs so far, which the benchmark extends between a method's suggestions."""

    left: float
    measurements: list[Measurement]
    failures: int = 0


@dataclass(frozen=True)
class Problem:
    landscape: Landscape
    budget: float
    change: dict[str, float] = field(default_factory=dict)
    proxy: Callable[[Point], float] | None = None
    proxy_price: float = 1.0
    spends_all: bool = False  # otherwise a campaign ends once its regret can fall no further

    def price(self, run: Point, before: Point | None) -> float:
        """What a run costs, worked out here so that the benchmark does not take the product's word for it."""
        total = self.proxy_price if run.get(ASSAY) == CHEAP else 1.0
        for name, rate in self.change.items():
            was, now = (before or run)[name], run[name]
            total += rate * (was != now if isinstance(now, str) else abs(now - float(was)))
        return total

    def measure(self, run: Point) -> float:
        settings = {name: value for name, value in run.items() if name != ASSAY}
        return float((self.proxy if self.proxy and run.get(ASSAY) == CHEAP else self.landscape.function)(settings))

    def regret(self, value: float) -> float:
        return max((self.landscape.optimum - value) * (1 if self.landscape.maximize else -1), self.floor)

    @cached_property
    def typical(self) -> float:
        """The median regret of a random point, which also stands for the regret before any real run."""
        values = self.landscape.evaluate(self.landscape.sample(512, np.random.default_rng(0)))
        return float(np.median(np.abs(values - self.landscape.optimum)))

    @property
    def floor(self) -> float:
        return self.typical * (TABLE_FLOOR if self.landscape.cells else FLOOR)


def slow(folder: Path, seed: int, d: int = 3) -> Problem:
    """A full swing of the first parameter costs 12 runs."""
    landscape = _generated(seed, d)
    return Problem(landscape, 36, {landscape.axes[0].name: 12})


def arylation(folder: Path, seed: int) -> Problem:
    """The next temperature, 15 degrees away, costs 5 runs, and another solvent 3."""
    return Problem(lookup.direct_arylation(folder), 60, {"temperature": 1 / 3, "solvent": 3})


def cofs(folder: Path, seed: int) -> Problem:
    return _with_column(lookup.cofs(folder), [float(row[-1]) for row in _rows(folder / "cofs.csv")], 0.065)


def cofs_useless(folder: Path, seed: int) -> Problem:
    """The proxy's values are shuffled among the materials."""
    values = np.random.default_rng(seed).permutation([float(row[-1]) for row in _rows(folder / "cofs.csv")])
    return replace(_with_column(lookup.cofs(folder), values.tolist(), 0.3), spends_all=True)


def freesolv(folder: Path, seed: int) -> Problem:
    """Mobley and Guthrie, 2014: `data/clean/freesolv.csv` of Atinary-technologies/chem-MFBO."""
    rows = _rows(folder / "freesolv.csv")
    energies = {smiles: float(real) for smiles, real, _ in rows}
    axis = CategoricalParameter(
        name="molecule", type="categorical", values=[*energies], smiles={s: s for s in energies}
    )
    landscape = Landscape([axis], lambda point: energies[str(point["molecule"])], max(energies.values()), True)
    return _with_column(landscape, [float(row[-1]) for row in rows], 0.1)


def biased(folder: Path, seed: int, d: int = 2) -> Problem:
    """The proxy costs 0.2, and is off by a fifth of another generated function."""
    landscape, bias = _generated(seed, d), generated.landscape("peak", d, 10_000 + seed)
    return Problem(landscape, 10, {}, lambda point: landscape.function(point) + bias.function(point) / 5, 0.2)


PROBLEMS: dict[str, Callable[[Path, int], Problem]] = {
    each.__name__: each for each in (slow, arylation, cofs, cofs_useless, freesolv, biased)
}


def _generated(seed: int, d: int) -> Landscape:
    return generated.landscape(generated.SMOOTH[seed % len(generated.SMOOTH)].__name__, d, seed)


def _with_column(landscape: Landscape, values: list[float], price: float) -> Problem:
    """A budget of 30 real runs, and a proxy that has these values at the table's rows."""
    names = [axis.name for axis in landscape.axes]
    proxy = {tuple(cell.values()): value for cell, value in zip(landscape.cells, values, strict=True)}
    return Problem(landscape, 30, {}, lambda point: proxy[tuple(point[name] for name in names)], price)


def _rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return [row for row in csv.reader(file) if row][1:]
