"""The last step of an ask: from a plan to points."""

from dataclasses import replace

import numpy as np

from telescope_worker.campaign import Campaign
from telescope_worker.generators import search
from telescope_worker.generators.plates import generate_from_pool
from telescope_worker.generators.pool import Valuation, select
from telescope_worker.generators.proxies import try_proxies
from telescope_worker.plan import Choice, Plan
from telescope_worker.space.shortlist import Shortlist


def generate(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Up to `plan.count` points of the plan's domain, or with the same settings on a cheaper assay."""
    if campaign.snapshot.candidates and not plan.is_pooled:
        valuation, prices = Valuation.of(plan.acquisition, campaign.X_pending), campaign.spending.prices
        plan = replace(plan, domain=plan.domain.screened(lambda each: valuation(each) - np.log(prices(each)), rng))
    on_proxy = try_proxies(plan, campaign, rng)
    if plan.is_pooled:
        return generate_from_pool(plan, campaign, rng, on_proxy)
    if on_proxy:
        return on_proxy
    is_large = max(len(each.X) for each in plan.acquisition.posteriors) > campaign.config.largest_searched_model
    return (_search_a_large_model if is_large else search.generate)(plan, campaign, rng)


def _search_a_large_model(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Valuing a point costs the square of a model's size, so look one run ahead, among the points of the best batch."""
    config, acquisition, spending = campaign.config, plan.acquisition, campaign.spending
    if not plan.is_shortlisted:
        valuation, leaders = Valuation.of(acquisition, campaign.X_pending), acquisition.incumbents.leaders
        count, domain = plan.count + config.shortlist, spending.staying(plan.domain)
        points = select(valuation, domain, leaders, count, rng, spending.price, renewals=1).points
        plan = replace(plan, domain=Shortlist(plan.domain, points))
    return search.generate(plan, replace(campaign, config=replace(config, next_batch=1)), rng)
