"""Choosing a plan's points by the experiment's method: how far to look, and what to do when the look-ahead fails."""

import logging
import time

import numpy as np

import lookahead
from lookahead.costs import Proxy
from lookahead.posterior import Posterior
from lookahead.search import search
from telescope_app.domain.jobs import Diagnostics, JobRefused, LevelReport
from telescope_worker.campaign import Campaign
from telescope_worker.generators.worth import BEST_RATE, BEST_RATE_AHEAD
from telescope_worker.plan import Choice, Plan
from telescope_worker.space.axes import Array

logger = logging.getLogger(__name__)

TIMED_OUT = "The time limit was reached; this is the best point found by then."


def generate(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Up to `plan.count` points, chosen jointly, in their share of the time that the ask has left."""
    method, fallback = campaign.definition.strategy.method, None
    seconds, is_by_rate = _seconds(campaign, plan.count), not (campaign.spending.is_flat or plan.is_shortlisted)
    if method != "myopic":
        try:
            result = look_ahead(plan, campaign, settings := settings_for(campaign, plan.count), rng)
            worth = BEST_RATE_AHEAD if settings.steps > 1 else BEST_RATE
            return report(result, settings, worth if is_by_rate else None)
        except JobRefused:
            raise
        except Exception as error:
            logger.exception("The look-ahead search failed")
            fallback = f"The {method} search failed ({explain(error)}), so this point was chosen greedily."
    from telescope_worker.generators.myopic import (
        choose_myopically,  # it loads torch, which the default method never needs
    )

    deadline = time.perf_counter() + seconds
    points = choose_myopically(plan, campaign.X_pending, campaign.spending, deadline, rng)
    notes = [TIMED_OUT] * (time.perf_counter() > deadline) + [BEST_RATE] * is_by_rate
    return Choice(points, "myopic", Diagnostics(steps=1, fallback=fallback, notes=notes))


def explain(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error)[:200]}"


def _seconds(campaign: Campaign, count: float) -> float:
    return max((campaign.deadline - time.perf_counter()) * count / campaign.wanted, 1e-3)


def settings_for(campaign: Campaign, count: float) -> lookahead.Strategy:
    """The engine's settings, with the time for `count` points and a horizon that ends where the budget does."""
    strategy, config, later = campaign.definition.strategy, campaign.config, campaign.later
    assert strategy.method != "myopic"
    next_batch, discount = config.next_batch, config.discount
    if campaign.spending.model.changeovers:
        next_batch, discount = config.next_batch_with_changeovers, config.discount_with_changeovers
    steps = int(min(strategy.steps, config.most_steps, later + 1))
    return lookahead.Strategy(
        method=strategy.method,
        steps=steps,
        next_batch=int(min(strategy.next_batch or next_batch, later)) if steps == 2 else None,
        matching=strategy.matching,
        antithetic=strategy.antithetic,
        discount=strategy.discount or discount,
        epsilon=strategy.epsilon or config.epsilon,
        time_limit_s=_seconds(campaign, count),
    )


def look_ahead(
    plan: Plan,
    campaign: Campaign,
    settings: lookahead.Strategy,
    rng: np.random.Generator,
    posteriors: list[Posterior] | None = None,
    proxy: Proxy | None = None,
) -> lookahead.Result[Array]:
    """One search by the engine, on the plan's posteriors unless others are given."""
    try:
        return search(
            posteriors or plan.acquisition.posteriors,
            plan.acquisition.reward,
            plan.domain,
            q=plan.count,
            pending=campaign.X_pending,
            strategy=settings,
            seed=int(rng.integers(2**31)),
            costs=None if campaign.spending.is_flat else campaign.spending.model,
            proxy=proxy,
        )
    except lookahead.TooLarge as error:
        raise JobRefused("too_large", f"The strategy cannot be run: {error}.") from error


def report(result: lookahead.Result[Array], settings: lookahead.Strategy, worth: str | None) -> Choice:
    """The engine's answer as a choice. `worth` says why it is worth its cost."""
    if not len(result.candidates) or not np.isfinite(result.candidates).all():
        raise ArithmeticError("it returned no usable point")
    notes = [TIMED_OUT] * result.timed_out + ([worth] if worth else [])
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
