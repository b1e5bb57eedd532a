"""Setting, listing and removing an experiment's table of candidates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import sqlalchemy as sa
from pydantic import TypeAdapter, ValidationError

from telescope_app import tabular
from telescope_app.domain import feasibility, limits, presence
from telescope_app.domain.definition import Definition, Parameter, Value
from telescope_app.domain.fields import Setting
from telescope_app.domain.problems import Problem, counted, from_validation, invalid, listed
from telescope_app.rules import files, paging
from telescope_app.rules.checks import checked_setting
from telescope_app.schemas.metadata import check_metadata
from telescope_app.schemas.plans import Candidate, CandidatePage, CandidatePoints, CandidateReport, CandidateSummary
from telescope_app.store import candidates, events, experiments
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.tabular.candidates import undecided_conditions

_SETTING = TypeAdapter[Value](Setting)
_ROWS_NAMED = 5
_ROWS_PREVIEWED = 10


@dataclass
class _Table:
    """Rows as they were sent. `place` names a row in the sender's terms, given its position."""

    columns: dict[str, list[Value | None]]  # None where a parameter does not exist
    others: dict[str, list[Any]]
    place: Callable[[int], str]
    warnings: list[str] = field(default_factory=list)


class CandidatePreview(NamedTuple):
    """What would be kept of a table."""

    size: int
    columns: list[str]
    rows: list[dict[str, Any]]  # the first few
    warnings: list[str]


@without_cycle_collection()
def put_file(db: Database, name: str, data: tabular.Data, options: tabular.ReadOptions) -> CandidateReport:
    return _put(db, name, lambda definition: _from_file(definition, data, options))


@without_cycle_collection()
def preview(db: Database, name: str, data: tabular.Data, options: tabular.ReadOptions) -> CandidatePreview:
    """Do all that `put_file` does, except to store the table."""
    with db.read() as connection:
        definition = experiments.get(connection, name).definition
    table = _checked(definition, _from_file(definition, data, options))
    columns = {**table.columns, **table.others}
    rows = [
        dict(zip(columns, row, strict=True)) for row in islice(zip(*columns.values(), strict=True), _ROWS_PREVIEWED)
    ]
    return CandidatePreview(len(next(iter(columns.values()))), list(columns), rows, table.warnings)


def put_points(db: Database, name: str, wanted: CandidatePoints) -> CandidateReport:
    return _put(db, name, lambda definition: _from_points(definition, wanted.points))


def delete(db: Database, name: str) -> None:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        if candidates.delete(connection, experiment.id):
            _note_change(connection, experiment)
            events.record(connection, experiment.id, "candidates_removed", "The candidate table was removed.")


def summary(db: Database, name: str) -> CandidateSummary | None:
    with db.read() as connection:
        return candidates.summary(connection, experiments.get(connection, name).id)


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> CandidatePage:
    with db.snapshot() as connection:
        experiment = experiments.get(connection, name)
        about, stored = candidates.summary(connection, experiment.id), candidates.find(connection, experiment.id)
        if about is None or stored is None:
            raise Problem("not_found", f"{name!r} has no candidate table, so any valid point may be suggested.")
        rows = range(about.size)[paging.number_in(after) :][:limit]
        others = candidates.metadata(connection, stored, rows)
    columns = stored.columns(slice(rows.start, rows.stop))
    items = [
        Candidate(parameters={n: v for n, v in zip(columns, settings, strict=True) if v is not None}, metadata=metadata)
        for *settings, metadata in zip(*columns.values(), others, strict=True)
    ]
    return CandidatePage(**vars(about), items=items, next=str(rows.stop) if rows.stop < about.size else None)


def _put(db: Database, name: str, read: Callable[[Definition], _Table]) -> CandidateReport:
    """Read and check the table before any lock is taken, and again if the space has changed meanwhile."""
    while True:
        with db.read() as connection:
            before = experiments.get(connection, name)
        table = _checked(before.definition, read(before.definition))
        packed = candidates.pack(table.columns, table.others)
        with db.write() as connection:
            experiment = experiments.get(connection, name, lock=True)
            if (experiment.id, experiment.space_version) != (before.id, before.space_version):
                continue
            candidates.put(connection, experiment.id, packed)
            _note_change(connection, experiment)
            said = f"A table of {counted(packed.size, 'candidate')} was set."
            events.record(connection, experiment.id, "candidates_set", said, size=packed.size)
            stored = candidates.summary(connection, experiment.id)
        return CandidateReport(**vars(stored), warnings=table.warnings)


def _note_change(connection: sa.Connection, experiment: StoredExperiment) -> None:
    """Make kept answers stale, and have a running job start again."""
    versions = {"data_version": experiment.data_version + 1, "space_version": experiment.space_version + 1}
    experiments.update(connection, experiment.id, **versions)


def _from_file(definition: Definition, data: tabular.Data, options: tabular.ReadOptions) -> _Table:
    file = files.read_candidates(definition, data, options)
    return _Table(file.columns, file.others, lambda row: f"row {file.lines[row]}", list(file.warnings))


def _from_points(definition: Definition, points: list[dict[str, Any]]) -> _Table:
    names = dict.fromkeys(name for point in points for name in point)
    if len(names) * len(points) > limits.IMPORT_BYTES:  # more cells than a file could hold, most of them gaps
        raise invalid("points", f"The points have {len(names):,} different names among them. Give them the same ones.")
    columns = {each.name: _column(each, points) for each in definition.parameters if each.name in names}
    others = {name: [point.get(name) for point in points] for name in names if name not in columns} if columns else {}
    table = _Table(columns, others, lambda row: f"points[{row}]")
    _follow_conditions(definition, table)
    return table


def _follow_conditions(definition: Definition, table: _Table) -> None:
    """Require a value wherever a conditional parameter exists, and drop any that it has elsewhere."""
    if refusal := undecided_conditions(definition, list(table.columns)):
        raise invalid("points", refusal)
    if not (conditional := [each for each in definition.parameters if each.when and each.name in table.columns]):
        return
    blank = [None] * len(table.columns[conditional[0].name])
    exists = presence.exists(
        definition, {each.name: table.columns.get(each.name, blank) for each in definition.parameters}
    )
    for each in conditional:
        column, dummies = table.columns[each.name], []
        for row, is_needed in enumerate(exists[each.name].tolist()):
            if is_needed and column[row] is None:
                raise invalid(f"points[{row}].{each.name}", f"It needs a value when {each.when}.")
            if not is_needed and column[row] is not None:
                column[row] = None
                dummies.append(row)
        if dummies:
            table.warnings.append(f"{each.name} exists only when {each.when}, so {_places(table, dummies)} lose it.")


def _checked(definition: Definition, table: _Table) -> _Table:
    """Return the table as it is kept, with all of its warnings."""
    _require_settable(definition, table)
    table.warnings += _outside_the_space(definition, table) + _unset(definition, table)
    return _without_repeats(table)


def _column(parameter: Parameter, points: list[dict[str, Any]]) -> list[Value | None]:
    column: list[Value | None] = []
    labels: dict[str, Value | None] = {}  # looking a label up among thousands is slow, and labels repeat
    for row, point in enumerate(points):
        value = point.get(parameter.name)
        if isinstance(value, str) and value in labels:
            column.append(labels[value])
            continue
        place = f"points[{row}].{parameter.name}"
        if value is None and parameter.when:
            column.append(None)
            continue
        if value is None:
            raise invalid(place, "Other points give this parameter. Give it in all of them, or in none.")
        try:
            column.append(checked_setting(parameter, _SETTING.validate_python(value), place))
        except ValidationError as error:
            raise from_validation([dict(each, loc=(place,)) for each in error.errors()]) from None
        if isinstance(value, str):
            labels[value] = column[-1]
    return column


def _require_settable(definition: Definition, table: _Table) -> None:
    if not table.columns:
        names = listed(parameter.name for parameter in definition.parameters)
        raise invalid("points", f"No column is named after a parameter. They are: {names}.")
    if measured := [name for name in definition.context_names if name in table.columns]:
        raise invalid(
            "points", f"{listed(measured)} is a `context` parameter, which is measured, not chosen. Leave it out."
        )
    for row, cells in enumerate(zip(*table.others.values(), strict=True)):
        try:
            check_metadata(dict(zip(table.others, cells, strict=True)))
        except ValueError as error:
            raise invalid("points", f"The other columns of {table.place(row)} cannot be kept. {error}") from None


def _outside_the_space(definition: Definition, table: _Table) -> list[str]:
    """Such rows are kept, since a later change of the bounds or the constraints may let them in."""
    valid = feasibility.valid_rows(definition, table.columns)
    outside = [row for row, is_valid in enumerate(valid) if not is_valid]
    if not outside:
        return []
    first = {name: value for name, column in table.columns.items() if (value := column[outside[0]]) is not None}
    cause = " ".join([f"In {table.place(outside[0])}:", *feasibility.violations(definition, first)])
    if len(outside) == len(valid):
        raise invalid("points", f"No row lies within the bounds, the steps and the constraints. {cause}")
    return [f"{len(outside)} row(s) lie outside the space, and are not suggested: {_places(table, outside)}. {cause}"]


def _unset(definition: Definition, table: _Table) -> list[str]:
    """A misspelt name would otherwise free its parameter in silence."""
    free = [each.name for each in definition.parameters if each.name not in table.columns and not each.context]
    if not (free and table.others):
        return []
    return [
        f"The table leaves {listed(free)} free, as none of its other columns has such a name: {listed(table.others)}."
    ]


def _without_repeats(table: _Table) -> _Table:
    """The model cannot tell rows with the same settings apart, so only the first of them is kept."""
    first: dict[tuple[Value | None, ...], int] = {}
    settings = enumerate(zip(*table.columns.values(), strict=True))
    repeats = [row for row, values in settings if first.setdefault(values, row) != row]
    if not repeats:
        return table
    columns, others = (
        {name: [column[row] for row in first.values()] for name, column in part.items()}
        for part in (table.columns, table.others)
    )
    warning = (
        f"{len(repeats)} row(s) repeat the settings of an earlier row, and are left out: {_places(table, repeats)}."
    )
    return _Table(columns, others, table.place, [*table.warnings, warning])


def _places(table: _Table, rows: Sequence[int]) -> str:
    return ", ".join(map(table.place, rows[:_ROWS_NAMED])) + (" and more" if len(rows) > _ROWS_NAMED else "")
