"""Why a point was suggested, in the lab's words and from the figures that chose it."""

import math

import numpy as np

from telescope_app.domain.definition import Definition, Point, Value
from telescope_app.domain.jobs import Estimate, Why
from telescope_worker.analysis.prospects import prospects
from telescope_worker.belief.pairs import Pairs
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Choice
from telescope_worker.space.axes import Array

DRAWS = 256
NEAREST, MOST_SEARCHED = 3, 2_000  # results: those that are named, and the latest that are looked through
MOST_DIFFERENCES = 3

LEAST_KNOWN = "It was chosen because the model knows least about these settings."
BETTER, UNCERTAIN = "it is predicted to do better", "the prediction is uncertain enough to hide a better result"
ADDS_MOST, PROMISING = "it is expected to add most to the results so far", "it looks most promising"


def reasons(gain: Gain, choice: Choice, points: list[Point], estimates: list[dict[str, Estimate]]) -> list[Why]:
    appraisal, incumbents, leader = gain.appraisal, gain.incumbents, gain.incumbents.proven
    encoded, definition = appraisal.space.encode(points), appraisal.goal.definition
    chances = prospects(appraisal, incumbents, encoded, DRAWS).chances.tolist()
    feasible = appraisal.feasibility(encoded, DRAWS).tolist() if appraisal.goal.limits else [None] * len(points)
    objective, is_sole = definition.objectives[0].name, len(leader) == 1 and len(definition.objectives) == 1
    best = appraisal.estimates(leader)[0].get(objective) if is_sole else None
    best_run = appraisal.space.decode(leader)[0] if is_sole else None
    rival = "joining the Pareto front" if len(leader) else ""
    if best:
        rival = f"beating the best so far (believed to be {amount_of(definition, objective, best)})"
    found, nearests = [], nearest_results(appraisal, encoded)
    for point, predicted, chance, meets, nearest in zip(points, estimates, chances, feasible, nearests, strict=True):
        sentences = [_forecast(definition, predicted, chance, rival, meets) if definition.is_at_target(point) else ""]
        sentences.append(choice.reason or _motive(gain, choice, point, predicted, best))
        sentences += [_differences(definition, point, best_run)] if best_run else appraisal.belief.grounds()
        found.append(Why(text=" ".join(filter(None, sentences)), chance=chance, nearest=nearest))
    return found


def nearest_results(appraisal: Appraisal, points: Array) -> list[list[str]]:
    """Return the ids of the results most like each of k x d points, by the lengthscales of the goal's first input."""
    belief, runs = appraisal.belief, appraisal.belief.snapshot.measurements
    rows = np.flatnonzero([each.status == "ok" for each in runs])[-MOST_SEARCHED:]
    size, found = belief.metric.size, list[list[str]]()
    rates = np.exp(-2 * appraisal.inputs[0].theta[:size]) if appraisal.inputs else np.ones(size)
    for some in np.array_split(points, 1 + len(points) // 32):
        pairs = [Pairs(belief.metric, some[:, order], belief.X[rows]) for order in belief.space.orders]
        gaps = np.min([rates @ each.gaps for each in pairs], axis=0)
        order = np.argsort(gaps.reshape(len(some), len(rows)), axis=1, kind="stable")[:, :NEAREST]
        found += [[runs[row].id for row in each] for each in rows[order].tolist()]
    return found


def _forecast(
    definition: Definition, predicted: dict[str, Estimate], chance: float, rival: str, meets: float | None
) -> str:
    names = [each.name for each in definition.objectives if each.name in predicted]
    amounts = " and ".join(f"{name} {amount_of(definition, name, predicted[name], with_error=True)}" for name in names)
    odds = [f"{percent_chance(chance)} chance of {rival}"] if rival else []
    odds += [] if meets is None else [f"{percent_chance(meets)} chance of meeting the limits"]
    return f"It is predicted to give {amounts}{', with ' * bool(odds)}{', and '.join(odds)}." if names else ""


def _motive(gain: Gain, choice: Choice, point: Point, predicted: dict[str, Estimate], best: Estimate | None) -> str:
    definition, share_now = gain.appraisal.goal.definition, choice.diagnostics.share_now
    objective = definition.objectives[0]
    if choice.method == "explore":
        return LEAST_KNOWN
    if not definition.is_at_target(point):
        return "It is run on a cheaper assay, to show whether these settings are worth a real run."
    if best and objective.name in predicted:
        own, theirs = objective.utility(np.array([predicted[objective.name].mean, best.mean]))
        motive = BETTER if own > theirs else UNCERTAIN
    else:
        motive = ADDS_MOST if gain.incumbents.tried.any() else PROMISING
    if share_now and share_now < 0.99:
        motive += f", and {1 - share_now:.0%} of its worth lies in the runs that follow it"
    return f"It was chosen because {motive}."


def _differences(definition: Definition, point: Point, best: Point) -> str:
    def shown(name: str, value: Value | None) -> str:
        unit = f" {definition.unit_of(name)}" if definition.unit_of(name) and value is not None else ""
        return ("absent" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)) + unit

    names = [each.name for each in definition.parameters]
    pairs = {name: (shown(name, point.get(name)), shown(name, best.get(name))) for name in names}
    changes = [f"{name} {new} instead of {old}" for name, (new, old) in pairs.items() if new != old]
    if len(changes) > MOST_DIFFERENCES:
        return f"It differs from the best run in {len(changes)} of its {len(pairs)} settings."
    return f"Beside the best run, it has {', and '.join(changes)}." if changes else ""


def amount_of(definition: Definition, name: str, estimate: Estimate, with_error: bool = False) -> str:
    """Round to two digits of the error, and to at most five of the value."""
    size = max(estimate.sd, 1e-3 * abs(estimate.mean), 1e-300)
    mean, sd = (f"{round(each, 1 - math.floor(math.log10(size))) + 0.0:.6g}" for each in (estimate.mean, estimate.sd))
    return f"{mean}{f' ± {sd}' * (with_error and sd != '0')} {definition.unit_of(name) or ''}".rstrip()


def percent_chance(chance: float) -> str:
    percent = round(100 * chance)
    article = "an" if percent in (8, 11, 18) or 80 <= percent < 90 else "a"
    return "under a 1%" if percent < 1 else "over a 99%" if percent > 99 else f"{article} {percent}%"
