"""A plan's points from one pool, labelled by what really chose them."""

import numpy as np

from telescope_app.domain.jobs import Diagnostics
from telescope_worker.campaign import Campaign
from telescope_worker.generators.pool import Valuation, select
from telescope_worker.generators.worth import BEST_RATE
from telescope_worker.plan import Choice, Plan

GREEDY = "So many runs are chosen or pending together that this point was chosen greedily, without looking ahead."
SCREENING = "A run on this cheaper assay is worth its cost now, so the batch screens the most promising settings on it."


def generate_from_pool(plan: Plan, campaign: Campaign, rng: np.random.Generator, on_proxy: Choice | None) -> Choice:
    """If the look-ahead would run a proxy, all the points are on that assay."""
    valuation = Valuation.of(plan.acquisition, campaign.X_pending, campaign.options.explore)
    spending, leaders = campaign.spending, plan.acquisition.incumbents.leaders
    domain, count, notes = plan.domain, plan.count, [GREEDY] + [BEST_RATE] * (not spending.is_flat)
    if on_proxy:
        domain, notes = campaign.domain_on(campaign.assay_of(on_proxy.points)), [GREEDY, SCREENING]
        count -= not campaign.counted_later  # the last run of a budget is a real one
    points = select(valuation, spending.staying(domain), leaders, count, rng, spending.price).points
    if campaign.options.explore:
        return Choice(points, "explore", Diagnostics(steps=1))
    if on_proxy:  # the budget keeps enough for one real run
        points = points[spending.model.along(points).cumsum() <= spending.left - spending.typical]
        return Choice(points, "myopic", Diagnostics(steps=1, share_now=0.0, notes=notes)) if len(points) else on_proxy
    return Choice(points, "myopic", Diagnostics(steps=1, share_now=1.0, notes=notes))
