"""Advice on stopping: the most that one more experiment is expected to add to each objective, in the user's units."""

from functools import partial

import numpy as np
from scipy.special import ndtr

from app.domain.jobs import Snapshot, StoppingAdvice
from worker.answers import viable_domain
from worker.goal import Goal
from worker.maximize import maximize
from worker.space.axes import Array

_nodes, _weights = np.polynomial.legendre.leggauss(32)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2  # on the unit interval
REACH = 7.0  # standard deviations, beyond which nothing is left to integrate


def advise(goal: Goal, snapshot: Snapshot) -> list[StoppingAdvice]:
    """Nothing until a feasible point is known, since there is no standard to improve on."""
    if not goal.reached[1].any():
        return []
    domain, rng, advice = viable_domain(goal, snapshot), np.random.default_rng(snapshot.seed), []
    for index, objective in enumerate(goal.objectives):
        if len(best := maximize(partial(_log_gain, goal, index), domain, goal.leaders, rng)):
            gain, chance = (float(column[0]) for column in improvement(goal, index, best))
            advice.append(
                StoppingAdvice(outcome=objective.name, expected_improvement=gain, probability_of_improvement=chance)
            )
    return advice


def improvement(goal: Goal, index: int, points: Array) -> tuple[Array, Array]:
    """The expected improvement of one objective at each point, and its probability, both counting feasibility."""
    (utilities, feasible), (means, sds) = goal.reached, goal.posterior(points)
    best, target = utilities[feasible, index].max(), goal.targets[index]
    warp = goal.models.outcomes[goal.objectives[index].name].warp
    # As the search sees it: a noisy incumbent's own uncertainty is no room for improvement.
    mean, sd = (column[:, None] for column in goal.searched[index].predict(points))
    # Each stretch of improving outcomes runs from one that gains nothing towards the ideal.
    stretches = [(best, np.inf)] if target is None else [(target + best, target), (target - best, target)]
    gain, chance = np.zeros(len(points)), np.zeros(len(points))
    for break_even, ideal in stretches:
        start, end = (np.clip((edge - mean) / sd, -REACH, REACH) for edge in (break_even, ideal))
        scores = start + (end - start) * NODES
        gains = np.abs(warp.inverse(mean + sd * scores) - warp.inverse(np.array(break_even)))
        gain += (np.abs(end - start) * gains * np.exp(-(scores**2) / 2)) @ WEIGHTS / np.sqrt(2 * np.pi)
        chance += np.abs(ndtr(end) - ndtr(start))[:, 0]
    feasibility = goal.feasibility(means, sds)
    return gain * feasibility, np.minimum(chance, 1) * feasibility


def _log_gain(goal: Goal, index: int, points: Array) -> Array:
    return np.log(improvement(goal, index, points)[0] + 1e-300)
