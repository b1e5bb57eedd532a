"""The few reasons to depart from the plain search. Each keeps a promise to users, or clearly saves runs."""

import numpy as np

from lookahead.strategy import MAX_BATCH
from telescope_worker.campaign import Campaign
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Plan
from telescope_worker.policies.labels import try_a_new_label
from telescope_worker.policies.locating import locate_the_optimum
from telescope_worker.policies.promises import compare_the_assays, confirm_the_best, repeat_a_surprise
from telescope_worker.policies.refining import refine


def plan_promised(campaign: Campaign, gain: Gain) -> Plan | None:
    """Return the plan for a run that comes before all others, even on a plate."""
    plans = (policy(campaign, gain) for policy in (repeat_a_surprise, confirm_the_best, compare_the_assays))
    return next(filter(None, plans), None)


def plan_next(campaign: Campaign, gain: Gain, rng: np.random.Generator) -> Plan:
    """Return the first plan that a policy gives, or else the plain search."""
    # An assay is chosen for one point at a time, and so is a run under a goal with formulas.
    is_single = bool(campaign.proxies) or gain.appraisal.goal.is_computed
    is_joint = campaign.definition.strategy.batch == "joint" and not is_single
    plain = Plan(gain, campaign.domain, min(campaign.payable, MAX_BATCH) if is_joint else 1)
    departure = locate_the_optimum(campaign, plain, rng) or refine(campaign, plain)
    return departure or try_a_new_label(campaign, plain, rng) or plain
