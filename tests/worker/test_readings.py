"""Foretelling a run's end from its readings, and the outlook that rests on it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Reading, Snapshot
from telescope_worker.analysis.best import predict
from telescope_worker.outlook import outlook
from telescope_worker.readings import ASSUMED_MISS, Precedents, foretold
from telescope_worker.suggest import suggest
from tests.support.campaigns import definition

PLAIN = Definition(**definition())


def run(rng, end, times, finished=True, outcome="y"):
    """A run that levels off at `end`, at a rate of its own, and is read with noise."""
    rate = rng.lognormal(np.log(0.25), 0.2)
    readings = [Reading(at, {outcome: end * (1 - np.exp(-rate * at)) + rng.normal()}) for at in times]
    values = {"y": end + rng.normal()} if finished else {}
    return Measurement({"x": rng.random()}, values, id="ended" if finished else "going", readings=readings)


def campaign(rng, count, **options):
    return [run(rng, end, (2, 4, 8), **options) for end in rng.permutation(np.linspace(10, 80, count))]


def looked_at(finished, going, space=PLAIN):
    return outlook(Snapshot(space, finished, running=[going]), "going")


def test_one_reading_gives_the_textbook_prediction_interval_with_one_more_miss():
    rng = np.random.default_rng(0)
    finished, going = campaign(rng, 9), run(rng, 5, [4], finished=False)
    [forecast] = Precedents.for_run(Snapshot(PLAIN, finished), going).forecasts(PLAIN, going).values()
    x, y = np.array([(each.readings[1].values["y"], each.values["y"]) for each in finished]).T
    line, at = stats.linregress(x, y), going.readings[0].values["y"]
    scatter = np.sum((y - line.intercept - line.slope * x) ** 2)
    widening = np.sqrt(1 + (ASSUMED_MISS * y.std()) ** 2 / scatter)
    scale = widening * line.stderr * np.sqrt(np.sum((x - x.mean()) ** 2) * (1 + 1 / 9) + (at - x.mean()) ** 2)
    assert forecast == pytest.approx((line.intercept + line.slope * at, scale, 7))


@pytest.mark.parametrize("readings", [1, 3])
def test_errors_are_honest_when_every_run_is_read_at_other_times(readings):
    rng, misses, errors = np.random.default_rng(1), [], []
    for _ in range(150):
        finished = [run(rng, rng.uniform(10, 80), np.sort(rng.uniform(2, 9, readings))) for _ in range(12)]
        going = run(rng, end := rng.uniform(10, 80), np.sort(rng.uniform(2, 9, readings)), finished=False)
        for each in foretold(Snapshot(PLAIN, finished, running=[going])):
            misses.append(abs(each.values["y"] - end) > 1.96 * each.errors["y"])
            errors.append(each.errors["y"])
    assert len(misses) > 110 and np.mean(misses) < 0.1 and np.median(errors) < 9


def test_only_a_hopeless_run_is_stopped_and_only_on_evidence():
    rng = np.random.default_rng(2)
    finished, (poor, good) = campaign(rng, 10), (run(rng, end, [2], finished=False) for end in (8, 90))
    hopeless, promising = looked_at(finished, poor), looked_at(finished, good)
    assert hopeless.stop and hopeless.expected["y"].mean < 25
    assert not promising.stop and promising.chance > 0.3
    unrelated = [replace(each, readings=[Reading(2, {"y": rng.normal(20, 5)})]) for each in finished]
    for known in ([], finished[:3], [replace(each, readings=()) for each in finished], unrelated):
        answer = looked_at(known, poor)
        assert not answer.stop and answer.notes and not foretold(Snapshot(PLAIN, known, running=[poor]))
    assert not looked_at(finished, run(rng, 8, [0.1], finished=False)).stop  # no other run was read so early


@pytest.mark.parametrize(
    ("goal", "worth_finishing"),
    [
        ({"objectives": [{"name": "y", "goal": "minimize"}]}, 8),
        ({"objectives": [{"name": "y", "goal": "target", "target": 49}]}, 49),
        ({"outcome_constraints": [{"name": "y", "op": "<=", "value": 52}]}, 49),
        (
            {
                "objectives": [{"name": "half", "goal": "maximize"}],
                "outcomes": [{"name": "y"}, {"name": "half", "formula": "y / 2"}],
            },
            90,
        ),
    ],
)
def test_the_goal_decides_which_run_is_worth_finishing(goal, worth_finishing):
    rng, space = np.random.default_rng(3), Definition(**definition(**goal))
    finished = [replace(each, values=each.values | {"half": each.values["y"] / 2}) for each in campaign(rng, 10)]
    going = {end: run(rng, end, (2, 4, 8), finished=False) for end in (8, 49, 90)}
    assert [end for end in going if not looked_at(finished, going[end], space).stop] == [worth_finishing]


def test_another_outcome_can_foretell_the_objective():
    rng, space = np.random.default_rng(4), Definition(**definition(outcomes=[{"name": "conversion"}]))
    going = run(rng, 20, (2, 4), finished=False, outcome="conversion")
    [end] = foretold(Snapshot(space, campaign(rng, 10, outcome="conversion"), running=[going]))
    assert end.values == {"y": pytest.approx(20, abs=3 * end.errors["y"])}
    assert end.errors["y"] < np.linspace(10, 80, 10).std() / 2


def test_a_run_that_the_lab_stopped_behind_all_others_counts_as_the_worst():
    rng = np.random.default_rng(5)
    finished = [replace(each, readings=()) for each in campaign(rng, 5)]
    behind, ahead = (replace(run(rng, end, [2], finished=False), status="stopped") for end in (5, 90))
    [end] = foretold(Snapshot(PLAIN, [*finished, behind, ahead]))
    assert end.parameters == behind.parameters and end.values["y"] == min(each.values["y"] for each in finished)
    assert end.errors["y"] > 20


@pytest.mark.parametrize("status", ["pending", "stopped"])
def test_a_poor_reading_lowers_what_is_expected_nearby(status):
    rng, near = np.random.default_rng(6), [{"x": 0.95}]
    finished = [replace(run(rng, 20 + 80 * x, (2, 4, 8)), parameters={"x": x}) for x in np.linspace(0, 0.6, 8)]
    poor = replace(run(rng, 5, (2, 4, 8), finished=False), parameters={"x": 1.0})
    known = (
        Snapshot(PLAIN, finished, pending=[poor.parameters], running=[poor])
        if status == "pending"
        else Snapshot(PLAIN, [*finished, replace(poor, status="stopped")])
    )
    [before], [after] = predict(Snapshot(PLAIN, finished), near), predict(known, near)
    assert before["y"].mean > 55 and after["y"].mean < 0.6 * before["y"].mean
    assert suggest(known, 1).items[0].parameters["x"] < 0.85
