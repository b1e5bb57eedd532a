"""The last step of an ask: from a plan to points."""

from dataclasses import replace

import numpy as np

from worker.campaign import Campaign
from worker.generators import search
from worker.generators.plates import generate_from_pool
from worker.generators.pool import Valuation
from worker.plan import Choice, Plan


def generate(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Up to `plan.count` points of the plan's domain."""
    if plan.is_pooled:
        return generate_from_pool(plan, campaign, rng)
    if campaign.snapshot.candidates:
        valuation, prices = Valuation.of(plan.acquisition, campaign.X_pending), campaign.spending.prices
        plan = replace(plan, domain=plan.domain.screened(lambda each: valuation(each) - np.log(prices(each)), rng))
    return search.generate(plan, campaign, rng)
