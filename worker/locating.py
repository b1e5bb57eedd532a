"""Under noise, the measurement that most improves the recommendation: the knowledge gradient (Frazier et al., 2009).

Expected improvement stays on a flat top, where noise hides the differences. The slopes around it say more about
where the top is, and only a gain in the best posterior mean *anywhere* gives them credit for that.
"""

import math
from functools import partial

import numpy as np
from scipy.special import ndtr

from lookahead.process import Process
from worker import tuning
from worker.goal import Goal
from worker.maximize import maximize
from worker.space.axes import Array
from worker.space.domain import OpenDomain

# How many rivals of the best point lie around it, and around the other leaders; then their distances in the unit cube.
RIVALS_OF_BEST, RIVALS_OF_LEADERS = np.geomspace(0.002, 0.1, 112)[:, None], np.geomspace(0.01, 0.1, 40)[:, None]
NEGLIGIBLE = 1e-300


def can_locate(goal: Goal) -> bool:
    """The recommendation must be simply the best mean, and there must be slopes that stand out of the noise."""
    is_plain = goal.targets == [None] and not goal.limits
    return is_plain and bool(goal.models.space.smooth.any()) and goal.processes[0].noise < tuning.LOCATING_NOISE


def choose_to_locate(goal: Goal, domain: OpenDomain, rng: np.random.Generator) -> Array:
    """One open point, as a row. Pending points are taken to come out at their means."""
    process, leaders = goal.processes[0].believing(domain.pending), goal.leaders
    best = maximize(lambda points: process.predict(points)[0], OpenDomain(domain.space), leaders, rng)
    around_best = domain.near(best.repeat(len(RIVALS_OF_BEST), axis=0), RIVALS_OF_BEST, rng)
    around_leaders = domain.near(rng.choice(leaders, len(RIVALS_OF_LEADERS)), RIVALS_OF_LEADERS, rng)
    gain = partial(knowledge_gradient, process, np.vstack([best, around_best, leaders, around_leaders]))
    return maximize(lambda points: np.log(gain(points) + NEGLIGIBLE), domain, np.vstack([best, leaders]), rng)


def knowledge_gradient(process: Process, rivals: Array, points: Array) -> Array:
    """For each point, how much measuring it is expected to raise the best posterior mean among itself and the rivals.

    A measurement moves every mean in proportion to its surprise. Counting only the rival that gains most from a high
    outcome, and the one that gains most from a low outcome, gives a lower bound in closed form.
    """
    rival_means, (mean, sd) = process.predict(rivals)[0], process.predict(points)
    best = rival_means.argmax()
    moves = np.column_stack([process.covariance(points, rivals), sd**2]) / np.sqrt(sd**2 + process.noise)[:, None]
    means = np.column_stack([np.broadcast_to(rival_means, (len(points), len(rivals))), mean])
    # The point itself may be the best already, and its lead is then no gain of the measurement's.
    leader = np.where(mean > rival_means[best], len(rivals), best)[:, None]
    lag = np.take_along_axis(means, leader, axis=1) - means
    swing = moves - np.take_along_axis(moves, leader, axis=1)
    surprise = lag / np.maximum(np.abs(swing), 1e-12)  # in standard deviations: what it takes to overtake
    gains = np.abs(swing) * np.exp(-(surprise**2) / 2) / math.sqrt(2 * math.pi) - lag * ndtr(-surprise)
    return gains.max(axis=1, where=swing > 0, initial=0) + gains.max(axis=1, where=swing < 0, initial=0)
