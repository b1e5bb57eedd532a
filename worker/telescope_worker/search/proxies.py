"""Choosing the assay with the point. A run on a cheaper assay gains nothing itself, and is worth its cost when

    E[ best real gain, once its result is known ] / both costs  >  best real gain now / its cost.

The right side is of one step. A second real run usually gains less than the first, and beside the mean of the two even
a useless assay could look good.

A long shot's gain lies in results too rare to be sampled. But one point's gain is on average what it is now, so it
serves as a control variate, and only what is won by switching to another point is sampled.
"""

import numpy as np

from telescope_app.domain.jobs import Diagnostics
from telescope_worker.assays import Assay
from telescope_worker.campaign import Campaign
from telescope_worker.goal.draws import even_scores
from telescope_worker.goal.gain import Gain
from telescope_worker.goal.improvement import Sampled
from telescope_worker.plan import Choice, Plan
from telescope_worker.search.look_ahead import Table
from telescope_worker.space.axes import Array

# The runs on a proxy that are compared, the results imagined for each, and the real runs that may follow.
SIZES, SAMPLED_SIZES = (32, 32, 64), (6, 8, 12)


def try_proxies(plan: Plan, table: Table, campaign: Campaign) -> Choice | None:
    """Return the best run on a cheaper assay, or None if a real run gains more for its cost."""
    if not campaign.proxies or plan.is_shortlisted or campaign.options.explore or not plan.gain.appraisal.inputs:
        return None
    compared, imagined, following = SAMPLED_SIZES if isinstance(plan.gain.improvement, Sampled) else SIZES
    options, spending = table()[:following], campaign.spending
    gains = np.exp(plan.gain(options))
    if not (bar := (gains / spending.prices(options)).max(initial=0.0)) > 0:
        return None
    found = []
    for assay in campaign.proxies:
        runs = assay.relabel(options)
        is_open = assay.allows(runs) & campaign.domain_on(assay).is_open(runs) & spending.leaves_a_real_run(runs)
        if len(rows := np.flatnonzero(is_open)[:compared]):
            later = _gains_after(plan.gain, assay, runs[rows], options, imagined)
            prices = spending.prices(options[None], runs[rows, None])
            chosen = (later - bar * prices[:, None]).argmax(axis=2)
            best, each = np.take_along_axis(later, chosen[..., None], axis=2)[..., 0].mean(axis=1), np.arange(len(rows))
            controls = [gains[own] - later[each, :, own].mean(axis=1) for own in (rows, 0 * rows + gains.argmax())]
            costs = spending.prices(runs[rows]) + np.take_along_axis(prices, chosen, axis=1).mean(axis=1)
            rates = (best + np.max(controls, axis=0)) / costs
            found.append((rates.max() / bar, runs[rows[[rates.argmax()]]]))
    advantage, run = max(found, key=lambda each: each[0], default=(0.0, options))
    if advantage <= 1:
        return None
    more = f"{advantage - 1:.1%} more" if advantage < 3 else "far more"  # a ratio of two tiny gains means little
    note = (
        "This run on a cheaper assay gains nothing itself, but it shows where to make the next real run. Together the "
        f"two are expected to gain {more} for their cost than a real run now."
    )
    return Choice(run, campaign.definition.strategy.method, Diagnostics(steps=2, share_now=0.0, notes=[note]))


def _gains_after(gain: Gain, assay: Assay, runs: Array, options: Array, imagined: int) -> Array:
    """Return the C x N x P gains of real options, after each of N results of each of C runs on a cheaper assay."""
    means, sds, inputs = [], [], gain.appraisal.inputs
    is_used = assay.holds(gain.appraisal.belief.X).any()
    scores = even_scores(len(gain.searched), imagined)
    for index, process in enumerate(gain.searched):
        real, cheap = process.at(options), process.at(runs)
        slopes = cheap.covariance(real) / np.sqrt(cheap.variance + process.noise_at(runs))[:, None]
        # An assay whose results have never included an outcome is expected to say nothing about it.
        slopes *= index >= len(inputs) or not is_used or assay.task in inputs[index].pooled.task
        means.append(real.mean + slopes[:, None] * scores[index, :, None])
        left = (real.variance - slopes**2).clip(min=1e-6 * real.variance)
        sds.append(np.sqrt(left)[:, None].repeat(imagined, axis=1))
    novelty = gain.log_novelty(options, gain.moments(options, gain.searched)[1])
    return np.exp(gain.log_value(gain.appraisal.parameters(options), np.array(means), np.array(sds)) + novelty)
