"""Expressions, `at_most`, and the rules of one ask."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lookahead import search
from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_worker.analysis.best import recommend
from tests.worker.builders import (
    ask,
    bowl,
    campaign,
    define,
    distinct,
    limit,
    listed,
    measured,
    real,
    square,
    suggest,
    values,
    whole,
)

DISC = {"expression": "a ** 2 + b ** 2 <= 0.64"}


def test_an_optimum_on_a_curved_boundary_is_reached():
    final, items = campaign(Snapshot(define(constraints=[DISC]), []), lambda p: p["a"] + 2 * p["b"], 12)
    assert all(item.parameters["a"] ** 2 + item.parameters["b"] ** 2 <= 0.64 for item in items)
    assert values(final).max() == pytest.approx(0.8 * math.sqrt(5), abs=2e-3)
    assert recommend(final).parameters == pytest.approx({"a": 0.8 / math.sqrt(5), "b": 1.6 / math.sqrt(5)}, abs=0.02)


def test_a_curved_equality_is_kept():
    definition = define([real("a", 0.1, 1), real("b", 0.1, 1)], constraints=[{"expression": "a * b == 0.2"}])
    _, items = campaign(Snapshot(definition, []), bowl, 6)
    assert [item.parameters["a"] * item.parameters["b"] for item in items] == pytest.approx([0.2] * 6, rel=1e-6)


def test_a_forbidden_combination_is_approached_but_never_suggested():
    rule = {"expression": "not (solvent == 'MeOH' and T > 60)"}
    definition = define([listed("solvent", ["MeOH", "DMF"]), real("T", 20, 120)], constraints=[rule])
    _, items = campaign(Snapshot(definition, []), lambda p: p["T"] * (1 if p["solvent"] == "MeOH" else 0.2), 10)
    assert max(item.parameters["T"] for item in items if item.parameters["solvent"] == "MeOH") == 60


def test_imagined_points_keep_the_rules_too(monkeypatch):
    winners, check = [], search._check
    monkeypatch.setattr(search, "_check", lambda *arguments: winners.append(check(*arguments)) or winners[-1])
    ask(measured(define(constraints=[DISC]), lambda p: p["a"] + p["b"], square(6)))
    radii = np.linalg.norm(winners[0].points[0], axis=1)
    assert len(radii) > 10 and radii[1:].max() == pytest.approx(0.8, abs=1e-6)


def test_three_of_twelve_finds_a_sparse_optimum_with_the_others_exactly_zero():
    names, ideal = [f"x{index}" for index in range(12)], {"x2": 50, "x7": 30, "x9": 20}
    constraints = [limit(names, "==", 100), {"at_most": 3, "of": names}]
    definition = define([real(name, 0, 100) for name in names], constraints=constraints)

    def closeness(point):
        return -sum((point[name] - ideal.get(name, 0)) ** 2 for name in names)

    final, items = campaign(Snapshot(definition, []), closeness, 26)
    for item in items:
        parts = [value for value in item.parameters.values() if value != 0]
        assert len(parts) <= 3 and min(parts) > 1e-5 and sum(parts) == pytest.approx(100, abs=1e-9)
    best = items[values(final).argmax()].parameters
    assert {name: value for name, value in best.items() if value} == pytest.approx(ideal, abs=8)


def test_a_part_that_a_mixture_does_without_is_exactly_zero():
    definition = define([real(name) for name in "abc"], constraints=[limit("abc", "==", 1)])
    _, items = campaign(Snapshot(definition, []), lambda p: -3 * p["c"] - (p["a"] - 0.4) ** 2, 10)
    assert 0 in (amounts := [item.parameters["c"] for item in items])
    assert not any(0 < amount < 1e-6 for amount in amounts)


def test_with_a_fixed_value_the_best_for_that_value_is_sought():
    """At a = 0.9 nothing comes near the best overall, and the ridge lies at b = 0.9."""
    snapshot = measured(define(), lambda p: -3 * p["a"] - 4 * (p["b"] - p["a"]) ** 2, square(20))
    (point,) = ask(snapshot, fixed={"a": 0.9})
    assert point == {"a": 0.9, "b": pytest.approx(0.9, abs=0.1)}


def test_the_rest_of_a_mixture_makes_room_for_a_fixed_part():
    definition = define([real(name) for name in "abc"], constraints=[limit("abc", "==", 1)])
    _, items = campaign(Snapshot(definition, []), bowl, 3, 2, fixed={"c": 0.35})
    assert {item.parameters["c"] for item in items} == {0.35}
    assert [sum(item.parameters.values()) for item in items] == pytest.approx([1] * 6)


@pytest.mark.parametrize("count", [1, 12])
def test_where_leaves_out_the_best_label(count):
    definition = define([listed("ligand", "ABC"), real("a")])
    points = [{"ligand": ligand, "a": a} for ligand in "ABC" for a in (0.1, 0.5, 0.9)]
    snapshot = measured(definition, lambda p: p["a"] + 2 * "ABC".index(p["ligand"]), points)
    assert ask(snapshot)[0]["ligand"] == "C"
    chosen = [point["ligand"] for point in ask(snapshot, count, where="ligand != 'C'")]
    assert chosen[0] == "B" and "C" not in chosen and len(chosen) == count
    assert recommend(snapshot, "ligand != 'C'").parameters["ligand"] == "B"


def test_an_ask_that_breaks_a_constraint_is_refused_by_name():
    with pytest.raises(JobRefused) as refusal:
        ask(Snapshot(define(constraints=[DISC]), []), fixed={"a": 0.9})
    assert refusal.value.code == "impossible_ask" and DISC["expression"] in refusal.value.detail


def test_a_shared_setting_is_chosen_for_the_batch_and_not_by_its_first_point():
    """The best open point is on the hot plate, but its other wells are poor."""
    definition = define([listed("plate", ["hot", "cold"]), whole("x", 0, 19)], noise="none")

    def result(point):
        return 10 - (point["x"] - 9) ** 2 / 8 if point["plate"] == "hot" else 9.5

    points = [{"plate": "hot", "x": x} for x in range(20) if x != 9 and abs(x - 9) < 8]
    snapshot = measured(definition, result, [*points, {"plate": "cold", "x": 0}])
    cold = [{"plate": "cold", "x": x} for x in (3, 6, 9, 12, 15, 17, 19)]
    snapshot = replace(snapshot, measurements=snapshot.measurements + measured(definition, result, cold).measurements)
    assert ask(snapshot)[0] == {"plate": "hot", "x": 9}
    batch = ask(snapshot, 10, same=["plate"])
    assert {point["plate"] for point in batch} == {"cold"} and distinct(batch) == 10


@pytest.mark.parametrize("results", [0, 8])
def test_a_shared_number_is_the_same_to_the_last_digit(results):
    batch = ask(measured(define(constraints=[DISC]), bowl, square(results) if results else []), 10, same=["a"])
    assert len({point["a"] for point in batch}) == 1 and distinct(batch) == 10


def test_exploring_goes_where_least_is_known_whatever_it_scores():
    points = [{"a": a} for a in np.linspace(0, 0.6, 7).tolist()]
    snapshot = measured(define([real("a")]), lambda p: -20 * (p["a"] - 0.25) ** 2, points)
    (item,) = suggest(snapshot, 1, AskOptions(explore=True)).items
    assert item.method == "explore" and item.parameters["a"] > 0.95
    assert ask(snapshot)[0]["a"] < 0.4
