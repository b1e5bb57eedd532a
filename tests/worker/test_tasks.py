"""Cheap assays, as the belief and the analyses see them."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import JobRefused
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights, surface
from tests.worker.builders import bowl, define, listed, measured, real, square

ASSAYS = define(
    [real("a"), real("b"), listed("assay", ["quick", "real"])], fidelity={"parameter": "assay", "target": "real"}
)


def with_proxy(proxy, real_runs=6):
    points = [p | {"assay": "quick"} for p in square(30)] + [p | {"assay": "real"} for p in square(real_runs, seed=1)]
    return measured(ASSAYS, lambda point: bowl(point) if point["assay"] == "real" else proxy(point), points)


def in_other_units(point):
    return 500 + 900 * bowl(point)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_proxy_in_other_units_sharpens_the_best_which_is_of_the_real_assay(sign):
    snapshot = with_proxy(lambda point: sign * in_other_units(point))
    best, found = recommend(snapshot), insights(snapshot)
    assert best.parameters["assay"] == "real" and bowl(best.parameters) > -0.002
    assert best.mean == pytest.approx(0, abs=0.02)
    [agreement] = found.fidelities
    assert (agreement.name, agreement.outcome) == ("quick", "y") and sign * agreement.correlation > 0.9
    assert [each.parameter for each in found.outcomes["y"].slices] == ["a", "b"]
    assert len(found.outcomes["y"].leave_one_out) == 6
    [quick] = predict(snapshot, [{"a": 0.3, "b": 0.7, "assay": "quick"}])
    assert quick["y"].mean == pytest.approx(sign * 500, abs=10)


@pytest.mark.parametrize("seed", range(3))
def test_a_proxy_that_is_only_noise_is_seen_to_be(seed):
    rng = np.random.default_rng(seed)
    assert abs(insights(with_proxy(lambda _: rng.normal(), real_runs=12)).fidelities[0].correlation) < 0.25


def test_without_a_real_result_there_is_no_best_and_the_assay_is_no_axis():
    snapshot = with_proxy(in_other_units)
    with pytest.raises(JobRefused, match="assay = 'real'"):
        recommend(replace(snapshot, measurements=snapshot.measurements[:30]))
    with pytest.raises(JobRefused, match="cannot be an axis"):
        surface(snapshot, "y", "a", "assay")


def test_after_one_real_result_it_is_too_early_to_say():
    [agreement] = (found := insights(with_proxy(in_other_units, real_runs=1))).fidelities
    assert agreement.too_early and "too early to say" in found.notes[-1]
    assert not insights(with_proxy(in_other_units)).fidelities[0].too_early
