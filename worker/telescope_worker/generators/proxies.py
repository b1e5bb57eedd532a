"""Choosing the assay with the point. A proxy run gains nothing itself, and is worth its cost when

    E[ best real gain, once the proxy's result is known ] / both costs  >  best real gain now / its cost.

The right side is of one step. A second real run usually gains less than the first, and beside the mean of the two even
a useless proxy could look good.

That test misses a long shot, whose whole gain lies in outcomes too rare to be sampled. So the best real run is also
screened first if that saves well over what it costs:

    E[ (gain now - gain once the proxy's result is known)+ ] / gain now  >  margin * proxy's cost / real cost.

Here the common outcomes, which rule the run out, carry the expectation.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from lookahead import Result
from lookahead.costs import Proxy
from lookahead.posterior import Posterior
from telescope_app.domain.jobs import Diagnostics
from telescope_worker.acquisition.assays import Assay
from telescope_worker.campaign import Campaign
from telescope_worker.generators.pool import Valuation
from telescope_worker.generators.search import look_ahead, report, settings_for
from telescope_worker.generators.worth import why_a_proxy, why_a_screen
from telescope_worker.plan import Choice, Plan
from telescope_worker.space.axes import Array, Mask

UNINFORMATIVE = 1e6  # a noise variance, as a multiple of the prior one
SCREENING_SAMPLES = 256
MOST_TOLD = 1 - 1e-6  # of a variance, so that rounding leaves some


def try_proxies(plan: Plan, campaign: Campaign, rng: np.random.Generator) -> Choice | None:
    """Return the best run on a proxy, or None if a real run gains more for its cost."""
    if not _may_use_a_proxy(plan, campaign):
        return None
    plan, posteriors = replace(plan, count=1), _as_reported(plan.acquisition.posteriors, campaign)
    # The searches for each proxy, for the best real run and perhaps for its look-ahead share the point's time.
    settings = settings_for(campaign, 1 / (len(campaign.proxies) + 2))
    settings = replace(settings, steps=2, next_batch=1, discount=1.0)
    found = []
    for assay in campaign.proxies:
        proxy = Proxy(assay.view, assay.relabel, partial(_is_open, campaign, assay))
        result = look_ahead(plan, campaign, settings, rng, posteriors, proxy)
        if len(result.candidates):
            found.append((_rate(result), assay, result))
    if not found:
        return None
    rate, assay, result = max(found, key=lambda each: each[0])
    real = look_ahead(plan, campaign, replace(settings, steps=1, next_batch=None), rng)
    if not len(real.candidates):
        return None
    if rate > (bar := _rate(real)) > 0:
        return report(replace(result, candidates=assay.relabel(result.candidates)), settings, why_a_proxy(rate / bar))
    return _screen(real.candidates, Valuation(posteriors, plan.acquisition.reward), campaign, rng)


def _screen(point: Array, valuation: Valuation, campaign: Campaign, rng: np.random.Generator) -> Choice | None:
    """Return the 1 x d real run on the cheapest proxy that saves enough of its cost, if any does."""
    own_cost, runs = campaign.spending.model.run, [(assay, assay.relabel(point)) for assay in campaign.proxies]
    runs = [(assay, run) for assay, run in runs if _is_open(campaign, assay, run).all()]
    runs = [(assay, run) for assay, run in runs if len(campaign.leaving_a_real_run(run))]
    valuation = valuation.after(campaign.X_pending) if runs else valuation
    for assay, run in runs:
        saving = saved_by_screening(valuation, point, assay.view, rng)
        if saving * own_cost(point)[0] > campaign.config.screening_margin * own_cost(run)[0]:
            diagnostics = Diagnostics(steps=2, share_now=0.0, notes=[why_a_screen(saving)])
            return Choice(run, campaign.definition.strategy.method, diagnostics)
    return None


def saved_by_screening(valuation: Valuation, point: Array, view: int, rng: np.random.Generator) -> float:
    """Return the share of a 1 x d real run's expected gain that a result at this view is expected to take away."""
    posteriors, (mean, sd) = valuation.posteriors, valuation.predict(point)
    told = np.minimum([each.explained_by(point, view) for each in posteriors], MOST_TOLD * sd**2)
    scores = ndtri(qmc.Sobol(len(posteriors), seed=rng).random(SCREENING_SAMPLES))
    later = valuation.log_worth(mean + np.sqrt(told) * scores, np.sqrt(sd**2 - told).repeat(len(scores), axis=0))
    return float(-np.expm1(np.minimum(later - valuation.log_worth(mean, sd), 0)).mean())


def _may_use_a_proxy(plan: Plan, campaign: Campaign) -> bool:
    """The search itself sees to it that the cost budget pays for a real run afterwards."""
    if not campaign.proxies or plan.is_shortlisted or campaign.options.explore:
        return False
    is_crowded = len(campaign.pending) > campaign.config.most_pending_in_search
    has_views = any(each.views for each in plan.acquisition.posteriors)
    return has_views and not is_crowded and campaign.counted_later + campaign.wanted > 1


def _as_reported(posteriors: list[Posterior], campaign: Campaign) -> list[Posterior]:
    """A proxy whose results have never included an outcome is expected to say nothing about it."""
    runs = campaign.space.encode(campaign.runs)
    used = [each.view for each in campaign.proxies if each.holds(runs).any()]

    def as_reported(posterior: Posterior) -> Posterior:
        if not (views := posterior.views):
            return posterior
        noise = views.noise.copy()
        noise[np.setdiff1d(used, views.index).astype(int) - 1] = UNINFORMATIVE * posterior.outputscale
        return replace(posterior, views=replace(views, noise=noise))

    return [as_reported(each) for each in posteriors]


def _is_open(campaign: Campaign, assay: Assay, points: Array) -> Mask:
    return assay.allows(points) & campaign.domain_on(assay).is_open(points)


def _rate(result: Result[Array]) -> float:
    """The expected gain for cost, over all steps."""
    cost = (result.cost_now or 0.0) + (result.cost_later or 0.0)
    return (result.value_now + result.value_later) / cost if cost else 0.0
