"""What the model believes: its best point, and its prediction at any point."""

from functools import partial

import numpy as np

from app.domain.definition import OutcomeConstraint, Point
from app.domain.jobs import Estimate, JobRefused, Recommendation, Snapshot
from worker.analysis.standing import Standing
from worker.config import DEFAULTS, Config
from worker.optimize.limited import maximize_within
from worker.optimize.polish import Score
from worker.space.axes import Array, Mask
from worker.surrogate.surrogates import fit_surrogates

SAFE_MARGIN = 1.645  # standard deviations inside each outcome limit: 95% sure


def predict(snapshot: Snapshot, points: list[Point]) -> list[dict[str, Estimate]]:
    """The noise-free outcome at each point. An outcome without any value yet is left out."""
    surrogates = fit_surrogates(snapshot)
    return surrogates.estimates(surrogates.space.encode(points))


def recommend(snapshot: Snapshot, where: str | None = None, config: Config = DEFAULTS) -> Recommendation | None:
    """The best predicted point, by the first objective if there are several. None if no point is predicted feasible."""
    standing, objective = Standing.of(snapshot, where, config), snapshot.definition.objectives[0].name
    if objective not in standing.surrogates.outcomes:
        raise JobRefused("no_data", f"No value of {objective!r} has been observed yet.")
    if any(limit.name not in standing.surrogates.outcomes for limit in snapshot.definition.outcome_constraints):
        return None
    best = best_predicted(standing)
    if not len(best):
        return None
    parameters = standing.valid.decode(best)[0]
    outcomes = standing.surrogates.estimates(standing.surrogates.space.encode([parameters]))[0]
    return Recommendation(parameters=parameters, outcomes=outcomes, **outcomes[objective].model_dump())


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
        model = standing.surrogates.outcomes[limit.name]
        mean, sd = model.ensemble.predict_warped(points)
        above = mean - model.warped(limit.value)
        return (above if model.meets_above(limit) else -above) - margin * sd

    limits = standing.surrogates.definition.outcome_constraints
    return [partial(slack, limit) for limit in limits if limit.name in standing.surrogates.outcomes]


def _surely_viable(standing: Standing, points: Array) -> Mask:
    """Where the slope leads towards infeasible runs, the edge is unknown, and only a point that has worked is safe."""
    if not (viability := standing.surrogates.viability):
        return np.ones(len(points), dtype=bool)
    mean, sd = viability.posterior.predict(points)
    spread = np.sqrt(sd**2 + viability.posterior.noise)  # its noise is the sharp edge, which it cannot fit
    return mean - viability.warped(0.0) >= SAFE_MARGIN * spread


def _merit(standing: Standing, points: Array) -> Array:
    """The first objective's mean in the user's units, rescaled; for a target, its root-mean-square miss."""
    model, target = standing.criteria.models[0], standing.criteria.targets[0]
    if target is None:
        return model.warp.forward(model.ensemble.mean(points))
    mean, sd = model.posterior.predict(points)
    return -np.hypot(mean - target, sd)
