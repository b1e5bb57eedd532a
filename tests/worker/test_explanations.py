"""Effects, importance and interactions against a known decomposition, and the reasons given for a suggestion."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from telescope_app.domain.jobs import AskOptions, Snapshot
from telescope_worker.analysis.insights import insights
from tests.worker.builders import bowl, define, listed, measured, real, square, suggest

LEVELS = {"ligand": "ABCDEF", "base": "wxyz", "solvent": "pqrs", "stirrer": "uv"}
CELLS = [dict(zip(LEVELS, each, strict=True)) for each in product(*LEVELS.values())]


def yields(point):
    """The variances are 35 for the ligand, 9 for the base, 16 for base and solvent together, and none for the rest."""
    base, solvent = (1 if point[name] in "wxpq" else -1 for name in ("base", "solvent"))
    return 50 + 12**0.5 * ("ABCDEF".index(point["ligand"]) - 2.5) + 3 * base + 4 * base * solvent


def screen(count):
    rows = np.random.default_rng(0).permutation(len(CELLS))[:count]
    return insights(measured(define([listed(*each) for each in LEVELS.items()]), yields, [CELLS[row] for row in rows]))


def test_a_part_of_a_table_shows_the_decomposition_of_the_whole():
    found, few = screen(80), screen(8)
    view = found.outcomes["y"]
    assert view.importance == pytest.approx(
        {"ligand": 35 / 60, "base": 17 / 60, "solvent": 8 / 60, "stirrer": 0}, abs=0.03
    )
    [pair] = found.interactions
    assert pair.parameters == ("base", "solvent") and pair.share == pytest.approx(16 / 60, abs=0.03)
    for name, effects in found.effects.items():
        truth = [np.mean([yields(cell) for cell in CELLS if cell[name] == each.value]) for each in effects]
        assert [each.mean for each in effects] == pytest.approx(truth, abs=0.5)
    assert few.effects["ligand"][0].sd > 3 * found.effects["ligand"][0].sd
    assert few.outcomes["y"].importance_sd["base"] > 3 * view.importance_sd["base"]


def test_effects_are_averaged_over_the_valid_space_and_where_a_parameter_exists():
    parameters = [listed("additive", ["none", "salt"]), real("amount", when="additive == 'salt'"), real("a")]
    points = [
        {"a": p["a"]} | ({"additive": "salt", "amount": p["b"]} if n % 3 else {"additive": "none"})
        for n, p in enumerate(square(40))
    ]
    definition = define(parameters, constraints=[{"coefficients": {"a": 1}, "op": "<=", "value": 0.5}])
    found = insights(measured(definition, lambda p: 10 * p["a"] + 4 * p.get("amount", 0), points))
    assert [each.mean for each in found.effects["additive"]] == pytest.approx([2.5, 4.5], abs=0.2)
    assert [each.mean - 4 * each.value for each in found.effects["amount"]] == pytest.approx([2.5] * 9, abs=0.25)
    assert max(each.value for each in found.effects["a"]) <= 0.5


def numbered(snapshot):
    return replace(snapshot, measurements=[replace(each, id=str(n)) for n, each in enumerate(snapshot.measurements)])


def test_why_states_the_prediction_its_chance_and_the_nearest_results():
    points, definition = square(3), define([real("a", unit="M"), real("b")], noise="none", initial_points=3)
    (item,) = suggest(numbered(measured(definition, bowl, points)), 1).items
    estimate, why = item.predicted["y"], item.why
    assert why.chance == pytest.approx(norm.sf(max(map(bowl, points)), estimate.mean, estimate.sd), abs=0.03)
    assert f"{why.chance:.0%} chance of beating the best so far" in why.text and " M instead of " in why.text
    gaps = [np.hypot(*(item.parameters[name] - point[name] for name in "ab")) for point in points]
    assert sorted(why.nearest) == ["0", "1", "2"] and why.nearest[0] == str(np.argmin(gaps))


def test_every_point_from_a_model_has_a_reason_and_no_design_point_has():
    snapshot = numbered(measured(define(), bowl, square(8)))
    assert all(item.why.text and len(item.why.nearest) == 3 for item in suggest(snapshot, 12).items)
    assert "knows least" in suggest(snapshot, 1, AskOptions(explore=True)).items[0].why.text
    assert suggest(Snapshot(define(), []), 1).items[0].why is None
