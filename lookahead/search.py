"""One search from end to end, on arrays: pool, screen, level 0, corrections, and a last check."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lookahead.costs import CostModel
from lookahead.domain import Array, Domain
from lookahead.estimators import MultilevelValue, correct_maximizer
from lookahead.levels import Level, Run
from lookahead.pool import build_pool, promising_boxes
from lookahead.posterior import Posterior
from lookahead.problem import Problem
from lookahead.result import LevelSummary, Result
from lookahead.rewards import Reward
from lookahead.sampling import stratified
from lookahead.schedule import FIRST_OUTER, Schedule, corrections, error_estimate
from lookahead.solver import STARTS, Solution, Solver
from lookahead.strategy import MAX_BATCH, Strategy

CHECK_INNER = 16
MAX_CHECK_OUTER = 256


def search(
    posteriors: Sequence[Posterior],
    reward: Reward,
    domain: Domain,
    *,
    q: int = 1,
    pending: Array | None = None,
    strategy: Strategy = Strategy(),  # noqa: B008 (frozen)
    seed: int = 0,
    costs: CostModel | None = None,
) -> Result[Array]:
    """Choose the q x d points to measure next: valid, open and distinct, and fewer if the domain has no more.

    Args:
        posteriors: One for each objective of the reward, then one for each of its limits.
        pending: k x d points that are being measured.
        costs: With these, the expected gain of all steps is divided by their expected cost. The first point returned
            is always within their budget.
    """
    started = time.perf_counter()
    if not 1 <= q <= MAX_BATCH:
        raise ValueError(f"q is {q}; a jointly chosen batch has 1 to {MAX_BATCH} points")
    d = domain.bounds.shape[1]
    pending = np.array([] if pending is None else pending, float).reshape(-1, d)
    problem = Problem(posteriors, reward, domain, q, pending, strategy, seed, costs)
    schedule = Schedule(problem, STARTS)
    pool = build_pool(problem)
    if not len(pool):
        return Result(pool[:0], 0.0, 0.0, [], None, time.perf_counter() - started, problem.deadline.cut_short)
    problem.horizon = replace(problem.horizon, q=min(q, len(pool)))

    problem.boxes = promising_boxes(problem, pool)
    solver = Solver(problem, pool)
    finalists, levels = _find_finalists(solver, schedule)
    winner = _check(solver, finalists, levels)
    evaluation, q = winner.tree.evaluate(winner.points), problem.horizon.q
    summaries = zip(levels, corrections(levels), strict=True) if levels else []
    return Result(
        candidates=winner.candidates[0],
        value_now=float(evaluation.gains[0, :q].sum() if costs else evaluation.now[0]),
        value_later=float(evaluation.gains[0, q:].sum() if costs else evaluation.later.sum()),
        levels=[LevelSummary(level.outer, level.inner, correction) for level, correction in summaries],
        error_estimate=error_estimate(levels) if levels else None,
        seconds=time.perf_counter() - started,
        timed_out=problem.deadline.cut_short,
        cost_now=float(evaluation.costs[0, :q].sum()) if costs else None,
        cost_later=float(evaluation.costs[0, q:].sum()) if costs else None,
    )


def _find_finalists(solver: Solver, schedule: Schedule) -> tuple[list[Array], list[Level]]:
    """Return q x d candidates that can be suggested, the estimator's own first, and the levels behind them."""
    problem, smooth = solver.problem, solver.problem.domain.smooth
    starts = solver.screen(STARTS)
    if problem.deadline.passed():
        return [starts[0]], []
    if problem.horizon.steps > 1 and not smooth.any():
        if problem.pricing:
            solver.solve(problem.tree(*schedule.plan[0]), starts, fixed=True).repriced()
        value = MultilevelValue(solver, schedule, starts)
        return [starts[value.values.argmax()]], value.levels

    modes = solver.find_modes(problem.tree(*schedule.plan[0]), starts)
    # Snapping can land a mode on a closed point; the best start then stands in.
    if problem.horizon.steps == 1:
        return _snapped(problem, modes.candidates) or [starts[0]], []
    if problem.strategy.method == "nested_mc":
        level = Level(modes.tree.inner, [Run(modes.candidates[:, 0], modes.candidates[:, 0], (modes,))])
        return _snapped(problem, modes.candidates)[:1] or [starts[0]], [level]
    if problem.strategy.method == "mlmc_value":
        value = MultilevelValue(solver, schedule, modes.candidates)
        estimates, levels = value.maximize()[0][None], value.levels
    else:
        if not smooth.all() and len(modes.candidates) > 1:
            # The value settles the discrete coordinates, and the maximizer's corrections move the others.
            modes = modes._replace(values=MultilevelValue(solver, schedule, modes.candidates).values).best_first()
        estimates, levels = correct_maximizer(solver, schedule, modes)
        estimates = np.where(smooth, estimates, _nearest_modes(problem, estimates, modes.candidates))
    return _snapped(problem, estimates) + (_snapped(problem, modes.candidates)[:1] or [starts[0]]), levels


def _nearest_modes(problem: Problem, estimates: Array, modes: Array) -> Array:
    """Return the nearest of R x q x d modes to each of H x q x d estimates."""
    gaps = ((estimates[:, None] - modes) / problem.lengthscale) ** 2
    return modes[gaps.sum(axis=(2, 3)).argmin(axis=1)]


def _snapped(problem: Problem, candidates: Array) -> list[Array]:
    """Return those of H x q x d candidates that can be suggested once they are moved onto valid points."""
    batches = [problem.domain.snap(problem.pricing.exact(each) if problem.pricing else each) for each in candidates]
    return [batch for batch in batches if problem.can_suggest(batch)]


def _check(solver: Solver, finalists: list[Array], levels: list[Level]) -> Solution:
    """Return the best finalist on fresh common samples, since a level that jumped to another mode spoils the sum."""
    problem = solver.problem
    horizon = problem.horizon.integrated()
    hurried = len(finalists) == 1 or problem.deadline.passed()
    outer = FIRST_OUTER if hurried or not levels else min(max(FIRST_OUTER, levels[0].outer), MAX_CHECK_OUTER)
    inner = 1 if not horizon.sampled else CHECK_INNER // 2 if horizon.steps == 3 else CHECK_INNER
    tree = problem.tree(outer, inner, horizon, stratified)
    return solver.solve(tree, np.array(finalists), fixed=True).best_first().rows(np.arange(1))
