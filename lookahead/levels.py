"""The terms of the telescoping sum. A level estimates something with M inner samples, minus the same with M / 2."""

from dataclasses import dataclass, field

import numpy as np

from lookahead.domain import Array
from lookahead.solver import Solution


@dataclass(frozen=True)
class Run:
    """One independent set of samples, solved from each of R modes.

    `fine` and `coarse` are R x D estimates, in the units of epsilon: a maximizer or a value.
    At level 0 `coarse` is zero.
    """

    fine: Array
    coarse: Array
    solutions: tuple[Solution, ...]  # behind `fine`, and above level 0 behind `coarse`

    @property
    def outer(self) -> int:
        return self.solutions[0].tree.outer


@dataclass
class Level:
    """One term of the sum, as the mean of its runs.

    More samples come as further runs, so that nothing is solved twice and no single run outgrows memory.
    """

    inner: int
    runs: list[Run] = field(default_factory=list)

    @property
    def outer(self) -> int:
        return sum(run.outer for run in self.runs)

    @property
    def fine(self) -> Array:
        return np.sum([run.outer * run.fine for run in self.runs], axis=0) / self.outer

    @property
    def coarse(self) -> Array:
        return np.sum([run.outer * run.coarse for run in self.runs], axis=0) / self.outer

    @property
    def term(self) -> Array:
        """The R x D contribution to the sum."""
        return self.fine - self.coarse
