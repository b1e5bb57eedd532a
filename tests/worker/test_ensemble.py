import numpy as np
import pytest
from scipy.stats import multivariate_normal

from lookahead.posterior import Posterior
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights
from telescope_worker.config import DEFAULTS
from telescope_worker.surrogate.ensemble import Ensemble, around
from telescope_worker.surrogate.member import EnsembleMember
from telescope_worker.surrogate.surrogates import fit_surrogates
from telescope_worker.surrogate.warp import PowerWarp
from tests.worker.builders import bowl, define, measured, noisy_bowl, square

SIZE = 400_000


def noisy_data(definition, seed=0, count=25):
    return measured(definition, noisy_bowl(seed=seed), square(count, seed))


def members(snapshot):
    return fit_surrogates(snapshot).outcomes["y"].ensemble.members


def test_an_average_has_the_moments_and_about_the_interval_of_draws_from_its_members():
    X, y, at = np.array([[0.0], [0.4], [1.0]]), np.array([0.0, 1.0, -1.0]), np.array([[0.7]])
    parts = [
        EnsembleMember(Posterior.from_data(X, y, np.full(3, 0.1), np.array([0.3]), 1.0, 0.0), PowerWarp(5.0, 2.0), 0.6),
        EnsembleMember(
            Posterior.from_data(X, y, np.full(3, 0.3), np.array([0.4]), 2.0, 0.0, np.inf), PowerWarp(7.0, -3.0), 0.3
        ),
    ]
    rng = np.random.default_rng(0)
    draws = np.concatenate(
        [each.warp.inverse(rng.normal(*each.posterior.predict(at), int(SIZE * each.weight))) for each in parts]
    )
    predictions = [each.unwarped(*each.posterior.predict(at)) for each in parts]
    mean, sd, low, high = np.ravel(
        around(Ensemble(parts, DEFAULTS).mean(at), predictions, [each.weight for each in parts])
    )
    assert (mean, sd) == pytest.approx((draws.mean(), draws.std()), abs=0.01)
    assert np.mean((low < draws) & (draws < high)) == pytest.approx(0.95, abs=0.01)


def test_alternatives_share_a_members_weight_by_their_tempered_posterior_density():
    rng = np.random.default_rng(0)
    X, known = rng.random((9, 1)), np.linspace(0, 0.02, 9)
    y, distance = np.sin(5 * X[:, 0]) + rng.normal(0, 0.2, 9), np.abs(X - X.T)
    fit = Posterior.from_data(X, y, known + 0.02, np.array([0.3]), 2.0, 0.1)
    smooth, rough = 5**0.5 * distance / 0.3, 3**0.5 * distance / 0.3
    densities = np.array(
        [
            multivariate_normal.pdf(y, np.full(9, 0.1), 2 * kernel + np.diag(known + level))
            * np.exp(-DEFAULTS.noise_rate * level)
            for kernel in ((1 + smooth + smooth**2 / 3) * np.exp(-smooth), (1 + rough) * np.exp(-rough))
            for level in (0.02, *DEFAULTS.noise_levels)
        ]
    ) ** (1 / DEFAULTS.tempering)
    shares = densities / densities.sum()
    alternatives = EnsembleMember(fit, PowerWarp(0.0, 1.0), weight=0.5, inferred_noise=0.02).alternatives(
        DEFAULTS.noise_levels, DEFAULTS
    )
    assert [each.weight for each in alternatives] == pytest.approx(0.5 * shares[shares >= DEFAULTS.least_weight])


def test_intervals_mostly_hold_the_truth_where_few_results_hide_their_noise():
    """The likeliest fit often runs through every result, and then states almost no error at them."""
    held = []
    for seed in range(30):
        model = fit_surrogates(noisy_data(define(), seed, count=10)).outcomes["y"]
        points, alone = model.posterior.X, EnsembleMember(model.posterior, model.warp)
        truth = np.array([bowl({"a": a, "b": b}) for a, b in points])
        predictions = (model.ensemble.predict(points), alone.unwarped(*model.posterior.predict(points)))
        held.append([np.mean((each.low < truth) & (truth < each.high)) for each in predictions])
    stated, by_one_fit = np.mean(held, axis=0)
    assert by_one_fit < 0.6 and stated > 0.8


@pytest.mark.parametrize(
    ("snapshot", "in_doubt"),
    [
        (measured(define(), bowl, square(8)), True),
        (measured(define(), bowl, square(8) + square(1)), True),
        (measured(define(), bowl, square(8) + square(4)), False),
        (measured(define(), bowl, square(30)), False),
        (measured(define(noise="none"), bowl, square(8)), False),
        (Snapshot(define(), [Measurement(p, {"y": bowl(p)}, errors={"y": 0.002}) for p in square(8)]), False),
    ],
    ids=["few results", "one replicate", "four replicates", "many results", "declared noise-free", "stated errors"],
)
def test_an_error_allows_for_more_noise_only_while_its_level_is_in_doubt(snapshot, in_doubt):
    model = fit_surrogates(snapshot).outcomes["y"]
    points, alone = model.posterior.X, EnsembleMember(model.posterior, model.warp)
    widening = np.median(model.ensemble.predict(points).sd / alone.unwarped(*model.posterior.predict(points)).sd)
    assert widening > 1.5 if in_doubt else widening == pytest.approx(1, abs=0.1)


def test_a_smooth_objective_under_noise_is_predicted_better_by_the_average():
    probes, errors = np.array([[*point.values()] for point in square(100, seed=99)]), []
    truth = np.array([bowl({"a": a, "b": b}) for a, b in probes])
    for seed in range(12):
        model = fit_surrogates(noisy_data(define(), seed)).outcomes["y"]
        beliefs = (model.ensemble, Ensemble([EnsembleMember(model.posterior, model.warp)], DEFAULTS))
        errors.append([np.mean((each.mean(probes) - truth) ** 2) for each in beliefs])
    averaged, alone = np.mean(errors, axis=0)
    assert averaged < 0.9 * alone


def test_the_best_point_predictions_and_slices_agree_under_noise():
    snapshot = noisy_data(define())
    assert len(members(snapshot)) > 1
    best, seen = recommend(snapshot), insights(snapshot)
    assert predict(snapshot, [best.parameters])[0]["y"].mean == pytest.approx(best.mean)
    for each in seen.outcomes["y"].slices:
        assert best.mean - 1e-3 < max(each.mean) < best.mean + 1e-8


@pytest.mark.parametrize(
    "snapshot",
    [
        measured(define(), bowl, square(25)),
        noisy_data(define(), count=DEFAULTS.most_averaged + 1),
        noisy_data(define(objectives=[{"name": "y", "goal": "target", "target": -0.2}])),
        noisy_data(define(outcome_constraints=[{"name": "y", "op": "<=", "value": -0.1}])),
    ],
    ids=["no noise", "many points", "a target", "a limit"],
)
def test_one_fit_answers_alone(snapshot):
    assert len(members(snapshot)) == 1
