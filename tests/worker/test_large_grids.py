"""Searches of a grid that a sample cannot cover, against scoring every one of its points."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

from telescope_worker.analysis.best import recommend
from telescope_worker.analysis.standing import Standing
from telescope_worker.policies import refining
from telescope_worker.space.space import Space
from tests.worker.builders import define, listed, measured, suggest, whole

GRIDS = {
    "integers": [whole(name, 0, 7) for name in "abcde"],
    "categories": [listed(name, "pqrst") for name in "abcdef"],
}


@cache
def every_point(grid):
    return Space(define(GRIDS[grid])).listed(300_000)


def observed_bowl(grid, seed, method="mlmc"):
    definition, rng = define(GRIDS[grid], noise="none", strategy={"method": method}), np.random.default_rng(seed)
    space, cells = Space(definition), every_point(grid)
    centre = rng.uniform(0.2, 0.8, cells.shape[1])
    points = space.decode(cells[rng.choice(len(cells), 50, replace=False)])
    return measured(definition, lambda point: -float(((space.encode([point]) - centre) ** 2).sum()), points)


@pytest.mark.parametrize("grid", GRIDS)
def test_the_recommendation_is_the_best_predicted_point(grid):
    for seed in range(3):
        snapshot = observed_bowl(grid, seed)
        highest = Standing.of(snapshot).belief.outcomes["y"].mean(every_point(grid)).max()
        assert recommend(snapshot).mean == pytest.approx(highest)


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_a_last_ask_has_the_highest_expected_improvement(method, monkeypatch):
    monkeypatch.setattr(refining, "LAST_SHARE", 0)
    for seed in range(3):
        snapshot = observed_bowl("integers", seed, method)
        last = replace(snapshot, definition=snapshot.definition.model_copy(update={"budget": 51}))
        standing, chosen = Standing.of(snapshot), suggest(last, 1).items[0].parameters
        points = np.vstack([standing.valid.space.encode([chosen]), every_point("integers")])
        mean, sd = standing.belief.outcomes["y"].process.predict(points)
        lead = (mean - standing.incumbents.mean.max()) / sd
        gains = sd * (lead * norm.cdf(lead) + norm.pdf(lead))
        assert gains[0] == pytest.approx(gains.max())
