"""Ax's `Client` at its defaults. It takes neither a table of candidates nor structures."""

import logging

from ax.api.client import Client
from ax.api.configs import ChoiceParameterConfig, RangeParameterConfig
from ax.utils.common.logger import set_ax_logger_levels

from benchmarks.screens.methods.base import Optimizer
from benchmarks.screens.tables import Screen
from telescope_app.domain.definition import Point

set_ax_logger_levels(logging.ERROR)


class Ax(Optimizer):
    def __init__(self, screen: Screen, seed: int) -> None:
        super().__init__(screen, seed)
        self.client, self.running = Client(random_seed=seed), dict[int, Point]()
        self.client.configure_experiment([_parameter(screen, name) for name in screen.levels])
        self.client.configure_optimization(objective="result" if screen.maximize else "-result")
        self.client.configure_generation_strategy(initialization_random_seed=seed)

    def ask(self, count: int) -> list[Point]:
        self.running = {trial: dict(point) for trial, point in self.client.get_next_trials(count).items()}
        return list(self.running.values())

    def tell(self, rows: list[int]) -> None:
        super().tell(rows)
        for row in rows:
            point = self.screen.points[row]
            trial = next((trial for trial, asked in self.running.items() if asked == point), None)
            self.running.pop(trial, None)
            trial = self.client.attach_trial(point) if trial is None else trial
            self.client.complete_trial(trial, raw_data={"result": float(self.screen.results[row])})
        for trial in self.running:  # unlike an abandoned trial, a failed one plays no further part
            self.client.mark_trial_failed(trial)


def _parameter(screen: Screen, name: str) -> ChoiceParameterConfig | RangeParameterConfig:
    kind, levels = screen.kind(name), screen.levels[name]
    if kind == "float":
        return RangeParameterConfig(name=name, bounds=(levels[0], levels[-1]), parameter_type="float")
    ordered = kind == "ordinal"
    return ChoiceParameterConfig(name, levels, parameter_type="float" if ordered else "str", is_ordered=ordered)
