"""At the end of a budget, exploit: there is no time left to follow up what exploring would find.

Under noise there is no refining, since the best point is found from the slopes around it, not by measuring it again.
"""

from dataclasses import replace

from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan

LAST_SHARE, LONGEST = 0.2, 10  # of the budget, and in runs
SD_SHARE = 0.3  # of the objective's standard deviation that then counts

REFINE = "The budget is nearly spent, so this point refines what is known more than it explores."


def refine_at_the_end(campaign: Campaign, plain: Plan) -> Plan | None:
    appraisal = plain.gain.appraisal
    if not campaign.spending.is_ending(plain.count, LAST_SHARE, LONGEST):
        return None
    if any(appraisal.inputs[index].noise.is_evident for index in appraisal.objective_inputs):
        return None
    return replace(plain, gain=plain.gain.refining(SD_SHARE), reason=REFINE)
