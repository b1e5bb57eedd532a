import moocore
import numpy as np
import pytest
import torch
from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning

from lookahead.boxes import nondominated_boxes
from lookahead.rewards import Hypervolume, Improvement, expected_gain


@pytest.mark.parametrize("objectives", [2, 3, 4, 5])
@pytest.mark.parametrize("digits", [0, 1, 12])
def test_the_boxes_equal_botorch_also_with_ties_and_repeats(objectives, digits):
    points = (2 * np.random.default_rng(digits).standard_normal((25, objectives))).round(digits)
    points, reference = np.vstack([points, points[::-3]]), np.full(objectives, -2.0)
    expected = FastNondominatedPartitioning(torch.tensor(reference), torch.tensor(points)).get_hypercell_bounds()
    np.testing.assert_array_equal(nondominated_boxes(points, reference), expected)


def test_a_front_below_the_reference_leaves_one_box():
    np.testing.assert_array_equal(nondominated_boxes(np.array([[1.0, -1]]), np.zeros(2)), [[[0, 0]], [[np.inf] * 2]])


@pytest.mark.parametrize(
    ("reward", "outputs"),
    [
        (Improvement(0.5), 1),
        (Improvement(-0.3, limits=(0.1,), target=0.2, noisy=True), 2),
        (Hypervolume(np.array([[0.6, -0.5], [0.1, 0.2]]), np.full(2, -1.0), limits=(0.0,)), 3),
    ],
)
def test_the_gain_from_means_and_stds_is_the_searchs_own(make_posterior, make_problem, reward, outputs):
    posteriors = [make_posterior(seed=o, noise=0.05) for o in range(outputs)]
    points = np.random.default_rng(5).random((1500, 2))
    mean, std = np.array([each.predict(points) for each in posteriors]).transpose(1, 2, 0)
    expected = make_problem(posteriors, reward, steps=1).tree(1, 1).evaluate(points[:, None]).now
    shown = std**2 / np.sqrt(std**2 + 0.05) if reward.noisy else std
    np.testing.assert_allclose(expected_gain(reward, mean, shown), expected, atol=1e-8)


@pytest.mark.parametrize("objectives", [2, 3])
def test_leads_along_random_directions_average_to_the_hypervolume_gained(objectives):
    rng = np.random.default_rng(0)
    front, new = rng.random((5, objectives)), 0.3 + rng.random((objectives, 1, 4))
    leads = Hypervolume(front, np.zeros(objectives)).leads(new, rng.random((objectives, 200_000, 1))).mean(axis=0)
    volumes = [moocore.hypervolume(np.vstack([front, each]), ref=0, maximise=True) for each in [front[0], *new[:, 0].T]]
    np.testing.assert_allclose(leads, np.array(volumes[1:]) - volumes[0], rtol=0.02, atol=1e-4)


def test_no_volume_is_gained_above_a_ceiling():
    reward = Hypervolume(np.array([[1.0, 1.0]]), np.zeros(2), ceilings=np.array([1.5, np.inf]))
    assert expected_gain(reward, np.array([[9.0, 2.0]]), np.full((1, 2), 1e-9)) == pytest.approx(1.5 * 2 - 1)
