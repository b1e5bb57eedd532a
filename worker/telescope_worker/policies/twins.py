"""Telling noise from fine ripples, which scattered results cannot do: two points so close that only noise parts them.

Where the space allows, a twin lies a hair from its partner: if there is no noise, it still measures a slope.
"""

import math
from enum import Enum, auto

import numpy as np
from scipy.spatial import KDTree

from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.config import Config
from telescope_worker.plan import Plan, Reason
from telescope_worker.space.axes import Array, Indices
from telescope_worker.space.shortlist import Shortlist
from telescope_worker.surrogate.outcome import OutcomeModel

TRIES = 32
READ_DIGITS = 6  # a result with more was computed, not read off an instrument


class Twin(Reason):
    REPLICATE = (
        "A deliberate replicate, exact or nearly so, of a good run: it tells noise from fine detail. "
        "Run it afresh rather than copy the earlier result."
    )


class Verdict(Enum):
    """What the twins among the sole objective's results say: those asked for, and any others that lie as close."""

    NOISE = auto()
    RIPPLES = auto()
    AWAITED = auto()
    UNTOLD = auto()  # there is none, or each was abandoned, failed or tied


def verdict_of_twins(campaign: Campaign, model: OutcomeModel) -> Verdict:
    config, space, objective = campaign.config, campaign.space, campaign.definition.objectives[0].name
    points, pending = space.encode(campaign.runs), campaign.pending
    values = np.array(
        [each.values.get(objective, np.nan) for each in campaign.snapshot.measurements if each.status == "ok"]
    )
    settled = [twin for twin in campaign.memory.twins if twin not in pending]
    answered = _pairs_around(space.encode(settled), points, config.twins_may_stray)
    close = _pairs_around(points, points, config.twins_within)
    pairs = np.unique(np.sort(np.vstack([answered, close]), axis=1), axis=0)
    if (disagree := _disagree(values[pairs], model, config)) is not None:
        return Verdict.NOISE if disagree else Verdict.RIPPLES
    awaited = len(settled) < len(campaign.memory.twins) or np.isnan(values[answered]).any()
    return Verdict.AWAITED if awaited else Verdict.UNTOLD


def plan_a_twin(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """A point a hair from the best run; failing that, as where every parameter has a step, that run again."""
    config, domain, observed = campaign.config, campaign.domain, campaign.visits.observed
    # A lab that can run no twin is not asked for ever.
    if len(campaign.memory.twins) >= config.most_twins or campaign.later < config.fewest_after_twin:
        return None
    best, reopened = plain.incumbents.leaders[:1], campaign.domain_with_replicates
    spread = config.twins_within / 2 / math.sqrt(max(domain.smooth.sum(), 1))
    points = domain.near(best.repeat(TRIES, axis=0), np.full((TRIES, 1), spread), rng)
    close = observed.distance(points) < config.twins_within
    points = points[close & domain.is_open(points) & ~observed.hold(points)][: config.shortlist]
    if not len(points):
        points = best[reopened.is_open(best)]
    return Plan(plain, Shortlist(reopened, points), reason=Twin.REPLICATE, is_replicate=True) if len(points) else None


def _disagree(pairs: Array, model: OutcomeModel, config: Config) -> bool | None:
    """Whether the paired values differ as the fitted noise would have them do. None if no pair can tell."""
    telling = [pair for pair in pairs if not (np.isnan(pair).any() or _is_rounded_tie(*pair))]
    if not telling:
        return None
    difference = np.median(np.abs(np.diff(model.warp.forward(np.array(telling)))))
    return bool(difference > config.twins_agree * math.sqrt(2 * model.posterior.noise))


def _pairs_around(centres: Array, points: Array, radius: float) -> Indices:
    """The two points nearest each centre, where both lie within the radius."""
    distances, nearest = KDTree(points).query(centres, k=2, distance_upper_bound=radius)
    return nearest[np.isfinite(distances[:, 1])]


def _is_rounded_tie(first: float, second: float) -> bool:
    """Equal readings may hide noise in the digits that were not reported."""
    return first == second == float(f"{first:.{READ_DIGITS}g}")
