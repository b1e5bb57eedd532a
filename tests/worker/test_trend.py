"""Following the broad trend when the results ripple more finely than the data can resolve."""

import math
from dataclasses import replace

import numpy as np
import pytest

from telescope_worker.config import DEFAULTS
from telescope_worker.surrogate.surrogates import fit_surrogates, fit_trend
from tests.worker.builders import ENDGAME, TREND, bowl, define, listed, measured, notes, real, square, suggest

CENTRE = (0.7, 0.3)


def slope(point):
    return -math.dist((point["a"], point["b"]), CENTRE)


def rippled(point):
    return slope(point) + 0.3 * math.sin(90 * point["a"]) * math.sin(90 * point["b"])


def stuck(definition, seed=0):
    """A survey, then a cluster that resolves one ripple far from the best region."""
    cluster = [{name: 0.15 + 0.05 * value for name, value in point.items()} for point in square(14, seed=seed + 50)]
    return measured(definition, rippled, square(16, seed=seed) + cluster)


@pytest.mark.parametrize("noise", ["infer", "none"])
def test_the_trend_is_nearer_the_slope_under_the_ripples_than_the_fit_is(noise):
    errors, probes = [], square(200, seed=9)
    for seed in range(3):
        data = stuck(define(noise=noise), seed)
        surrogates = fit_surrogates(data)
        means = [
            each.outcomes["y"].estimate(surrogates.space.encode(probes))[0]
            for each in (surrogates, fit_trend(surrogates))
        ]
        errors.append(np.std(np.array(means) - [slope(point) for point in probes], axis=1))
    fit, trend = np.mean(errors, axis=0)
    assert trend < 0.8 * fit


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_half_of_a_batch_follows_the_trend_and_says_so(method):
    items = suggest(stuck(define(strategy={"method": method})), 4).items
    assert notes(items) == [TREND] * 2
    assert not any(item.diagnostics.fallback for item in items)


def test_joint_batches_take_turns_too():
    data = stuck(define(strategy={"batch": "joint"}))
    first = suggest(data, 2).items
    second = suggest(replace(data, pending=[item.parameters for item in first]), 2).items
    assert sorted([notes(first), notes(second)]) == [[], [TREND] * 2]


def test_predictions_come_from_the_full_model():
    data = stuck(define())
    (item,), surrogates = suggest(data, 1).items, fit_surrogates(data)
    assert item.diagnostics.notes == [TREND]
    assert item.predicted == surrogates.estimates(surrogates.space.encode([item.parameters]))[0]


def test_the_end_of_a_budget_refines_instead():
    assert suggest(stuck(define(budget=33)), 1).items[0].diagnostics.notes == [ENDGAME]


def test_a_smooth_function_has_no_separate_trend():
    data = measured(define(), bowl, square(20))
    assert fit_trend(fit_surrogates(data)) is None


def test_waves_that_the_data_resolve_have_no_separate_trend():
    points = [{"a": value} for value in np.linspace(0, 1, 120).tolist()]
    data = measured(define([real("a")]), lambda point: math.sin(150 * point["a"]), points)
    surrogates = fit_surrogates(data)
    assert surrogates.outcomes["y"].posterior.lengthscale[0] < DEFAULTS.ripple_lengthscale
    assert fit_trend(surrogates) is None


def test_categories_alone_have_no_trend():
    names = list("pqrstuvw")
    data = measured(define([listed("a", names)]), lambda point: ord(point["a"]) % 2, [{"a": name} for name in names])
    assert fit_trend(fit_surrogates(data)) is None
