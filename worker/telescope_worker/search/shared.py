"""The values of an ask's `same` parameters, chosen for the batch as a whole."""

import numpy as np

from telescope_app.domain.definition import Point
from telescope_worker.campaign import Campaign
from telescope_worker.goal.gain import Gain
from telescope_worker.search.design import design_candidates
from telescope_worker.search.plates import select
from telescope_worker.search.survey import Survey, apart
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

MOST_PROMISING, MOST_COMPARED = 6, 12
APART = 0.04  # in the unit cube: settings any closer would give much the same batch
SIMULATED = 96  # points of each batch; later ones add little


def shared_values(campaign: Campaign, gain: Gain | None, rng: np.random.Generator) -> Point:
    """Give each rival setting a whole batch, and let the most gain for cost win. A batch that comes up short loses."""
    if gain is None:
        return _for_the_design(campaign, rng)
    spending, count = campaign.spending, min(campaign.payable, SIMULATED)
    domain, price = spending.staying(campaign.domain), spending.price
    survey = Survey(gain, domain, gain.incumbents.leaders, rng)
    greedy, ranked = select(gain, survey.domain, MOST_PROMISING, rng, price, pools=1).points, survey.points
    # Evenly over the ranking, since a setting whose best point is modest may still have the best two dozen.
    rivals = distinct_settings(campaign, np.vstack([greedy, ranked[: len(ranked) // 4 : 8], ranked]))
    roomiest = roomiest_points(campaign, domain)
    rivals += distinct_settings(campaign, roomiest[np.argsort(-gain(roomiest))])[:MOST_PROMISING]

    def merit(values: Point) -> tuple[int, float]:
        batch = select(gain, spending.staying(campaign.domain.holding(values)), count, rng, price, pools=1)
        return len(batch.points), batch.worth / (spending.total(batch.points) or 1)

    return max((values for index, values in enumerate(rivals) if values not in rivals[:index]), key=merit)


def _for_the_design(campaign: Campaign, rng: np.random.Generator) -> Point:
    """Return the design's next setting that leaves room for the whole batch, or else the one that leaves most."""

    def room(values: Point) -> int:
        domain = campaign.domain.holding(values)
        points = domain.sample(4 * campaign.wanted, rng)
        return min(len(np.unique(points[domain.is_open(points)], axis=0)), campaign.wanted)

    rivals = distinct_settings(campaign, design_candidates(campaign, rng))
    roomiest = rng.permutation(roomiest_points(campaign, campaign.domain))[:1]
    return max(rivals + distinct_settings(campaign, roomiest), key=room)


def roomiest_points(campaign: Campaign, domain: Domain) -> Array:
    """Return a point of each setting that fills as much of the batch as any. A sample of a table may miss them."""
    groups = domain.groups(campaign.unsettled) if campaign.snapshot.candidates else None
    if groups is None or not len(groups.sizes):
        return np.empty((0, len(domain.smooth)))
    return groups.points[groups.sizes >= min(groups.sizes[0], campaign.payable)]


def distinct_settings(campaign: Campaign, points: Array) -> list[Point]:
    """Return the shared parameters' values at the first few points that differ in them."""
    space, names = campaign.space, campaign.unsettled
    columns = np.isin(space.owner, [space.index[name] for name in names])
    firsts = apart(points, MOST_COMPARED, np.where(columns, np.where(space.smooth, APART, 1e-12), np.inf))
    decoded = campaign.valid.decode(firsts) if len(firsts) else []
    return [{name: point[name] for name in names if name in point} for point in decoded]
