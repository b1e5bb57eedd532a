"""What the runtime needs of the numerics."""

from collections.abc import Callable
from dataclasses import dataclass

from telescope_app.domain import jobs
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import Snapshot


@dataclass(frozen=True)
class Engine:
    suggest: Callable[[Snapshot, int, jobs.AskOptions], jobs.Proposals]
    recommend: Callable[[Snapshot, str | None], jobs.Recommendation | None]
    predict: Callable[[Snapshot, list[Point]], list[dict[str, jobs.Estimate]]]
    insights: Callable[[Snapshot], jobs.Insights]
    surface: Callable[[Snapshot, str, str, str], jobs.Surface]
    outlook: Callable[[Snapshot, str], jobs.Outlook]
