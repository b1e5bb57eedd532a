"""What the runtime needs of the numerics."""

from collections.abc import Callable
from dataclasses import dataclass

from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import (
    AskOptions,
    Estimate,
    Insights,
    Outlook,
    Proposals,
    Recommendation,
    Snapshot,
    Surface,
)


@dataclass(frozen=True)
class Engine:
    suggest: Callable[[Snapshot, int, AskOptions], Proposals]
    recommend: Callable[[Snapshot, str | None], Recommendation | None]
    predict: Callable[[Snapshot, list[Point]], list[dict[str, Estimate]]]
    insights: Callable[[Snapshot], Insights]
    surface: Callable[[Snapshot, str, str, str], Surface]
    outlook: Callable[[Snapshot, str], Outlook]
