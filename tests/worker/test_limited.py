"""The search within limits, against enumeration and closed forms."""

import numpy as np
import pytest

from telescope_worker.search.limited import maximize_within
from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import space_of
from telescope_worker.space.visits import Visits
from tests.worker.builders import define, listed, real, whole

CATEGORIES = [listed(f"k{index}", list("abcdefgh")) for index in range(5)]


def search(parameters, score, *slacks, **closed):
    space, rng = space_of(define(parameters)), np.random.default_rng(0)
    domain = Visits.of(space, **closed).restrict(WholeSpace(space))
    return maximize_within(score, slacks, domain, domain.sample(4, rng), rng)


def gains_and_costs(seed):
    """Of each category; those that gain more tend to cost more. Also every combination."""
    gains, extra = np.random.default_rng(seed).normal(0, 0.45, (2, 40))
    return gains, 0.6 * gains + 0.8 * extra, space_of(define(CATEGORIES)).listed(8**5)


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_best_categories_that_a_cost_allows(seed):
    gains, costs, everything = gains_and_costs(seed)
    best = search(CATEGORIES, lambda points: points @ gains, lambda points: -1 - points @ costs)
    assert best[0] @ costs <= -1
    assert best[0] @ gains == pytest.approx((everything @ gains)[everything @ costs <= -1].max())


@pytest.mark.parametrize("seed", range(8))
def test_it_trades_categories_against_continuous_parameters(seed):
    """What the categories leave of the limit is best spent equally on the two numbers."""
    gains, costs, everything = gains_and_costs(seed)

    def score(points):
        return points[:, :40] @ gains + points[:, 40:].sum(axis=1)

    def slack(points):
        return -points[:, :40] @ costs - (points[:, 40:] ** 2).sum(axis=1) + 1e-6

    affordable = everything[everything @ costs <= 0]
    highest = (affordable @ gains + 2 * np.sqrt(-affordable @ costs / 2).clip(max=1)).max()
    best = search([*CATEGORIES, real("p"), real("q")], score, slack)
    assert slack(best)[0] > -1e-5 and score(best)[0] == pytest.approx(highest, abs=0.05)  # the search is local


def test_with_no_point_inside_the_limits_it_finds_the_nearest():
    best = search([real("p"), whole("n", 0, 10)], lambda points: points.sum(axis=1), lambda points: -1 - points.sum(1))
    assert best == pytest.approx(np.zeros((1, 2)), abs=1e-6)


def test_it_keeps_to_the_open_points():
    def best(pending):
        points = [{"n": n} for n in pending]
        return search(
            [whole("n", 0, 4)], lambda points: points[:, 0], lambda points: 0.8 - points[:, 0], pending=points
        )

    assert best([]).tolist() == [[0.75]] and best([3]).tolist() == [[0.5]]
    assert not len(best(range(5)))
