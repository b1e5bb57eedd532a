"""The initial design: a seeded Sobol sequence, which spreads points over the space until there is a model."""

import math

import numpy as np
from scipy.stats import qmc

from app.domain.jobs import Diagnostics
from worker.campaign import Campaign
from worker.plan import Choice

LOOKED_AT = 32  # points of the sequence considered for each suggestion
FEWEST, MOST = 4, 12  # initial points, unless the experiment says how many


def design_size(campaign: Campaign) -> int:
    """The size ignores categories: the model tries the others beside settings that it already knows to work."""
    definition = campaign.definition
    if definition.initial_points is not None:
        return definition.initial_points
    return max(min(len(definition.parameters) + campaign.config.extra_initial_points, MOST), FEWEST)


def design_points_left(campaign: Campaign) -> int:
    """A run whose assay is unfinished has its place in the design, as a pending one has."""
    return 0 if campaign.is_used_up else max(design_size(campaign) - len(campaign.runs) - len(campaign.pending), 0)


def has_enough_results(campaign: Campaign) -> bool:
    """Whether a model may take over, once the design is handed out."""
    return campaign.results >= max(1, 0 if campaign.is_used_up else math.ceil(design_size(campaign) / 2))


def next_design_point(campaign: Campaign, rng: np.random.Generator, fallback: str | None = None) -> Choice:
    """The sequence's next point that is open. `fallback` says why the design goes on past its size."""
    domain, position = campaign.domain, campaign.snapshot.issued + len(campaign.chosen)
    sobol = qmc.Sobol(len(campaign.space.axes) + 1, seed=np.random.default_rng(campaign.snapshot.seed))
    points = domain.draw((sobol.fast_forward(position) if position else sobol).random(LOOKED_AT))
    points = points[domain.is_open(points)]
    if not len(points):
        points = domain.open_points(rng)
    untried_first = np.argsort(campaign.visits.observed.hold(points), kind="stable")
    return Choice(points[untried_first[:1]], "initial_design", Diagnostics(fallback=fallback))
