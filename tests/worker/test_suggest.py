"""What an ask returns, how it is labelled, and when it is refused."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import lookahead
from telescope_app.domain.jobs import JobRefused, Measurement, Snapshot
from telescope_worker.belief.belief import Belief
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.policies.refining import ENDING
from telescope_worker.search import look_ahead as planning
from telescope_worker.warmup import warm_up
from tests.worker.builders import (
    assert_valid,
    bowl,
    campaign,
    define,
    distinct,
    limit,
    listed,
    measured,
    noisy_bowl,
    real,
    square,
    suggest,
    table_of,
    whole,
)

GRID = [whole("a", 0, 2), whole("b", 0, 1)]


def points_of(answer):
    return [item.parameters for item in answer.items]


def refusal(snapshot):
    with pytest.raises(JobRefused) as caught:
        suggest(snapshot, 1)
    return caught.value.code


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


def test_the_design_is_one_seeded_stratified_sequence():
    start = Snapshot(define(initial_points=8), [], seed=5)
    together = points_of(suggest(start, 8))
    assert sorted(int(8 * point["a"]) for point in together) == list(range(8))
    assert [item.parameters for item in campaign(start, bowl, 8)[1]] == together
    assert points_of(suggest(replace(start, seed=6), 8)) != together


def test_the_model_takes_over_after_the_design_and_earlier_data_counts():
    _, items = campaign(measured(define(initial_points=4), bowl, square(2)), bowl, 3)
    assert [item.method for item in items] == ["initial_design", "initial_design", "mlmc"]
    assert [item.diagnostics.fallback for item in items] == [None] * 3
    assert len(items[-1].diagnostics.levels) >= 2
    assert items[-1].predicted["y"].sd > 0


def test_a_design_that_outlasts_its_size_says_why():
    items = suggest(Snapshot(define(initial_points=2), []), 3).items
    assert [item.diagnostics.fallback is None for item in items] == [True, True, False]


def test_the_same_snapshot_gives_the_same_point():
    for method in ("mlmc", "myopic"):
        snapshot = measured(define(strategy={"method": method}), bowl, square(6))
        assert points_of(suggest(snapshot, 2)) == points_of(suggest(snapshot, 2))


@pytest.mark.parametrize(
    "strategy",
    [
        {},
        {"batch": "joint"},
        {"method": "mlmc_value"},
        {"method": "nested_mc"},
        {"steps": 3},
        {"matching": "forward", "antithetic": False, "next_batch": 3, "discount": 0.5, "epsilon": 0.3},
        {"method": "myopic"},
        {"method": "myopic", "batch": "joint"},
    ],
)
def test_every_strategy_gives_a_spread_batch_beside_pending_points(strategy):
    definition = define(strategy=strategy, constraints=[limit("ab", "<=", 1.4)])
    snapshot = measured(definition, lambda point: np.sin(7 * point["a"]) * np.cos(5 * point["b"]), square(7))
    pending = points_of(suggest(snapshot, 1))
    answer = suggest(replace(snapshot, pending=pending), 2)
    assert {(item.method, item.diagnostics.fallback) for item in answer.items} == {(definition.strategy.method, None)}
    rows = np.array([[*point.values()] for point in pending + points_of(answer)])
    assert np.linalg.norm(rows - np.roll(rows, 1, axis=0), axis=1).min() > 0.005
    for point in points_of(answer):
        assert_valid(definition, point)


@pytest.mark.parametrize("strategy", [{}, {"batch": "joint"}, {"method": "myopic", "batch": "joint"}])
def test_a_noise_free_grid_gives_a_short_batch_and_is_then_exhausted(strategy):
    snapshot, _ = campaign(Snapshot(define(GRID, noise="none", initial_points=3, strategy=strategy), []), bowl, 3)
    snapshot, items = campaign(snapshot, bowl, 1, count=5)
    assert [item.diagnostics.fallback for item in items] == [None] * 3
    assert distinct(each.parameters for each in snapshot.measurements) == 6
    assert refusal(snapshot) == "space_exhausted"


def test_under_noise_a_used_up_grid_is_replicated_but_never_a_pending_point():
    snapshot, items = campaign(Snapshot(define(GRID), []), bowl, 6)
    assert distinct(item.parameters for item in items) == 6
    answer = suggest(snapshot, 10)
    assert distinct(points_of(answer)) == len(answer.items) == 6
    assert all("replicate" in item.diagnostics.notes[-1] for item in answer.items)
    assert refusal(replace(snapshot, pending=points_of(answer))) == "space_exhausted"


def test_constraints_that_leave_one_continuous_point_are_used_up_like_a_grid():
    corner, constraints = [{"a": 1.0, "b": 1.0}], [limit("ab", "==", 2)]
    assert refusal(measured(define(constraints=constraints, noise="none"), bowl, corner)) == "space_exhausted"
    item = suggest(measured(define(constraints=constraints), bowl, corner), 1).items[0]
    assert ([item.parameters], item.diagnostics.fallback) == (corner, None)


def test_evident_noise_allows_a_labelled_replicate_while_other_points_remain():
    rows = [Measurement({"a": a}, {"y": -((a - 10) ** 2) / 4}, {"y": 2.0}) for a in range(1, 21)]
    item = suggest(Snapshot(define([whole("a", 0, 20)]), rows), 1).items[0]
    assert abs(item.parameters["a"] - 10) <= 3
    assert "deliberate replicate" in item.diagnostics.notes[0]


@pytest.mark.parametrize(("status", "comes_again"), [("failed", True), ("infeasible", False)])
def test_a_failed_point_may_come_again_and_an_infeasible_one_never(status, comes_again):
    rows = [Measurement({"a": 0}, {"y": 1.0}), Measurement({"a": 1}, {"y": 9.0}, status=status)]
    answer = suggest(Snapshot(define([whole("a", 0, 2)], noise="none", initial_points=1), rows), 3)
    assert ({"a": 1} in points_of(answer)) == comes_again


def test_the_horizon_ends_with_the_budget():
    start = measured(define(budget=8, strategy={"steps": 3}), bowl, square(5))
    snapshot, items = campaign(start, bowl, 3)
    assert [(item.method, item.diagnostics.steps) for item in items] == [("mlmc", 3), ("mlmc", 2), ("myopic", 1)]
    assert "budget" in items[-1].diagnostics.fallback
    assert refusal(snapshot) == "budget_spent"
    assert len(suggest(replace(start, pending=square(1, seed=1)), 5).items) == 2


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_a_time_limit_gives_a_labelled_point(method):
    item = suggest(measured(define(strategy={"method": method, "time_limit_s": 1e-6}), bowl, square(6)), 1).items[0]
    assert item.method == method
    assert "time limit" in item.diagnostics.notes[0]


@pytest.mark.parametrize(
    ("module", "name", "method"), [(planning, "_search", "myopic"), (Belief, "of", "initial_design")]
)
def test_a_failure_falls_back_to_labelled_valid_points(monkeypatch, module, name, method):
    monkeypatch.setattr(module, name, failing(np.linalg.LinAlgError("singular")))
    definition = define([real("a", step=0.1), real("b", step=0.1)], constraints=[limit("ab", "==", 1)])
    answer = suggest(measured(definition, bowl, square(6)), 2, failure=True)
    assert distinct(points_of(answer)) == 2
    for item in answer.items:
        assert item.method == method
        assert "LinAlgError: singular" in item.diagnostics.fallback
        assert_valid(definition, item.parameters)


def test_settings_that_cannot_fit_are_refused(monkeypatch):
    monkeypatch.setattr(planning, "search", failing(lookahead.TooLarge("it needs 9 GB")))
    assert refusal(measured(define(), bowl, square(6))) == "too_large"


def test_warming_up_meets_no_failure(caplog):
    warm_up()
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


def test_a_first_batch_tries_each_category():
    catalyst = {"name": "catalyst", "type": "categorical", "values": list("ABCDEFGH")}
    start = Snapshot(define([catalyst, real("b")], initial_points=None), [])
    items = suggest(start, 8).items
    assert sorted(item.parameters["catalyst"] for item in items) == list("ABCDEFGH")


def test_the_model_goes_on_to_categories_that_the_design_left_out():
    levels = dict(zip("ABCDEFGHIJ", [1, 4, 2, 0, 3, 9, 2, 1, 5, 3], strict=True))
    start = Snapshot(define([listed("catalyst", levels), whole("b", 0, 4)], initial_points=None), [])
    _, items = campaign(start, lambda point: levels[point["catalyst"]] + 0.2 * point["b"], 16)
    assert [item.method for item in items[1:3]] == ["initial_design", "mlmc"]
    assert {"catalyst": "F", "b": 4} in [item.parameters for item in items]


def test_caution_keeps_a_search_nearer_the_data(monkeypatch):
    data = [{"a": 0.2 + 0.2 * point["a"], "b": 0.2 + 0.2 * point["b"]} for point in square(5)]

    def distance_from_data():
        point = suggest(measured(define(), bowl, data), 1).items[0].parameters
        return min(math.dist(point.values(), each.values()) for each in data)

    cautious = distance_from_data()
    monkeypatch.setattr(Appraisal, "cautious", lambda self: self)
    assert cautious < 0.97 * distance_from_data()


def test_the_pure_components_of_a_table_of_blends_are_tried_early():
    blends = [
        dict(zip("abc", (a / 10, b / 10, (10 - a - b) / 10), strict=True)) for a in range(11) for b in range(11 - a)
    ]
    start = Snapshot(define([real(name) for name in "abc"]), [], candidates=table_of(blends))
    _, items = campaign(start, lambda p: 0.3 * p["a"] + p["c"] ** 8, 7)
    assert sum(1 in item.parameters.values() for item in items) >= 2


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_the_end_of_a_budget_refines_and_says_so(method):
    def ask(budget):
        definition = define(budget=budget, strategy={"method": method})
        return [suggest(measured(definition, bowl, square(9, seed=seed)), 1).items[0] for seed in range(4)]

    late, early = ask(11), ask(100)
    assert all(item.diagnostics.notes == [ENDING] for item in late)
    assert not any(item.diagnostics.notes for item in early)
    assert sum(item.predicted["y"].sd for item in late) < sum(item.predicted["y"].sd for item in early)


def test_under_noise_the_end_of_a_budget_does_not_refine():
    assert (
        ENDING not in suggest(measured(define(budget=23), noisy_bowl(0.05), square(20)), 1).items[0].diagnostics.notes
    )


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_a_noisy_incumbent_is_not_measured_over_and_over(method):
    points = square(16) + [{"a": 0.3 + 0.002 * k, "b": 0.7} for k in range(4)]
    start = measured(define(strategy={"method": method}), noisy_bowl(0.03), points)
    batch = [tuple(point.values()) for point in points_of(suggest(start, 3))]
    assert min(math.dist(*pair) for pair in combinations([*batch, (0.303, 0.7)], 2)) > 0.02
