"""From a snapshot to the points to try next, in four steps.

    Snapshot + ask --> Campaign --> Surrogates --> Plan --> Proposals
                 encode         fit          policy    generate

The fit is made once. The last two steps repeat until the batch is full, with each point pending for those after it.
"""

import logging

import numpy as np

from telescope_app.domain.jobs import AskOptions, JobRefused, Proposals, Snapshot
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.batch import Batch
from telescope_worker.campaign import Campaign
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.generators import generate
from telescope_worker.generators.design import is_model_due, next_design_point
from telescope_worker.generators.search import explain
from telescope_worker.generators.shared import shared_values
from telescope_worker.policies import plan_next
from telescope_worker.surrogate.surrogates import fit_surrogates

logger = logging.getLogger(__name__)

NO_OPTIONS = AskOptions()


def suggest(snapshot: Snapshot, count: int, options: AskOptions = NO_OPTIONS, config: Config = DEFAULTS) -> Proposals:
    """Up to `count` distinct points; fewer when the space or the budget runs out."""
    rng = np.random.default_rng([snapshot.seed, snapshot.issued, len(snapshot.measurements)])
    batch = Batch(Campaign.encode(snapshot, count, options, config))
    try:
        _fill(batch, rng)
    except JobRefused:
        raise
    except Exception as error:  # the lab still gets points, and each says what happened
        logger.exception("The model failed")
        _fill(batch, rng, failure=f"The model failed ({explain(error)}), so this point only fills the space.")
    return batch.proposals(rng)


def _fill(batch: Batch, rng: np.random.Generator, failure: str | None = None) -> None:
    plain = None
    while batch.has_room(rng):
        if plain is None and not failure and is_model_due(batch.campaign):
            batch.learn(surrogates := fit_surrogates(batch.campaign.snapshot, batch.campaign.config))
            plain = Acquisition.within(batch.campaign.valid, surrogates, batch.campaign.config)
        if batch.campaign.unsettled:
            batch.hold(shared_values(batch.campaign, plain, rng))
        elif plain is None:
            batch.add(next_design_point(batch.campaign, rng, failure))
        else:
            plan = plan_next(batch.campaign, plain, rng)
            batch.add(generate(plan, batch.campaign, rng), plan, plain.surrogates)
