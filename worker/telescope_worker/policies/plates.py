"""A plate, an ask behind very many pending runs, and an ask that only explores take their points from one pool."""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan


def fill_from_a_pool(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """A large batch leaves its first points to the other policies and to the look-ahead."""
    config, chosen = campaign.config, len(campaign.chosen)
    is_large = chosen + campaign.payable > config.largest_searched_batch and chosen >= config.searched_in_large_batch
    if not (is_large or campaign.options.explore or len(campaign.pending) > config.most_pending_in_search):
        return None
    return Plan(plain, campaign.domain, campaign.payable, is_pooled=True)
