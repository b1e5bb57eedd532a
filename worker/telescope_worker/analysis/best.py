"""What the model believes: its best point, and its prediction at any point."""

import math
from collections import defaultdict
from functools import partial

import numpy as np
from scipy.special import ndtr

from telescope_app.domain.definition import OutcomeConstraint, Point
from telescope_app.domain.jobs import Estimate, Recommendation, Snapshot
from telescope_worker.analysis.standing import Standing, unmeasured
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.optimize.limited import maximize_within
from telescope_worker.optimize.polish import Score
from telescope_worker.space.axes import Array, Mask
from telescope_worker.surrogate.surrogates import fit_surrogates

SAFE_MARGIN = 1.645  # standard deviations inside each outcome limit: 95% sure
TIE_BREAK = 0.01  # the weight of each later objective beside the first; any weight keeps the best point undominated
UNDEFINED = -1e6  # the merit where a formula has no value


def predict(snapshot: Snapshot, points: list[Point]) -> list[dict[str, Estimate]]:
    """The noise-free outcome at each point. An outcome without any value yet is left out."""
    surrogates = fit_surrogates(snapshot, thorough=True)
    return surrogates.estimates(surrogates.space.encode(points))


def recommend(snapshot: Snapshot, where: str | None = None, config: Config = DEFAULTS) -> Recommendation | None:
    """The best predicted point, by the first objective if there are several. None if no point is predicted feasible."""
    standing, objective = Standing.of(snapshot, where, config), snapshot.definition.objectives[0].name
    if objective in standing.awaited:
        raise unmeasured(snapshot, repr(objective))
    if any(limit.name in standing.awaited for limit in snapshot.definition.outcome_constraints):
        return None
    best, surrogates = best_predicted(standing), standing.surrogates
    if not len(best):
        return None
    parameters = standing.valid.decode(best)[0]
    point, doubted = surrogates.space.encode([parameters]), surrogates.doubted()
    outcomes = surrogates.estimates(point)[0]
    if objective not in outcomes:  # a formula that is undefined wherever the search looked
        return None
    left_out = f"{len(doubted)} suspect result{'s' * (len(doubted) > 1)}"
    notes = [f"The prediction leaves out {left_out}."] if doubted else []
    return Recommendation(
        parameters=parameters,
        outcomes=outcomes,
        feasibility=_feasibility(standing, point),
        suspect_ids=[snapshot.measurements[origin].id for origin in doubted],
        notes=notes + standing.context_notes(),
        **outcomes[objective].model_dump(),
    )


def best_predicted(standing: Standing) -> Array:
    """One row, or none. A point that surely meets the limits is preferred to one that only probably does."""
    domain, rng = standing.viable, np.random.default_rng(standing.snapshot.seed)
    for margin in (SAFE_MARGIN, 0.0) if standing.criteria.limits else (0.0,):
        # Searching a little inside the margin keeps the result on its right side.
        found = maximize_within(
            partial(_merit, standing), _slacks(standing, margin + 0.01), domain, standing.incumbents.leaders, rng
        )
        points = np.vstack(
            [
                standing.incumbents.points[domain.is_open(standing.incumbents.points)],
                found[_surely_viable(standing, found)],
            ]
        )
        for slack in _slacks(standing, margin):
            points = points[slack(points) >= 0]
        if len(points):
            return points[[_merit(standing, points).argmax()]]
    return points


def _slacks(standing: Standing, margin: float) -> list[Score]:
    """For each outcome limit: how far inside it points lie, less so many of the errors that users are told."""

    def slack(limit: OutcomeConstraint, points: Array) -> Array:
        inside, sd = _inside(standing, limit, points)
        return inside - margin * sd

    return [partial(slack, limit) for limit in _uncertain_limits(standing)]


def _feasibility(standing: Standing, point: Array) -> float | None:
    """The chance that the true outcomes meet every limit. The two sides of a window cannot both be broken."""
    if not standing.snapshot.definition.outcome_constraints:
        return None
    risks = defaultdict[str, float](float)
    for limit in _uncertain_limits(standing):
        inside, sd = _inside(standing, limit, point)
        risks[limit.name] += float(ndtr(-inside / sd)[0])
    return math.prod(max(1 - risk, 0.0) for risk in risks.values())


def _uncertain_limits(standing: Standing) -> list[OutcomeConstraint]:
    """A limit on an exact formula is a rule of the domain instead."""
    modelled = standing.surrogates.outcomes.keys() - standing.surrogates.formulas.keys() - set(standing.awaited)
    return [limit for limit in standing.snapshot.definition.outcome_constraints if limit.name in modelled]


def _inside(standing: Standing, limit: OutcomeConstraint, points: Array) -> tuple[Array, Array]:
    """How far inside a limit the points are predicted to lie, and the error of that, on the warped scale."""
    model = standing.surrogates.outcomes[limit.name]
    mean, sd = model.ensemble.predict_warped(points)
    above = mean - model.warped(limit.value)
    return above if model.meets_above(limit) else -above, sd


def _surely_viable(standing: Standing, points: Array) -> Mask:
    """Where the slope leads towards infeasible runs, the edge is unknown, and only a point that has worked is safe."""
    if not (viability := standing.surrogates.viability):
        return np.ones(len(points), dtype=bool)
    mean, sd = viability.posterior.predict(points)
    spread = np.sqrt(sd**2 + viability.posterior.noise)  # its noise is the sharp edge, which it cannot fit
    return mean - viability.warped(0.0) >= SAFE_MARGIN * spread


def _merit(standing: Standing, points: Array) -> Array:
    first, *later = (_utility(standing, index, points) for index in range(len(standing.criteria.objectives)))
    return np.nan_to_num(first + TIE_BREAK * np.sum(later, axis=0), nan=UNDEFINED)


def _utility(standing: Standing, index: int, points: Array) -> Array:
    """An objective's mean in the user's units, rescaled; for a target, its root-mean-square miss."""
    model, target = standing.criteria.models[index], standing.criteria.targets[index]
    if target is None and model.is_large:  # its errors are small, so the mean and the median nearly agree
        return model.warped_mean(points)
    if target is None:
        return model.warp.forward(model.ensemble.mean(points))
    is_exact = standing.criteria.objectives[index].name in standing.surrogates.formulas
    mean, sd = model.ensemble.predict_warped(points) if is_exact else model.posterior.predict(points)
    return -np.hypot(mean - target, sd)
