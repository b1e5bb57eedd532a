"""Optuna's samplers, at their defaults except that the shared starts replace their random start-up trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Axis, Landscape, Problem
from telescope_app.domain.definition import FloatParameter, OrdinalParameter, Point

optuna.logging.set_verbosity(optuna.logging.ERROR)


class OptunaPeer(Optimizer):
    """Ordinal levels are given as integers, so that their order is known. Both samplers heed running trials."""

    def __init__(self, problem: Problem, landscape: Landscape, seed: int, sampler: str) -> None:
        super().__init__(problem, landscape, seed)
        startup = {"n_startup_trials": problem.starts} if problem.starts else {}
        self.study = optuna.create_study(
            sampler=getattr(optuna.samplers, sampler)(seed=seed, **startup),
            directions=["maximize" if landscape.maximize else "minimize"] * landscape.objectives,
        )
        self.space = {axis.name: _distribution(axis) for axis in landscape.axes}
        self.levels = {axis.name: axis.values for axis in landscape.axes if not isinstance(axis, FloatParameter)}
        self.running: list[optuna.Trial] = []

    def ask(self, count: int) -> list[Point]:
        self.running = [self.study.ask(self.space) for _ in range(count)]
        return [{name: self._value(name, code) for name, code in trial.params.items()} for trial in self.running]

    def tell(self, points: Sequence[Point], outcomes: np.ndarray) -> None:
        super().tell(points, outcomes)
        objectives = self.landscape.objectives
        trials = self.running or [self._start(point) for point in points]
        for trial, row in zip(trials, outcomes.tolist(), strict=True):
            for name, value in zip(self.landscape.outcome_names[objectives:], row[objectives:], strict=True):
                trial.set_constraint(name, value)
            self.study.tell(trial, row[:objectives])

    def _start(self, point: Point) -> optuna.Trial:
        self.study.enqueue_trial({name: self._code(name, value) for name, value in point.items()})
        return self.study.ask(self.space)

    def _value(self, name: str, code: Any) -> Any:
        return self.levels[name][code] if name in self.levels else code

    def _code(self, name: str, value: Any) -> Any:
        return self.levels[name].index(value) if name in self.levels else value


def _distribution(axis: Axis) -> BaseDistribution:
    if isinstance(axis, FloatParameter):
        return FloatDistribution(axis.low, axis.high)
    if isinstance(axis, OrdinalParameter):
        return IntDistribution(0, len(axis.values) - 1)
    return CategoricalDistribution(range(len(axis.values)))
