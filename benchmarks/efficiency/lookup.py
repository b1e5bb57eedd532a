"""Landscapes that are tables of yields: some measured in labs, and some synthetic."""

import csv
import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.efficiency.problem import Axis, Landscape
from telescope_app.domain.definition import CategoricalParameter, FloatParameter, OrdinalParameter


@cache
def direct_arylation(folder: Path, numbered: bool = False) -> Landscape:
    """Shields et al., Nature, 2021: `experiments/data/direct_arylation/experiment_index.csv` of b-shields/edbo."""
    rows = [[*row[1:4], *map(float, row[4:])] for row in _read(folder / "direct_arylation.csv")[1:]]
    return table(["base", "ligand", "solvent", "concentration", "temperature"], _numbered(rows) if numbered else rows)


@cache
def fullerenes(folder: Path) -> Landscape:
    """Walker et al., React. Chem. Eng., 2017: `dataset_fullerenes/data.csv` of aspuru-guzik-group/olympus."""
    rows = _read(folder / "fullerenes.csv")
    return table(["time", "sultine", "temperature"], [[round(float(cell), 6) for cell in row] for row in rows])


def buchwald_hartwig(folder: Path, seed: int) -> Landscape:
    """Ahneman et al., Science, 2018: `gauche/datasets/reactions/DreherDoyle.csv` of the package gauche."""
    rows = [[*row[:4], float(row[-1])] for row in _read(folder / "DreherDoyle.csv")[1:]]
    return sub_screen({"ligand": 4, "additive": 12, "base": 3, "halide": 12}, rows, seed)


def suzuki_miyaura(folder: Path, seed: int) -> Landscape:
    """Perera et al., Science, 2018: `gauche/datasets/reactions/SuzukiMiyaura.csv` of the package gauche."""
    # Not every pair of reactants was run, so a pair counts as one category.
    rows = [[f"{row[0]}.{row[1]}", *row[3:6], 100 * float(row[-1])] for row in _read(folder / "SuzukiMiyaura.csv")[1:]]
    return sub_screen({"reactants": 4, "ligand": 12, "base": 8, "solvent": 4}, rows, seed)


@cache
def cofs(folder: Path) -> Landscape:
    """Gantzler et al., Digital Discovery, 2023: `data/clean/cofs.csv` of Atinary-technologies/chem-MFBO."""
    numbers = np.array(_read(folder / "cofs.csv")[1:], dtype=float)
    properties, names = numbers[:, :-2], [f"property{i}" for i in range(numbers.shape[1] - 2)]
    selectivity = dict(zip(map(tuple, properties.tolist()), numbers[:, -2].tolist(), strict=True))
    return Landscape(
        [
            FloatParameter(name=n, type="float", low=min(c), high=max(c))
            for n, c in zip(names, properties.T, strict=True)
        ],
        lambda point: selectivity[tuple(point[name] for name in names)],
        max(selectivity.values()),
        maximize=True,
        candidates=[dict(zip(names, row, strict=True)) for row in selectivity],
    )


def aryl_halide(folder: Path, seed: int) -> Landscape:
    """One substrate of `benchmarks/data/aryl_halide/data.csv` of emdgroup/baybe, with another as its relative."""
    substrates = _substrates(folder)
    own, other = np.random.default_rng(seed).permutation(len(substrates))[:2]
    return replace(substrates[own], related=substrates[other])


@cache
def _substrates(folder: Path) -> list[Landscape]:
    """Make a table of each substrate, without the control wells and the additives that lack a well anywhere."""
    header, *lines = _read(folder / "aryl_halide.csv")
    columns = [header.index(name) for name in ("aryl_halide", "base", "ligand", "additive", "yield")]
    rows = [row for row in ([line[column] for column in columns] for line in lines) if all(row)]
    wells = Counter(row[3] for row in rows)
    rows = [row for row in rows if wells[row[3]] == max(wells.values())]
    return [
        table(["base", "ligand", "additive"], [[*row[1:4], float(row[4])] for row in rows if row[0] == substrate])
        for substrate in sorted({row[0] for row in rows})
    ]


def sub_screen(sizes: dict[str, int], rows: Sequence[Sequence[Any]], seed: int) -> Landscape:
    """So many random categories of each column, so that each seed has its own optimum. A missing run yields nothing."""
    rng, yields = np.random.default_rng(seed), {tuple(row[:-1]): row[-1] for row in rows}
    levels = [
        rng.permutation(sorted({cell[i] for cell in yields}))[:size].tolist() for i, size in enumerate(sizes.values())
    ]
    cells = itertools.product(*levels)
    return table(list(sizes), [[*(label or "none" for label in cell), yields.get(cell, 0.0)] for cell in cells])


def synthetic_yields(seed: int) -> Landscape:
    """A reaction screen: main effects, pairwise interactions and scatter, with about a third of the yields zero."""
    rng = np.random.default_rng(seed)
    shape = (5, 10, 3, 4, 3)
    index = np.indices(shape).reshape(len(shape), -1)
    effects = [rng.normal(0, size, count) for size, count in zip((0.5, 1.0, 0.5), shape, strict=False)]
    effects += [-((np.linspace(0, 1, count) - rng.uniform(0, 1.2)) ** 2) for count in shape[3:]]
    score = sum(effect[levels] for effect, levels in zip(effects, index, strict=True))
    for i, j in itertools.combinations(range(len(shape)), 2):
        score = score + rng.normal(0, 0.35 if j < 3 else 0.12, (shape[i], shape[j]))[index[i], index[j]]
    score = score + rng.normal(0, 0.15, index.shape[1])
    excess = np.maximum(score - np.quantile(score, 1 / 3), 0)
    yields = 100 * np.tanh(1.8 * (excess / excess.max()) ** 1.7)
    rows = [
        [f"metal {a}", f"ligand {b}", f"solvent {c}", 20.0 + 25 * d, 1.0 + e, round(value, 2)]
        for (a, b, c, d, e), value in zip(index.T.tolist(), yields.tolist(), strict=True)
    ]
    return table(["metal", "ligand", "solvent", "temperature", "hours"], rows)


def rugged_yields(seed: int) -> Landscape:
    """A harder screen: a few reagents matter far more than the rest, most fail, and any weak link spoils the yield."""
    rng = np.random.default_rng(seed)
    shape = (*rng.integers([8, 3, 3], [15, 7, 6]).tolist(), 3, 4)
    index = np.indices(shape).reshape(len(shape), -1)
    weights = np.array([2, 1, 1, 0.5, 0.5]) * rng.lognormal(0, 0.6, len(shape))
    effects = [rng.normal(0, 1, count) for count in shape[:3]]
    effects += [1 - 3 * (np.linspace(0, 1, count) - rng.uniform(0, 1.3)) ** 2 for count in shape[3:]]
    scores = [weight * effect[levels] for weight, effect, levels in zip(weights, effects, index, strict=True)]
    for i, j in itertools.combinations(range(len(shape)), 2):
        scores[i] = scores[i] + rng.normal(0, 0.7 if j < 3 else 0.25, (shape[i], shape[j]))[index[i], index[j]]
    yields = np.prod([1 / (1 + np.exp(-1 - score)) for score in scores], axis=0) * rng.lognormal(0, 0.08, len(index.T))
    yields = np.maximum(105 * yields / yields.max() - 5, 0)
    rows = [
        [f"ligand {a}", f"base {b}", f"solvent {c}", 1.0 + d, 20.0 + 25 * e, round(value, 2)]
        for (a, b, c, d, e), value in zip(index.T.tolist(), yields.tolist(), strict=True)
    ]
    return table(["ligand", "base", "solvent", "hours", "temperature"], rows)


def table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Landscape:
    """A full grid whose last column is maximized. Text is categorical, numbers are ordinal, replicates are averaged."""
    replicates = defaultdict(list)
    for *cell, value in rows:
        replicates[tuple(cell)].append(value)
    means = {cell: fmean(values) for cell, values in replicates.items()}
    axes = [_axis(name, sorted({cell[i] for cell in means})) for i, name in enumerate(names)]
    landscape = Landscape(axes, lambda point: means[tuple(point[name] for name in names)], max(means.values()), True)
    if len(means) != len(landscape.cells):
        raise ValueError(f"The table holds {len(means)} of the {len(landscape.cells)} cells of its grid.")
    return landscape


def _numbered(rows: list[list[Any]]) -> list[list[Any]]:
    """With labels that say nothing of the reagents, and sort as the real ones do."""
    labels = sorted({cell for row in rows for cell in row if isinstance(cell, str)})
    numbers = {label: f"reagent {index:03}" for index, label in enumerate(labels)}
    return [[numbers.get(cell, cell) for cell in row] for row in rows]


def _axis(name: str, values: list[Any]) -> Axis:
    if isinstance(values[0], str):
        return CategoricalParameter(name=name, type="categorical", values=values)
    return OrdinalParameter(name=name, type="ordinal", values=values)


def _read(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return [row for row in csv.reader(file) if row]
