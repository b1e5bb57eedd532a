"""How the end of a noisy budget is spent."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from tests.worker.builders import assert_valid, bowl, define, distinct, limit, listed, measured, real, square, whole
from worker.goal import Goal
from worker.locating import knowledge_gradient
from worker.model.models import fit_models
from worker.suggest import LOCATING, NO_LOOK_AHEAD, suggest

POINTS = square(30)
ENDING = len(POINTS) + 3


def noisy(definition, points=POINTS, function=bowl, sd=0.02):
    rng = np.random.default_rng(0)
    return measured(definition, lambda point: function(point) + rng.normal(0, sd), points)


def by_quadrature(process, rivals, point):
    """The expected rise of the best mean, over equally likely outcomes at the point."""
    everywhere = np.vstack([point, rivals])
    mean, sd = process.predict(everywhere)
    moves = process.covariance(everywhere, point[None])[:, 0] / np.sqrt(sd[0] ** 2 + process.noise)
    surprises = norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    return (mean + surprises[:, None] * moves).max(axis=1).mean() - mean.max()


@pytest.fixture(scope="module")
def process():
    return Goal(fit_models(noisy(define(), square(12)))).processes[0]


def near_the_peak(count, seed):
    return np.random.default_rng(seed).uniform([0.15, 0.55], [0.45, 0.85], (count, 2))


def test_with_one_rival_the_gain_is_exact(process):
    rivals, points = near_the_peak(1, seed=3), near_the_peak(12, seed=1)
    exact = np.array([by_quadrature(process, rivals, point) for point in points])
    assert exact.max() > 1e-3
    np.testing.assert_allclose(knowledge_gradient(process, rivals, points), exact, rtol=1e-3, atol=1e-5)


def test_with_many_rivals_the_gain_is_a_close_lower_bound(process):
    rivals, points = near_the_peak(40, seed=0), near_the_peak(12, seed=1)
    share = knowledge_gradient(process, rivals, points) / [by_quadrature(process, rivals, point) for point in points]
    assert 0.6 < share.min() <= share.max() < 1.001


@pytest.mark.parametrize(("method", "fallback"), [("mlmc", NO_LOOK_AHEAD), ("myopic", None)])
def test_the_last_points_say_what_they_are_for(method, fallback):
    [item] = suggest(noisy(define(budget=ENDING, strategy={"method": method})), 1).items
    assert (item.method, item.diagnostics.fallback, item.diagnostics.notes) == ("myopic", fallback, [LOCATING])


def test_they_gain_more_than_the_usual_choice():
    snapshot = noisy(define())
    goal, rivals = Goal(fit_models(snapshot)), near_the_peak(200, seed=0)
    late, early = (suggest(replace(snapshot, definition=define(budget=each)), 1).items[0] for each in (ENDING, 100))
    chosen = goal.models.space.encode([late.parameters, early.parameters])
    locating, usual = (by_quadrature(goal.processes[0], rivals, point) for point in chosen)
    assert locating > usual


@pytest.mark.parametrize(
    "snapshot",
    [
        noisy(define()),
        noisy(define(budget=100)),
        noisy(define(budget=ENDING), sd=0),
        noisy(define(budget=ENDING, objectives=[{"name": "y", "goal": "target", "target": -0.1}])),
        noisy(define(budget=ENDING, outcome_constraints=[{"name": "y", "op": ">=", "value": -0.3}])),
    ],
    ids=["no budget", "early", "no noise", "a target", "an outcome limit"],
)
def test_other_campaigns_go_on_looking_ahead(snapshot):
    [item] = suggest(snapshot, 1).items
    assert item.method == "mlmc"
    assert LOCATING not in item.diagnostics.notes


def test_a_batch_in_a_mixed_and_constrained_space_is_valid_and_distinct():
    parameters = [real("a"), real("b"), whole("n", 1, 3), listed("kind", ["x", "y"])]
    definition = define(parameters, budget=ENDING, constraints=[limit("ab", "<=", 0.9)])
    points = [point | {"n": 1 + k % 3, "kind": "xy"[k % 2]} for k, point in enumerate(POINTS)]
    items = suggest(noisy(definition, points), 3).items
    assert distinct([item.parameters for item in items]) == 3
    for item in items:
        assert_valid(definition, item.parameters)
        assert LOCATING in item.diagnostics.notes
