"""The methods by name. A peer's library is imported only when that peer runs."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.efficiency.methods.base import Optimizer, RandomSearch
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Strategy
from telescope_worker.config import DEFAULTS, Config

Factory = Callable[[Problem, Landscape, int], Optimizer]

PEERS = ["random", "optuna_tpe", "optuna_gp", "botorch", "ax"]  # cheapest first
SOURCES = ("source", "shuffled_source", "reversed_source")  # the defaults, with an earlier campaign to learn from
OURS: dict[str, dict[str, int | str]] = {
    "telescope": {},
    "myopic": {"method": "myopic"},
    "nested_mc": {"method": "nested_mc"},
    "no_budget": {},  # the defaults, where the experiment does not say when it will end
    "joint": {"batch": "joint", "next_batch": 2},
    "joint_nested_mc": {"method": "nested_mc", "batch": "joint", "next_batch": 2},
    **{name: {} for name in SOURCES},
}
AX_PROBLEMS = {"branin_short", "ackley2"}  # Ax is too slow to run on everything


def settings_of(method: str) -> tuple[Strategy, Config]:
    """Read a name such as `telescope:steps=3:prior_mean_shift=0`: strategy fields, and numbers of `Config`.

    A part with no `=` only labels the results.
    """
    base, *parts = method.split(":")
    if base not in OURS:
        raise ValueError(f"Unknown method {method!r}. Choose from {', '.join([*PEERS, *OURS])}.")
    fields = {name: _typed(value) for name, value in (part.split("=", 1) for part in parts if "=" in part)}
    tuned = {name: fields.pop(name) for name in list(fields) if name not in Strategy.model_fields}
    for name, value in tuned.items():
        if not isinstance(getattr(DEFAULTS, name, None), int | float):
            raise ValueError(f"The strategy and worker/telescope_worker/config.py have no number called {name}.")
        if not isinstance(value, int | float):
            raise ValueError(f"{name} needs a number, not {value!r}.")
    return Strategy.model_validate(OURS[base] | fields), replace(DEFAULTS, **tuned)


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return text


def applies(method: str, problem: Problem) -> bool:
    if method == "ax":
        return problem.name in AX_PROBLEMS
    if method.startswith(SOURCES):
        return problem.name.startswith("aryl_halide")
    return problem.group == "pairs" or not method.startswith("joint")


def load(method: str) -> Factory:
    match method:
        case "random":
            return RandomSearch
        case "optuna_tpe" | "optuna_gp":
            from benchmarks.efficiency.methods.optuna_peer import OptunaPeer

            return partial(OptunaPeer, sampler="GPSampler" if method == "optuna_gp" else "TPESampler")
        case "botorch":
            from benchmarks.efficiency.methods.botorch_peer import BotorchPeer

            return BotorchPeer
        case "ax":
            from benchmarks.efficiency.methods.ax_peer import AxPeer

            return AxPeer
    from benchmarks.efficiency.methods.telescope import Telescope, warm_up_once

    warm_up_once()
    strategy, config = settings_of(method)
    base = method.split(":")[0]
    source = base if base in SOURCES else None
    return partial(Telescope, strategy=strategy, config=config, knows_budget=base != "no_budget", source=source)
