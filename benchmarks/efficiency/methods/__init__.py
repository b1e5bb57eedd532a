"""The methods by name. A peer's library is imported only when that peer runs."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.efficiency.methods.base import Optimizer, RandomSearch
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Strategy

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


def strategy_of(method: str) -> Strategy:
    """Read the strategy from a name such as `telescope:steps=3`. A part with no `=` only labels the results."""
    base, *parts = method.split(":")
    if base not in OURS:
        raise ValueError(f"Unknown method {method!r}. Choose from {', '.join([*PEERS, *OURS])}.")
    fields = {name: _typed(value) for name, value in (part.split("=", 1) for part in parts if "=" in part)}
    return Strategy.model_validate(OURS[base] | fields)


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
    base = method.split(":")[0]
    source = base if base in SOURCES else None
    return partial(Telescope, strategy=strategy_of(method), knows_budget=base != "no_budget", source=source)
