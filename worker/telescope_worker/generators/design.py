"""The initial design: a seeded Sobol sequence, which spreads points over the space until there is a model.

If the sequence's next point costs too much, the design takes the one that lies farthest from the runs so far for its
cost. With cheap assays, the first few points are run on every assay, and the rest on the cheapest.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from telescope_app.domain.jobs import Diagnostics
from telescope_worker.campaign import Campaign
from telescope_worker.pairs import is_short_of_runs, next_pair, open_on, pairs_wanted
from telescope_worker.plan import Choice
from telescope_worker.space.axes import Array, CategoryAxis

LOOKED_AT = 128  # points of the sequence considered for each suggestion
FEWEST, MOST = 4, 12  # initial points, unless the experiment says how many


def design_size(campaign: Campaign) -> int:
    """The size ignores categories: the model tries the others beside settings that it already knows to work."""
    definition = campaign.definition
    if definition.initial_points is not None:
        return definition.initial_points
    size = max(min(len(definition.parameters) + campaign.config.extra_initial_points, MOST), FEWEST)
    return size + pairs_wanted(campaign) * len(campaign.proxies)


def design_points_left(campaign: Campaign) -> int:
    """A run whose assay is unfinished has its place in the design, as a pending one has."""
    return 0 if campaign.is_used_up else max(design_size(campaign) - len(campaign.runs) - len(campaign.pending), 0)


def is_model_due(campaign: Campaign) -> bool:
    """Whether the design is handed out, with half of its results in. An earlier campaign takes a design's place."""
    objectives = {objective.name for objective in campaign.definition.objectives}
    borrowed = (each for source in campaign.snapshot.sources for each in source.measurements if each.status == "ok")
    if campaign.definition.initial_points is None and any(not objectives.isdisjoint(each.values) for each in borrowed):
        return True
    enough = max(1, 0 if campaign.is_used_up else math.ceil(design_size(campaign) / 2))
    return not design_points_left(campaign) and campaign.results >= enough


def next_design_point(campaign: Campaign, rng: np.random.Generator, failure: str | None = None) -> Choice:
    """Past the design's size, the point says why it is not the model's."""
    why = failure or f"Too few results ({campaign.results}) are in for a model, so the initial design goes on."
    fallback = None if design_points_left(campaign) and not is_model_due(campaign) else why
    if pair := next_pair(campaign):
        return Choice(pair[1], "initial_design", Diagnostics(fallback=fallback))
    points = design_candidates(campaign, rng)
    if not campaign.spending.is_flat:
        held = campaign.spending.held(points, campaign.valid, rng)
        points = np.vstack([points, held[campaign.domain.is_open(held)]])
        points = _farthest_for_cost(campaign, _on_the_cheapest_assay(campaign, points))
    return Choice(points[:1], "initial_design", Diagnostics(fallback=fallback))


def _on_the_cheapest_assay(campaign: Campaign, points: Array) -> Array:
    """The points stay on the real assay while that is short of runs, and when the budget is ending."""
    if not campaign.proxies or is_short_of_runs(campaign, campaign.assay):
        return points
    cheap = campaign.leaving_a_real_run(open_on(campaign, campaign.proxies[0], points))
    return cheap if len(cheap) else points


def _farthest_for_cost(campaign: Campaign, points: Array) -> Array:
    prices = campaign.spending.prices(points)
    visited = campaign.space.encode([each.parameters for each in campaign.snapshot.measurements] + campaign.pending)
    visited = campaign.assay_of(points).relabel(visited)
    allowance = _allowance(campaign, prices)
    if prices[0] <= allowance:  # the sequence spreads points better than distances do, which favour the corners
        return points[:1]
    if not np.ptp(prices) or not len(visited):
        return points[[np.argmax(prices <= np.median(prices))]]
    return points[[np.argmax(cdist(points, visited).min(axis=1) / np.maximum(prices, allowance))]]


def _allowance(campaign: Campaign, prices: Array) -> float:
    """What a design point may cost with no questions asked. With none, a dear setting would never be varied."""
    cost, config = campaign.definition.cost, campaign.config
    if cost and cost.budget:
        return config.design_share * cost.budget / max(design_size(campaign), 1)
    return config.design_share_of_dearest * float(prices.max())


def design_candidates(campaign: Campaign, rng: np.random.Generator) -> Array:
    """Open points from the sequence's next on, the best first: untried ones, with the categories least used so far."""
    domain, space, position = campaign.domain, campaign.space, campaign.snapshot.issued + len(campaign.chosen)
    sobol = qmc.Sobol(len(space.axes) + 1, seed=np.random.default_rng(campaign.snapshot.seed))
    points = domain.draw((sobol.fast_forward(position) if position else sobol).random(LOOKED_AT))
    used = np.vstack([campaign.visits.observed.table, campaign.visits.infeasible.table, campaign.visits.pending.table])
    uses = {
        index: np.bincount(used[:, index].astype(int), minlength=axis.count)
        for index, axis in enumerate(space.axes)
        if isinstance(axis, CategoryAxis)
    }
    # The next point with each category changed to its least used, which keeps the other settings evenly spread.
    if uses:
        table = space.decode_table(points)
        for index, counts in uses.items():
            table[0, index] = table[counts[table[:, index].astype(int)].argmin(), index]
        points = np.vstack([space.encode_table(domain.nearest(table[:1])), points])
    points = points[domain.is_open(points)]
    if not len(points):
        points = domain.open_points(rng)
    table = space.decode_table(points)
    wear = sum((counts[table[:, index].astype(int)] for index, counts in uses.items()), np.zeros(len(points)))
    return points[np.lexsort((wear, campaign.visits.observed.hold(points)))]
