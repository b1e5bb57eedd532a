"""The order in which runs were really made, from which changeovers are charged. The order of typing plays no part.

Each client is a rig that makes its runs in the order of their numbers, without the abandoned ones. A result that was
never suggested comes after the runs that had results when it was reported, and every rig goes on from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from telescope_app.domain.definition import Point


@dataclass(frozen=True, slots=True)
class Run:
    """A run that has been made, or is pending."""

    parameters: Point  # as they were run, or else as suggested
    reported_at: datetime | None  # None while it is pending
    number: int | None = None  # None for a result that was never suggested
    client_id: str | None = None
    suggested_at: datetime | None = None


def predecessors(runs: Sequence[Run]) -> list[Point | None]:
    """Return the settings from which each run starts. `runs` holds the results as they were reported, then the rest."""
    places, last_reported = [], 0
    for index, run in enumerate(runs):
        places.append((run.number or last_reported, run.number is None, index))
        last_reported = max(last_reported, run.number or 0)

    found: list[Point | None] = [None] * len(runs)
    rigs, reported = dict[str | None, Point](), list[Run]()
    for *_, index in sorted(places):
        run = runs[index]
        if run.number is None:
            found[index] = reported[-1].parameters if reported else None
            rigs = dict.fromkeys(rigs, run.parameters)
        else:
            found[index] = rigs.get(run.client_id) or _last_known(reported, run.suggested_at)
            rigs[run.client_id] = run.parameters
        if run.reported_at:
            reported.append(run)
    return found


def _last_known(reported: Sequence[Run], moment: datetime | None) -> Point | None:
    """Return where a new client starts: from the last run that had its result when that client first asked."""
    known = (run for run in reversed(reported) if moment is None or (run.reported_at and run.reported_at <= moment))
    return next((run.parameters for run in known), None)
