"""What a campaign on a screen needs from an optimizer, and the simplest one."""

from abc import ABC, abstractmethod

import numpy as np

from benchmarks.screens.tables import Screen
from telescope_app.domain.definition import Point


class Optimizer(ABC):
    """One campaign, from no data, at the optimizer's defaults."""

    def __init__(self, screen: Screen, seed: int) -> None:
        self.screen, self.rng, self.tried = screen, np.random.default_rng(seed), list[int]()

    @abstractmethod
    def ask(self, count: int) -> list[Point]: ...

    def tell(self, rows: list[int]) -> None:
        """Report the results of these rows, which were run in place of all the points last asked for."""
        self.tried += rows

    def next_rows(self, count: int) -> list[int]:
        """Some optimizers cannot be limited to a table, so each point stands for the nearest untried row."""
        rows = list[int]()
        for point in self.ask(count):
            distances = self.screen.distances(point)
            distances[self.tried + rows] = np.inf
            rows.append(int(self.rng.choice(np.flatnonzero(distances == distances.min()))))
        return rows


class RandomSearch(Optimizer):
    def ask(self, count: int) -> list[Point]:
        untried = np.setdiff1d(np.arange(len(self.screen.points)), self.tried)
        return [self.screen.points[row] for row in self.rng.choice(untried, count, replace=False)]
