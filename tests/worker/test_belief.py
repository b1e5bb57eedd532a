import numpy as np
import pytest

from lookahead.process import Process
from tests.worker.builders import bowl, define, measured, noisy_bowl, square
from worker import tuning
from worker.answers import predict, recommend
from worker.insights import insights
from worker.model.belief import Belief, Reading
from worker.model.models import fit_models
from worker.model.warp import PowerWarp

SIZE = 400_000


def noisy_data(definition, seed=0, count=25):
    return measured(definition, noisy_bowl(seed=seed), square(count, seed))


def readings(snapshot):
    return fit_models(snapshot).outcomes["y"].belief.readings


def test_an_average_has_the_moments_and_about_the_interval_of_draws_from_its_readings():
    X, y, at = np.array([[0.0], [0.4], [1.0]]), np.array([0.0, 1.0, -1.0]), np.array([[0.7]])
    parts = [
        Reading(Process.from_data(X, y, np.full(3, 0.1), np.array([0.3]), 1.0, 0.0), PowerWarp(5.0, 2.0), 0.6),
        Reading(Process.from_data(X, y, np.full(3, 0.3), np.array([0.4]), 2.0, 0.0, np.inf), PowerWarp(7.0, -3.0), 0.3),
    ]
    rng = np.random.default_rng(0)
    draws = np.concatenate(
        [each.warp.inverse(rng.normal(*each.process.predict(at), int(SIZE * each.weight))) for each in parts]
    )
    mean, sd, low, high = np.ravel(Belief(parts).predict(at))
    assert (mean, sd) == pytest.approx((draws.mean(), draws.std()), abs=0.01)
    assert np.mean((low < draws) & (draws < high)) == pytest.approx(0.95, abs=0.01)


def test_a_smooth_objective_under_noise_is_predicted_better_by_the_average():
    probes, errors = np.array([[*point.values()] for point in square(100, seed=99)]), []
    truth = np.array([bowl({"a": a, "b": b}) for a, b in probes])
    for seed in range(12):
        model = fit_models(noisy_data(define(), seed)).outcomes["y"]
        beliefs = (model.belief, Belief([Reading(model.process, model.warp)]))
        errors.append([np.mean((each.predict(probes).mean - truth) ** 2) for each in beliefs])
    averaged, alone = np.mean(errors, axis=0)
    assert averaged < 0.9 * alone


def test_the_best_point_predictions_and_slices_agree_under_noise():
    snapshot = noisy_data(define())
    assert len(readings(snapshot)) > 1
    best, seen = recommend(snapshot), insights(snapshot)
    assert predict(snapshot, [best.parameters])[0]["y"].mean == pytest.approx(best.mean)
    for each in seen.outcomes["y"].slices:
        assert best.mean - 1e-3 < max(each.mean) < best.mean + 1e-8


@pytest.mark.parametrize(
    "snapshot",
    [
        measured(define(), bowl, square(25)),
        noisy_data(define(), count=tuning.MOST_AVERAGED + 1),
        noisy_data(define(objectives=[{"name": "y", "goal": "target", "target": -0.2}])),
        noisy_data(define(outcome_constraints=[{"name": "y", "op": "<=", "value": -0.1}])),
    ],
    ids=["no noise", "many points", "a target", "a limit"],
)
def test_one_fit_answers_alone(snapshot):
    assert len(readings(snapshot)) == 1
