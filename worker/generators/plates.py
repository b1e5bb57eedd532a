"""A plan's points from one pool, labelled by what really chose them."""

import numpy as np

from app.domain.jobs import Diagnostics
from worker.campaign import Campaign
from worker.generators.pool import Valuation, select
from worker.generators.worth import BEST_RATE
from worker.plan import Choice, Plan

GREEDY = "So many runs are chosen or pending together that this point was chosen greedily, without looking ahead."


def generate_from_pool(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    valuation = Valuation.of(plan.acquisition, campaign.X_pending, campaign.options.explore)
    spending, leaders = campaign.spending, plan.acquisition.incumbents.leaders
    points = select(valuation, spending.staying(plan.domain), leaders, plan.count, rng, spending.price).points
    if campaign.options.explore:
        return Choice(points, "explore", Diagnostics(steps=1))
    return Choice(
        points, "myopic", Diagnostics(steps=1, share_now=1.0, notes=[GREEDY] + [BEST_RATE] * (not spending.is_flat))
    )
