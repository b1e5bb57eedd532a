"""`across` and `tolerance`, on functions whose answers are known."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot, Source
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights
from telescope_worker.policies.promises import REPEAT
from tests.worker.builders import ask, campaign, define, distinct, listed, measured, real, suggest, table_of, whole

# "lucky" has the best single result, "good" the best mean, "even" the best worst case, and "most" passes 60 most often.
YIELDS = {"lucky": [99, 20, 10, 15], "good": [90, 88, 55, 35], "even": [52, 50, 54, 51], "most": [66, 68, 70, 5]}
CASES = ["s0", "s1", "s2", "s3"]
TABLE = [{"ligand": ligand, "substrate": case} for ligand in YIELDS for case in CASES]
OPTIMA = dict(zip(CASES, [0.2, 0.3, 0.3, 0.8], strict=True))  # the mean peaks at 0.4, and the worst case at 0.5
WASTE = {"outcome_constraints": [{"name": "waste", "op": "<=", "value": 0.3}]}


def across(conditions, aggregate="mean", threshold=None, cases=CASES, **more):
    rule = {"parameters": ["substrate"], "aggregate": aggregate, "threshold": threshold}
    return define([*conditions, listed("substrate", cases)], across=rule, **more)


def looked_up(point):
    return YIELDS[point["ligand"]][CASES.index(point["substrate"])]


def screened(*arguments, points=TABLE, **more):
    return measured(across([listed("ligand", YIELDS)], *arguments, **{"noise": "none"} | more), looked_up, points)


def parabolas(point):
    return -((point["x"] - OPTIMA[point["substrate"]]) ** 2)


def curves(*arguments, function=parabolas, levels=7, **more):
    points = [{"x": x, "substrate": case} for x in np.linspace(0, 1, levels).tolist() for case in CASES]
    return measured(across([real("x")], *arguments, **more), function, points)


def two_peaks(point):
    return 100 * np.exp(-(((point["T"] - 100) / 4) ** 2)) + 85 * np.exp(-(((point["T"] - 62) / 18) ** 2))


@pytest.mark.parametrize(
    ("aggregate", "threshold", "ligand", "value"),
    [("mean", None, "good", 67), ("worst", None, "even", 50), ("share", 60, "most", 0.75)],
)
def test_each_aggregate_recommends_its_own_best_conditions(aggregate, threshold, ligand, value):
    snapshot = screened(aggregate, threshold)
    best = recommend(snapshot)
    assert (best.parameters, best.mean) == ({"ligand": ligand}, pytest.approx(value, rel=0.01))
    assert [each.outcomes for each in best.cases] == predict(
        snapshot, [best.parameters | each.parameters for each in best.cases]
    )
    assert [each.runs for each in best.cases] == [4] * 4
    assert insights(snapshot).anchor["ligand"] == ligand


def test_the_worst_case_of_a_minimized_outcome_is_its_highest():
    best = recommend(screened("worst", goal="minimize"))
    assert (best.parameters, best.mean) == ({"ligand": "even"}, pytest.approx(54, rel=0.01))


def test_the_best_names_the_cases_that_fail_and_those_never_run():
    best = recommend(screened("share", 60, cases=[*CASES, "new"]))
    assert [round(each.chance) for each in best.cases[:4]] == [1, 1, 1, 0]
    assert any(each.startswith("Expected to fail: substrate = 's3'") for each in best.notes)
    assert "Never run, so predicted from the other cases: substrate = 'new'." in best.notes
    assert best.cases[4].runs == 0 and best.cases[4].outcomes["y"].sd > 5


def test_a_recipe_that_a_rule_forbids_for_one_case_is_not_recommended():
    snapshot = screened(constraints=[{"expression": "not (ligand == 'good' and substrate == 's3')"}])
    assert recommend(snapshot).parameters["ligand"] in ("even", "most")


def test_where_and_a_candidate_table_choose_the_cases():
    assert recommend(screened("worst"), "substrate != 's3'").parameters == {"ligand": "most"}
    snapshot = replace(screened(), candidates=table_of([each for each in TABLE if each["substrate"] in ("s2", "s3")]))
    best = recommend(snapshot)
    assert (best.parameters, [each.parameters["substrate"] for each in best.cases]) == (
        {"ligand": "even"},
        ["s2", "s3"],
    )


@pytest.mark.parametrize(("aggregate", "optimum"), [("mean", 0.4), ("worst", 0.5)])
def test_continuous_conditions(aggregate, optimum):
    assert recommend(curves(aggregate)).parameters["x"] == pytest.approx(optimum, abs=0.02)


@pytest.mark.parametrize(("aggregate", "edge"), [("mean", 0.25), ("worst", 0.1)])
def test_limits_are_judged_as_the_objective_is(aggregate, edge):
    def function(point):
        return {"y": point["x"], "waste": point["x"] + 0.2 * (point["substrate"] == "s3")}

    best = recommend(curves(aggregate, function=function, **WASTE))
    assert edge - 0.03 < best.parameters["x"] <= edge and best.feasibility >= 0.95
    assert best.window["x"] == pytest.approx((0, edge), abs=0.03)


def test_misses_on_both_sides_of_a_target_do_not_cancel():
    target = [{"name": "y", "goal": "target", "target": 1}]
    best = recommend(curves("worst", function=lambda point: point["x"] + OPTIMA[point["substrate"]], objectives=target))
    assert (best.parameters["x"], abs(best.mean - 1)) == pytest.approx((0.5, 0.3), abs=0.02)


def test_the_first_conditions_share_a_few_cases():
    definition = across([real("x")], cases=[f"s{each}" for each in range(20)])
    points = ask(Snapshot(definition, []), 9)
    assert distinct(points) == 9
    assert [sorted(Counter(each[name] for each in points).values()) for name in ("x", "substrate")] == [[3, 3, 3]] * 2
    assert len({each["substrate"] for each in ask(Snapshot(definition, []), 48)}) == 12


@pytest.mark.parametrize(
    ("aggregate", "threshold", "ligand"), [("mean", None, "good"), ("worst", None, "even"), ("share", 60, "most")]
)
def test_the_next_run_is_the_one_that_could_change_the_choice(aggregate, threshold, ligand):
    # "lucky" has lost whatever its last case gives.
    missing = [{"ligand": "lucky", "substrate": "s0"}, {"ligand": ligand, "substrate": "s2"}]
    (item,) = suggest(screened(aggregate, threshold, points=[each for each in TABLE if each not in missing]), 1).items
    assert item.parameters == missing[1]
    assert 0 <= item.why.chance < 0.6 and "It was chosen to tell whether ligand" in item.why.text
    assert len(item.diagnostics.levels) == (0 if aggregate == "mean" else 2)


@pytest.mark.parametrize("method", ["mlmc", "nested_mc", "myopic"])
def test_a_campaign_finds_the_best_worst_case(method):
    snapshot, _ = campaign(
        Snapshot(across([real("x")], "worst", strategy={"method": method}), []), parabolas, 3, count=7
    )
    assert recommend(snapshot).parameters["x"] == pytest.approx(0.5, abs=0.06)


def test_a_plate_keeps_same_fixed_and_pending_runs():
    definition = across([real("x"), whole("n", 1, 30), listed("base", "abc")])
    snapshot, _ = campaign(Snapshot(definition, []), parabolas, 1, count=12)
    first = ask(snapshot, 40, same=["x"], fixed={"base": "b"})
    second = ask(replace(snapshot, pending=first), 5, fixed={"base": "b", "x": first[0]["x"], "substrate": "s1"})
    assert distinct(first + second) == 45 and {(each["x"], each["base"]) for each in first} == {(first[0]["x"], "b")}
    assert len({each["substrate"] for each in first}) > 1 and {each["substrate"] for each in second} == {"s1"}


def test_a_dear_case_is_run_less():
    def runs_of_s0(**more):
        return sum(each["substrate"] == "s0" for each in ask(curves(levels=2, **more), 8))

    assert runs_of_s0(cost={"run": "1000 if substrate == 's0' else 1"}) == 0 < runs_of_s0()


def test_a_source_tells_the_best_conditions_before_any_run():
    earlier = screened()
    snapshot = Snapshot(earlier.definition, [], sources=[Source("earlier", earlier.definition, earlier.measurements)])
    assert recommend(snapshot).parameters == {"ligand": "good"}
    assert suggest(snapshot, 1, AskOptions()).items[0].method == "mlmc"


def test_a_first_plate_spreads_over_the_cases_though_a_source_knows_only_one():
    definition = across([real("x")])
    earlier = measured(definition, parabolas, [{"x": x / 8, "substrate": "s0"} for x in range(9)])
    snapshot = Snapshot(definition, [], sources=[Source("earlier", definition, earlier.measurements)])
    assert Counter(each["substrate"] for each in ask(snapshot, 16)) == dict.fromkeys(CASES, 4)


def test_cases_that_agree_by_chance_do_not_keep_the_others_from_being_tried():
    cases = [f"s{number}" for number in range(12)]
    points = [{"x": x / 4, "substrate": case} for x in range(5) for case in cases[:3]]
    noise = np.random.default_rng(0).normal

    def alike_at_first(point):
        return -((point["x"] - 0.3) ** 2) - (point["substrate"] not in cases[:3]) + noise(0, 0.02)

    snapshot, _ = campaign(measured(across([real("x")], cases=cases), alike_at_first, points), alike_at_first, 4, 4)
    assert len({each.parameters["substrate"] for each in snapshot.measurements}) >= 3 + 16 / 3
    assert recommend(snapshot).mean < -0.4  # it is -0.75 in truth, and 0 on the first three


def test_of_two_limits_in_one_direction_the_looser_changes_nothing():
    def wasteful(point):
        return {"y": parabolas(point), "waste": point["x"] + CASES.index(point["substrate"]) / 10}

    def best(*limits):
        rules = [{"name": "waste", "op": op, "value": value} for op, value in limits]
        return recommend(curves("worst", function=wasteful, outcome_constraints=rules)).outcomes["waste"].mean

    assert best((">=", 0.1), ("<=", 0.6), (">=", -9)) == pytest.approx(best((">=", 0.1), ("<=", 0.6)), abs=0.01)
    assert best((">=", 0.1), ("<=", 0.6), ("<=", 9)) == pytest.approx(best((">=", 0.1), ("<=", 0.6)), abs=0.01)


def test_the_advice_is_to_stop_only_when_no_other_conditions_could_win():
    (early,), (late,) = (insights(screened(points=points)).stopping for points in (TABLE[::3], TABLE))
    assert early.probability_of_improvement > 0.25 and early.expected_improvement > 1
    assert late.probability_of_improvement == 0 and late.expected_improvement < 1e-4


def test_too_many_cases_are_refused():
    definition = define([real("x"), whole("lot", 1, 5_000)], across={"parameters": ["lot"]})
    with pytest.raises(JobRefused, match="at most 1000 cases"):
        ask(Snapshot(definition, []))


@pytest.mark.parametrize(("tolerance", "peak"), [(None, 100), (3, 62)])
def test_a_tolerance_prefers_the_broad_peak(tolerance, peak):
    definition = define([real("T", 30, 130, tolerance=tolerance)])
    best = recommend(measured(definition, two_peaks, [{"T": each} for each in np.arange(30, 131, 1.0).tolist()]))
    assert best.parameters["T"] == pytest.approx(peak, abs=1)


def test_strays_between_steps_count_and_stay_inside_the_bounds():
    outcomes = [{"name": "heat", "formula": "T / 10"}]
    limits = [{"name": "heat", "op": "<=", "value": 8.1}]
    parameters = [real("T", 30, 130, step=5, tolerance=2), real("t", tolerance=0.1)]
    points = [{"T": T, "t": t} for T, t in product([30.0, 55.0, 80.0], [0, 0.5, 1])]
    definition = define(parameters, outcomes=outcomes, outcome_constraints=limits)
    best = recommend(measured(definition, lambda p: {"y": p["T"] + 30 * p["t"], "heat": p["T"] / 10}, points))
    assert best.parameters == {"T": 75, "t": pytest.approx(1, abs=0.02)}
    assert best.window["T"] == pytest.approx((30, 81), abs=0.5)


def test_many_tolerances_are_judged_at_their_worst_corner():
    names, signs = "abcdefgh", np.array([1, -1, -1, 1, 1, -1, 1, 1])
    outcomes = [
        {
            "name": "y",
            "formula": " + ".join(f"{sign} * {name}" for sign, name in zip(signs, names, strict=True)) + " + 0 * z",
        }
    ]
    definition = define([real(name, tolerance=0.1) for name in names], outcomes=[{"name": "z"}, *outcomes])
    best = recommend(measured(definition, lambda p: {"z": 1.0, "y": 1.0}, [dict.fromkeys(names, 0.5)]))
    assert f"predicted to be {best.mean - 0.8:.4g} ±" in best.notes[0]


def test_the_window_is_as_wide_as_the_limits_and_the_rules_allow():
    def function(point):
        return {"y": -((point["a"] - 0.5) ** 2) - (point["b"] - 0.5) ** 2, "waste": 7.5 * (point["a"] - 0.5) ** 2}

    points = [
        {"a": a, "b": b, "n": 1 + int(40 * a * b) % 5} for a, b in product(np.linspace(0, 0.8, 7).tolist(), repeat=2)
    ]
    rule = {"constraints": [{"expression": "b <= 0.8"}]}
    snapshot = measured(define([real("a"), real("b"), whole("n", 1, 5)], **WASTE, **rule), function, points)
    window = recommend(snapshot).window
    assert 0.3 <= window["a"][0] < 0.33 and 0.67 < window["a"][1] <= 0.7
    assert window["b"] == pytest.approx((0, 0.8), abs=0.01) and window["b"][1] <= 0.8 and window["n"] == (1, 5)
    assert recommend(replace(snapshot, definition=define(snapshot.definition.parameters))).window is None


@pytest.mark.parametrize("tolerance", [None, 0.1])
def test_strays_and_the_window_keep_out_of_where_no_run_can_be_made(tolerance):
    def function(point):
        return None if point["x"] > 0.62 else {"y": point["x"], "waste": 0.1 * point["x"]}

    points = [{"x": each} for each in np.linspace(0, 1, 21).tolist()]
    best = recommend(measured(define([real("x", tolerance=tolerance)], **WASTE), function, points))
    assert 0.5 < best.parameters["x"] + (tolerance or 0) <= best.window["x"][1] + 1e-9 < 0.65


def test_the_window_follows_a_limit_on_a_formula():
    outcomes = [{"name": "heat"}, {"name": "hours", "formula": "t"}, {"name": "rate", "formula": "heat / t"}]
    goal = {
        "objectives": [{"name": "hours", "goal": "minimize"}],
        "outcome_constraints": [{"name": "rate", "op": "<=", "value": 1}],
    }
    points = [{"t": each} for each in (1.0, 3.0, 6.0, 12.0, 24.0)]
    definition = define([real("t", 0.5, 24)], outcomes=outcomes, **goal)
    low, high = recommend(measured(definition, lambda point: {"heat": 2 + point["t"] / 1e3}, points)).window["t"]
    assert 2 < low < 2.2 and high == 24


def test_a_cheap_assay_is_run_when_it_tracks_the_real_one():
    assays = {"fidelity": {"parameter": "assay", "target": "real"}, "cost": {"run": "1 if assay == 'real' else 0.01"}}
    definition = across([real("x"), listed("assay", ["real", "cheap"])], **assays)
    points = [
        {"x": x, "assay": assay, "substrate": case}
        for x, assay, case in product([0.0, 0.5, 1.0], ["real", "cheap"], CASES)
    ]
    assert {each["assay"] for each in ask(measured(definition, parabolas, points), 3)} == {"cheap"}


def test_a_doubted_result_that_would_be_the_best_is_repeated():
    snapshot = curves()
    odd = replace(snapshot.measurements[13], values={"y": 40.0})
    snapshot = replace(snapshot, measurements=[*snapshot.measurements[:13], *snapshot.measurements[14:], odd])
    first, second = suggest(snapshot, 2).items
    assert first.parameters == odd.parameters and first.why.text == REPEAT != second.why.text
