"""Advice on stopping: what the most promising next experiment is expected to add to each objective, in its units."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtr

from app.domain.jobs import StoppingAdvice
from worker.analysis.standing import Standing
from worker.optimize.maximize import maximize
from worker.space.axes import Array
from worker.surrogate.member import EnsembleMember

_nodes, _weights = np.polynomial.legendre.leggauss(32)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2  # on the unit interval
FARTHEST = 7.0  # standard deviations, beyond which nothing is left to integrate

Prospects = Callable[[Array], Array]  # from points to two rows: the expected improvement, and its probability


def advise(standing: Standing) -> list[StoppingAdvice]:
    """Nothing until a feasible point is known, since there is no standard to improve on."""
    if not standing.incumbents.feasible.any():
        return []
    domain, rng, advice = standing.viable, np.random.default_rng(standing.snapshot.seed), []
    for index, objective in enumerate(standing.criteria.objectives):
        model = standing.surrogates.outcomes[objective.name]
        # The likeliest fit picks the point, as it does a suggestion. Alone, it would be too sure of the gain there.
        likeliest = improvement(standing, index, [EnsembleMember(model.posterior, model.warp)])
        if len(best := maximize(partial(_log_gain, likeliest), domain, standing.incumbents.leaders, rng)):
            gain, chance = improvement(standing, index, model.ensemble.alternatives)(best)[:, 0].tolist()
            advice.append(
                StoppingAdvice(outcome=objective.name, expected_improvement=gain, probability_of_improvement=chance)
            )
    return advice


def improvement(standing: Standing, index: int, members: list[EnsembleMember]) -> Prospects:
    """On one objective's best feasible run, averaged over the members and counting feasibility."""
    utilities, feasible = standing.incumbents.utilities, standing.incumbents.feasible
    incumbent = standing.incumbents.points[feasible][[utilities[feasible, index].argmax()]]
    # A noisy incumbent's own uncertainty is no room for improvement.
    pinned = [each._replace(posterior=each.posterior.condition_on_mean(incumbent, exactly=True)) for each in members]

    def at(points: Array) -> Array:
        each_alone = [_beyond_last_point(each, standing.criteria.targets[index], points) for each in pinned]
        average = np.average(each_alone, axis=0, weights=[each.weight for each in pinned])
        return average * standing.criteria.feasibility(points)

    return at


def _beyond_last_point(member: EnsembleMember, target: float | None, points: Array) -> Array:
    """The expected improvement on the value at the member's last point, and its probability. `target` is warped."""
    best, warp = member.posterior.y[-1], member.warp
    mean, sd = (column[:, None] for column in member.posterior.predict(points))
    # Each stretch of improving outcomes runs from one that gains nothing towards the ideal.
    stretches = [(best, np.inf)] if target is None else [(best, target), (2 * target - best, target)]
    gain, chance = np.zeros(len(points)), np.zeros(len(points))
    for break_even, ideal in stretches:
        start, end = (np.clip((edge - mean) / sd, -FARTHEST, FARTHEST) for edge in (break_even, ideal))
        scores = start + (end - start) * NODES
        gains = np.abs(warp.inverse(mean + sd * scores) - warp.inverse(np.array(break_even)))
        gain += (np.abs(end - start) * gains * np.exp(-(scores**2) / 2)) @ WEIGHTS / np.sqrt(2 * np.pi)
        chance += np.abs(ndtr(end) - ndtr(start))[:, 0]
    return np.array([gain, np.minimum(chance, 1)])


def _log_gain(prospects: Prospects, points: Array) -> Array:
    return np.log(prospects(points)[0] + 1e-300)
