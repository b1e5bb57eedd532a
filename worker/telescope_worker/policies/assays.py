"""With cheap assays: learn how they relate to the real one, and do not end on a candidate that only they have seen."""

import numpy as np

from lookahead.rewards import expected_gain
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.pairs import is_short_of_runs, next_pair, open_on
from telescope_worker.plan import Plan, Reason
from telescope_worker.space.axes import Array
from telescope_worker.space.shortlist import Shortlist

NEXT_TO_NOTHING = 1e-6  # in standard deviations of the warped outcome


class Assaying(Reason):
    COMPARE = "This run repeats the settings of one on another assay, which shows how the two relate."
    CONFIRM = "The budget is ending, so this run confirms a candidate that looks best on a cheaper assay."


def confirm_the_best(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """The last real run goes to the unconfirmed candidate that is predicted to beat the results by most, if any is."""
    if not len(points := _unconfirmed(campaign)):
        return None
    pending, criteria = campaign.X_pending, plain.criteria
    pending = pending[campaign.assay.holds(pending)]
    reward = plain.reward.after(criteria.predict(pending)[0]) if len(pending) else plain.reward
    mean = criteria.predict(points)[0]
    leads = expected_gain(reward, mean, np.full(mean.shape, NEXT_TO_NOTHING))
    best, spending = points[[leads.argmax()]], campaign.spending
    could_wait = campaign.runs_left_after(1) >= 1 and spending.left - spending.typical >= spending.prices(best)[0]
    if could_wait or leads.max() <= NEXT_TO_NOTHING:
        return None
    return Plan(plain, Shortlist(campaign.domain, best), reason=Assaying.CONFIRM)


def compare_the_assays(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """The initial design does this too, but imported results or an earlier campaign may have taken its place."""
    if pair := next_pair(campaign):
        proxy, point = pair
        return Plan(plain, Shortlist(campaign.domain_on(proxy), point), reason=Assaying.COMPARE)
    if campaign.proxies and is_short_of_runs(campaign, campaign.assay) and len(points := _unconfirmed(campaign)):
        return Plan(plain, Shortlist(campaign.domain, points), reason=Assaying.COMPARE)
    return None


def _unconfirmed(campaign: Campaign) -> Array:
    """The open points of the real assay whose settings have a result on a proxy, and on no real run."""
    if campaign.definition.fidelity is None or campaign.assay.view:
        return np.empty((0, len(campaign.space.owner)))
    runs = campaign.space.encode(campaign.runs)
    points = open_on(campaign, campaign.assay, runs[~campaign.assay.holds(runs)])
    return np.unique(points[~campaign.visits.observed.hold(points)], axis=0)
