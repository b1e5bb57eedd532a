"""What is optimized (a landscape), under which rules (a problem), and how a run is scored."""

import itertools
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from telescope_app.domain.definition import CategoricalParameter, FloatParameter, OrdinalParameter, Point

Axis = FloatParameter | OrdinalParameter | CategoricalParameter
Bounds = Sequence[tuple[float, float]]

MISHAP_FACTORS = (0.0, 0.0, 0.1, 10.0)  # half are dead vials, and in the rest the decimal point slips either way


@dataclass(frozen=True)
class Landscape:
    """A function whose outcomes are the objectives, then constraints that are met at or below zero.

    Its axes are all continuous or all discrete. With a `reference` point it has two minimized objectives, and its
    `optimum` is the largest hypervolume.
    """

    axes: Sequence[Axis]
    function: Callable[[Point], Any]
    optimum: float
    maximize: bool = False
    constraints: int = 0
    reference: tuple[float, float] | None = None
    candidates: Sequence[Point] = ()  # if there are any, the only points that exist
    related: "Landscape | None" = None  # on the same axes: what an earlier campaign may have measured

    @property
    def objectives(self) -> int:
        return 2 if self.reference else 1

    @property
    def outcome_names(self) -> list[str]:
        return [f"y{i}" for i in range(self.objectives)] + [f"c{i}" for i in range(self.constraints)]

    @property
    def bounds(self) -> np.ndarray:
        return np.array([(axis.low, axis.high) for axis in self.axes if isinstance(axis, FloatParameter)]).T

    @cached_property
    def cells(self) -> list[Point]:
        """Every point of a discrete landscape; empty for a continuous one."""
        if self.candidates:
            return list(self.candidates)
        levels = [[] if isinstance(axis, FloatParameter) else axis.values for axis in self.axes]
        return [self.point(values) for values in itertools.product(*levels)]

    def point(self, values: Sequence[Any]) -> Point:
        return {axis.name: value for axis, value in zip(self.axes, values, strict=True)}

    def evaluate(self, points: Sequence[Point]) -> np.ndarray:
        """One row of outcomes for each point, without noise."""
        return np.array([self.function(point) for point in points], dtype=float).reshape(len(points), -1)

    def sample(self, count: int, rng: np.random.Generator) -> list[Point]:
        """Uniform points; on a grid, distinct ones."""
        if self.cells:
            return [self.cells[i] for i in rng.permutation(len(self.cells))[:count]]
        low, high = self.bounds
        return [self.point(row) for row in rng.uniform(low, high, size=(count, len(self.axes))).tolist()]

    def regret(self, outcomes: np.ndarray) -> float:
        """What the best feasible row, or the rows' hypervolume, lacks. With none feasible, that of the worst point."""
        if self.reference:
            return self.optimum - hypervolume(outcomes, self.reference)
        feasible = outcomes[(outcomes[:, 1:] <= 0).all(axis=1)]
        return float(self._shortfall(feasible).min() if len(feasible) else self._shortfall(self._survey).max())

    @cached_property
    def typical_regret(self) -> float:
        """The median regret of one random point, which sets the landscape's scale."""
        return float(np.median([self.regret(row[None]) for row in self._survey]))

    @cached_property
    def _survey(self) -> np.ndarray:
        return self.evaluate(self.sample(2000, np.random.default_rng(0)))

    def _shortfall(self, outcomes: np.ndarray) -> np.ndarray:
        return np.maximum((outcomes[:, 0] - self.optimum) * (-1 if self.maximize else 1), 0)


@dataclass(frozen=True)
class Problem:
    """A landscape with its budget. With no `starts`, each method uses its own initial design."""

    name: str
    group: str
    landscape: Callable[[int, Path | None], Landscape]  # from the seed and the folder of look-up tables
    starts: int
    evaluations: int  # after the starts
    seeds: range
    batch: int = 1
    noise: float = 0.0  # a standard deviation
    needs_data: bool = False
    mishaps: float = 0.0  # the share of results that are a dead vial or have a slipped decimal

    @property
    def budget(self) -> int:
        return self.starts + self.evaluations

    def counted_seeds(self, chosen: range | None) -> range:
        """The usual seeds, or those `chosen`, which count from the first and may go beyond the usual number."""
        return self.seeds if chosen is None else range(self.seeds.start + chosen.start, self.seeds.start + chosen.stop)

    def rng(self, seed: int) -> np.random.Generator:
        """The source of starts and noise, which is the same for every method."""
        return np.random.default_rng([zlib.crc32(self.name.encode()), seed])

    def mishap_factors(self, seed: int) -> np.ndarray:
        """What each run's first outcome is multiplied by when it is reported, which is the same for every method."""
        rng = self.rng(seed).spawn(2)[1]
        return np.where(rng.random(self.budget) < self.mishaps, rng.choice(MISHAP_FACTORS, self.budget), 1.0)


def formula(function: Callable[[np.ndarray], Any], bounds: Bounds, optimum: float, **options: Any) -> Landscape:
    axes = [FloatParameter(name=f"x{i}", type="float", low=low, high=high) for i, (low, high) in enumerate(bounds)]
    return Landscape(axes, lambda point: function(np.array([point[axis.name] for axis in axes])), optimum, **options)


def shifted(bounds: Bounds) -> Bounds:
    """Move a domain by 11 to 23% of each side, so that an optimum at its centre ends up somewhere unremarkable."""
    shares = itertools.cycle([0.19, -0.13, 0.23, -0.17, 0.11, -0.21])
    return [(low + s * (high - low), high + s * (high - low)) for (low, high), s in zip(bounds, shares, strict=False)]


def hypervolume(outcomes: np.ndarray, reference: tuple[float, float]) -> float:
    """The area that two minimized objectives dominate, up to the reference point."""
    area, ceiling = 0.0, reference[1]
    for first, second in sorted(outcomes.tolist()):
        if first < reference[0] and second < ceiling:
            area += (reference[0] - first) * (ceiling - second)
            ceiling = second
    return area
