"""Short ways to write experiments and run campaigns, and a check of validity that shares no code with the worker."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
from scipy.stats import qmc

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import AskOptions, CandidateTable, Measurement, Snapshot
from telescope_worker import suggest as worker


def real(name, low=0, high=1, **more):
    return {"name": name, "type": "float", "low": low, "high": high, **more}


def whole(name, low, high, **more):
    return {"name": name, "type": "int", "low": low, "high": high, **more}


def listed(name, values, kind="categorical"):
    return {"name": name, "type": kind, "values": list(values)}


def limit(coefficients, op, value):
    """`coefficients` may be just names, each then counting once."""
    weights = coefficients if isinstance(coefficients, dict) else dict.fromkeys(coefficients, 1)
    return {"coefficients": weights, "op": op, "value": value}


def define(parameters=None, goal="maximize", **more):
    """By default, maximize y over the unit square in a and b."""
    fields = {"parameters": parameters or [real("a"), real("b")], "objectives": [{"name": "y", "goal": goal}], **more}
    return Definition.model_validate({"name": "test", **fields})


def bowl(point):
    """Its peak is 0, at (0.3, 0.7)."""
    return -((point["a"] - 0.3) ** 2) - (point["b"] - 0.7) ** 2


def noisy_bowl(sd=0.04, seed=0):
    """A function that draws fresh noise at each call."""
    rng = np.random.default_rng(seed)
    return lambda point: bowl(point) + rng.normal(0, sd)


def square(count, seed=0):
    return [{"a": a, "b": b} for a, b in qmc.Halton(2, seed=seed).random(count).tolist()]


def measure(function, point):
    outcome = function(point)
    if outcome is None:
        return Measurement(point, {}, status="infeasible")
    return Measurement(point, outcome if isinstance(outcome, dict) else {"y": outcome})


def measured(definition, function, points, **more):
    return Snapshot(definition, [measure(function, point) for point in points], **more)


def suggest(snapshot, count, *arguments, failure=False, **settings):
    """The worker's answer. A failure becomes a fallback point, which fails any test that did not ask for one."""
    answer = worker.suggest(snapshot, count, *arguments, **settings)
    failures = [item.diagnostics.fallback for item in answer.items if "failed" in (item.diagnostics.fallback or "")]
    assert bool(failures) == failure, failures
    return answer


def campaign(snapshot, function, asks, count=1, **options):
    """The final snapshot, and every proposal made on the way."""
    items = []
    for _ in range(asks):
        answer = suggest(snapshot, count, AskOptions(**options))
        items += answer.items
        measurements = snapshot.measurements + [measure(function, item.parameters) for item in answer.items]
        issued = snapshot.issued + len(answer.items)
        snapshot = replace(snapshot, measurements=measurements, issued=issued, warm_start=answer.warm_start)
    return snapshot, items


def ask(snapshot, count=1, **options):
    """The points of one ask."""
    return [item.parameters for item in suggest(snapshot, count, AskOptions(**options)).items]


def table_of(points):
    return CandidateTable("test", {name: [point[name] for point in points] for name in points[0]})


def values(snapshot, outcome="y"):
    return np.array([each.values[outcome] for each in snapshot.measurements if outcome in each.values])


def notes(items):
    return [note for item in items for note in item.diagnostics.notes]


def distinct(points):
    return len({tuple(point.values()) for point in points})


def assert_valid(definition, point):
    assert list(point) == [parameter.name for parameter in definition.parameters]
    stepped = set()
    for parameter in definition.parameters:
        value = point[parameter.name]
        if parameter.type in ("ordinal", "categorical"):
            assert any(value == each and type(value) is type(each) for each in parameter.values), point
            stepped.add(parameter.name)
            continue
        assert type(value) is (int if parameter.type == "int" else float), point
        assert parameter.low <= value <= parameter.high, point
        if parameter.step:
            assert (Decimal(str(value)) - Decimal(str(parameter.low))) % Decimal(str(parameter.step)) == 0, point
            stepped.add(parameter.name)
    for constraint in definition.linear_constraints:
        terms = [Decimal(str(factor)) * Decimal(str(point[name])) for name, factor in constraint.coefficients.items()]
        excess = sum(terms) - Decimal(str(constraint.value))
        allowed = 0 if stepped >= set(constraint.coefficients) else sum(map(abs, terms)) * Decimal("1e-12")
        assert {"<=": excess, ">=": -excess, "==": abs(excess)}[constraint.op] <= allowed, (constraint, point)
