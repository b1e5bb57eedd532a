"""One look-ahead by the experiment's method. The engine has three ways to compute it, for the same value.

a plain belief, a measured goal      the compiled search, which climbs the whole tree by its gradient
any other belief, a measured goal    that search over a table of promising points
a goal with formulas                 sampled paths over such a table
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import lookahead
from lookahead.sampled import Composite, search_sampled
from lookahead.search import search
from lookahead.table import search_table
from telescope_app.domain.jobs import Diagnostics, JobRefused, LevelReport
from telescope_worker.campaign import Campaign
from telescope_worker.goal.draws import FARTHEST
from telescope_worker.goal.gain import Gain
from telescope_worker.goal.improvement import Sampled
from telescope_worker.plan import Choice, Plan
from telescope_worker.search.plates import for_cost
from telescope_worker.search.survey import Survey, apart
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

# Where the experiment's strategy leaves the choice open. Undiscounted, a look-ahead can put off the good experiment
# for ever. A changeover, though, is repaid by the run after it, which therefore counts for more.
NEXT_BATCH, DISCOUNT, EPSILON = 2, 0.3, 0.2
NEXT_BATCH_WITH_CHANGEOVERS, DISCOUNT_WITH_CHANGEOVERS = 1, 0.85
PEAKS, DRAWN, EXPLORED = 12, 24, 8  # the table: distinct peaks of the gain, and points drawn at steep and at mild odds

TIMED_OUT = "The time limit was reached; this is the best point found by then."
BEST_RATE = "This run was chosen for the most expected gain for its cost."
BEST_RATE_AHEAD = "This run was chosen for the most expected gain for its cost, counting the runs that it leads to."
LAST_ASK = "The budget ends with this ask, so there is nothing to look ahead to."
TWO_STEPS = "With a formula in the goal, the second and third runs are imagined as one batch."

Table = Callable[[], Array]  # gives a plan's promising points, which the compiled search does without


def look_ahead(plan: Plan, table: Table, campaign: Campaign, rng: np.random.Generator) -> Choice:
    """Choose up to `plan.count` points jointly, in their share of the time that the ask has left."""
    settings, notes = _settings(campaign, plan.count), []
    if settings.steps == 3 and isinstance(plan.gain.improvement, Sampled):
        settings, notes = replace(settings, steps=2, next_batch=2), [TWO_STEPS]
    try:
        result = _search(plan, table, campaign, settings, rng)
    except lookahead.TooLarge as error:
        raise JobRefused("too_large", f"The strategy cannot be run: {error}.") from error
    if not len(result.candidates) or not np.isfinite(result.candidates).all():
        raise ArithmeticError("it returned no usable point")
    notes += [TIMED_OUT] * result.timed_out
    notes += [] if campaign.spending.is_flat or plan.reason else [BEST_RATE_AHEAD if settings.steps > 1 else BEST_RATE]
    if settings.steps == 1:
        fallback = None if campaign.definition.strategy.method == "myopic" else LAST_ASK
        return Choice(result.candidates, "myopic", Diagnostics(steps=1, share_now=1.0, fallback=fallback, notes=notes))
    now, total = result.value_now, result.value_now + result.value_later
    diagnostics = Diagnostics(
        levels=[LevelReport(outer=outer, inner=inner, correction=size) for outer, inner, size in result.levels],
        steps=settings.steps,
        error_estimate=result.error_estimate,
        share_now=min(max(now / total, 0.0), 1.0) if total > 0 else None,
        notes=notes,
    )
    return Choice(result.candidates, settings.method, diagnostics)


def promising(gain: Gain, domain: Domain, campaign: Campaign, rng: np.random.Generator) -> Array:
    """Return a table of open points, best first. With costs half is blind to them, since two runs may repay a move."""
    spending, tables = campaign.spending, []
    for price in [spending.price, None] if spending.price else [None]:
        survey = Survey(for_cost(gain, price), spending.staying(domain), gain.incumbents.leaders, rng)
        peaks = apart(survey.narrowed().polished().points[:256], PEAKS, radius=0.05)
        tables += [peaks, survey.drawn(DRAWN, power=2), survey.drawn(EXPLORED, power=0.5)]
    points = np.vstack(tables)
    return apart(points, len(points), radius=2e-3 * domain.space.continuous.any())


def _settings(campaign: Campaign, count: int) -> lookahead.Strategy:
    """Return the engine's settings, with the time for `count` points and a horizon that ends where the budget does."""
    strategy, later = campaign.definition.strategy, campaign.runs_after_this_ask
    next_batch, discount = NEXT_BATCH, DISCOUNT
    if campaign.spending.model.changeovers:
        next_batch, discount = NEXT_BATCH_WITH_CHANGEOVERS, DISCOUNT_WITH_CHANGEOVERS
    steps = 1 if strategy.method == "myopic" else int(min(strategy.steps, later + 1))
    return lookahead.Strategy(
        method="mlmc" if strategy.method == "myopic" else strategy.method,
        steps=steps,
        next_batch=int(min(strategy.next_batch or next_batch, later)) if steps == 2 else None,
        matching=strategy.matching,
        antithetic=strategy.antithetic,
        discount=strategy.discount or discount,
        epsilon=strategy.epsilon or EPSILON,
        time_limit_s=max((campaign.deadline - time.perf_counter()) * count / campaign.wanted, 1e-3),
    )


def _search(
    plan: Plan, table: Table, campaign: Campaign, settings: lookahead.Strategy, rng: np.random.Generator
) -> lookahead.Result[Array]:
    gain, improvement, spending = plan.gain, plan.gain.improvement, campaign.spending
    seed, costs = int(rng.integers(2**31)), None if spending.is_flat else spending.model
    if isinstance(improvement, Sampled):
        composite = _composite(gain, improvement, table())
        return search_sampled(composite, table(), strategy=settings, seed=seed, costs=costs)
    reward, channels = improvement.reward, list(zip(improvement.inputs, improvement.signs, strict=True))
    is_discounted = len(gain.pending) > 0 and not gain.is_believer
    if not is_discounted and all(each.model.is_plain and not each.is_large for each in gain.processes):
        posteriors = gain.posteriors()
        signed = [posteriors[row].negated() if sign < 0 else posteriors[row] for row, sign in channels]
        return search(signed, reward, plan.domain, q=plan.count, strategy=settings, seed=seed, costs=costs)
    # The engine does not know what pending runs take from a target's gain, so it gets only the points that keep most.
    points = table()[: plan.count if is_discounted else None]
    gaussians = gain.gaussians(points)
    tabled = [gaussians[row]._replace(mean=sign * gaussians[row].mean) for row, sign in channels]
    return search_table(tabled, reward, points, q=plan.count, strategy=settings, seed=seed, costs=costs)


def _composite(gain: Gain, improvement: Sampled, points: Array) -> Composite:
    appraisal, parameters, gains = gain.appraisal, gain.appraisal.parameters(points), np.exp(gain(points))

    def leads(latent: Array, rows: slice, uniform: Array) -> Array:
        own = {name: column[rows] for name, column in parameters.items()}
        return np.minimum(improvement.leads(own, latent, uniform), gains.max() + FARTHEST)

    shares = appraisal.viability(points) * np.exp(gain.log_novelty(points, gain.moments(points, gain.searched)[1]))
    gaussians = gain.gaussians(points)[: len(appraisal.inputs)]
    return Composite(gaussians, leads, len(appraisal.goal.objectives), gains, shares, gain.noisy)
