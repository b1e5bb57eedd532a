"""When a campaign may soon end, exploit: there is no time left to follow up what exploring would find.

With a budget, that is its last part. Without one any run may be the last, so it is now and then while the best result
stays unbeaten; expected improvement would leave a good peak unpolished for as long as another might be higher. Under
noise there is no refining, since the best point is found from the slopes around it, not by measuring it again.
"""

from dataclasses import replace

import numpy as np

from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan

SD_SHARE = 0.3  # of the objective's standard deviation that counts
LAST_SHARE, LONGEST = 0.2, 10  # of the budget, and in runs
STALLS = range(2, 30, 4)  # how many runs have followed the best. After the last of these it must be polished already

ENDING = "The budget is nearly spent, so this point refines what is known more than it explores."
STALLED = "With no budget, any run may be the last, so this point refines what is known more than it explores."


def refine(campaign: Campaign, plain: Plan) -> Plan | None:
    appraisal, spending = plain.gain.appraisal, campaign.spending
    if appraisal.is_noisy:
        return None
    is_stalled = not spending.budget_in_runs and _has_stalled(campaign, plain)
    if is_stalled or spending.is_ending(plain.count, LAST_SHARE, LONGEST):
        return replace(plain, gain=plain.gain.refining(SD_SHARE), reason=STALLED if is_stalled else ENDING)
    return None


def _has_stalled(campaign: Campaign, plain: Plan) -> bool:
    """Tell whether the best has stood for a while. Only a sole objective without limits, on slopes, can stall."""
    gain, appraisal, runs, definition = plain.gain, plain.gain.appraisal, campaign.runs, campaign.definition
    if plain.count > 1 or len(definition.objectives) > 1 or appraisal.goal.limits or appraisal.belief.viability:
        return False
    if not plain.domain.smooth.any() or len(runs) < 2 * (len(definition.parameters) + 1):
        return False
    best = int(np.linalg.norm(campaign.space.encode(runs) - gain.incumbents.leaders[0], axis=1).argmin())
    return len(runs) - 1 - best + len(campaign.pending) in STALLS
