"""What one more run may bring, in the user's units, and the advice on stopping, which is that of the most promising.

With several objectives the measure is the additive epsilon indicator: the least shift of the whole front that covers
the new result, with each objective in its own spread. With one objective that is the plain improvement.
"""

from typing import NamedTuple

import numpy as np

from telescope_app.domain.jobs import StoppingAdvice
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.analysis.standing import Standing
from telescope_worker.belief.warp import is_constant
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.draws import tamed, wide_scores
from telescope_worker.goal.gain import Gain
from telescope_worker.goal.improvement import spreads
from telescope_worker.goal.incumbents import Incumbents
from telescope_worker.search.survey import Survey, apart
from telescope_worker.space.axes import Array

DRAWS, COMPARED = 2_048, 32

USED_UP = "Every valid point has been measured, and the results show no noise."
AT_THE_END = "The best result has reached the end of this outcome's range."
OF_THE_FRONT = "This is how far one more run is expected to push out the Pareto front, and its chance of joining it."
WITHIN = "This counts from the best within the present space. A better result lies outside it."


class Prospects(NamedTuple):
    gains: Array  # J x k; none is more than an objective's range leaves above its best so far
    chances: Array  # k


def prospects(appraisal: Appraisal, incumbents: Incumbents, points: Array, draws: int) -> Prospects:
    """Judge the noise-free outcomes at k x d points. While no result is acceptable, any acceptable one is a gain."""
    goal, points = appraisal.goal, appraisal.as_real(points)
    front, pinned = incumbents.utilities[incumbents.on_front & incumbents.acceptable], incumbents.proven
    scores, weights = wide_scores(len(appraisal.inputs), draws)
    latent = np.empty((len(scores), len(weights), len(points)))
    for index, outcome in enumerate(appraisal.inputs):
        # A noisy incumbent's own uncertainty is no room for improvement.
        is_pinned = index in appraisal.objective_inputs and not outcome.noise.is_negligible
        mean, sd = outcome.process.believing(pinned[: len(pinned) * is_pinned], exactly=True).predict(points)
        latent[index] = mean + sd * scores[index, :, None]
    values, scales = appraisal.values(appraisal.parameters(points), latent), spreads(incumbents.utilities.T)
    utilities = goal.utilities(values)
    if goal.is_computed:
        utilities = tamed(utilities / scales[:, None, None]) * scales[:, None, None]
    utilities, worst = np.moveaxis(utilities, 0, -1), np.nan_to_num(goal.worst_acceptable, nan=-np.inf)
    counts = (goal.margins(values) >= 0).all(axis=0) & (utilities >= worst).all(axis=-1)
    shifts = np.where(counts, np.inf if len(front) else 1.0, 0.0)
    for member in front:
        shifts = np.fmin(shifts, ((utilities - member) / scales).max(axis=-1))
    room, viability = (goal.ceilings - front.max(axis=0, initial=-np.inf)).clip(min=0), appraisal.viability(points)
    gains = np.minimum(scales[:, None, None] * shifts.clip(min=0), room[:, None, None])
    return Prospects(weights @ gains * viability, (weights @ (shifts > 1e-12) * viability).clip(0, 1))


def why_withheld(standing: Standing) -> list[str]:
    """Say why an objective has no advice. Without a standard to improve on, a small figure would read as 'stop'."""
    if reason := _why_no_standard(standing):
        return [f"It is too early for advice on stopping: {reason}."]
    equal = _equal(standing)
    return [f"There is no advice on stopping for {name!r}: its results are all equal so far." for name in equal]


def advise(standing: Standing) -> list[StoppingAdvice]:
    appraisal, objectives, equal = standing.appraisal, standing.appraisal.goal.objectives, _equal(standing)
    if _why_no_standard(standing) or len(equal) == len(objectives):
        return []
    domain = standing.visits.restrict(standing.valid, repeats=appraisal.is_noisy)  # only then can a repeat add anything
    rng = np.random.default_rng(standing.snapshot.seed)
    survey = Survey(Gain.within(standing.valid, appraisal), domain, standing.incumbents.leaders, rng).polished()
    gains, chance = np.zeros(len(objectives)), 0.0
    note: str | None = USED_UP
    if len(objectives) == 1 and _has_reached_the_end(standing):
        note = AT_THE_END
    elif len(survey.points):
        # The search ranks points on the latent scale, and so a near rival may promise more in the user's units.
        each = prospects(appraisal, standing.incumbents, apart(survey.points, COMPARED, radius=0.02), DRAWS)
        best = int((each.gains / each.gains.max(axis=1, keepdims=True).clip(min=1e-300)).sum(axis=0).argmax())
        gains, chance = each.gains[:, best], float(each.chances[best])
        note = OF_THE_FRONT if len(objectives) > 1 else WITHIN if _is_beaten_outside(standing) else None
    return [
        StoppingAdvice(outcome=each.name, expected_improvement=gain, probability_of_improvement=chance, note=note)
        for each, gain in zip(objectives, gains.tolist(), strict=True)
        if each.name not in equal
    ]


def _why_no_standard(standing: Standing) -> str | None:
    definition, outcomes = standing.snapshot.definition, standing.belief.outcomes
    for name in (each for deciding in definition.deciding_names for each in inputs_of(definition, deciding)):
        if name not in outcomes or not len(outcomes[name].points):
            return f"no value of {name!r} has been observed yet"
    if not standing.incumbents.tried.any():
        return "no result lies in the present space yet"
    return None if standing.incumbents.acceptable.any() else "no result is acceptable yet"


def _equal(standing: Standing) -> list[str]:
    """Return the objectives whose measured inputs never differ, which says nothing of how much there is to gain."""
    goal, outcomes = standing.appraisal.goal, standing.belief.outcomes
    flat = {name for name, each in outcomes.items() if len(each.measured) and is_constant(each.measured)}
    inputs = {each.name: inputs_of(goal.definition, each.name) for each in goal.objectives}
    return [name for name, own in inputs.items() if own and flat.issuperset(own)]


def _has_reached_the_end(standing: Standing) -> bool:
    """Tell whether a result lies at the best end of the range, and the belief allows that the incumbent truly does."""
    goal, incumbents = standing.appraisal.goal, standing.incumbents
    (objective,), (ceiling,) = goal.objectives, goal.ceilings
    if objective.target is not None or not (goal.reported(standing.snapshot.measurements) >= ceiling).any():
        return False
    sd = standing.appraisal.predict(objective.name, incumbents.leaders[:1]).sd[0]
    gap = ceiling - incumbents.utilities[incumbents.on_front].max()
    return bool(gap <= 2 * sd + 1e-6 * np.ptp(incumbents.utilities))


def _is_beaten_outside(standing: Standing) -> bool:
    """Tell whether a feasible result that the present bounds leave out is better than all that they allow."""
    appraisal, incumbents = standing.appraisal, standing.incumbents
    points = np.vstack([incumbents.points, *(each.points for each in appraisal.inputs)])
    outside = points[((points < -1e-9) | (points > 1 + 1e-9))[:, ~appraisal.space.categorical].any(axis=1)]
    values = appraisal.values(appraisal.parameters(outside), appraisal.moments(outside)[0])
    better = appraisal.goal.utilities(values)[0] > incumbents.utilities[incumbents.on_front].max()
    return bool((better & (appraisal.goal.margins(values) >= 0).all(axis=0)).any())
