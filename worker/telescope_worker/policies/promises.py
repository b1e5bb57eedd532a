"""Runs that are promised to users.

A doubted result that would be the best may be a discovery, and only a repeat can tell. With cheap assays, a campaign
learns how they relate to the real one, and does not end on a candidate that only they have seen.
"""

import numpy as np

from telescope_worker.belief.screening import repeats_of
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Plan
from telescope_worker.search.design import is_short_of_runs, next_pair, open_on
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Shortlist

REPEAT = (
    "A deliberate repeat: the result here would be the best so far, but it is so unlike the others that it may be "
    "a mistake. If the repeat agrees, it is believed. If the earlier value was mistyped, correct it instead."
)
NEXT_TO_NOTHING = 1e-6  # in standard deviations of an outcome

COMPARE = "This run repeats the settings of one on another assay, which shows how the two relate."
CONFIRM = "The budget is ending, so this run confirms a candidate that looks best on a cheaper assay."


def repeat_a_surprise(campaign: Campaign, gain: Gain) -> Plan | None:
    if (point := surprise_to_repeat(campaign, gain.appraisal)) is None:
        return None
    return Plan(gain, Shortlist(campaign.domain_with_replicates, point), reason=REPEAT, is_replicate=True)


def surprise_to_repeat(campaign: Campaign, appraisal: Appraisal) -> Array | None:
    """Return the best surprise that can be run again, and whose repeat is not under way, done or given up."""
    belief, snapshot = appraisal.belief, campaign.snapshot
    for row in surprises(appraisal):
        # The runs before it may have led up to it, so only a later one is a repeat.
        later = [each.parameters for each in snapshot.measurements[row + 1 :] if each.status != "failed"]
        asked = list(filter(campaign.definition.is_at_target, [*later, *campaign.pending, *snapshot.abandoned]))
        centre, domain, units = belief.X[[row]], campaign.domain_with_replicates, belief.metric.units
        is_replicated = (centre == belief.worked).all(axis=1).sum() > 1
        if is_replicated or (asked and len(repeats_of(centre, campaign.space.encode(asked), units)[0])):
            continue
        if len(repeats_of(centre, point := domain.snap(centre), units)[0]) and domain.is_open(point).all():
            return point
    return None


def surprises(appraisal: Appraisal) -> list[int]:
    """Return the positions of the doubted results that meet every limit and that no believed one beats, best first."""
    runs, definition = appraisal.belief.snapshot.measurements, appraisal.goal.definition
    if not (doubted := appraisal.belief.doubted()):
        return []
    utilities, is_doubted = appraisal.goal.reported(runs), np.isin(range(len(runs)), doubted)
    counts = np.array([definition.is_at_target(each.parameters) for each in runs]) & ~np.isnan(utilities).any(axis=1)
    rivals, rows = utilities[counts & ~is_doubted], np.flatnonzero(counts & is_doubted)
    rows = rows[np.argsort(-utilities[rows, 0], kind="stable")]
    return [row for row in rows.tolist() if not (rivals >= utilities[row]).all(axis=1).any()]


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
