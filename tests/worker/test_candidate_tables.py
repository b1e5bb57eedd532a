"""Candidate tables, and labels that are described by structures or numbers."""

import numpy as np
import pytest

from telescope_app.domain.jobs import JobRefused, Snapshot
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.space.space import Space
from tests.worker.builders import ask, bowl, campaign, define, distinct, listed, measured, real, square, table_of


def test_a_campaign_takes_rows_exactly_and_finds_the_best_of_a_long_table():
    rows = square(5_000)
    final, items = campaign(Snapshot(define(), [], candidates=table_of(rows)), bowl, 13)
    points = [item.parameters for item in items]
    assert all(point in rows for point in points) and distinct(points) == 13
    assert items[5].method == "mlmc" and items[5].diagnostics.steps == 2
    assert max(map(bowl, points)) >= sorted(map(bowl, rows))[-3]
    assert recommend(final).parameters in rows


def test_a_parameter_that_the_table_leaves_out_stays_free():
    rows = [{"a": a} for a in (0.05, 0.33, 0.8)]
    _, items = campaign(Snapshot(define(), [], candidates=table_of(rows)), bowl, 10)
    points = [item.parameters for item in items]
    assert {point["a"] for point in points} <= {0.05, 0.33, 0.8}
    assert max(points, key=bowl) == {"a": 0.33, "b": pytest.approx(0.7, abs=0.03)}


def test_rules_take_rows_out_and_the_rest_run_out():
    rows, definition = square(30), define(constraints=[{"expression": "a < b"}], noise="none")
    allowed = [row for row in rows if row["a"] < row["b"] and row["b"] > 0.5]
    snapshot = Snapshot(definition, [], candidates=table_of(rows))
    final, items = campaign(snapshot, bowl, 2, len(allowed) - 2, where="b > 0.5")
    assert sorted(item.parameters["a"] for item in items) == sorted(row["a"] for row in allowed)
    for where, code in [("b > 0.5", "space_exhausted"), ("b > 0.9999", "impossible_ask")]:
        with pytest.raises(JobRefused) as refusal:
            ask(final, where=where)
        assert refusal.value.code == code


def described(count, copies=1):
    """Labels whose size is told by several descriptors that say the same, and whose colour by one."""
    rng = np.random.default_rng(0)
    traits = {f"L{index}": rng.random(2).tolist() for index in range(count)}
    table = {
        label: {"colour": colour} | {f"size{copy}": size * (copy + 1) for copy in range(copies)}
        for label, (size, colour) in traits.items()
    }
    return define([listed("ligand", traits) | {"descriptors": table}]), traits


@pytest.mark.parametrize("copies", [1, 200])
def test_descriptors_predict_untried_labels_however_often_another_is_repeated(copies):
    definition, traits = described(60, copies)
    points = [{"ligand": label} for label in traits]
    snapshot = measured(definition, lambda p: traits[p["ligand"]][1], points[:20])
    means = [each["y"].mean for each in predict(snapshot, points[20:])]
    assert np.corrcoef(means, [colour for _, colour in traits.values()][20:])[0, 1] > 0.9


def test_thousands_of_described_labels_are_searched():
    definition, traits = described(4_000)
    _, items = campaign(Snapshot(definition, []), lambda p: sum(traits[p["ligand"]]), 10)
    assert max(sum(traits[item.parameters["ligand"]]) for item in items) > 1.85


def distances(smiles):
    space = Space(define([listed("solvent", smiles) | {"smiles": smiles}, real("a")]))
    places = space.encode([{"solvent": label, "a": 0} for label in smiles])
    return np.linalg.norm(places - places[0], axis=1)


def test_alike_structures_lie_close_however_they_are_spelled():
    smiles = {"butanol": "CCCCO", "pentanol": "CCCCCO", "toluene": "Cc1ccccc1", "DMSO": "CS(C)=O"}
    _, pentanol, *others = distances(smiles)
    assert pentanol < 0.8 * min(others)
    np.testing.assert_allclose(distances(smiles | {"butanol": "OCCCC", "toluene": "C1=CC=CC=C1C"}), distances(smiles))
