"""Large batches from one pool."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from lookahead.posterior import Posterior
from lookahead.rewards import Improvement
from telescope_app.domain.jobs import AskOptions
from telescope_worker.config import DEFAULTS
from telescope_worker.generators.plates import GREEDY
from telescope_worker.generators.pool import Valuation, select
from telescope_worker.space.rules import valid_domain
from tests.worker.builders import ask, bowl, define, distinct, measured, noisy_bowl, real, square, suggest, whole


def test_rank_one_updates_choose_as_conditioning_afresh_does():
    grid, rng = define([whole("a", 0, 14), whole("b", 0, 14)]), np.random.default_rng(0)
    domain = valid_domain(measured(grid, bowl, []), AskOptions())
    X, y, lengthscale = rng.random((8, 2)), rng.normal(size=8), np.array([0.15, 0.1])
    posterior = Posterior.from_data(X, y, np.full(8, 1e-8), lengthscale, 1.5, 0.0, 2.5)
    chosen = select(Valuation([posterior], Improvement(y.max())), domain, X[:0], 12, rng).points

    def kernel(left, right):
        distance = np.sqrt(5) * np.linalg.norm((left[:, None] - right) / lengthscale, axis=-1)
        return 1.5 * (1 + distance + distance**2 / 3) * np.exp(-distance)

    for point in chosen:
        weights = np.linalg.solve(kernel(X, X) + 1e-8 * np.eye(len(X)), across := kernel(X, domain.listed))
        mean, sd = y @ weights, np.sqrt((1.5 - (weights * across).sum(axis=0)).clip(1e-12))
        z = (mean - y.max()) / sd
        gains, row = sd * (z * norm.cdf(z) + norm.pdf(z)), np.abs(domain.listed - point).sum(axis=1).argmin()
        assert gains[row] == pytest.approx(gains.max(), rel=1e-3)
        X, y = np.vstack([X, point]), np.r_[y, mean[row]]


def test_a_plate_is_distinct_good_and_labelled_by_what_chose_each_point():
    items = suggest(measured(define(), bowl, square(8)), 96).items
    points = [item.parameters for item in items]
    assert distinct(points) == 96 and max(map(bowl, points)) > -1e-3
    assert [item.method for item in items] == ["mlmc"] * 2 + ["myopic"] * 94
    assert [GREEDY in item.diagnostics.notes for item in items] == [False] * 2 + [True] * 94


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


def test_a_large_model_still_looks_ahead_and_finds_the_peak():
    snapshot = measured(define(), bowl, [point for point in square(60) if bowl(point) < -0.02])
    (item,) = suggest(snapshot, 1, config=replace(DEFAULTS, largest_searched_model=30)).items
    assert (item.method, item.diagnostics.steps) == ("mlmc", 2) and bowl(item.parameters) > -1e-3
