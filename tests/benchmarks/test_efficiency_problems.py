import itertools

import numpy as np
import pytest
from scipy.optimize import differential_evolution, minimize

from benchmarks.efficiency import catalogue, functions, generated, lookup
from benchmarks.efficiency.problem import hypervolume

HARTMANN_BEST = [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]
MINIMIZERS = {
    "EXAMPLE": [2.0087],
    "BRANIN": [np.pi, 2.275],
    "GOLDSTEIN_PRICE": [0, -1],
    "GRIEWANK": [0, 0],
    "CAMEL": [0.0898, -0.7126],
    "ACKLEY": [0, 0],
    "DROP_WAVE": [0, 0],
    "HARTMANN": HARTMANN_BEST,
    "COSINE": [0] * 8,
    "SHEKEL": [4, 4],
    "GRAMACY": [0.1951, 0.4047],
    "HARTMANN_IN_BALL": HARTMANN_BEST,
    "GRAMACY_LEE": [0.5486],
    "BEALE": [3, 0.5],
    "HIMMELBLAU": [3, 2],
    "RASTRIGIN": [0, 0],
    "MICHALEWICZ": [2.2029, 1.5708],
    "ROSENBROCK": [1] * 3,
    "STYBLINSKI_TANG": [-2.9035] * 3,
    "TWO_WELLS": [0] * 5,
    "LEVY_2": [1] * 2,
    "LEVY_8": [1] * 8,
    "FRINGES": [0, 0],
    "HILLSIDE": [1, 0, 0.7, 0.7],
    "FORRESTER": [0.7572],
    "MCCORMICK": [-0.5472, -1.5472],
    "BOOTH": [1, 3],
    "TRID": [4, 6, 6, 4],
    "MEANDER": [0.93, 0.2],
    "INTERMEDIATE": [-1.363, 2.3025],
    "GARDNER": [4.7124, 1.2533],
    "PRODUCT_IN_BALL": [0.5] * 4,
}


def outcomes_at(landscape, x):
    return landscape.evaluate([landscape.point(x)])[0]


@pytest.mark.parametrize("name", MINIMIZERS)
def test_the_stated_optimum_is_reached_and_never_beaten(name):
    landscape = getattr(catalogue, name)
    sign = -1 if landscape.maximize else 1
    limits = [{"type": "ineq", "fun": lambda x: -outcomes_at(landscape, x)[1:]}] if landscape.constraints else []
    polished = minimize(
        lambda x: sign * outcomes_at(landscape, x)[0],
        MINIMIZERS[name],
        method="SLSQP",
        bounds=landscape.bounds.T,
        constraints=limits,
        tol=1e-10,
    )
    assert sign * polished.fun == pytest.approx(landscape.optimum, abs=1e-6)

    survey = landscape.evaluate(landscape.sample(1000, np.random.default_rng(1)))
    feasible = survey[(survey[:, 1:] <= 0).all(axis=1), 0]
    assert (sign * feasible).min() >= sign * landscape.optimum


@pytest.mark.parametrize("name", MINIMIZERS)
def test_no_optimum_lies_at_the_centre(name):
    low, high = getattr(catalogue, name).bounds
    assert np.abs((MINIMIZERS[name] - low) / (high - low) - 0.5).max() > 0.09


@pytest.mark.parametrize(
    ("landscape", "front"),
    [
        (catalogue.DTLZ2, lambda t: [t] + [0.5] * 5),
        (catalogue.FONSECA_FLEMING, lambda t: [(2 * t - 1) / 3**0.5] * 3),
        (catalogue.ZDT1, lambda t: [t, 0, 0, 0]),
    ],
)
def test_the_pareto_set_has_the_stated_hypervolume_and_avoids_the_centre(landscape, front):
    points = np.array([front(t) for t in np.linspace(0, 1, 2000)])
    low, high = landscape.bounds
    assert ((low <= points) & (points <= high)).all()
    assert np.abs((points - low) / (high - low) - 0.5).max(axis=1).min() > 0.09
    assert 0 < landscape.regret(landscape.evaluate([landscape.point(x) for x in points])) < 1e-3


@pytest.mark.parametrize(
    ("function", "reference", "options"),
    [
        (functions.branin_currin, "BraninCurrin", {}),
        (functions.dtlz2, "DTLZ2", {"dim": 6}),
        (functions.hartmann6, "Hartmann", {}),
        (functions.ackley, "Ackley", {}),
        (functions.griewank, "Griewank", {}),
        (functions.drop_wave, "DropWave", {}),
        (functions.cosine_mixture, "Cosine8", {}),
    ],
)
def test_functions_agree_with_botorch(function, reference, options):
    import torch
    from botorch import test_functions

    theirs = getattr(test_functions, reference)(**options)
    points = np.random.default_rng(0).uniform(*theirs.bounds.numpy(), (20, theirs.dim))
    expected = theirs.evaluate_true(torch.tensor(points)).numpy()
    np.testing.assert_allclose([function(x) for x in points], expected, rtol=1e-5)


def test_hypervolume_ignores_dominated_points_and_those_beyond_the_reference():
    assert hypervolume(np.array([[1, 3], [2, 1], [3, 2], [0, 5], [5, 0]]), (4, 4)) == 3 * 1 + 2 * 2


def test_an_infeasible_point_never_scores():
    gramacy = catalogue.GRAMACY
    infeasible, feasible = [0.1, 0.2, -1], [0.9, -0.1, -1]
    assert gramacy.regret(np.array([infeasible, feasible])) == pytest.approx(0.9 - gramacy.optimum)
    assert gramacy.regret(np.array([infeasible])) == pytest.approx(2 - gramacy.optimum, abs=0.05)


def test_a_table_averages_replicates_and_must_be_a_full_grid():
    rows = [["a", 1.0, 10], ["a", 1.0, 30], ["a", 2.0, 5], ["b", 1.0, 0], ["b", 2.0, 15]]
    assert lookup.table(["ligand", "hours"], rows).optimum == 20
    with pytest.raises(ValueError, match="3 of the 4 cells"):
        lookup.table(["ligand", "hours"], rows[:-1])


def test_numbering_the_reagents_hides_their_names_and_nothing_else(tmp_path):
    cells = itertools.product(["O", "CO", "CCO"], ["P", "CP"], ["N"], [0.1], [90, 120])
    rows = [",".join(map(str, [number, *cell, 3 * number])) for number, cell in enumerate(cells)]
    (tmp_path / "direct_arylation.csv").write_text("\n".join(["header", *rows]))
    named, numbered = lookup.direct_arylation(tmp_path), lookup.direct_arylation(tmp_path, numbered=True)
    assert np.array_equal(numbered.evaluate(numbered.cells), named.evaluate(named.cells))
    assert all(label.startswith("reagent ") for axis in numbered.axes[:3] for label in axis.values)


def test_a_sub_screen_keeps_whole_rows_of_the_measured_one():
    rows = [[f"ligand {a}", f"base {b}", 10.0 * a + b] for a in range(1, 7) for b in range(3)]
    screens = [lookup.sub_screen({"ligand": 2, "base": 3}, rows, seed) for seed in range(5)]
    for screen in screens:
        yields = screen.evaluate(screen.cells).reshape(2, 3)
        assert np.sort(yields % 10).tolist() == [[0, 1, 2]] * 2
        assert not np.ptp(yields // 10, axis=1).any()
    assert len({screen.optimum for screen in screens}) > 1


def test_synthetic_yields_have_many_zeros_and_differ_by_seed():
    first, again, second = (table.evaluate(table.cells) for table in map(lookup.synthetic_yields, (1, 1, 2)))
    assert np.mean(first == 0) > 0.3
    assert np.array_equal(first, again)
    assert not np.array_equal(first, second)


@pytest.mark.parametrize("kind", generated.KINDS)
@pytest.mark.parametrize("d", [1, 3])
def test_a_generated_function_has_a_minimum_of_zero_and_a_median_of_one_and_differs_by_seed(kind, d):
    first, second = (generated.landscape(kind, d, seed) for seed in (0, 1))
    found = differential_evolution(lambda x: outcomes_at(first, x)[0], first.bounds.T, seed=0, atol=1e-7, popsize=20)
    assert found.fun == pytest.approx(0, abs=1e-6)
    assert first.typical_regret == pytest.approx(1, abs=0.15)
    assert outcomes_at(first, [0.4] * d) != outcomes_at(second, [0.4] * d)


def test_budgets_are_whole_batches_and_the_sets_share_no_seed():
    chosen_on = catalogue.TUNING + catalogue.NOISE + catalogue.GENERATED + catalogue.ROUGH
    assert all(problem.evaluations % problem.batch == 0 for problem in catalogue.REPORTING + chosen_on)
    reporting, tuning = ({seed for p in problems for seed in p.seeds} for problems in (catalogue.REPORTING, chosen_on))
    assert not reporting & tuning
