"""Ax's `Client` at its defaults, except that the shared starts replace its initial design."""

import logging
from collections.abc import Sequence

import numpy as np
from ax.api.client import Client
from ax.api.configs import RangeParameterConfig
from ax.utils.common.logger import set_ax_logger_levels

from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Point

set_ax_logger_levels(logging.ERROR)


class AxPeer(Optimizer):
    """For one objective over a continuous domain."""

    def __init__(self, problem: Problem, landscape: Landscape, seed: int) -> None:
        super().__init__(problem, landscape, seed)
        self.client = Client(random_seed=seed)
        self.client.configure_experiment(
            [
                RangeParameterConfig(name=axis.name, bounds=(low, high), parameter_type="float")
                for axis, (low, high) in zip(landscape.axes, landscape.bounds.T.tolist(), strict=True)
            ]
        )
        self.client.configure_optimization(objective="y0" if landscape.maximize else "-y0")
        self.client.configure_generation_strategy(
            initialization_budget=problem.starts, initialization_random_seed=seed, initialize_with_center=False
        )
        self.running: list[int] = []

    def ask(self, count: int) -> list[Point]:
        trials = self.client.get_next_trials(max_trials=count)
        self.running = list(trials)
        return [dict(parameters) for parameters in trials.values()]

    def tell(self, points: Sequence[Point], outcomes: np.ndarray) -> None:
        super().tell(points, outcomes)
        trials = self.running or [self.client.attach_trial(point) for point in points]
        for trial, value in zip(trials, outcomes[:, 0].tolist(), strict=True):
            self.client.complete_trial(trial, raw_data={"y0": value})
