"""The third step of an ask: one file for each reason to depart from the plain search, and their order."""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan, Policy, joint_count
from telescope_worker.policies.assays import compare_the_assays, confirm_the_best
from telescope_worker.policies.endgame import refine_at_the_end
from telescope_worker.policies.labels import try_a_new_label
from telescope_worker.policies.locating import locate_the_optimum
from telescope_worker.policies.plates import fill_from_a_pool
from telescope_worker.policies.stall import refine_a_stall
from telescope_worker.policies.surprise import repeat_a_surprise
from telescope_worker.policies.trend import follow_the_trend

POLICIES: tuple[Policy, ...] = (
    repeat_a_surprise,
    confirm_the_best,
    compare_the_assays,
    fill_from_a_pool,
    locate_the_optimum,
    refine_at_the_end,
    try_a_new_label,
    follow_the_trend,
    refine_a_stall,
)


def plan_next(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan:
    """The first plan that a policy gives, or else the plain search."""
    plans = (policy(campaign, plain, rng) for policy in POLICIES)
    return next(filter(None, plans), None) or Plan(plain, campaign.domain, joint_count(campaign))
