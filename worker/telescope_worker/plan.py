"""What a policy decides, and what a generator makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

import numpy as np

from lookahead.strategy import MAX_BATCH
from telescope_app.domain.definition import Method
from telescope_app.domain.jobs import Diagnostics
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.shortlist import Shortlist


class Reason(Enum):
    """Why a point departs from the plain search. A policy lists its own in a subclass, with the user's notes as values.

    No code reads a note.
    """


@dataclass(frozen=True)
class Plan:
    """Choose `count` points of the domain together, by the acquisition."""

    acquisition: Acquisition
    domain: Domain
    count: int = 1
    reason: Reason | None = None
    is_replicate: bool = False  # the reason already says so
    is_pooled: bool = False  # the points are chosen greedily from one pool, not by the experiment's method

    @property
    def is_shortlisted(self) -> bool:
        """Whether the policy has all but chosen the point, for a reason of its own."""
        return isinstance(self.domain, Shortlist)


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
    """How many of the next points are chosen together: q. An assay is chosen for one point at a time."""
    is_joint = campaign.definition.strategy.batch == "joint" and not campaign.proxies
    return min(campaign.payable, MAX_BATCH) if is_joint else 1
