"""Under noise, late in a budget: the point whose result would best tell where the optimum lies.

Improvement draws a search to the best point itself, where a result says little about which way the optimum lies.
The slopes further out say more. So functions are drawn from the belief, each names its own best point as a rival
to the predicted one, and a candidate is worth what it takes off the standard deviation of the gaps between them.
"""

from dataclasses import replace

import numpy as np

from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan
from telescope_worker.search.survey import Survey
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Shortlist

LAST_SHARE, LONGEST = 0.6, 30  # of the budget, and in runs
DRAWS, PROMISING, SHORTLISTED = 256, 80, 6
# Points around the predicted best one: how many, and the powers of ten between which their spreads lie.
FINE, RIVALS, SLOPES = (200, -2.7, -1.3), (50, -2.2, -1.0), (120, -1.6, -0.6)
SMOOTHER = 1.6  # times the lengthscales: a smoother model locates a peak from its slopes, which noise hides less
FEWEST_AFTER = 4  # runs; with fewer, what a replicate shows would come too late
SURELY, PROBABLY = 0.95, 0.8  # chances of being feasible: the optimum's, and a candidate's

REPLICATE = "A deliberate replicate of a good run: it tells noise from fine detail. Run it afresh."
LOCATE = "The results are noisy, so this point is chosen to show where the optimum lies, more than to score well."


def locate_the_optimum(campaign: Campaign, plain: Plan, rng: np.random.Generator) -> Plan | None:
    """Plan such a run, given one measured objective with evident noise, an acceptable result, and a smooth domain."""
    gain, domain, appraisal = plain.gain, plain.domain, plain.gain.appraisal
    goal, incumbents = appraisal.goal, gain.incumbents
    if not (campaign.spending.is_ending(1, LAST_SHARE, LONGEST) and plain.count == 1 and domain.smooth.any()):
        return None
    if not (goal.is_monotone and len(goal.definition.objectives) == 1 and appraisal.inputs[0].noise.is_evident):
        return None
    if not incumbents.acceptable.any():
        return None

    outcome = appraisal.inputs[0]
    if not outcome.noise.is_measured:  # fine ripples look the same, and points on the slopes would never resolve them
        if (outcome.pooled.count > 1).any():
            return None
        leader, reopened = incumbents.leaders[:1], campaign.domain_with_replicates
        is_in_time = campaign.runs_after_this_ask >= FEWEST_AFTER
        if is_in_time and not campaign.warm_start.replicates and reopened.is_open(leader).all():
            return replace(plain, domain=Shortlist(reopened, leader), reason=REPLICATE, is_replicate=True)

    def cloud(centre: Array, size: int, nearest: float, farthest: float) -> Array:
        return domain.near(centre.repeat(size, axis=0), 10 ** rng.uniform(nearest, farthest, (size, 1)), rng)

    def feasibility(points: Array) -> Array:
        return appraisal.feasibility(points) * appraisal.viability(points)

    process, survey = appraisal.cautious().inputs[0].process, Survey(gain, domain, incumbents.leaders, rng)
    best = survey.points[[process.mean(appraisal.as_real(survey.points)).argmax()]]
    near = np.vstack([best, cloud(best, *FINE)])
    best = near[[process.mean(appraisal.as_real(near)).argmax()]]
    if feasibility(best)[0] < SURELY:  # the optimum may lie on a limit's edge, which the objective's slopes do not show
        return None
    promising = np.vstack([survey.points[: PROMISING // 3], survey.drawn(PROMISING, power=1)])
    candidates = np.vstack([promising, cloud(best, *SLOPES)])
    candidates = np.unique(np.vstack([candidates, campaign.spending.held(candidates, domain, rng)]), axis=0)
    if not len(candidates := candidates[domain.is_open(candidates) & (feasibility(candidates) >= PROBABLY)]):
        return None

    process = outcome.smoother(SMOOTHER).lowered(appraisal.caution).believing(appraisal.as_real(campaign.X_pending))
    contenders = process.at(appraisal.as_real(np.vstack([best, cloud(best, *RIVALS), promising])))
    among, measured = contenders.covariance(), process.at(appraisal.as_real(candidates))
    variances, axes = np.linalg.eigh(among)
    functions = contenders.mean + rng.standard_normal((DRAWS, len(among))) @ (axes * np.sqrt(variances.clip(min=0))).T
    chances = np.bincount(functions.argmax(axis=1), minlength=len(among)) / DRAWS
    gaps, across = (among.diagonal() - 2 * among[0] + among[0, 0]).clip(min=0)[:, None], contenders.covariance(measured)
    explained = (across - across[0]) ** 2 / (measured.variance + process.noises[0])
    worth = chances @ (np.sqrt(gaps) - np.sqrt((gaps - explained).clip(min=0))) / campaign.spending.prices(candidates)
    return replace(plain, domain=Shortlist(domain, candidates[np.argsort(-worth)[:SHORTLISTED]]), reason=LOCATE)
