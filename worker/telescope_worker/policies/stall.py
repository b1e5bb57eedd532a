"""With no budget a campaign may stop after any run, so exploit now and then while the best result stays unbeaten.

Expected improvement would leave a good peak unpolished for as long as another might be higher.
"""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.config import Config
from telescope_worker.plan import Plan, Reason, joint_count


class Stall(Reason):
    REFINE = "With no budget, any run may be the last, so this point refines what is known more than it explores."


def refine_a_stall(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    config, definition, space, runs = campaign.config, campaign.definition, campaign.space, campaign.runs
    if campaign.spending.budget_in_runs is not None:
        return None
    if len(runs) < config.runs_before_refining * (len(definition.parameters) + 1):
        return None
    if joint_count(campaign) > 1 or len(definition.objectives) > 1 or plain.criteria.limits:
        return None
    if not space.smooth.any() or plain.criteria.models[0].noise.is_evident:
        return None
    distances = np.linalg.norm(space.encode(runs) - plain.incumbents.leaders[0], axis=1)
    if not is_refining_turn(len(runs) - 1 - int(distances.argmin()) + len(campaign.pending), config):
        return None
    refining = Acquisition.within(campaign.valid, plain.surrogates, config, config.refining_std_scale)
    return Plan(refining, campaign.domain, reason=Stall.REFINE)


def is_refining_turn(stall: int, config: Config) -> bool:
    """Whether to refine once `stall` runs, pending ones included, have followed the best."""
    return stall < config.longest_stall and stall % config.stall_period == config.first_stall
