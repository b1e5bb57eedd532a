"""The values of an ask's `same` parameters, chosen for the batch as a whole."""

import numpy as np

from telescope_app.domain.definition import Point
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.generators.design import design_candidates
from telescope_worker.generators.pool import Valuation, select
from telescope_worker.space.axes import Array

SURVEYED = 1_024
MOST_PROMISING, MOST_COMPARED = 6, 12
APART = 0.04  # in the unit cube: settings any closer would give much the same batch
SIMULATED = 96  # points of each batch; later ones add little


def shared_values(campaign: Campaign, plain: Acquisition | None, rng: np.random.Generator) -> Point:
    """Each rival setting gets a whole batch, and the most gain for cost wins. A batch that comes up short loses."""
    if plain is None:
        return _for_the_design(campaign, rng)
    valuation, leaders = Valuation.of(plain, campaign.X_pending, campaign.options.explore), plain.incumbents.leaders
    spending, count = campaign.spending, min(campaign.payable, SIMULATED)
    domain, price = spending.staying(campaign.domain).screened(valuation, rng), spending.price
    greedy = select(valuation, domain, leaders, MOST_PROMISING, rng, price, renewals=1).points
    others = domain.sample(SURVEYED, rng)
    others = others[domain.is_open(others)]
    # Evenly over the ranking, since a setting whose best point is modest may still have the best two dozen.
    ranked = others[np.argsort(-valuation(others))]
    rivals = _distinct_settings(campaign, np.vstack([greedy, ranked[: len(ranked) // 4 : 8], ranked]))

    def merit(values: Point) -> tuple[int, float]:
        part = spending.staying(campaign.domain.holding(values))
        batch = select(valuation, part, leaders, count, rng, price, renewals=1)
        return len(batch.points), batch.worth / (spending.total(batch.points) or 1)

    return max(rivals, key=merit)


def _for_the_design(campaign: Campaign, rng: np.random.Generator) -> Point:
    """The design's next setting that leaves room for the whole batch, or else the one that leaves most."""

    def room(values: Point) -> int:
        domain = campaign.domain.holding(values)
        points = domain.sample(4 * campaign.wanted, rng)
        return min(len(np.unique(points[domain.is_open(points)], axis=0)), campaign.wanted)

    return max(_distinct_settings(campaign, design_candidates(campaign, rng)), key=room)


def _distinct_settings(campaign: Campaign, points: Array) -> list[Point]:
    """The shared parameters' values at the first few points that differ in them."""
    space, names = campaign.space, campaign.unsettled
    columns = np.isin(space.owner, [space.index[name] for name in names])
    radius, firsts = np.where(space.smooth, APART, 1e-12)[columns], list[Array]()
    while len(points) and len(firsts) < MOST_COMPARED:
        firsts.append(points[0])
        points = points[(np.abs(points[:, columns] - points[0, columns]) > radius).any(axis=1)]
    return [{name: point[name] for name in names} for point in campaign.valid.decode(np.array(firsts))]
