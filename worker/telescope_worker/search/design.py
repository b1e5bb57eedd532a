"""The initial design: a seeded Sobol sequence, which spreads points over the space until there is a model.

If the sequence's next point costs too much, the design takes the one that lies farthest from the runs so far for its
cost. With cheap assays, the first few points are run on every assay, and the rest on the cheapest.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from telescope_app.domain.jobs import Diagnostics
from telescope_worker.assays import Assay
from telescope_worker.belief.belief import has_foreknowledge
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Choice
from telescope_worker.space.axes import Array, CategoryAxis

LOOKED_AT = 128  # points of the sequence considered for each suggestion
FEWEST, MOST = 4, 12  # initial points, unless the experiment says how many
FEWEST_ACROSS = 9  # three settings, each on the same three cases
FEWEST_IN_A_TABLE = 2  # results. Its design has no gaps to fill, and the belief tries new labels and far rows by itself
# The design minds a price only above its part of a share of the cost budget; without one, above a share of the dearest.
SHARE_OF_BUDGET, SHARE_OF_DEAREST = 0.2, 0.3
FEWEST_PAIRS, MOST_PAIRS = 2, 4  # settings that are run on every assay: a fifth of a budget's real runs, within these


def design_size(campaign: Campaign) -> int:
    """Return how many points the design has. Labels add none: the model tries them beside settings that work."""
    definition = campaign.definition
    if definition.initial_points is not None:
        return definition.initial_points
    size = max(min(len(definition.parameters) + 1, MOST), FEWEST)
    size = max(size, FEWEST_ACROSS) if definition.across else size
    return size + pairs_wanted(campaign) * len(campaign.proxies)


def design_points_left(campaign: Campaign) -> int:
    """Return how many are still to be handed out. Pending runs, and those with unfinished assays, have their place."""
    return 0 if campaign.is_used_up else max(design_size(campaign) - len(campaign.runs) - len(campaign.pending), 0)


def is_model_due(campaign: Campaign) -> bool:
    """Whether the design is handed out, with half of its results in. Foreknowledge takes a design's place."""
    definition, is_table = campaign.definition, campaign.snapshot.candidates or not campaign.space.smooth.any()
    if definition.initial_points is None and has_foreknowledge(campaign.snapshot):
        return True
    if definition.initial_points is None and is_table and not (campaign.proxies or definition.across):
        return campaign.results >= (1 if campaign.is_used_up else FEWEST_IN_A_TABLE)
    enough = max(1, 0 if campaign.is_used_up else math.ceil(design_size(campaign) / 2))
    return not design_points_left(campaign) and campaign.results >= enough


def next_design_point(campaign: Campaign, rng: np.random.Generator, failure: str | None = None) -> Choice:
    """Return the design's next point. Past the design's size, it says why it is not the model's."""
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


def pairs_wanted(campaign: Campaign) -> int:
    """Return how many runs each assay needs before the search may judge it: nothing else shows how they relate."""
    runs = campaign.spending.budget_in_runs
    return int(np.clip(SHARE_OF_BUDGET * runs, FEWEST_PAIRS, MOST_PAIRS)) if runs else MOST_PAIRS


def is_short_of_runs(campaign: Campaign, assay: Assay) -> bool:
    """Tell whether an assay needs more. One that failed or was abandoned counts, so a lab is not asked for ever."""
    asked = [each.parameters for each in campaign.snapshot.measurements] + campaign.snapshot.abandoned
    return assay.holds(campaign.space.encode(asked + campaign.pending)).sum() < pairs_wanted(campaign)


def next_pair(campaign: Campaign) -> tuple[Assay, Array] | None:
    """Return a proxy that is short of runs, and as 1 x d the settings of a real run for it to repeat."""
    for proxy in campaign.proxies:
        if is_short_of_runs(campaign, proxy):
            runs = campaign.space.encode(campaign.runs + campaign.pending)
            points = open_on(campaign, proxy, runs[campaign.assay.holds(runs)])
            if len(points := points[campaign.spending.leaves_a_real_run(points)]):
                return proxy, points[[campaign.spending.prices(points).argmin()]]
    return None


def open_on(campaign: Campaign, assay: Assay, points: Array) -> Array:
    """Return those of k x d points' settings that may be run on this assay, or their nearest valid ones."""
    if not len(points):
        return points
    points = assay.valid.snap(assay.relabel(points))
    return points[campaign.domain_on(assay).is_open(points)]


def _on_the_cheapest_assay(campaign: Campaign, points: Array) -> Array:
    """Move points to the cheapest assay, unless the real one is short of runs or the budget is ending."""
    if not campaign.proxies or is_short_of_runs(campaign, campaign.assay):
        return points
    cheap = open_on(campaign, campaign.proxies[0], points)
    cheap = cheap[campaign.spending.leaves_a_real_run(cheap)]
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
    """Return the price up to which the design ignores cost. Without one, a dear setting would never be varied."""
    cost = campaign.definition.cost
    if cost and cost.budget:
        return SHARE_OF_BUDGET * cost.budget / max(design_size(campaign), 1)
    return SHARE_OF_DEAREST * float(prices.max())


def design_candidates(campaign: Campaign, rng: np.random.Generator) -> Array:
    """Open points from the sequence's next on, the best first: untried ones, with the categories least used so far."""
    domain, space, position = campaign.domain, campaign.space, campaign.snapshot.issued + len(campaign.chosen)
    sobol = qmc.Sobol(len(space.axes) + 1, seed=np.random.default_rng(campaign.snapshot.seed))
    points = domain.draw((sobol.fast_forward(position) if position else sobol).random(LOOKED_AT))
    used = np.vstack([campaign.visits.observed.table, campaign.visits.infeasible.table, campaign.visits.pending.table])
    exists, uses = space.present_in(used), {}
    for index, axis in enumerate(space.axes):
        if isinstance(axis, CategoryAxis):
            uses[index] = np.bincount(used[:, index].astype(int), exists[:, index], minlength=axis.count)
    # The next point with each category changed to its least used, which keeps the other settings evenly spread.
    if uses:
        table = space.decode_table(points)
        for index, counts in uses.items():
            table[0, index] = table[counts[table[:, index].astype(int)].argmin(), index]
        points = np.vstack([space.encode_table(domain.nearest(table[:1])), points])
    points = points[domain.is_open(points)]
    if not len(points):
        points = domain.open_points(rng)
    table, present = space.decode_table(points), space.present(points)
    wear = np.zeros(len(points))
    for index, counts in uses.items():
        wear += counts[table[:, index].astype(int)] * present[:, index]
    return points[np.lexsort((wear, campaign.visits.observed.hold(points)))]
