"""Running one method on one problem until the budget is spent."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.costs.problems import ASSAY, CHEAP, REAL, History, Problem
from benchmarks.efficiency.stamp import code_stamp
from telescope_app.domain.definition import Definition, Point, Strategy
from telescope_app.domain.jobs import CandidateTable, JobRefused, Measurement, Snapshot
from telescope_worker.suggest import suggest

TENTHS = np.arange(1, 11) / 10


Method = Callable[[Problem, int, History], Iterator[Point]]


def snapshot_of(problem: Problem, seed: int, knows_costs: bool = True, has_proxy: bool = True) -> Snapshot:
    """The problem as an experiment with no results yet."""
    landscape = problem.landscape
    fields: dict[str, Any] = {
        "parameters": list(landscape.axes),
        "objectives": [{"name": "y", "goal": "maximize" if landscape.maximize else "minimize"}],
        "cost": {"change": problem.change, "budget": problem.budget} if knows_costs else None,
    }
    if problem.proxy and has_proxy:
        fields["parameters"].append({"name": ASSAY, "type": "categorical", "values": [REAL, CHEAP]})
        fields["fidelity"] = {"parameter": ASSAY, "target": REAL}
        fields["cost"]["run"] = f"1 if {ASSAY} == '{REAL}' else {problem.proxy_price}"
    columns = {axis.name: [row[axis.name] for row in landscape.candidates] for axis in landscape.axes}
    definition = Definition.model_validate({"name": "costs", **fields})
    return Snapshot(
        definition, [], seed=seed, candidates=CandidateTable("1", columns) if landscape.candidates else None
    )


def telescope(
    problem: Problem, seed: int, history: History, knows_costs: bool = True, looks_ahead: bool = True
) -> Iterator[Point]:
    snapshot = snapshot_of(problem, seed, knows_costs, has_proxy=looks_ahead)  # a greedy search has no use for one
    if not looks_ahead:
        snapshot = replace(
            snapshot, definition=snapshot.definition.model_copy(update={"strategy": Strategy(method="myopic")})
        )
    while True:
        runs, left = list(history.measurements), history.left if snapshot.definition.cost else None
        previous = runs[-1].parameters if runs else None
        snapshot = replace(snapshot, measurements=runs, issued=len(runs), previous=previous, cost_left=left)
        try:
            answer = suggest(snapshot, 1)
        except JobRefused as refusal:
            if refusal.code != "budget_spent":
                raise
            return
        snapshot = replace(snapshot, warm_start=answer.warm_start)
        history.failures += "failed" in (answer.items[0].diagnostics.fallback or "")
        yield answer.items[0].parameters


def _knowledge_gradient(problem: Problem, seed: int, history: History) -> Iterator[Point]:
    from benchmarks.costs.knowledge_gradient import knowledge_gradient  # it loads torch

    return knowledge_gradient(problem, seed, history)


METHODS: dict[str, Method] = {
    "telescope": telescope,
    "greedy": partial(telescope, looks_ahead=False),
    "blind": partial(telescope, knows_costs=False),
    "botorch_mfkg": _knowledge_gradient,
}
PEERS = ("botorch_mfkg",)


def stamp_of(method: str) -> str | None:
    """Return what a new run is stamped with. A peer's runs stay good when our code changes."""
    return None if method in PEERS else code_stamp()


def run(problem: Problem, method: Method, seed: int) -> dict[str, Any]:
    """Return the campaign's record. It ends before the first run that the budget does not pay for."""
    history, started = History(problem.budget, []), time.process_time()
    regrets, before, on_proxy, on_changes = np.full(len(TENTHS), problem.typical), None, 0.0, 0.0
    for point in method(problem, seed, history):
        if (price := problem.price(point, before)) > history.left + 1e-6:
            break
        history.measurements.append(Measurement(point, {"y": (value := problem.measure(point))}))
        history.left, before, on_changes = history.left - price, point, on_changes + price - problem.price(point, None)
        if point.get(ASSAY) == CHEAP:
            on_proxy += price
        else:
            is_paid = problem.budget - history.left <= TENTHS * problem.budget + 1e-6
            regrets[is_paid] = np.minimum(regrets[is_paid], problem.regret(value))
        if regrets[-1] <= problem.floor and not problem.spends_all:
            break
    return {
        "regrets": [float(f"{each:.5g}") for each in regrets],  # at each tenth of the budget
        "found": bool(regrets[-1] <= problem.floor),
        "runs": len(history.measurements),
        "spent": round(problem.budget - history.left, 3),
        "on_proxy": round(on_proxy, 3),
        "on_changes": round(on_changes, 3),
        "failures": history.failures,
        "cpu_s": round(time.process_time() - started, 2),
    }
