"""What the belief makes of results: pooling, warps, noise and thinning."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.belief import fitting
from telescope_worker.belief.belief import Belief
from telescope_worker.belief.pooling import Results, pool
from telescope_worker.belief.warp import Preference, candidate_warps
from telescope_worker.goal.appraisal import Appraisal
from tests.worker.builders import bowl, define, listed, measured, noisy_bowl, real, square


def test_replicates_are_weighted_by_their_errors():
    X, errors = np.array([[0.0], [0.0], [1.0], [1.0], [1.0]]), np.array([1, 2, np.nan, np.nan, np.nan])
    pooled = pool(
        Results(X, np.zeros(5, int), X[:, 0].astype(int), np.arange(5), np.array([10.0, 20, 1, 2, 6]), errors)
    )
    np.testing.assert_allclose(pooled.mean, [12, 3])
    np.testing.assert_allclose(pooled.stated, [0.8, np.nan])
    assert pooled.scatter[1] == pytest.approx(14)


@pytest.mark.parametrize("preference", [Preference(), Preference(-1.0), Preference(centre=1.0, keep_shape=True)])
def test_a_warp_is_monotone_with_the_right_inverse_and_slope(preference):
    data = np.r_[np.random.default_rng(0).lognormal(size=20), 400, 900, -700]
    probes = np.r_[-2000, -100, np.linspace(-1, 9, 30), 100, 2000]
    for warp in candidate_warps(data, preference):
        assert (np.diff(warp.forward(probes)) * preference.sign > 0).all()
        np.testing.assert_allclose(warp.inverse(warp.forward(probes)), probes, rtol=1e-7)
        numerical = np.abs(warp.forward(probes + 1e-5) - warp.forward(probes - 1e-5)) / 2e-5
        np.testing.assert_allclose(warp.slope(probes), numerical, rtol=1e-4)


def fitted(snapshot):
    return Belief.of(snapshot).outcomes["y"]


def test_the_noise_level_is_recovered_in_the_users_units():
    rng = np.random.default_rng(0)
    for points in (square(120), square(12) * 10):
        model = fitted(measured(define(), lambda point: 100 * point["a"] + 5 * rng.normal(), points))
        assert model.process.noises[0] ** 0.5 / model.warped.warps[0].slope(np.array(50.0)) == pytest.approx(
            5, rel=0.25
        )


def test_heavy_noise_is_not_taken_for_short_waves():
    model = fitted(measured(define(), noisy_bowl(0.15), square(60)))
    errors = model.predict(model.points)[0] - [bowl({"a": a, "b": b}) for a, b in model.points]
    assert model.noise.is_evident
    assert np.sqrt(np.mean(errors**2)) < 0.15 / 2


@pytest.mark.parametrize("noise", ["infer", "none"])
def test_tiny_differences_near_an_optimum_are_resolved(noise):
    close = [{"a": 0.3 + 0.02 * (each["a"] - 0.5), "b": 0.7 + 0.02 * (each["b"] - 0.5)} for each in square(12, seed=1)]
    points = square(20) + close
    truth = np.array([bowl(point) for point in points])
    mean, sd, _, _ = fitted(measured(define(noise=noise), bowl, points)).predict(
        np.array([[*p.values()] for p in close])
    )
    assert max(np.abs(mean - truth[20:]).max(), sd.max()) < 5e-5 * truth.std()


@pytest.mark.parametrize("noise", ["infer", "none"])
def test_stray_outliers_leave_the_rest_of_the_model_intact(noise):
    points, probes = square(25), square(50, seed=1)
    snapshot = measured(define(noise=noise), lambda point: -25.0 if point in points[3:6] else bowl(point), points)
    mean, *_ = fitted(snapshot).predict(np.array([[*point.values()] for point in probes]))
    assert np.median(np.abs(mean - [bowl(point) for point in probes])) < 0.01


def test_a_large_stated_error_makes_a_value_count_for_little():
    snapshot, centre = measured(define(noise="none"), bowl, square(15)), {"a": 0.5, "b": 0.5}

    def believed(error):
        odd = Measurement(centre, {"y": bowl(centre) + 0.03}, {"y": error})
        return fitted(replace(snapshot, measurements=[*snapshot.measurements, odd])).predict(np.full((1, 2), 0.5))[0][0]

    assert believed(5.0) == pytest.approx(bowl(centre), abs=0.005)
    assert believed(1e-4) == pytest.approx(bowl(centre) + 0.03, abs=1e-3)


@pytest.mark.parametrize("stored", [[-5.0, -5.0, 0.0, -6.0, 1.0], [1.0], "other", [np.nan] * 5])
def test_a_bad_warm_start_does_no_harm(stored):
    snapshot = measured(define(), bowl, square(15))
    np.testing.assert_allclose(
        fitted(replace(snapshot, warm_start={"hyperparameters": {"y": stored}})).theta[:-1],
        fitted(snapshot).theta[:-1],
        atol=0.3,
    )


def test_too_many_points_are_thinned_openly_and_the_best_are_kept(monkeypatch):
    for name, count in {"SCOUTED_POINTS": 20, "FITTED_POINTS": 30, "MODELLED_POINTS": 50}.items():
        monkeypatch.setattr(fitting, name, count)
    points = square(200)
    belief = Belief.of(Snapshot(define(), [Measurement(point, {"y": bowl(point)}) for point in points]))
    assert set(sorted(map(bowl, points))[-4:]) <= set(belief.outcomes["y"].measured)
    assert "holds 50 of its 200" in belief.caveats()[0]


def test_a_limit_trusts_a_trend_less_than_an_objective_does():
    definition = define(outcome_constraints=[{"name": "c", "op": ">=", "value": 0}])
    belief = Belief.of(measured(definition, lambda point: dict.fromkeys("yc", bowl(point)), square(5)))
    assert (belief.outcomes["c"].theta[:2] < belief.outcomes["y"].theta[:2] + np.log(0.7)).all()


def test_a_pair_of_categories_never_tried_is_predicted_from_its_parts():
    ligands, bases = {"A": 0, "B": 10, "C": 30}, {"x": 0, "y": 5, "z": 20}
    tried = [{"ligand": ligand, "base": base} for ligand, base in ["Ax", "Ay", "Az", "Bx", "Cx", "By"]]
    definition = define([listed("ligand", ligands), listed("base", bases)])
    belief = Belief.of(measured(definition, lambda point: ligands[point["ligand"]] + bases[point["base"]], tried))
    best = Appraisal.of(belief).estimates(belief.space.encode([{"ligand": "C", "base": "z"}]))[0]["y"]
    assert best.mean == pytest.approx(30 + 20, abs=8)


def test_intervals_mostly_hold_the_truth_where_few_results_hide_their_noise():
    """The likeliest fit often runs through every result, and would then state almost no error at them."""
    held = []
    for seed in range(30):
        model = fitted(measured(define(), noisy_bowl(seed=seed), square(10, seed)))
        truth, (_, _, low, high) = (
            np.array([bowl({"a": a, "b": b}) for a, b in model.points]),
            model.predict(model.points),
        )
        held.append(np.mean((low < truth) & (truth < high)))
    assert np.mean(held) > 0.75


def test_the_rough_kernel_has_a_say_at_a_noisy_kink_and_none_in_a_clean_bowl():
    def rough_share(function):
        process = fitted(measured(define([real("a")]), function, [{"a": n / 23} for n in range(24)])).process
        return process.weights @ (process.theta[:, -2] == 1.5)

    noise = np.random.default_rng(0).normal
    assert rough_share(lambda point: -abs(point["a"] - 0.3) + noise(0, 0.01)) > 0.1
    assert rough_share(lambda point: -((point["a"] - 0.3) ** 2)) == 0
