"""Optuna's `GPSampler` at its defaults. It takes neither a table of candidates nor structures."""

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from benchmarks.screens.methods.base import Optimizer
from benchmarks.screens.tables import Screen
from telescope_app.domain.definition import Point

optuna.logging.set_verbosity(optuna.logging.ERROR)


class Optuna(Optimizer):
    """Ordinal levels are given as integers, so that their order is known."""

    def __init__(self, screen: Screen, seed: int) -> None:
        super().__init__(screen, seed)
        direction = "maximize" if screen.maximize else "minimize"
        self.study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed), direction=direction)
        self.space = {name: _distribution(screen, name) for name in screen.levels}
        self.ordinals = {name: levels for name, levels in screen.levels.items() if screen.kind(name) == "ordinal"}
        self.running = list[optuna.Trial]()

    def ask(self, count: int) -> list[Point]:
        self.running = [self.study.ask(self.space) for _ in range(count)]
        return [
            trial.params | {name: levels[trial.params[name]] for name, levels in self.ordinals.items()}
            for trial in self.running
        ]

    def tell(self, rows: list[int]) -> None:
        """The sampler ignores failed trials, so each row that was run takes the place of one."""
        super().tell(rows)
        for trial in self.running:
            self.study.tell(trial, state=optuna.trial.TrialState.FAIL)
        for row in rows:
            point, value = self.screen.points[row], float(self.screen.results[row])
            params = point | {name: levels.index(point[name]) for name, levels in self.ordinals.items()}
            self.study.add_trial(optuna.trial.create_trial(params=params, distributions=self.space, value=value))


def _distribution(screen: Screen, name: str) -> BaseDistribution:
    kind, levels = screen.kind(name), screen.levels[name]
    if kind == "float":
        return FloatDistribution(levels[0], levels[-1])
    return IntDistribution(0, len(levels) - 1) if kind == "ordinal" else CategoricalDistribution(levels)
