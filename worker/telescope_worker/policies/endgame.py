"""At the end of a budget, exploit: there is no time left to follow up what exploring would find.

Under noise there is no refining, since the best point is found from the slopes around it, not by measuring it again.
"""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.config import Config
from telescope_worker.plan import Plan, Reason, joint_count


class Endgame(Reason):
    REFINE = "The budget is nearly spent, so this point refines what is known more than it explores."


def refine_at_the_end(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    config, count = campaign.config, joint_count(campaign)
    if not is_endgame(campaign.spending.budget_in_runs, campaign.runs_left_after(count), config):
        return None
    if any(model.noise.is_evident for model in plain.criteria.models):
        return None
    refining = Acquisition.within(campaign.valid, plain.surrogates, config, config.refining_std_scale)
    return Plan(refining, campaign.domain, count, Endgame.REFINE)


def is_endgame(budget: float | None, left: float, config: Config) -> bool:
    """Whether the runs `left` are the last few of the budget."""
    return left < min(config.endgame_share * (budget or 0), config.longest_endgame)
