"""A doubted result that would be the best may be a discovery, and only a repeat can tell."""

import numpy as np

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan, Reason
from telescope_worker.space.shortlist import Shortlist
from telescope_worker.surrogate.screening import repeats_of
from telescope_worker.surrogate.surprises import surprises


class Surprise(Reason):
    REPEAT = (
        "A deliberate repeat: the result here would be the best so far, but it is so unlike the others that it may be "
        "a mistake. If the repeat agrees, it is believed. If the earlier value was mistyped, correct it instead."
    )


def repeat_a_surprise(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """The best surprise that can be run again, and whose repeat is not under way, done or given up."""
    observed, rows = plain.surrogates.observed, surprises(plain.surrogates)
    if not len(rows):
        return None
    config, domain, snapshot = campaign.config, campaign.domain_with_replicates, campaign.snapshot
    stretch = observed.stretch(config)
    for row in rows:
        # The runs before it may have led up to it, so only a later one is a repeat.
        later = [each.parameters for each in snapshot.measurements[observed.origin[row] + 1 :]]
        asked = [
            each for each in (*later, *campaign.pending, *snapshot.abandoned) if campaign.definition.is_at_target(each)
        ]
        centre = observed.X[[row]]
        point = domain.snap(centre)
        same_place = (observed.place == observed.place[row]).sum() > 1
        if same_place or (asked and len(repeats_of(centre, campaign.space.encode(asked), stretch, config)[0])):
            continue
        if len(repeats_of(centre, point, stretch, config)[0]) and domain.is_open(point).all():
            return Plan(plain, Shortlist(domain, point), reason=Surprise.REPEAT, is_replicate=True)
    return None
