"""A few settings are run on every assay, since nothing else shows the model how the assays relate."""

import numpy as np

from telescope_worker.acquisition.assays import Assay
from telescope_worker.campaign import Campaign
from telescope_worker.space.axes import Array


def pairs_wanted(campaign: Campaign) -> int:
    """Return how many runs each assay needs before the search may judge it."""
    config, runs = campaign.config, campaign.spending.budget_in_runs
    if runs is None:
        return config.most_pairs
    return int(np.clip(config.paired_share * runs, config.fewest_pairs, config.most_pairs))


def is_short_of_runs(campaign: Campaign, assay: Assay) -> bool:
    """Whether the assay needs more. One that failed or was abandoned counts, so that a lab is not asked for ever."""
    asked = [each.parameters for each in campaign.snapshot.measurements] + campaign.snapshot.abandoned
    return assay.holds(campaign.space.encode(asked + campaign.pending)).sum() < pairs_wanted(campaign)


def next_pair(campaign: Campaign) -> tuple[Assay, Array] | None:
    """Return a proxy that is short of runs, and as 1 x d the settings of a real run for it to repeat."""
    if not campaign.proxies:
        return None
    runs = campaign.space.encode(campaign.runs + campaign.pending)
    for proxy in campaign.proxies:
        if is_short_of_runs(campaign, proxy):
            points = campaign.leaving_a_real_run(open_on(campaign, proxy, runs[campaign.assay.holds(runs)]))
            if len(points):
                return proxy, points[[campaign.spending.prices(points).argmin()]]
    return None


def open_on(campaign: Campaign, assay: Assay, points: Array) -> Array:
    """Return those of k x d points' settings that may be run on this assay, or their nearest valid ones."""
    if not len(points):
        return points
    points = assay.valid.snap(assay.relabel(points))
    return points[campaign.domain_on(assay).is_open(points)]
