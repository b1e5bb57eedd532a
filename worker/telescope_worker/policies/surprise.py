"""A doubted result that would be the best may be a discovery, and only a repeat can tell."""

import numpy as np

from telescope_worker.belief.screening import repeats_of
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Plan
from telescope_worker.space.shortlist import Shortlist

REPEAT = (
    "A deliberate repeat: the result here would be the best so far, but it is so unlike the others that it may be "
    "a mistake. If the repeat agrees, it is believed. If the earlier value was mistyped, correct it instead."
)


def repeat_a_surprise(campaign: Campaign, gain: Gain) -> Plan | None:
    """Plan the best surprise that can be run again, and whose repeat is not under way, done or given up."""
    belief, snapshot = gain.appraisal.belief, campaign.snapshot
    for row in surprises(gain.appraisal):
        # The runs before it may have led up to it, so only a later one is a repeat.
        later = [each.parameters for each in snapshot.measurements[row + 1 :] if each.status != "failed"]
        asked = list(filter(campaign.definition.is_at_target, [*later, *campaign.pending, *snapshot.abandoned]))
        centre, domain, units = belief.X[[row]], campaign.domain_with_replicates, belief.metric.units
        is_replicated = (centre == belief.worked).all(axis=1).sum() > 1
        if is_replicated or (asked and len(repeats_of(centre, campaign.space.encode(asked), units)[0])):
            continue
        if len(repeats_of(centre, point := domain.snap(centre), units)[0]) and domain.is_open(point).all():
            return Plan(gain, Shortlist(domain, point), reason=REPEAT, is_replicate=True)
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
