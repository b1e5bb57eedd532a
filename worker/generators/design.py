"""The seeded Sobol start, which spreads points over the space before there is anything to model."""

import numpy as np
from scipy.stats import qmc

from app.domain.jobs import Snapshot
from worker import tuning
from worker.space.axes import Array
from worker.space.domain import OpenDomain

LOOKED_AT = 32  # points of the sequence considered for each suggestion


def design_size(snapshot: Snapshot) -> int:
    size = snapshot.definition.initial_points
    return tuning.initial_points(len(snapshot.definition.parameters)) if size is None else size


def design_point(domain: OpenDomain, seed: int, position: int, rng: np.random.Generator) -> Array:
    """The sequence's point at `position`, as one row; or, if that is taken, the next that is not."""
    space = domain.space
    sobol = qmc.Sobol(len(space.axes) + 1, seed=np.random.default_rng(seed))
    points = space.draw((sobol.fast_forward(position) if position else sobol).random(LOOKED_AT))
    points = points[domain.is_open(points)]
    if not len(points):
        points = domain.open_points(rng)
    return points[np.argsort(domain.observed.hold(points), kind="stable")[:1]]
