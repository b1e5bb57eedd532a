"""What a policy decides, and what a generator makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

import numpy as np

from app.domain.definition import Method
from app.domain.jobs import Diagnostics
from lookahead.strategy import MAX_BATCH
from worker.acquisition.acquisition import Acquisition
from worker.campaign import Campaign
from worker.space.axes import Array
from worker.space.domain import Domain


class Reason(Enum):
    """Why a point departs from the plain search. The value is the note for the user, and no code reads it."""

    ENDGAME = "The budget is nearly spent, so this point refines what is known more than it explores."
    STALLED = "With no budget, any run may be the last, so this point refines what is known more than it explores."
    TREND = "The results vary over very short distances, so this point follows their broad trend."
    LOCATING = "The results are noisy, so this point is chosen to show where the optimum lies, more than to score well."
    TWIN = (
        "A deliberate replicate, exact or nearly so, of a good run: it tells noise from fine detail. "
        "Run it afresh rather than copy the earlier result."
    )
    REPLICATE = "A deliberate replicate: under noise, measuring this point again is worth more than trying a new one."
    USED_UP = "A deliberate replicate: every point that is not pending has been measured."


@dataclass(frozen=True)
class Plan:
    """Choose `count` points of the domain together, by the acquisition."""

    acquisition: Acquisition
    domain: Domain
    count: int = 1
    reason: Reason | None = None
    is_replicate: bool = False  # the reason already says so


@dataclass(frozen=True)
class Choice:
    """Encoded points, k x d, and how they were found."""

    points: Array
    method: Method | Literal["initial_design", "explore"]
    diagnostics: Diagnostics = field(default_factory=Diagnostics)


# A pure function of the campaign and of the plain acquisition, which holds the surrogates. None leaves the
# choice to the next policy.
Policy = Callable[[Campaign, Acquisition, np.random.Generator], Plan | None]


def joint_count(campaign: Campaign) -> int:
    """How many of the next points are chosen together: q."""
    return min(campaign.wanted, MAX_BATCH) if campaign.definition.strategy.batch == "joint" else 1
