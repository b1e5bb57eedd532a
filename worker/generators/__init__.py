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
        plan = replace(plan, domain=plan.domain.screened(Valuation.of(plan.acquisition, campaign.X_pending), rng))
    return search.generate(plan, campaign, rng)
