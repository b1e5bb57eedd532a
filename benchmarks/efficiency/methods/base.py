"""What the closed loop needs from an optimizer, and the simplest one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import Estimate


class Optimizer(ABC):
    """One run of one method. It may read the landscape's axes, goal and reference point, never its function."""

    def __init__(self, problem: Problem, landscape: Landscape, seed: int) -> None:
        self.problem, self.landscape, self.seed = problem, landscape, seed
        self.points: list[Point] = []
        self.outcomes = np.empty((0, len(landscape.outcome_names)))
        self.rng = np.random.default_rng(seed)
        self.fallbacks = 0
        self.forecast: Estimate | None = None  # of the recommended point's value, from a method that makes one

    @abstractmethod
    def ask(self, count: int) -> list[Point]: ...

    def tell(self, points: Sequence[Point], outcomes: np.ndarray) -> None:
        """Report the starts, or the whole of the last ask."""
        self.points.extend(points)
        self.outcomes = np.vstack([self.outcomes, outcomes])

    def recommend(self) -> Point:
        """The point of best posterior mean.

        A peer's best raw observation would be a lucky draw, so every peer gets BoTorch's default model of its data.
        """
        from benchmarks.efficiency.methods.botorch_model import best_posterior_mean  # it loads torch

        return best_posterior_mean(self.landscape, self.points, self.outcomes)

    def suspects(self) -> int | None:
        """How many results it doubts; None for a method that believes them all."""
        return None

    def random_points(self, count: int) -> list[Point]:
        drawn = self.landscape.sample(count + len(self.points), self.rng)
        return [point for point in drawn if point not in self.points][:count]


class RandomSearch(Optimizer):
    """Uniform, and never the same cell twice."""

    def ask(self, count: int) -> list[Point]:
        return self.random_points(count)
