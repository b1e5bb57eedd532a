"""Turns a file's rows into observations. They meet the same rules as results sent to `observe`, but in bulk."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

from pydantic import ValidationError

from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.feasibility import valid_rows
from telescope_app.domain.outcomes import range_warnings
from telescope_app.domain.problems import Problem, from_validation
from telescope_app.rules.checks import checked_content, warnings_about
from telescope_app.schemas.observations import Content, Observation, Result
from telescope_app.store import events
from telescope_app.store.tables import new_id, now
from telescope_app.tabular import Row

_WORTH_NUMPY = 200  # rows; fewer are checked one by one, so that a small server need not load it
_MOST_EXPLAINED = 2_000_000  # rows times characters of constraints: naming each row's violations is slow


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


def check(definition: Definition, row: Row) -> None:
    """Raise a ValueError if `observe` would refuse the row."""
    numbers = chain(row.parameters.values(), row.values.values(), row.errors.values(), [row.run_cost or 0.0])
    # The file's reader has given each cell its column's name and type, which leaves little that could be wrong.
    if row.values and not row.metadata and all(isinstance(n, str) or abs(n) <= limits.MAGNITUDE for n in numbers):
        return
    try:
        result = Result(**{name: getattr(row, name) for name in Content.model_fields if name != "excluded"})
        checked_content(definition, Content(**vars(result), excluded=row.excluded))
    except (ValidationError, Problem) as error:
        raise ValueError((error if isinstance(error, Problem) else from_validation(error.errors())).detail) from None


def as_observations(definition: Definition, rows: Sequence[Row], suggestion_ids: Collection[str]) -> list[FileRow]:
    """Make an observation, as yet without a number, of each row that has passed `check`."""
    ids = sorted(new_id() for _ in rows)  # in order, they are quicker to add to the database's index
    shared = {"number": 0, "history": [], "warnings": [], "created_by": events.actor()}
    outcomes, started, made = len(definition.reported_names), now(), []
    affordable = max(_WORTH_NUMPY, _MOST_EXPLAINED // len(str(definition.constraints)))
    for row, observation_id, is_valid in zip(rows, ids, _within_the_space(definition, rows), strict=True):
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
        if is_valid and row.status == "ok" and len(row.values) == outcomes:
            observation.warnings.extend(range_warnings(definition, row.values))
        elif not is_valid and (affordable := affordable - 1) < 0:
            observation.warnings.append("Its settings lie outside the bounds, the steps or the constraints.")
        else:
            doubted = observation.model_copy(update={"parameters": {}}) if is_valid else observation
            observation.warnings.extend(warnings_about(definition, doubted))
        made.append(FileRow(row, observation))
    return made


def _within_the_space(definition: Definition, rows: Sequence[Row]) -> list[bool]:
    """Screen whole columns, which is far quicker than finding the violations of each row."""
    if len(rows) < _WORTH_NUMPY:
        return [False] * len(rows)
    columns = {each.name: [row.parameters.get(each.name) for row in rows] for each in definition.parameters}
    return valid_rows(definition, columns).tolist()
