"""Where the fit sees only ripples, it would polish the nearest for ever. So every other point follows the trend."""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan, Reason, joint_count
from telescope_worker.surrogate.surrogates import fit_trend


class Trend(Reason):
    FOLLOW = "The results vary over very short distances, so this point follows their broad trend."


def follow_the_trend(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    count = joint_count(campaign)
    if not is_trend_turn(len(campaign.snapshot.measurements) + len(campaign.pending), count):
        return None
    if not (trend := fit_trend(plain.surrogates)):
        return None
    return Plan(Acquisition.within(campaign.valid, trend, campaign.config), campaign.domain, count, Trend.FOLLOW)


def is_trend_turn(runs: int, count: int) -> bool:
    """Whether the next `count` points follow the trend, after so many runs, pending ones included."""
    return runs // count % 2 == 0
