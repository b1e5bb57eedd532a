"""What a policy decides, and what the search makes of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from telescope_app.domain.definition import Method
from telescope_app.domain.jobs import Diagnostics, Why
from telescope_worker.goal.gain import Gain
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain, Shortlist


@dataclass(frozen=True)
class Plan:
    """Choose `count` points of the domain together, by the gain."""

    gain: Gain
    domain: Domain
    count: int = 1
    reason: str | None = None  # why it departs from the plain search, for the user
    is_replicate: bool = False  # the reason already says so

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
    reason: str | None = None
    is_replicate: bool = False
    whys: Sequence[Why] = ()  # one for each point, unless they were chosen by a `Gain`
