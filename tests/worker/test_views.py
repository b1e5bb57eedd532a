"""Cheap assays and earlier campaigns, as the model and the analyses see them."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import JobRefused, Snapshot, Source
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights, surface
from tests.worker.builders import bowl, define, listed, measured, real, square, suggest

ASSAYS = define(
    [real("a"), real("b"), listed("assay", ["quick", "real"])], fidelity={"parameter": "assay", "target": "real"}
)


def with_proxy(proxy, real_runs=6):
    points = [p | {"assay": "quick"} for p in square(30)] + [p | {"assay": "real"} for p in square(real_runs, seed=1)]
    return measured(ASSAYS, lambda point: bowl(point) if point["assay"] == "real" else proxy(point), points)


def in_other_units(point):
    return 500 + 900 * bowl(point)


def earlier(function, definition=None, points=None):
    definition = definition or define()
    return [Source("earlier", definition, measured(definition, function, points or square(30)).measurements)]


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


def test_a_proxy_that_is_only_noise_is_seen_to_be():
    rng = np.random.default_rng(0)
    assert abs(insights(with_proxy(lambda _: rng.normal(), real_runs=12)).fidelities[0].correlation) < 0.4


def test_without_a_real_result_there_is_no_best_and_the_assay_is_no_axis():
    snapshot = with_proxy(in_other_units)
    with pytest.raises(JobRefused, match="assay = 'real'"):
        recommend(replace(snapshot, measurements=snapshot.measurements[:30]))
    with pytest.raises(JobRefused, match="cannot be an axis"):
        surface(snapshot, "y", "a", "assay")


def test_the_first_ask_uses_an_earlier_campaign_with_other_bounds_and_labels():
    points = [{"a": 2 * p["a"], "b": p["b"], "kind": "xyz"[n % 3]} for n, p in enumerate(square(45))]
    source = earlier(in_other_units, define([real("a", 0, 2), real("b"), listed("kind", "xyz")]), points)
    [first] = suggest(Snapshot(define([real("a"), real("b"), listed("kind", "wxy")]), [], sources=source), 1).items
    assert first.method != "initial_design" and bowl(first.parameters) > -0.03
    assert any("earlier campaigns" in note for note in first.diagnostics.notes)


def test_a_misleading_source_is_outgrown_and_believed_less():
    def with_source(function):
        return measured(define(), bowl, square(16, seed=1), sources=earlier(function))

    helpful, misleading = with_source(in_other_units), with_source(lambda p: np.sin(9 * p["a"]) * np.cos(7 * p["b"]))
    assert bowl(recommend(misleading).parameters) > -0.01
    assert insights(helpful).sources[0].correlation > 0.9 > 0.5 > abs(insights(misleading).sources[0].correlation)
