"""From a snapshot to the points to try next.

    Campaign --fit--> Belief --Goal--> Gain --search--> Proposals

The belief is fitted once. Points are then chosen until the batch is full, each pending for those after it.
A goal over cases or tolerances has no gain from one run, and `variations/` chooses by the knowledge gradient instead.
"""

import logging
from dataclasses import replace
from functools import cache, partial

import numpy as np

from telescope_app.domain.jobs import AskOptions, Diagnostics, JobRefused, Proposals, Snapshot
from telescope_worker.batch import Batch
from telescope_worker.belief.belief import Belief
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Choice, Plan
from telescope_worker.policies import plan_next, plan_promised
from telescope_worker.search.design import is_model_due, next_design_point
from telescope_worker.search.look_ahead import BEST_RATE, look_ahead, promising
from telescope_worker.search.plates import select
from telescope_worker.search.proxies import try_proxies
from telescope_worker.search.shared import shared_values
from telescope_worker.variations import has_variations, runs

logger = logging.getLogger(__name__)

NO_OPTIONS = AskOptions()
LARGEST_SEARCHED_BATCH = 8  # a larger one looks ahead for its first point, and takes the rest from one pool
MOST_PENDING_IN_SEARCH = 512  # with more, even a single point comes from the pool

GREEDY = "So many runs are chosen or pending together that this point was chosen greedily, without looking ahead."
SCREENING = "A run on this cheaper assay is worth its cost now, so the batch screens the most promising settings on it."


def suggest(snapshot: Snapshot, count: int, options: AskOptions = NO_OPTIONS) -> Proposals:
    """Return up to `count` distinct points; fewer when the space or the budget runs out."""
    rng = np.random.default_rng([snapshot.seed, snapshot.issued, len(snapshot.measurements)])
    batch = Batch(Campaign.encode(snapshot, count, options))
    try:
        _fill(batch, rng)
    except JobRefused:
        raise
    except Exception as error:  # the lab still gets points, and each says what happened
        logger.exception("The model failed")
        _fill(batch, rng, failure=f"The model failed ({_explain(error)}), so this point only fills the space.")
    return batch.proposals(rng)


def _fill(batch: Batch, rng: np.random.Generator, failure: str | None = None) -> None:
    """Fill the batch from the initial design until a model is due, and then by the model, unless that has failed."""
    appraisal, gain = None, None
    while batch.has_room(rng):
        if appraisal is None and not failure and is_model_due(batch.campaign):
            batch.learn(belief := Belief.of(batch.campaign.snapshot))
            appraisal = Appraisal.of(belief)
            if not has_variations(belief.definition):
                gain = Gain.within(batch.campaign.valid, appraisal, batch.campaign.options.explore)
        campaign = batch.campaign
        given_pending = gain and gain.after(campaign.X_pending)
        if campaign.unsettled and appraisal and not gain:
            batch.hold(runs.shared_values(campaign, appraisal, rng))
        elif campaign.unsettled:
            batch.hold(shared_values(campaign, given_pending, rng))
        elif appraisal is None:
            batch.add(next_design_point(runs.on_the_panel(campaign, rng), rng, failure))
        elif given_pending is None:
            batch.add(runs.next_runs(campaign, appraisal, rng), appraisal)
        else:
            batch.add(_choose(campaign, given_pending, rng), appraisal, gain)


def _choose(campaign: Campaign, gain: Gain, rng: np.random.Generator) -> Choice:
    """Return the next point, a joint batch, or the rest of a plate."""
    promised = plan_promised(campaign, gain)
    if promised is None and _is_a_plate(campaign):
        return _plate(campaign, gain, rng)
    plan = promised or plan_next(campaign, gain, rng)
    table = cache(partial(promising, plan.gain, plan.domain, campaign, rng))
    if on_proxy := try_proxies(plan, table, campaign):
        return on_proxy
    try:
        choice = look_ahead(plan, table, campaign, rng)
    except JobRefused:
        raise
    except Exception as error:
        logger.exception("The look-ahead search failed")
        method = campaign.definition.strategy.method
        why = f"The {method} search failed ({_explain(error)}), so this point was chosen greedily."
        points = select(plan.gain, plan.domain, plan.count, rng, campaign.spending.price).points
        choice = Choice(points, "myopic", Diagnostics(steps=1, share_now=1.0, fallback=why))
    return replace(choice, reason=plan.reason, is_replicate=plan.is_replicate)


def _is_a_plate(campaign: Campaign) -> bool:
    chosen = len(campaign.chosen)
    is_large = chosen + campaign.payable > LARGEST_SEARCHED_BATCH and chosen > 0
    return is_large or campaign.options.explore or len(campaign.pending) > MOST_PENDING_IN_SEARCH


def _plate(campaign: Campaign, gain: Gain, rng: np.random.Generator) -> Choice:
    """Choose all the rest greedily. If a cheaper assay is worth a run, they are on that, and leave one real run."""
    table, spending = partial(promising, gain, campaign.domain, campaign, rng), campaign.spending
    on_proxy = try_proxies(Plan(gain, campaign.domain), table, campaign)
    domain = campaign.domain_on(campaign.assay_of(on_proxy.points)) if on_proxy else campaign.domain
    points = select(gain, spending.staying(domain), campaign.payable, rng, spending.price).points
    if campaign.options.explore:
        return Choice(points, "explore", Diagnostics(steps=1))
    if on_proxy:
        points = points[spending.leaves_a_real_run(points, in_a_row=True)]
        diagnostics = Diagnostics(steps=1, share_now=0.0, notes=[GREEDY, SCREENING])
        return Choice(points, "myopic", diagnostics) if len(points) else on_proxy
    notes = [GREEDY] + [BEST_RATE] * (not spending.is_flat)
    return Choice(points, "myopic", Diagnostics(steps=1, share_now=1.0, notes=notes))


def _explain(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error)[:200]}"
