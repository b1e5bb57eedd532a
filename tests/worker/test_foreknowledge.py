"""Earlier campaigns and `expected`: used from the first run, and believed as far as each outcome bears them out."""

import numpy as np
import pytest

from telescope_app.domain.jobs import Snapshot, Source
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights
from tests.worker.builders import ask, bowl, campaign, define, listed, measured, notes, real, square, suggest, values


def source(function, definition=None, points=None, name="earlier"):
    definition = definition or define()
    return Source(name, definition, measured(definition, function, points or square(30)).measurements)


def hill(point):
    return 80 + 100 * bowl(point)


def test_before_the_first_run_every_answer_rests_on_the_source_and_says_so():
    snapshot = Snapshot(define(), [], sources=[source(hill)])
    best, found, items = recommend(snapshot), insights(snapshot), suggest(snapshot, 24).items
    assert bowl(best.parameters) > -0.005 and bowl(items[0].parameters) > -0.005
    assert abs(best.mean - 80) < best.sd and 10 < best.sd < 60
    assert found.sources[0].too_early and found.effects["a"][2].mean > found.effects["a"][-1].mean
    for said in (best.notes, found.notes, notes(items[-1:]), [items[0].why.text]):
        assert any("rests on an earlier campaign" in each for each in said)


def test_a_source_may_have_other_bounds_and_labels():
    points = [{"a": 2 * p["a"], "b": p["b"], "kind": "xyz"[n % 3]} for n, p in enumerate(square(45))]
    earlier = source(hill, define([real("a", 0, 2), real("b"), listed("kind", "xyz")]), points)
    [first] = ask(Snapshot(define([real("a"), real("b"), listed("kind", "wxy")]), [], sources=[earlier]))
    assert bowl(first) > -0.03


def test_many_thin_sources_at_their_own_levels_show_what_none_does_alone():
    rng, labels = np.random.default_rng(0), "ABCDEFGHIJKL"
    definition, effects = (
        define([listed("ligand", labels), listed("base", "wxyz")]),
        dict(zip(labels, range(12), strict=True)),
    )
    sources = []
    for level in 30 * rng.random(60):
        points = [{"ligand": str(rng.choice(list(labels))), "base": str(rng.choice(list("wxyz")))} for _ in range(4)]
        sources.append(
            source(
                lambda p, level=level: level + effects[p["ligand"]] + 5 * (p["base"] == "x") + rng.normal(),
                definition,
                points,
            )
        )
    [first] = ask(Snapshot(definition, [], sources=sources))
    assert first["ligand"] in "KL" and first["base"] == "x"


def test_the_source_that_the_results_bear_out_is_followed():
    def other(point):
        return hill({"a": 1 - point["a"], "b": 1 - point["b"]})

    snapshot = measured(define(), hill, square(6, seed=1), sources=[source(other, name="other"), source(hill)])
    assert bowl(recommend(snapshot).parameters) > -0.02
    assert {each.name: each.correlation > 0.8 for each in insights(snapshot).sources} == {
        "other": False,
        "earlier": True,
    }


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_own_results_overrule_a_source(method):
    def peak(at):
        return lambda point: np.exp(-(((point["a"] - at) / 0.2) ** 2))

    definition, line = (
        define([real("a")], strategy={"method": method}),
        lambda n: [{"a": a} for a in np.linspace(0, 1, n).tolist()],
    )
    snapshot = measured(definition, peak(0.25), line(7), sources=[source(peak(0.95), definition, line(20))])
    assert ask(snapshot)[0]["a"] == pytest.approx(0.25, abs=0.05)


def test_trust_is_learned_for_each_outcome_apart():
    definition = define(outcome_constraints=[{"name": "impurity", "op": "<=", "value": 0.5}])
    earlier = source(lambda p: {"y": hill(p), "impurity": 5 + np.sin(9 * p["a"])}, definition)
    snapshot = measured(definition, lambda p: {"y": hill(p), "impurity": p["b"]}, square(8, seed=1), sources=[earlier])
    trust = {each.outcome: each.correlation for each in insights(snapshot).sources}
    assert trust["y"] > 0.9 and abs(trust["impurity"]) < 0.3
    assert recommend(snapshot).parameters == pytest.approx({"a": 0.3, "b": 0.48}, abs=0.06)


@pytest.mark.parametrize("scale", ["1", "0.001", "1000"])
def test_a_rough_expected_on_any_scale_leads_the_first_runs_to_the_optimum(scale):
    definition = define(outcomes=[{"name": "y", "expected": f"{scale} * (1 - (a - 0.4) ** 2 - (b - 0.6) ** 2)"}])
    snapshot, items = campaign(Snapshot(definition, []), hill, 7)
    assert items[0].parameters == pytest.approx({"a": 0.4, "b": 0.6}, abs=0.01)
    assert values(snapshot).max() > 79.3
    assert predict(snapshot, [{"a": 0.3, "b": 0.7}])[0]["y"].mean == pytest.approx(80, abs=2)


def test_a_wrong_expected_is_outgrown_and_rated_so():
    definition = define(outcomes=[{"name": "y", "expected": "(a - 0.3) ** 2 + (b - 0.7) ** 2"}])
    snapshot, _ = campaign(Snapshot(definition, []), hill, 10)
    [rating] = insights(snapshot).sources
    assert (
        values(snapshot).max() > 79
        and (rating.kind, rating.too_early) == ("expected", False)
        and rating.correlation < -0.8
    )


def test_a_hunch_on_another_scale_than_the_range_promises_nothing_exact():
    definition = define(outcomes=[{"name": "y", "range": [0, 100], "expected": "exp(-(a - 0.4) ** 2)"}])
    best = recommend(Snapshot(definition, []))
    assert best.sd > 25 and "scale may not be the true one" in best.notes[0]
