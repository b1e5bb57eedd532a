"""The results that were set aside, which a report must own up to."""

from telescope_app.schemas.observations import Observation
from telescope_app.store import experiments, observations
from telescope_app.store.database import Database


def first(db: Database, name: str, most: int) -> tuple[list[Observation], int]:
    """Return the oldest excluded results, and how many there are in all."""
    with db.snapshot() as connection:
        experiment = experiments.get(connection, name)
        chunks = observations.scan(connection, experiment, "number", "excluded")
        numbers = [number for chunk in chunks for number, excluded in zip(*chunk, strict=True) if excluded]
        return observations.by_numbers(connection, experiment, numbers[:most]), len(numbers)
