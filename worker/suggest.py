"""From a snapshot to the points to try next, in four steps.

    Snapshot + ask --> Campaign --> Surrogates --> Plan --> Proposals
                 encode         fit          policy    generate

The fit is made once. The last two steps repeat until the batch is full, with each point pending for those after it.
"""

import logging

import numpy as np

from app.domain.jobs import AskOptions, JobRefused, Proposals, Snapshot
from worker.acquisition.acquisition import Acquisition
from worker.batch import Batch
from worker.campaign import Campaign
from worker.config import DEFAULTS, Config
from worker.generators.design import design_points_left, has_enough_results, next_design_point
from worker.generators.search import explain, generate
from worker.policies import plan_next
from worker.surrogate.surrogates import fit_surrogates

logger = logging.getLogger(__name__)

NO_OPTIONS = AskOptions()


def suggest(snapshot: Snapshot, count: int, options: AskOptions = NO_OPTIONS, config: Config = DEFAULTS) -> Proposals:
    """Up to `count` distinct points; fewer when the space or the budget runs out."""
    rng = np.random.default_rng([snapshot.seed, snapshot.issued, len(snapshot.measurements)])
    batch = Batch(Campaign.encode(snapshot, count, options, config))
    while batch.has_room(rng):
        if design_points_left(batch.campaign):
            batch.add(next_design_point(batch.campaign, rng))
        elif not has_enough_results(batch.campaign):
            why = f"Too few results ({batch.campaign.results}) are in for a model, so the initial design goes on."
            batch.add(next_design_point(batch.campaign, rng, why))
        else:
            _finish(batch, rng)
            break
    return batch.proposals()


def _finish(batch: Batch, rng: np.random.Generator) -> None:
    """Fill the batch with the model. If that fails, the lab still gets points, and each says so."""
    try:
        _search(batch, rng)
    except JobRefused:
        raise
    except Exception as error:
        logger.exception("The model failed")
        why = f"The model failed ({explain(error)}), so this point only fills the space."
        while batch.has_room(rng):
            batch.add(next_design_point(batch.campaign, rng, why))


def _search(batch: Batch, rng: np.random.Generator) -> None:
    surrogates = fit_surrogates(batch.campaign.snapshot, batch.campaign.config)
    batch.learn(surrogates)
    plain = Acquisition.within(batch.campaign.valid, surrogates, batch.campaign.config)
    while True:
        plan = plan_next(batch.campaign, plain, rng)
        batch.add(generate(plan, batch.campaign, rng), plan, surrogates)
        if not batch.has_room(rng):
            return
