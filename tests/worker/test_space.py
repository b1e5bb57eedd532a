import itertools

import numpy as np
import pytest
from scipy import optimize, stats

from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import Space
from telescope_worker.space.visits import Visits
from tests.worker.builders import assert_valid, define, distinct, limit, listed, real, whole


def sample(definition, count=1024):
    space = Space(definition)
    return space.decode(WholeSpace(space).sample(count, np.random.default_rng(0)))


def test_each_kind_is_encoded_on_its_own_scale():
    parameters = [
        real("log", 0.01, 100, log=True),
        whole("n", 1, 5),
        listed("spaced", [4, 1, 2], "ordinal"),
        listed("dilution", [1, 10, 100], "ordinal"),
        listed("rank", ["low", "mid", "high"], "ordinal"),
        listed("kind", "xyz"),
    ]
    space, point = (
        Space(define(parameters)),
        {"log": 1, "n": 9, "spaced": 2, "dilution": 10, "rank": "mid", "kind": "y"},
    )
    np.testing.assert_allclose(space.encode([point]), [[0.5, 2, 1 / 3, 0.5, 0.5, 0, 1, 0]])
    assert -1 < space.encode([{**point, "log": 0}])[0, 0] < 0


def test_a_neighbour_differs_in_one_coarse_parameter():
    space = Space(define([whole("n", 0, 9), listed("kind", "wxyz"), real("a"), whole("fine", 0, 99)]))
    point = {"n": 1, "kind": "w", "a": 0.5, "fine": 7}
    changes = [{"n": 0}, {"n": 2}, {"n": 3}, {"kind": "x"}, {"kind": "y"}, {"kind": "z"}]
    assert space.decode(WholeSpace(space).neighbours(space.encode([point]))) == [point | change for change in changes]


@pytest.mark.parametrize(("op", "rest"), [("==", 7), ("<=", 8)])
def test_a_mixture_is_uniform_on_its_simplex(op, rest):
    definition = define([real(name) for name in "abcdefgh"], constraints=[limit("abcdefgh", op, 1)])
    points = sample(definition)
    for name in "ah":
        assert stats.kstest([point[name] for point in points], stats.beta(1, rest).cdf).statistic < 0.05


def test_snapping_to_a_mixture_is_the_euclidean_projection():
    space = Space(define([real(name) for name in "abcde"], constraints=[limit("abcde", "==", 1)]))
    points = np.random.default_rng(0).random((20, 5))
    for point, snapped in zip(points, space.snap(points), strict=True):
        shift = optimize.brentq(lambda shift, point=point: np.maximum(point - shift, 0).sum() - 1, -1, 1)
        np.testing.assert_allclose(snapped, np.maximum(point - shift, 0), atol=1e-9)


def test_a_continuous_limit_is_not_passed_by_a_rounding_error():
    space = Space(define([real("a", 0.1, 7), real("b", 0.3, 9)], constraints=[limit("ab", "<=", 5.3)]))
    assert all(point["a"] + point["b"] <= 5.3 for point in space.decode(np.random.default_rng(0).random((500, 2))))


def test_a_huge_grid_is_counted_and_not_listed():
    definition = define([whole(f"x{index}", 1, 100) for index in range(10)])
    assert WholeSpace(Space(definition)).listed is None
    assert distinct(sample(definition)) == 1024


def test_the_few_valid_points_of_a_huge_grid_are_all_listed():
    names = [f"x{index}" for index in range(10)]
    points = sample(define([whole(name, 0, 99) for name in names], constraints=[limit(names, "==", 2)]))
    expected = {row for row in itertools.product(range(3), repeat=10) if sum(row) == 2}
    assert sorted(tuple(point.values()) for point in points) == sorted(expected)


@pytest.mark.parametrize(
    "constraints",
    [
        [limit("abcde", "==", 1000)],
        [limit({"a": 101, "b": 211, "c": 307, "d": 401, "e": 503}, "==", 700_001)],
        [limit({"a": 3, "b": 7, "c": -11, "d": 13}, "==", 5), limit({"a": 17, "c": 19, "d": 2, "e": 23}, "==", 20_011)],
    ],
)
def test_awkward_equalities_still_give_varied_valid_points(constraints):
    definition = define([whole(name, 0, 1000) for name in "abcde"], constraints=constraints)
    points = sample(definition, 256)
    for point in points:
        assert_valid(definition, point)
    assert distinct(points) > 15


def test_nearby_points_sometimes_change_category():
    space = Space(define([real("a"), listed("kind", "xyz")]))
    centres = np.repeat(space.encode([{"a": 0.5, "kind": "x"}]), 500, axis=0)
    points = space.decode(WholeSpace(space).near(centres, np.full(4, 0.01), np.random.default_rng(0)))
    assert 0.5 < np.mean([point["kind"] == "x" for point in points]) < 0.95
    assert np.std([point["a"] for point in points]) == pytest.approx(0.01, rel=0.2)


def test_a_setting_slightly_off_its_step_uses_that_step_up():
    space = Space(define([real("a", 8, 9, step=0.1)]))
    domain = Visits.of(space, observed=[{"a": 8.31}, {"a": 8.55}, {"a": 9.4}]).restrict(WholeSpace(space))
    assert domain.is_open(space.encode([{"a": a} for a in (8.3, 8.4, 8.5, 9.0)])).tolist() == [False, True, True, True]
