"""Any mix of a campaign's features is refused by name, or gives points that keep every rule, with no fallback.

The rules are checked by Python's own arithmetic, which shares nothing with the product's parser.
"""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain import asking, costs, outcomes
from telescope_app.domain.admission import admit
from telescope_app.domain.feasibility import violations
from telescope_app.domain.jobs import AskOptions, JobRefused, Measurement, Snapshot, Source
from telescope_app.domain.problems import Problem
from telescope_worker.analysis.best import recommend
from tests.worker.builders import assert_valid, define, limit, listed, real, suggest, table_of, whole

SOLVENTS = {"MeOH": "CO", "THF": "C1CCOC1", "DMF": "CN(C)C=O"}
RULES = [
    "not (solvent == 'MeOH' and T > 60)",
    "a * b <= 0.05",
    "T * n <= 300",
    "(a - 0.5) ** 2 + (c - 0.2) ** 2 >= 0.04",
    "solvent in ['THF', 'DMF'] or n == 2",
    "T > 500",
]
FILTERS = ["solvent != 'DMF'", "T <= 70", "a + c >= 0.3", "n > 2 or b < 0.5"]
OUTCOMES = [{"name": "y"}, {"name": "z"}, {"name": "score", "formula": "y / n"}, {"name": "load", "formula": "T * n"}]
SETTINGS = {"solvent": "THF", "T": 50.0, "n": 3, "a": 0.25}


def some(rng, choices, chance):
    return [each for each in choices if rng.random() < chance]


def draw_definition(rng):
    def one(*choices):
        return choices[rng.integers(len(choices))]

    described = one({}, {"smiles": SOLVENTS}, {"descriptors": {name: {"size": len(name)} for name in SOLVENTS}})
    step = one(None, 0.05)
    parameters = [listed("solvent", SOLVENTS) | described, real("T", 20, 120, step=one(None, 10)), whole("n", 1, 5)]
    constraints = [{"expression": rule} for rule in some(rng, RULES[:-1], 0.3) + some(rng, RULES[-1:], 0.04)]
    constraints += some(rng, [limit("abc", one("==", "<="), 1), {"at_most": 2, "of": list("abc")}], 0.5)
    limits = [{"name": "z", "op": "<=", "value": 1.2}, {"name": "load", "op": "<=", "value": 350}]
    cost = {"run": "1 + n / 5", "change": one({}, {"T": 0.02, "solvent": 2}), "budget": one(None, 400)}
    fidelity = one(None, None, {"parameter": "assay", "target": "real"})
    if fidelity:
        parameters.append(listed("assay", ["crude", "quick", "real"], one("categorical", "ordinal")))
        constraints += some(rng, [{"expression": "assay != 'crude' or T <= 80"}], 0.5)
        cost["run"] = f"({cost['run']}) * (1 if assay == 'real' else 0.1)"
    return define(
        parameters + [real(name, step=step) for name in "abc"],
        constraints=constraints,
        objectives=[{"name": name, "goal": "maximize"} for name in one(["y"], ["score"], ["y", "z"], ["y", "load"])],
        outcomes=OUTCOMES,
        outcome_constraints=some(rng, limits, 0.3),
        cost=one(None, cost if fidelity else None, cost),
        fidelity=fidelity,
        noise=one("infer", "none"),
        initial_points=5,
        strategy={"method": one("mlmc", "mlmc", "myopic"), "batch": one("sequential", "sequential", "joint")},
    )


def draw_options(rng):
    fixed = {name: SETTINGS[name] for name in some(rng, SETTINGS, 0.15)}
    where = " and ".join(f"({each})" for each in some(rng, FILTERS, 0.15)) or None
    same = [name for name in some(rng, SETTINGS, 0.15) if name not in fixed]
    return AskOptions(fixed, where, same, explore=bool(rng.random() < 0.15))


def draw_table(rng, definition):
    names = [["solvent", "T"], ["a", "n"], ["solvent", "T", "n", "a", "b", "c"]][rng.integers(3)]
    points = asking.valid_points(definition, AskOptions(), 40)
    return [{name: point[name] for name in names} for point in points]


def run(definition, point, rng):
    measured = {"y": point["T"] / 50 + point["a"] - point["b"] ** 2 + rng.normal(0, 0.05), "z": point["c"] + 0.5}
    measured["y"] *= 1 if definition.is_at_target(point) else 30
    return Measurement(point, outcomes.with_computed(definition, point, measured))


def assert_keeps(definition, options, rows, points):
    for point in points:
        assert_valid(definition, point)
        assert violations(definition, point) == []
        for text in [*(each.expression for each in definition.expression_constraints), options.where or "True"]:
            assert eval(text, {}, point), (text, point)
        assert not definition.at_most_constraints or 0 in (point["a"], point["b"], point["c"])
        assert point["T"] * point["n"] <= 350 or all(each.name != "load" for each in definition.outcome_constraints)
        assert options.fixed.items() <= point.items()
        assert all(point[name] == points[0][name] for name in options.same)
        assert not rows or any(row.items() <= point.items() for row in rows)


@pytest.mark.parametrize("seed", range(16))
def test_a_random_mix_of_features(seed):
    rng = np.random.default_rng(seed)
    definition = draw_definition(rng)
    try:
        admit(definition)
    except Problem as problem:
        assert "T > 500" in problem.detail
        return
    rows = draw_table(rng, definition) if rng.random() < 0.3 else []
    earlier = [run(definition, point, rng) for point in asking.valid_points(definition, AskOptions(), 8, seed=1)]
    snapshot = Snapshot(
        definition,
        [],
        seed=seed,
        candidates=table_of(rows) if rows else None,
        sources=some(rng, [Source("earlier", definition, earlier)], 0.2),
        cost_left=definition.cost and definition.cost.budget,
    )
    for options, count in [(AskOptions(), 6), (draw_options(rng), int(rng.choice([1, 2, 10])))]:
        try:
            items = suggest(snapshot, count, options).items
        except JobRefused as refusal:
            assert refusal.code in ("impossible_ask", "space_exhausted") and (options.fixed or options.where)
            assert rows or "`fixed`" in refusal.detail or "`where`" in refusal.detail
            return
        points = [item.parameters for item in items]
        assert_keeps(definition, options, rows, points)
        assert len(points) == count or rows or options.fixed or options.same  # these may leave fewer points
        assert not snapshot.measurements or not any(item.diagnostics.fallback for item in items)
        spent = sum(costs.prices(definition, points, snapshot.previous)) if snapshot.cost_left else 0
        snapshot = replace(
            snapshot,
            measurements=snapshot.measurements + [run(definition, point, rng) for point in points],
            issued=snapshot.issued + len(points),
            previous=points[-1],
            cost_left=snapshot.cost_left and snapshot.cost_left - spent,
        )
    if best := recommend(snapshot):
        assert_keeps(definition, AskOptions(), rows, [best.parameters])
