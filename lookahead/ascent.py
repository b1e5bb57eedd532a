"""Maximizing R independent problems in one batch, by projected L-BFGS."""

import math
import time
from collections.abc import Callable

import numpy as np

from lookahead.domain import Array, Indices
from lookahead.kernels.quasi_newton import MEMORY, AscentState, Region, advance

# From the r x P x d points of the problems still running, and their r indices, to their r values and the gradient.
Objective = Callable[[Array, Indices], tuple[Array, Array]]


class Deadline:
    """The time limit of a search, and whether it has cut any work short."""

    def __init__(self, seconds: float | None) -> None:
        self._end = math.inf if seconds is None else time.perf_counter() + seconds
        self.cut_short = False

    def passed(self) -> bool:
        """Tell whether time is up. Ask only before work that a yes would skip, so that `cut_short` stays true."""
        self.cut_short = time.perf_counter() >= self._end
        return self.cut_short


class Ascent:
    """Climbs R objectives from an R x P x d start.

    `metric` guesses each variable's inverse curvature, and zero holds it still. An ascent ends once its steps raise
    the value by less than the share `tolerance`.
    """

    def __init__(
        self, objective: Objective, start: Array, metric: Array, region: Region, tolerance: float, deadline: Deadline
    ) -> None:
        self._objective, self._region, self._tolerance, self._deadline = objective, region, tolerance, deadline
        self._trial = start.copy()
        count, history = len(start), (len(start), MEMORY, start[0].size)
        self._state = AscentState(
            best=start.copy(),
            value=np.full(count, -np.inf),
            gradient=np.zeros(start.shape),
            metric=np.broadcast_to(metric, start.shape).copy(),
            direction=np.zeros(start.shape),
            length=np.ones(count),
            moves=np.zeros(history),
            changes=np.zeros(history),
            remembered=np.zeros(count, np.int64),
            progress=np.zeros(count),
            running=np.ones(count, bool),
        )
        self._step()

    @property
    def points(self) -> Array:
        return self._state.best

    @property
    def values(self) -> Array:
        return self._state.value

    def run(self, evaluations: int) -> "Ascent":
        """Go on for at most this many evaluations of the objective."""
        for _ in range(evaluations):
            if not self._state.running.any() or self._deadline.passed():
                break
            self._step()
        return self

    def _step(self) -> None:
        active = self._state.running.nonzero()[0]
        values, gradients = self._objective(self._trial[active], active)
        advance(self._state, self._region, self._trial, active, values, gradients, self._tolerance)
