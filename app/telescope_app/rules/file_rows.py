"""Turns a file's rows into observations. They meet the same rules as results sent to `observe`, but in bulk."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

from pydantic import ValidationError

from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.effort import Effort
from telescope_app.domain.outcomes import range_warnings
from telescope_app.domain.problems import Problem, from_validation
from telescope_app.rules.checks import checked_content, violations_by_row, warnings_about
from telescope_app.schemas.observations import Content, Observation, Result
from telescope_app.store import events
from telescope_app.store.tables import new_id, now
from telescope_app.tabular import Row

T = TypeVar("T")


class FileRow(NamedTuple):
    read: Row
    observation: Observation  # its `suggestion_id` is one of the experiment's, or None

    @property
    def is_anonymous(self) -> bool:
        """Whether only its settings and outcomes can say which run this row is."""
        return not (self.read.id or self.observation.suggestion_id or self.observation.excluded)

    def absorb(self, definition: Definition, later: "FileRow") -> None:
        """Take in what a later row adds about the same result."""
        own, other = self.observation, later.observation
        own.values, own.errors = other.values | own.values, other.errors | own.errors
        own.metadata, own.run_cost = other.metadata | own.metadata, own.run_cost or other.run_cost
        own.warnings = warnings_about(definition, own)


def paced(items: Iterable[T], effort: Effort) -> Iterator[T]:
    """Yield the items, and raise `Exhausted` once the time is used up. A row's cost grows with the definition."""
    for item in items:
        effort.seconds_left()
        yield item


def check(definition: Definition, effort: Effort, row: Row) -> None:
    """Raise a ValueError if `observe` would refuse the row."""
    effort.seconds_left()
    numbers = chain(row.parameters.values(), row.values.values(), row.errors.values(), [row.run_cost or 0.0])
    # The file's reader has given each cell its column's name and type, which leaves little that could be wrong.
    if row.values and not row.metadata and all(isinstance(n, str) or abs(n) <= limits.MAGNITUDE for n in numbers):
        return
    try:
        result = Result(**{name: getattr(row, name) for name in Content.model_fields if name != "excluded"})
        checked_content(definition, Content(**vars(result), excluded=row.excluded))
    except (ValidationError, Problem) as error:
        raise ValueError((error if isinstance(error, Problem) else from_validation(error.errors())).detail) from None


def as_observations(
    definition: Definition, rows: Sequence[Row], suggestion_ids: Collection[str], effort: Effort
) -> list[FileRow]:
    """Make an observation, as yet without a number, of each row that has passed `check`."""
    ids = sorted(new_id() for _ in rows)  # in order, they are quicker to add to the database's index
    shared = {"number": 0, "history": [], "warnings": [], "created_by": events.actor()}
    outcomes, started, made = len(definition.reported_names), now(), []
    violations = violations_by_row(definition, [row.parameters for row in rows], effort)
    for index, (row, observation_id) in enumerate(paced(zip(rows, ids, strict=True), effort)):
        observation = Observation(
            parameters=row.parameters,
            values=row.values,
            errors=row.errors,
            status=row.status,
            metadata=row.metadata,
            excluded=row.excluded,
            run_cost=row.run_cost,
            id=observation_id,
            suggestion_id=row.suggestion_id if row.suggestion_id in suggestion_ids else None,
            created_at=row.created_at or started,
            **shared,
        )
        violated = violations.get(index, [])
        if row.status == "ok" and len(row.values) == outcomes:
            observation.warnings.extend(violated + range_warnings(definition, row.values))
        else:
            observation.warnings.extend(warnings_about(definition, observation, violated))
        made.append(FileRow(row, observation))
    return made
