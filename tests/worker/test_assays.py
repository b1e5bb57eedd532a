"""Choosing between the real assay and a cheap one."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import AskOptions, CandidateTable, JobRefused, Snapshot
from telescope_worker.belief.belief import Belief
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.policies.promises import COMPARE, CONFIRM
from telescope_worker.search.proxies import _gains_after
from telescope_worker.suggest import SCREENING
from tests.worker.builders import define, listed, measured, notes, real, square, suggest
from tests.worker.test_costs import points, spend


def definition(price=0.1, budget=None, kind="categorical", **more):
    return define(
        [real("a"), real("b"), listed("assay", ["quick", "real"], kind)],
        cost={"run": f"1 if assay == 'real' else {price}", "budget": budget},
        fidelity={"parameter": "assay", "target": "real"},
        **more,
    )


def tracking(run):
    """Several peaks, of which the highest is 1 at (0.3, 0.7). The proxy reads the same in other units."""
    a, b = run["a"] - 0.3, run["b"] - 0.7
    value = np.cos(7 * a) * np.cos(6 * b) - a**2 - b**2
    return value if run["assay"] == "real" else 500 + 40 * value


def on(assay, runs):
    return [run | {"assay": assay} for run in runs]


def started(definition, function=tracking, real_runs=6, **more):
    return measured(definition, function, on("real", square(real_runs)) + on("quick", square(real_runs + 2)), **more)


def assays(answer):
    return [run["assay"] for run in points(answer)]


def settings(runs, assay):
    return {(run["a"], run["b"]) for run in runs if run["assay"] == assay}


@pytest.mark.parametrize("kind", ["categorical", "ordinal"])
def test_a_proxy_that_tracks_is_chosen_and_says_why(kind):
    (item,) = suggest(started(definition(kind=kind)), 1).items
    assert item.parameters["assay"] == "quick"
    assert item.diagnostics.share_now == 0
    assert "more for their cost than a real run now" in item.diagnostics.notes[0]
    assert 400 < item.predicted["y"].mean < 600


def test_a_proxy_that_tells_nothing_is_not_paid_for():
    rng = np.random.default_rng(0)
    snapshot = started(definition(0.3), lambda run: tracking(run) if run["assay"] == "real" else rng.normal(), 14)
    assert assays(suggest(snapshot, 3)) == ["real"] * 3


def test_a_proxy_that_never_reports_the_objective_is_not_paid_for():
    def function(run):
        return {"y" if run["assay"] == "real" else "colour": tracking(run)}

    assert assays(suggest(started(definition(outcomes=[{"name": "colour"}]), function), 1)) == ["real"]


@pytest.mark.parametrize(
    ("changes", "options", "expected"),
    [
        ({"price": 1}, AskOptions(), "real"),
        ({"strategy": {"method": "myopic"}}, AskOptions(), "real"),
        ({}, AskOptions(explore=True), "real"),
        ({}, AskOptions(same=["assay"]), "real"),
        ({}, AskOptions(where="assay == 'real'"), "real"),
        ({"price": 0.99}, AskOptions(fixed={"assay": "quick"}), "quick"),
    ],
)
def test_the_ask_and_the_strategy_may_settle_the_assay(changes, options, expected):
    assert assays(suggest(started(definition(**changes)), 2, options)) == [expected] * 2


def test_a_joint_batch_with_a_shared_setting_may_use_the_proxy():
    answer = suggest(started(definition(strategy={"batch": "joint"})), 3, AskOptions(same=["a"]))
    assert "quick" in assays(answer)
    assert len({run["a"] for run in points(answer)}) == 1


def test_a_proxy_keeps_rules_of_its_own():
    limited = definition(0.01, constraints=[{"expression": "assay == 'real' or a >= 0.5"}])
    design, later = (points(suggest(each, 6)) for each in (Snapshot(limited, []), started(limited)))
    assert all(a >= 0.5 for a, _ in settings(design + later, "quick"))
    assert settings(design, "quick")
    assert settings(later, "quick")


def test_a_table_limits_both_assays():
    rows = square(40)
    table = CandidateTable("1", {name: [row[name] for row in rows] for name in "ab"})
    runs = points(suggest(started(definition(), candidates=table), 4))
    assert settings(runs, "quick")
    assert all({"a": run["a"], "b": run["b"]} in rows[8 * (run["assay"] == "quick") :] for run in runs)


def test_the_design_pairs_a_few_settings_and_screens_the_rest():
    runs = points(suggest(Snapshot(definition(), []), 14))
    assert len(settings(runs, "real")) == 4
    assert settings(runs, "real") < settings(runs, "quick")
    assert len(settings(runs, "quick")) == 10


@pytest.mark.parametrize(("imported", "other"), [("real", "quick"), ("quick", "real")])
def test_imported_results_of_one_assay_are_paired_with_the_other(imported, other):
    runs = on(imported, square(10))
    answer = suggest(measured(definition(), tracking, runs), 4)
    assert len(settings(points(answer), other) & settings(runs, imported)) == 4
    assert notes(answer.items).count(COMPARE) == 4


def test_the_last_real_run_confirms_what_the_proxy_found():
    found = {"a": 0.31, "b": 0.69}
    runs = on("real", square(6)) + on("quick", [*square(12), found])
    snapshot = measured(definition(budget=20), tracking, runs, cost_left=1.5)
    (item,) = suggest(snapshot, 3).items
    assert item.parameters == found | {"assay": "real"}
    assert CONFIRM in item.diagnostics.notes
    assert CONFIRM not in notes(suggest(replace(snapshot, cost_left=9), 1).items)
    with pytest.raises(JobRefused, match="only if a real run can follow"):
        suggest(replace(snapshot, cost_left=0.9), 1)
    assert assays(suggest(replace(snapshot, cost_left=0.9), 1, AskOptions(fixed={"assay": "quick"}))) == ["quick"]


def test_a_plate_on_the_proxy_leaves_enough_for_a_real_run():
    answer = suggest(started(definition(budget=40), cost_left=9), 96)
    assert SCREENING in notes(answer.items)
    assert 40 < assays(answer).count("quick") <= 80
    assert assays(answer).count("real") + 0.1 * assays(answer).count("quick") <= 8 + 1e-6


def test_a_small_budget_finds_the_highest_peak_through_the_proxy():
    snapshot, items, _ = spend(
        definition(budget=8), tracking, lambda runs, _: [1 if run["assay"] == "real" else 0.1 for run in runs]
    )
    assert 0 <= snapshot.cost_left < 1
    assert items[-1].parameters["assay"] == "real"
    assert max(each.values["y"] for each in snapshot.measurements if each.parameters["assay"] == "real") > 0.97


def test_what_a_budget_has_left_beside_its_last_real_run_goes_to_the_proxy():
    def price(runs, before):
        return [1 if run["assay"] == "real" else 0.25 for run in runs]

    snapshot, items, _ = spend(definition(0.25, budget=4), tracking, price)
    assert [item.parameters["assay"] for item in items][-5:] == ["real", "quick", "quick", "quick", "real"]
    assert snapshot.cost_left == 0


def test_a_real_runs_gain_is_on_average_unchanged_by_a_cheap_result_but_the_best_rises():
    snapshot = started(definition(noise="none"))
    campaign = Campaign.encode(snapshot, 1, AskOptions())
    gain, (proxy,) = Gain.within(campaign.valid, Appraisal.of(Belief.of(snapshot))), campaign.proxies
    options = campaign.space.encode(on("real", square(30, seed=3)))
    options = options[np.argsort(-gain(options))[:5]]
    later, now = _gains_after(gain, proxy, proxy.relabel(options[:1]), options, 2048)[0], np.exp(gain(options))
    np.testing.assert_allclose(later.mean(axis=0), now, rtol=0.02)
    assert later.max(axis=1).mean() > 1.03 * now.max()


def test_a_long_shot_is_screened_before_a_real_run_is_spent_on_it():
    def spike(run):
        value = 30 * np.exp(-8 * (run["a"] - 0.3) ** 2 - 8 * (run["b"] - 0.7) ** 2)
        return value if run["assay"] == "real" else 500 + 40 * value

    runs = [*square(40), {"a": 0.3, "b": 0.7}]
    rows = [*runs, {"a": 0.32, "b": 0.7}, {"a": 0.28, "b": 0.7}, {"a": 0.3, "b": 0.68}, {"a": 0.3, "b": 0.72}]
    table = CandidateTable("1", {name: [row[name] for row in rows] for name in "ab"})
    snapshot = measured(definition(), spike, on("real", runs[-8:]) + on("quick", runs), candidates=table)
    answer = suggest(snapshot, 1)
    assert assays(answer) == ["quick"] and answer.items[0].why.chance < 0.15
