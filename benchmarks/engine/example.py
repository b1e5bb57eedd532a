"""The paper's 1-D example, and each estimator run on it with fixed sample counts.

The paper does not say where its six observations lie. The set-up here is that of the authors' rate scripts
(github.com/Shangda-Yang/MLMCBO): uniform draws from torch's seed 99, with neither inputs nor outcomes rescaled.
As in its theory, the error measured is the local one: every run starts at a random point near the right mode.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import torch

from benchmarks.engine import states
from lookahead import Strategy
from lookahead.domain import Array, Box
from lookahead.estimators import MultilevelValue, correct_maximizer
from lookahead.models import read_model
from lookahead.pool import build_pool
from lookahead.posterior import Posterior
from lookahead.problem import Problem
from lookahead.rewards import Improvement
from lookahead.schedule import Schedule, allocate
from lookahead.solver import Solution, Solver

Levels = tuple[tuple[int, int], ...]

FIRST_INNER = 4
# The paper's N = M leaves the finest levels a handful of outer samples, whose maximizers jump between modes.
# A constant factor on N, given to every estimator alike, changes no slope.
OUTER_PER_INNER = 4


@cache
def _model() -> tuple[Posterior, float]:
    unit = torch.rand(6, 1, dtype=torch.double, generator=torch.Generator().manual_seed(99))
    state = states.fit(20 * unit - 10, states.paper_example(unit), standardize=False)
    return read_model(state.model()), max(state.y)


def solver_for(seed: int, sampled_ei: bool = False, **settings) -> Solver:
    """`sampled_ei` estimates even a single next point's EI by Monte Carlo, as the paper's rate tests do."""
    posterior, best = _model()
    strategy = Strategy(**{"epsilon": 0.05} | settings)  # with fixed counts, epsilon only sets the ascent's precision
    problem = Problem(
        [posterior], Improvement(best), Box(np.array([[-10.0], [10.0]])), 1, posterior.X[:0], strategy, seed
    )
    if sampled_ei:
        problem.horizon = replace(problem.horizon, exact=False)
    return Solver(problem, build_pool(problem))


def reference(outer: int, inner: int, repeats: int = 4, **settings) -> tuple[float, float]:
    """The maximizer and the maximum, from variance-reduced runs with many samples."""
    solver, found = solver_for(10**6, **settings), []
    mode = solver.find_modes(solver.problem.tree(64, min(inner, 8)), solver.screen(6)).candidates[:1]
    for _ in range(repeats):
        solution = solver.solve(solver.problem.tree(outer, inner), mode)
        found.append((solution.candidates.item(), solution.values.item()))
    return tuple(np.mean(found, axis=0).tolist())


def start_near(solver: Solver, mode: float) -> Array:
    return mode + 0.1 * solver.problem.lengthscale * solver.problem.rng.uniform(-1, 1, (1, 1, 1))


def single_level(solver: Solver, mode: float, outer: int, inner: int) -> Solution:
    return solver.solve(solver.problem.tree(outer, inner), start_near(solver, mode))


def multilevel_maximizer(seed: int, mode: float, levels: Levels, **settings) -> float:
    """The raw telescoping sum, without the search's last check. One level is nested Monte Carlo."""
    solver = solver_for(seed, levels=levels, **settings)
    first = single_level(solver, mode, *levels[0])
    return correct_maximizer(solver, Schedule(solver.problem, 1), first)[0].item()


def multilevel_value(seed: int, mode: float, levels: Levels, **settings) -> tuple[float, float]:
    """The maximizer of the multilevel value function, and its maximum."""
    solver = solver_for(seed, levels=levels, **settings)
    candidate, value = MultilevelValue(solver, Schedule(solver.problem, 1), start_near(solver, mode)).maximize()
    return candidate.item(), value


def cost(levels: Levels) -> int:
    """Samples drawn, as the paper counts them."""
    return sum(outer * (inner + 1) for outer, inner in levels)


def paper_levels(finest: int) -> Levels:
    """The cost-minimizing counts for C_l = 2^l and the paper's antithetic rate V_l = 2^(-1.5 l)."""
    doublings = 2 ** np.arange(round(math.log2(finest / FIRST_INNER)) + 1)
    counts = allocate(doublings**-1.5, doublings.tolist(), 1 / (OUTER_PER_INNER * finest))
    return tuple((math.ceil(n), int(FIRST_INNER * doubling)) for n, doubling in zip(counts, doublings, strict=True))


def ladder(outer: int, finest: int) -> Levels:
    """Three levels up to `finest`, the outer count falling fourfold from each to the next."""
    inners = [inner for inner in (finest // 4, finest // 2, finest) if inner >= 2]
    return tuple((max(outer // 4**level, 8), inner) for level, inner in enumerate(inners))
