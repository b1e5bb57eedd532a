"""The recommendation of a goal over variations, and the advice on stopping."""

from functools import partial
from itertools import compress

import numpy as np

from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import CasePrediction, Estimate, Recommendation, StoppingAdvice
from telescope_worker.analysis.standing import Standing
from telescope_worker.space.axes import Array
from telescope_worker.variations.aggregate import Aggregate, Judged
from telescope_worker.variations.boxes import limits_of
from telescope_worker.variations.cases import named
from telescope_worker.variations.rivals import rivals, survey
from telescope_worker.variations.window import window

SURE, LIKELY = 0.95, 0.5
VARIATIONS, DRAWS, FINALISTS = 128, 512, 3
SPREADS = [0.1, 0.05, 0.03, 0.015, 0.007, 0.003]  # of the rounds of the search, in the unit cube
RIVALS, RIVALS_VARIATIONS = 24, 48
MOST_NAMED = 8

ON_STOPPING = "This is how likely other settings are to clearly beat the recommendation, and what is left to gain."


def best_judged(standing: Standing) -> Judged:
    """Return the best setting in every case, or else the one nearest to meeting the limits."""
    rng = np.random.default_rng(standing.snapshot.seed)
    aggregate = Aggregate.within(standing.valid, standing.appraisal, rng)
    searched, whole = aggregate.sized(VARIATIONS), aggregate.sized(VARIATIONS, keeps_cases=True)
    settings, (merits,) = survey(searched, standing.valid, _merit, SPREADS, DRAWS, rng)
    finalists = np.argsort(-merits, kind="stable")[: FINALISTS if len(searched.cases) < len(whole.cases) else 1]
    return max((whole.judge(settings[[each]], DRAWS) for each in finalists), key=lambda each: _merit(each).item())


def recommendation(standing: Standing) -> Recommendation | None:
    """With `across`, the outcomes are aggregates. With tolerances alone, they are those of the exact setting."""
    if (best := best_judged(standing)).aggregate.rule != "share" and best.feasibility[0] < LIKELY:
        return None
    appraisal, cases, definition = standing.appraisal, best.aggregate.cases, standing.snapshot.definition
    objective, setting = definition.objectives[0].name, standing.valid.decode(best.settings)[0]
    setting = {name: value for name, value in setting.items() if name not in cases.points[0]}
    estimates = appraisal.estimates(appraisal.space.encode([setting | case for case in cases.points]))
    if any(objective not in each for each in estimates):  # a formula that is undefined wherever the search looked
        return None
    box = window(appraisal, setting, best.aggregate if definition.across else None)
    feasibility = float(best.feasibility[0]) if definition.outcome_constraints else None
    recommend = partial(Recommendation, parameters=setting, feasibility=feasibility, window=box)
    if definition.across is None:
        worst, outcomes = _aggregated(best, objective), estimates[0]
        note = f"At its worst within the tolerances, {objective} is predicted to be {worst.mean:.4g} ± {worst.sd:.2g}."
        return recommend(outcomes=outcomes, notes=[note], **outcomes[objective].model_dump())
    passes = (best.slacks(best.alternatives.draws)[:, 0] >= 0) * best.viability[0]
    outcomes = {name: _aggregated(best, name) for name in estimates[0] if name in definition.deciding_names}
    outcomes = {name: outcomes.get(name) or _average(standing, best, name) for name in estimates[0]}
    aggregate = _estimate(passes.mean(axis=1)) if best.aggregate.rule == "share" else outcomes[objective]
    has_bar = definition.across.threshold is not None or bool(limits_of(appraisal))
    runs = cases.uses([each.parameters for each in standing.snapshot.measurements if each.status != "failed"])
    predictions = [
        CasePrediction(parameters=case, outcomes=own, runs=count, chance=chance if has_bar else None)
        for case, own, count, chance in zip(cases.points, estimates, runs, passes.mean(axis=0).tolist(), strict=True)
    ]
    remarks = {
        "Expected to fail": passes.mean(axis=0) < LIKELY,
        "Never run, so predicted from the other cases": np.equal(runs, 0),
        "No setting is allowed in every case, and the rules forbid this one in": cases.forbidden(best.settings)[0],
    }
    notes = [f"{words}: {_listed([*compress(cases.points, which)])}." for words, which in remarks.items() if any(which)]
    return recommend(outcomes=outcomes, cases=predictions, notes=notes, **aggregate.model_dump())


def advice(standing: Standing, best: Point) -> StoppingAdvice:
    """Draw the truth of the recommendation and its rivals together, and see how often and how far one is better."""
    rng = np.random.default_rng(standing.snapshot.seed)
    aggregate = Aggregate.within(standing.valid, standing.appraisal, rng).sized(RIVALS_VARIATIONS)
    others = rivals(aggregate, standing.valid, RIVALS, rng).settings
    judged = aggregate.judge(np.vstack([standing.appraisal.space.encode([best]), others]))
    draws = np.tile(judged.alternatives.means, (DRAWS, 1, 1, 1))
    for index, joint in enumerate(judged.joints):
        variances, directions = np.linalg.eigh(joint.covariance())
        departures = rng.standard_normal((DRAWS, len(variances))) * np.sqrt(variances.clip(0)) @ directions.T
        draws[:, index] += departures.reshape(draws[:, index].shape)
    is_share = aggregate.rule == "share"
    scores = ((judged.slacks(draws) >= 0) * judged.viability).mean(axis=-1) if is_share else judged.score(draws)
    gains = scores.max(axis=1) - scores[:, 0]
    return StoppingAdvice(
        outcome=standing.snapshot.definition.objectives[0].name,
        expected_improvement=float(gains.mean()),
        probability_of_improvement=float((gains > aggregate.least_gain).mean()),
        note=ON_STOPPING + " The gain is a share of the cases." * is_share,
    )


def _merit(judged: Judged) -> Array:
    """A setting that surely meets the limits beats one that probably does, which beats any other."""
    aggregate, believed = judged.aggregate, judged.alternatives
    if aggregate.rule == "share" or not limits_of(aggregate.appraisal):
        return believed.values[None]
    rank = np.searchsorted([LIKELY, SURE], judged.feasibility, side="right")
    # Among those, the limits are left out of the value, or it would buy certainty that was not asked for.
    gains = judged.gains(judged.over_cases(judged.by_case(believed.draws)[0])).mean(axis=0)
    values = np.where(rank > 0, gains, believed.values - aggregate.floor)
    return (4 * rank + np.arctan(values / aggregate.scales[0]))[None]


def _aggregated(best: Judged, name: str) -> Estimate:
    """Return the objective or a limited outcome at its worst stray, and in its worst case or on average."""
    goal, values = best.aggregate.appraisal.goal, best.values(best.alternatives.draws)
    own = np.broadcast_to(values[name], (best.draws, 1, len(best.points))).reshape(-1, *best.variations.shape[1:3])
    if name == (objective := goal.objectives[0]).name:
        centre, is_high_bad = objective.target, objective.goal == "minimize"
    else:
        ends = goal.definition.tightest_limits(name)
        centre, is_high_bad = sum(ends.values()) / 2 if len(ends) == 2 else None, "<=" in ends

    def worst(draws: Array) -> Array:
        if centre is None or draws.shape[-1] == 1:
            return draws.max(axis=-1) if is_high_bad else draws.min(axis=-1)
        # The worst miss changes sides from draw to draw, and would cancel. So each is put on the usual side.
        is_above = (draws.max(axis=-1) + draws.min(axis=-1)).mean(axis=0) >= 2 * centre
        return centre + np.where(is_above, 1, -1) * np.abs(draws - centre).max(axis=-1)

    return _estimate(worst(worst(own)) if best.aggregate.rule == "worst" else worst(own).mean(axis=1))


def _average(standing: Standing, best: Judged, name: str) -> Estimate:
    """Return the mean over the cases of an outcome that decides nothing. Its error is that of a typical case."""
    means, sds = standing.appraisal.predict(name, best.variations[0, :, 0])[:2]
    return Estimate(mean=np.nanmean(means), sd=np.nanmean(sds))


def _estimate(draws: Array) -> Estimate:
    return Estimate(mean=np.nanmean(draws), sd=np.nanstd(draws))


def _listed(cases: list[Point]) -> str:
    more = f"; and {len(cases) - MOST_NAMED} more" if len(cases) > MOST_NAMED else ""
    return "; ".join(map(named, cases[:MOST_NAMED])) + more
