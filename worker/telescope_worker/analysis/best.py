"""The best predicted point, and the prediction at any point."""

from functools import partial

import numpy as np
from scipy.special import ndtr

from telescope_app.domain.definition import OutcomeConstraint, Point
from telescope_app.domain.jobs import Estimate, Recommendation, Snapshot
from telescope_worker.analysis.standing import Standing, appraise, unmeasured
from telescope_worker.belief.outcome import OutcomeBelief
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.improvement import spreads
from telescope_worker.search.limited import maximize_within
from telescope_worker.search.polish import Score
from telescope_worker.space.axes import Array, Mask
from telescope_worker.variations import has_variations, verdict
from telescope_worker.variations.window import window

SAFE_MARGIN = 1.645  # standard deviations inside each outcome limit: 95% sure
BLENDED, BLENDS = 16, 1_024
TIE_BREAK = 0.01  # the weight of each later objective beside the first; any weight keeps the best point undominated
UNDEFINED = -1e6  # the merit, or the slack, where a formula has no value
DRAWS, TRIMMED = 64, 2  # for a formula's merit; those at either end are drawn in, as a pole leaves it no mean


def predict(snapshot: Snapshot, points: list[Point]) -> list[dict[str, Estimate]]:
    """Return the noise-free outcomes at each point. One of which nothing is known yet is left out."""
    appraisal = appraise(snapshot)
    return appraisal.estimates(appraisal.space.encode(points))


def recommend(snapshot: Snapshot, where: str | None = None) -> Recommendation | None:
    """Return the best predicted point, by the first objective if there are several; None if none is likely feasible."""
    standing, objective = Standing.of(snapshot, where), snapshot.definition.objectives[0].name
    if objective in standing.awaited:
        raise unmeasured(snapshot, repr(objective))
    if any(limit.name in standing.awaited for limit in snapshot.definition.outcome_constraints):
        return None
    if not (best := (verdict.recommendation if has_variations(snapshot.definition) else _recommendation)(standing)):
        return None
    doubted = standing.belief.doubted()
    best.suspect_ids = [snapshot.measurements[origin].id for origin in doubted]
    if doubted:
        best.notes.append(f"The prediction leaves out {len(doubted)} suspect result{'s' * (len(doubted) > 1)}.")
    best.notes += standing.context_notes() + standing.belief.grounds()
    return best


def _recommendation(standing: Standing) -> Recommendation | None:
    if not len(best := best_predicted(standing)):
        return None
    parameters, appraisal, definition = standing.valid.decode(best)[0], standing.appraisal, standing.snapshot.definition
    point, objective = appraisal.space.encode([parameters]), definition.objectives[0].name
    if objective not in (outcomes := appraisal.estimates(point)[0]):  # it is undefined wherever the search looked
        return None
    return Recommendation(
        parameters=parameters,
        outcomes=outcomes,
        feasibility=float(appraisal.feasibility(point)[0]) if definition.outcome_constraints else None,
        window=window(appraisal, parameters),
        **outcomes[objective].model_dump(),
    )


def best_predicted(standing: Standing) -> Array:
    """Return one row, or none. A point that surely meets the limits is preferred to one that only probably does."""
    domain, appraisal, rng = standing.viable, standing.appraisal, np.random.default_rng(standing.snapshot.seed)
    goal, tried = appraisal.goal, standing.incumbents.points[domain.is_open(standing.incumbents.points)]
    typical, viability = appraisal.draws(domain.sample(DRAWS, rng), 8), appraisal.belief.viability
    merit, scales = partial(_merit, appraisal, spreads(goal.utilities(typical))), spreads(goal.margins(typical))

    def slacks(margin: float) -> list[Score]:
        return [partial(_slack, appraisal, *each, margin) for each in zip(goal.limits, scales, strict=True)]

    for margin in (SAFE_MARGIN, 0.0) if goal.limits else (0.0,):
        # Searching a little inside the margin keeps the result on its right side.
        found = maximize_within(merit, slacks(margin + 0.02), domain, standing.incumbents.leaders, rng)
        if viability and len(tried):
            # A search along the edge of the infeasible runs would find where the belief is wrong about it. So beside
            # an optimum that is surely safe, only blends of the best runs that worked are considered.
            best = tried[np.argsort(-merit(tried))[:BLENDED]]
            blends = domain.snap(rng.dirichlet(np.full(len(best), 0.2), BLENDS) @ best)
            found = np.vstack([found, blends[domain.is_open(blends)]])
        points = np.vstack([tried, found[_is_surely_viable(viability, found)] if viability else found])
        for slack in slacks(margin):
            points = points[slack(points) >= 0]
        if len(points):
            return points[[merit(points).argmax()]]
    return points


def _slack(appraisal: Appraisal, limit: OutcomeConstraint, scale: float, margin: float, points: Array) -> Array:
    """Return how far inside a limit points lie, less a margin of so many standard deviations."""
    if outcome := appraisal.belief.outcomes.get(limit.name):
        inside, sd = outcome.inside(limit, points)
        return inside - margin * sd
    margins = np.nan_to_num(appraisal.goal.margins(appraisal.draws(points), [limit])[0] / scale, nan=UNDEFINED)
    return np.quantile(margins, ndtr(-margin), axis=0)


def _is_surely_viable(viability: OutcomeBelief, points: Array) -> Mask:
    mean, sd = viability.process.predict(points)
    spread = np.sqrt(sd**2 + viability.process.noises[0])  # its noise is the sharp edge, which it cannot fit
    return mean - viability.to_latent(0.0) >= SAFE_MARGIN * spread


def _merit(appraisal: Appraisal, scales: Array, points: Array) -> Array:
    """Return the expected utility, rescaled to vary by about one. For a target it is the root-mean-square miss."""
    goal, outcomes, merits = appraisal.goal, appraisal.belief.outcomes, []
    is_direct = list(map(goal.is_direct, goal.objectives))
    draws = None if all(is_direct) else np.sort(goal.utilities(appraisal.draws(points, DRAWS)), axis=1)
    for index, objective in enumerate(goal.objectives):
        if draws is None or is_direct[index]:
            outcome = outcomes[objective.name]
            merits.append(outcome.warped.warps[0].forward(outcome.mean(points)))
        else:
            own = draws[index].clip(draws[index, TRIMMED], draws[index, -1 - TRIMMED]) / scales[index]
            merits.append(own.mean(axis=0) if objective.target is None else -np.sqrt((own**2).mean(axis=0)))
    return np.nan_to_num(merits[0] + TIE_BREAK * np.sum(merits[1:], axis=0), nan=UNDEFINED)
