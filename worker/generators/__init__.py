"""The last step of an ask: from a plan to points."""

from dataclasses import replace

import numpy as np

from worker.campaign import Campaign
from worker.generators import search
from worker.generators.plates import generate_from_pool
from worker.generators.pool import Valuation
from worker.generators.proxies import try_proxies
from worker.plan import Choice, Plan


def generate(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Up to `plan.count` points of the plan's domain, or with the same settings on a cheaper assay."""
    if campaign.snapshot.candidates and not plan.is_pooled:
        valuation, prices = Valuation.of(plan.acquisition, campaign.X_pending), campaign.spending.prices
        plan = replace(plan, domain=plan.domain.screened(lambda each: valuation(each) - np.log(prices(each)), rng))
    on_proxy = try_proxies(plan, campaign, rng)
    if plan.is_pooled:
        return generate_from_pool(plan, campaign, rng, on_proxy)
    return on_proxy or search.generate(plan, campaign, rng)
