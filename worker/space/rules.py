"""Composes the domain of the points that keep every rule of an experiment and of one ask."""

from app.domain.jobs import AskOptions, Snapshot
from worker.space.domain import Domain, WholeSpace
from worker.space.space import space_of


def valid_domain(snapshot: Snapshot, options: AskOptions) -> Domain:
    """The points that may be suggested, whether or not they have been tried."""
    return WholeSpace(space_of(snapshot.definition))
