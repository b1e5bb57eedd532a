"""With cheap assays: learn how they relate to the real one, and do not end on a candidate that only they have seen."""

import numpy as np

from telescope_worker.campaign import Campaign
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Plan
from telescope_worker.search.design import is_short_of_runs, next_pair, open_on
from telescope_worker.space.axes import Array
from telescope_worker.space.shortlist import Shortlist

NEXT_TO_NOTHING = 1e-6  # in standard deviations of an outcome

COMPARE = "This run repeats the settings of one on another assay, which shows how the two relate."
CONFIRM = "The budget is ending, so this run confirms a candidate that looks best on a cheaper assay."


def confirm_the_best(campaign: Campaign, gain: Gain) -> Plan | None:
    """Give the last real run to the unconfirmed candidate that is predicted to beat the results by most, if any is."""
    if not len(points := _unconfirmed(campaign)):
        return None
    mean, sd = gain.moments(points, gain.processes)
    leads = gain.improvement.log_gain(gain.appraisal.parameters(points), mean, np.full(sd.shape, NEXT_TO_NOTHING / 100))
    best = points[[leads.argmax()]]
    if campaign.spending.leaves_a_real_run(best).all() or leads.max() <= np.log(NEXT_TO_NOTHING):
        return None
    return Plan(gain, Shortlist(campaign.domain, best), reason=CONFIRM)


def compare_the_assays(campaign: Campaign, gain: Gain) -> Plan | None:
    """Repeat settings on an assay that is short of runs, as when imported results took the initial design's place."""
    if pair := next_pair(campaign):
        return Plan(gain, Shortlist(campaign.domain_on(pair[0]), pair[1]), reason=COMPARE)
    if campaign.proxies and is_short_of_runs(campaign, campaign.assay) and len(points := _unconfirmed(campaign)):
        return Plan(gain, Shortlist(campaign.domain, points), reason=COMPARE)
    return None


def _unconfirmed(campaign: Campaign) -> Array:
    """Return the open points of the real assay whose settings have a result on a proxy, and on no real run."""
    if campaign.definition.fidelity is None or campaign.assay.task:
        return np.empty((0, len(campaign.space.owner)))
    runs = campaign.space.encode(campaign.runs)
    points = open_on(campaign, campaign.assay, runs[~campaign.assay.holds(runs)])
    return np.unique(points[~campaign.visits.observed.hold(points)], axis=0)
