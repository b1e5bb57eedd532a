"""Large batches from one pool."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from telescope_app.domain.jobs import AskOptions
from telescope_worker.belief import process
from telescope_worker.belief.belief import Belief
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.search.plates import select
from telescope_worker.space.rules import valid_domain
from telescope_worker.suggest import GREEDY
from tests.worker.builders import ask, bowl, define, distinct, measured, noisy_bowl, real, square, suggest, whole


def test_rank_one_updates_choose_as_conditioning_afresh_does():
    grid, rng = define([whole("a", 0, 14), whole("b", 0, 14)], noise="none"), np.random.default_rng(0)
    snapshot = measured(
        grid, lambda _: rng.normal(), [{"a": a, "b": b} for a, b in rng.integers(15, size=(8, 2)).tolist()]
    )
    domain = valid_domain(snapshot, AskOptions())
    gain = Gain.within(domain, Appraisal.of(Belief.of(snapshot)))
    joint, best = gain.processes[0].at(domain.listed), gain.improvement.reward.best_f
    covariance = joint.covariance()
    for point in select(gain, domain, 12, rng).points:
        sd, row = np.sqrt(covariance.diagonal().clip(1e-12)), np.abs(domain.listed - point).sum(axis=1).argmin()
        gains = sd * norm.pdf(z := (joint.mean - best) / sd) + (joint.mean - best) * norm.cdf(z)
        assert gains[row] == pytest.approx(gains.max(), rel=1e-3)
        covariance, best = (
            covariance - np.outer(covariance[row], covariance[row]) / sd[row] ** 2,
            max(best, joint.mean[row]),
        )


def test_a_plate_is_distinct_good_and_labelled_by_what_chose_each_point():
    items = suggest(measured(define(), bowl, square(8)), 96).items
    points = [item.parameters for item in items]
    assert distinct(points) == 96 and max(map(bowl, points)) > -1e-3
    assert [item.method for item in items] == ["mlmc"] + ["myopic"] * 95
    assert [GREEDY in item.diagnostics.notes for item in items] == [False] + [True] * 95


def test_a_small_batch_looks_ahead_for_every_point():
    assert {item.method for item in suggest(measured(define(), bowl, square(8)), 5).items} == {"mlmc"}


def test_a_seed_repeats_on_a_slow_machine(monkeypatch):
    snapshot = measured(define(), noisy_bowl(), square(12))
    plate, clock = ask(snapshot, 24), time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: 1e4 * clock())
    assert ask(snapshot, 24) == plate


def test_a_plate_heeds_a_limit():
    definition = define(outcome_constraints=[{"name": "z", "op": "<=", "value": 1}])
    snapshot = measured(definition, lambda p: {"y": p["a"] + 2 * p["b"], "z": p["a"] + p["b"]}, square(12))
    plate = ask(snapshot, 24)
    assert max(point["a"] + point["b"] for point in plate) < 1.02
    assert max(point["a"] + 2 * point["b"] for point in plate) == pytest.approx(2, abs=0.03)


def test_a_plate_spreads_along_a_front():
    definition = define(objectives=[{"name": name, "goal": "maximize"} for name in "yz"])
    snapshot = measured(definition, lambda p: {"y": p["a"] - p["b"], "z": 1 - p["a"] ** 2 - p["b"]}, square(12))
    plate = ask(snapshot, 24)
    along = np.sort([point["a"] for point in plate if point["b"] < 0.05])
    assert len(along) >= 18 and np.diff(np.r_[0, along, 1]).max() < 0.25


def test_an_ask_behind_very_many_pending_points_keeps_off_them():
    pending = [{"a": a} for a in np.linspace(0, 0.9, 600).tolist()]
    snapshot = measured(define([real("a")]), lambda p: -p["a"], [{"a": a} for a in (0.1, 0.3, 0.5, 0.7)])
    (item,) = suggest(replace(snapshot, pending=pending), 1).items
    assert item.parameters["a"] > 0.9 and GREEDY in item.diagnostics.notes


def test_a_large_model_still_looks_ahead_and_finds_the_peak(monkeypatch):
    monkeypatch.setattr(process, "LARGE", 30)
    snapshot = measured(define(), bowl, [point for point in square(60) if bowl(point) < -0.02])
    (item,) = suggest(snapshot, 1).items
    assert (item.method, item.diagnostics.steps) == ("mlmc", 2) and bowl(item.parameters) > -1e-3
