"""Choosing points with the model: how far to look, and what to do when a method fails."""

import logging
import time
from dataclasses import dataclass

import numpy as np

import lookahead
from app.domain.definition import Method, Strategy
from app.domain.jobs import Diagnostics, JobRefused, LevelReport
from lookahead.search import search
from worker import tuning
from worker.generators.myopic import choose_myopically
from worker.goal import Goal
from worker.space.axes import Array
from worker.space.domain import OpenDomain

logger = logging.getLogger(__name__)

TIMED_OUT = "The time limit was reached; this is the best point found by then."


@dataclass(frozen=True)
class Choice:
    points: Array
    method: Method
    diagnostics: Diagnostics


def choose(goal: Goal, domain: OpenDomain, q: int, later: float, seconds: float, rng: np.random.Generator) -> Choice:
    """Up to q points, chosen jointly. `later` is how many experiments the budget allows after this ask."""
    strategy, fallback = goal.surrogates.definition.strategy, None
    if strategy.method != "myopic":
        try:
            return _look_ahead(goal, domain, q, _settings(strategy, later, seconds), rng)
        except lookahead.TooLarge as error:
            raise JobRefused("too_large", f"The strategy cannot be run: {error}.") from error
        except Exception as error:
            logger.exception("The look-ahead search failed")
            fallback = f"The {strategy.method} search failed ({explain(error)}), so this point was chosen greedily."
    deadline = time.perf_counter() + seconds
    points = choose_myopically(goal, domain, q, deadline, rng)
    notes = [TIMED_OUT] if time.perf_counter() > deadline else []
    return Choice(points, "myopic", Diagnostics(steps=1, fallback=fallback, notes=notes))


def explain(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error)[:200]}"


def _settings(strategy: Strategy, later: float, seconds: float) -> lookahead.Strategy:
    """The horizon ends where the budget does."""
    assert strategy.method != "myopic"
    steps = int(min(strategy.steps, later + 1))
    next_batch = int(min(strategy.next_batch or tuning.NEXT_BATCH, later)) if steps == 2 else None
    return lookahead.Strategy(
        method=strategy.method,
        steps=steps,
        next_batch=next_batch,
        matching=strategy.matching,
        antithetic=strategy.antithetic,
        discount=strategy.discount or tuning.DISCOUNT,
        epsilon=strategy.epsilon or tuning.EPSILON,
        time_limit_s=seconds,
    )


def _look_ahead(
    goal: Goal, domain: OpenDomain, q: int, settings: lookahead.Strategy, rng: np.random.Generator
) -> Choice:
    pending = domain.pending if len(domain.pending) else None
    seed = int(rng.integers(2**31))
    result = search(
        goal.searched,
        goal.reward,
        domain,
        q=q,
        pending=pending,
        strategy=settings,
        seed=seed,
    )
    if not len(result.candidates) or not np.isfinite(result.candidates).all():
        raise ArithmeticError("it returned no usable point")
    notes = [TIMED_OUT] if result.timed_out else []
    if settings.steps == 1:
        reason = "The budget ends with this ask, so there is nothing to look ahead to."
        return Choice(result.candidates, "myopic", Diagnostics(steps=1, share_now=1.0, fallback=reason, notes=notes))
    now, total = result.value_now, result.value_now + result.value_later
    diagnostics = Diagnostics(
        levels=[LevelReport(outer=outer, inner=inner, correction=size) for outer, inner, size in result.levels],
        steps=settings.steps,
        error_estimate=result.error_estimate,
        share_now=min(max(now / total, 0.0), 1.0) if total > 0 else None,
        notes=notes,
    )
    return Choice(result.candidates, settings.method, diagnostics)
