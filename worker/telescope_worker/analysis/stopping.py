"""Advice on stopping: what the most promising next experiment is expected to add to each objective, in its units."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtr

from telescope_app.domain.jobs import StoppingAdvice
from telescope_worker.analysis.front import advance
from telescope_worker.analysis.standing import Standing
from telescope_worker.optimize.maximize import maximize
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.surrogate.member import EnsembleMember
from telescope_worker.surrogate.warp import is_constant

_nodes, _weights = np.polynomial.legendre.leggauss(32)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2  # on the unit interval
FARTHEST = 7.0  # standard deviations, beyond which nothing is left to integrate

USED_UP = "Every valid point has been measured, and the results show no noise."
AT_THE_END = "The best result has reached the end of this outcome's range."
OF_THE_FRONT = "This is how far one more run is expected to push out the Pareto front, and its chance of joining it."
WITHIN = "This counts from the best within the present space. A better result lies outside it."

Prospects = Callable[[Array], Array]  # from points to rows: each expected improvement, and last the probability


def why_withheld(standing: Standing) -> list[str]:
    """Why an objective has no advice. Without a standard to improve on, a small figure would read as 'stop'."""
    if reason := _why_no_standard(standing):
        return [f"It is too early for advice on stopping: {reason}."]
    equal = [each.name for index, each in enumerate(standing.criteria.objectives) if index not in _varying(standing)]
    return [f"There is no advice on stopping for {name!r}: its results are all equal so far." for name in equal]


def advise(standing: Standing) -> list[StoppingAdvice]:
    if _why_no_standard(standing) or not (indices := _varying(standing)):
        return []
    objectives = [standing.criteria.objectives[index] for index in indices]
    prospects, note = _best_prospects(standing, indices)
    *gains, chance = prospects.tolist()
    return [
        StoppingAdvice(outcome=each.name, expected_improvement=gain, probability_of_improvement=chance, note=note)
        for each, gain in zip(objectives, gains, strict=True)
    ]


def improvement(standing: Standing, index: int, members: list[EnsembleMember]) -> Prospects:
    """On one objective's best acceptable run, averaged over the members and counting feasibility."""
    row, limits = _incumbent(standing, index), standing.criteria.models[index].ensemble.limits
    incumbent, target = standing.incumbents.points[[row]], standing.criteria.targets[index]
    standards = [float(each.posterior.predict(incumbent)[0][0]) for each in members]
    if standing.incumbents.tried[row]:  # a noisy incumbent's own uncertainty is no room for improvement
        members = [
            each._replace(posterior=each.posterior.condition_on_mean(incumbent, exactly=True)) for each in members
        ]

    def at(points: Array) -> Array:
        each_alone = [
            _beyond(best, each, target, limits, points) for best, each in zip(standards, members, strict=True)
        ]
        average = np.average(each_alone, axis=0, weights=[each.weight for each in members])
        return average * standing.criteria.feasibility(points)

    return at


def _why_no_standard(standing: Standing) -> str | None:
    if standing.awaited:
        return f"no value of {standing.awaited[0]!r} has been observed yet"
    if not standing.incumbents.tried.any():
        return "no result lies in the present space yet"
    return None if standing.acceptable.any() else "no result is acceptable yet"


def _varying(standing: Standing) -> list[int]:
    """The objectives whose results differ. Equal ones say nothing of how much there is to gain."""
    return [index for index, model in enumerate(standing.criteria.models) if not is_constant(model.measured)]


def _best_prospects(standing: Standing, indices: list[int]) -> tuple[Array, str | None]:
    """The gains and the chance at the most promising point, with a note on how to read them."""
    index, nothing = indices[0], np.zeros(len(indices) + 1)
    model, note = standing.criteria.models[index], None
    if len(indices) > 1 or standing.criteria.objectives[index].name in standing.surrogates.formulas:
        likeliest = stated = advance(standing, indices)
        note = OF_THE_FRONT if len(indices) > 1 else None
    elif _has_reached_the_end(standing, index):
        return nothing, AT_THE_END
    else:
        # The likeliest fit picks the point, as it does a suggestion. Alone, it would be too sure of the gain there.
        likeliest = improvement(standing, index, [EnsembleMember(model.posterior, model.warp)])
        stated = improvement(standing, index, model.ensemble.alternatives)
        note = WITHIN if _is_beaten_outside(standing, index) else None
    rng = np.random.default_rng(standing.snapshot.seed)
    best = maximize(partial(_log_gain, likeliest), _worth_running(standing), standing.incumbents.leaders, rng)
    return (stated(best)[:, 0], note) if len(best) else (nothing, USED_UP)


def _worth_running(standing: Standing) -> Domain:
    """Without noise, a repeat can add nothing."""
    is_noisy = any(model.noise.is_evident for model in standing.criteria.models)
    return standing.visits.restrict(standing.valid, repeats=is_noisy)


def _incumbent(standing: Standing, index: int) -> int:
    return int(np.where(standing.acceptable, standing.incumbents.utilities[:, index], -np.inf).argmax())


def _has_reached_the_end(standing: Standing, index: int) -> bool:
    """A result lies at the best end of the range, and the model does not rule out that the incumbent truly does."""
    model, incumbent = standing.criteria.models[index], standing.incumbents.points[[_incumbent(standing, index)]]
    end = model.ensemble.limits[model.sign > 0]
    if standing.criteria.targets[index] is not None or (model.sign * model.measured).max() < model.sign * end:
        return False
    mean, sd = model.ensemble.predict(incumbent)[:2]
    return bool(abs(mean[0] - end) <= 2 * sd[0] + 1e-6 * np.ptp(model.measured))


def _is_beaten_outside(standing: Standing, index: int) -> bool:
    """Whether a feasible result that the present bounds leave out is better than all that they allow."""
    criteria, points = standing.criteria, standing.criteria.models[index].points
    if not len(
        outside := points[((points < -1e-9) | (points > 1 + 1e-9))[:, ~standing.valid.space.categorical].any(axis=1)]
    ):
        return False
    better = (
        criteria.expected_utilities(outside)[:, index]
        > standing.incumbents.utilities[_incumbent(standing, index), index]
    )
    return bool((better & (criteria.margins(outside).min(axis=1, initial=np.inf) > 0)).any())


def _beyond(
    best: float, member: EnsembleMember, target: float | None, limits: tuple[float, float], points: Array
) -> Array:
    """The expected improvement on `best`, and its probability. Both `best` and `target` are warped."""
    mean, sd = (column[:, None] for column in member.posterior.predict(points))
    # Each stretch of improving outcomes runs from one that gains nothing towards the ideal.
    stretches = [(best, np.inf)] if target is None else [(best, target), (2 * target - best, target)]
    gain, chance = np.zeros(len(points)), np.zeros(len(points))
    for break_even, ideal in stretches:
        start, end = (np.clip((edge - mean) / sd, -FARTHEST, FARTHEST) for edge in (break_even, ideal))
        scores, standard = start + (end - start) * NODES, member.warp.inverse(np.array(break_even)).clip(*limits)
        gains = np.abs(member.warp.inverse(mean + sd * scores).clip(*limits) - standard)
        gain += (np.abs(end - start) * gains * np.exp(-(scores**2) / 2)) @ WEIGHTS / np.sqrt(2 * np.pi)
        chance += np.abs(ndtr(end) - ndtr(start))[:, 0] * gains.any(axis=1)
    return np.array([gain, np.minimum(chance, 1)])


def _log_gain(prospects: Prospects, points: Array) -> Array:
    return np.log(prospects(points)[0] + 1e-300)
