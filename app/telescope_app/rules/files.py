"""Import and export. `telescope_app.tabular` reads and writes the files; here their rows meet the stored data."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

import sqlalchemy as sa
from pydantic import Field

from telescope_app import tabular
from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.effort import Effort, Exhausted
from telescope_app.domain.problems import Problem
from telescope_app.rules import file_rows
from telescope_app.rules import observations as observation_rules
from telescope_app.rules.import_plans import Plan, Planner
from telescope_app.rules.imports import changes_in_words, until_current
from telescope_app.rules.matching import Stored
from telescope_app.schemas.files import ImportReport
from telescope_app.schemas.observations import Content
from telescope_app.schemas.requests import Suggestion
from telescope_app.store import events, experiments, imports, ledger, observations
from telescope_app.store.bulk import BulkWrite
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once
from telescope_app.store.tables import new_id
from telescope_app.tabular import Data
from telescope_app.tabular.types import Cell, FileOptions

_SECONDS = 120  # of processor time, to work out what an import would do
_NEWCOMERS_CHECKED = 5_000  # under the lock; after more, the import is planned afresh


class ImportOptions(tabular.ImportOptions):
    dry_run: bool = Field(default=False, description="Report what would happen, and store nothing.")
    allow_duplicates: bool = Field(default=False, description="Also import rows that equal stored observations.")
    conflicts: Literal["report", "correct"] = Field(
        default="report", description="With `correct`, rows that contradict a stored result are applied to it."
    )
    file_name: str | None = Field(
        default=None, max_length=255, pattern=r"^[^\x00]*$", description="Shown in the list of imports."
    )


@without_cycle_collection()
def import_file(
    db: Database, name: str, data: Data, options: ImportOptions, key: str | None = None, previewed: str | None = None
) -> ImportReport:
    """Store all of a file's new rows, or none. A page passes the digest of the plan that it showed as `previewed`."""
    if options.dry_run:
        return preview(db, name, data, options).report(dry_run=True)
    content = data if isinstance(data, bytes) else data.model_dump_json().encode()
    body = [hashlib.sha256(content).hexdigest(), options.model_copy(update={"file_name": None})]

    def attempt() -> ImportReport | None:
        with db.read() as connection:
            if earlier := Once(
                connection, f"{experiments.get(connection, name).id}/import", key, body
            ).earlier_answer():
                return ImportReport.model_validate(earlier)
        plan = preview(db, name, data, options)
        if previewed is not None and previewed != plan.digest:
            raise Problem("changed_meanwhile", "Results have changed since the preview, so nothing was stored.")
        pending = _Pending(db, plan, options)
        with db.write() as connection:
            experiment = experiments.get(connection, name, lock=True)
            once = Once(connection, f"{experiment.id}/import", key, body)
            if once.earlier_answer() or pending.is_stale(connection, experiment):
                return None
            pending.store(connection, experiment)
            once.remember(experiment.id, pending.report.model_dump())
        return pending.report

    return until_current(attempt)


def preview(db: Database, name: str, data: Data, options: ImportOptions) -> Plan:
    """Work out what the import would do."""
    with db.snapshot() as connection:
        experiment = experiments.get(connection, name)
        undone, plates = imports.undone_ids(connection, experiment), imports.plate_sizes(connection, experiment)
        runs = {run["id"]: tabular.PlannedRun(**run) for run in imports.runs(connection, experiment)}
    definition, effort, corrects = experiment.definition, Effort(_SECONDS), options.conflicts == "correct"
    with as_problem():
        table = _read(definition, data, options, effort, runs=list(runs.values()), plates=plates)
        rows = file_rows.as_observations(definition, table.rows, runs, effort)
        compares = not options.allow_duplicates or any(row.observation.suggestion_id for row in rows)
        earlier = observation_rules.stream(db, name, experiment.recorded if compares else 0)
        plan, stored = (
            Plan(experiment, new_id(), warnings=table.warnings),
            Stored(definition, earlier, undone, runs, effort),
        )
        Planner(plan, stored, runs, effort, allow_duplicates=options.allow_duplicates, corrects=corrects).fill(rows)
    observation_rules.require_room(experiment, len(plan.new))
    return plan


def read_results(definition: Definition, data: Data, options: ImportOptions) -> tabular.Table:
    """Read a file's rows for an experiment that does not exist yet."""
    with as_problem():
        return _read(definition, data, options, Effort(_SECONDS))


def _read(definition: Definition, data: Data, options: ImportOptions, effort: Effort, **planned: Any) -> tabular.Table:
    return tabular.read_table(
        data,
        definition,
        options,
        **planned,
        check=partial(file_rows.check, definition, effort),
        max_rows=limits.IMPORT_ROWS,
        max_unpacked_bytes=limits.WORKBOOK_BYTES,
    )


def headings(
    db: Database, name: str, data: Data, options: tabular.ReadOptions, of_candidates: bool = False
) -> list[tabular.Heading]:
    """Describe a file's columns, even if they do not yet match the experiment's names. A grid has none."""
    with as_problem():
        return tabular.read_headings(
            data, _definition(db, name), options, of_candidates=of_candidates, max_unpacked_bytes=limits.WORKBOOK_BYTES
        )


def grids(db: Database, name: str, data: Data, options: tabular.ReadOptions) -> list[tabular.Grid]:
    """Return the grids of a plate reader's file, or none for a list."""
    with as_problem():
        return tabular.read_grids(data, _definition(db, name), options, limits.WORKBOOK_BYTES)


def cells(data: Data, options: FileOptions) -> dict[str, list[Cell]]:
    """Return a file's cells by their column's title, for an experiment that does not exist yet."""
    with as_problem():
        return tabular.read_cells(data, options, limits.IMPORT_ROWS, limits.WORKBOOK_BYTES)


def read_candidates(definition: Definition, data: Data, options: tabular.ReadOptions) -> tabular.Candidates:
    with as_problem():
        return tabular.read_candidates(
            data, definition, options, max_rows=limits.CANDIDATES, max_unpacked_bytes=limits.WORKBOOK_BYTES
        )


def _definition(db: Database, name: str) -> Definition:
    with db.read() as connection:
        return experiments.get(connection, name).definition


def export(db: Database, name: str) -> bytes:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        has_plates = bool(imports.plate_sizes(connection, experiment))
    stored = observation_rules.stream(db, name, up_to=experiment.recorded)
    columns = {*Content.model_fields, "id", "suggestion_id", "created_at", "plate", "well"}
    rows = (tabular.Row(**{column: getattr(each, column) for column in columns}) for each in stored)
    return tabular.write_csv(experiment.definition, rows, has_costs=experiment.cost_spent > 0, has_plates=has_plates)


def run_sheet(definition: Definition, suggestions: Iterable[Suggestion]) -> bytes:
    """Write the CSV file that a lab fills in and imports."""
    fields = set(tabular.PlannedRun._fields) - {"notes"}
    runs = (
        tabular.PlannedRun(**{field: getattr(each, field) for field in fields}, notes=each.diagnostics.notes)
        for each in suggestions
    )
    return tabular.write_run_sheet(definition, runs)


@contextmanager
def as_problem() -> Iterator[None]:
    """Restate the refusal of a file as the API's."""
    try:
        yield
    except tabular.TableError as error:
        raise Problem("body_too_large" if error.code == "too_large" else "invalid_file", error.detail) from None
    except Exhausted:
        detail = f"Checking the file takes over {_SECONDS} s, so nothing was stored. Split it into smaller files."
        raise Problem("body_too_large", detail) from None


class _Pending:
    """A plan that is ready to store. All that grows with the file is done here, before the lock is taken."""

    def __init__(self, db: Database, plan: Plan, options: ImportOptions) -> None:
        self.report, self._plan, self._file_name = plan.report(dry_run=False), plan, options.file_name
        self._write = BulkWrite(db.engine.dialect, plan.experiment, plan.new, plan.revised)
        self._revised = {before.number: len(before.history) for before, _ in plan.revised}
        self._settled = {each.suggestion_id for each in plan.new if each.suggestion_id}
        unnamed = [] if options.allow_duplicates else [each for each in plan.new if not each.suggestion_id]
        self._marks = {mark for each in unnamed for mark in _marks(each)}

    def is_stale(self, connection: sa.Connection, experiment: StoredExperiment) -> bool:
        """Tell whether the plan may have been overtaken. Results that have arrived meanwhile seldom concern it."""
        read = self._plan.experiment
        if experiment.id != read.id:
            raise Problem("not_found", "The experiment was deleted while the file was being read.")
        arrived = experiment.recorded - read.recorded
        if arrived > _NEWCOMERS_CHECKED or self._write.is_stale(connection, experiment):
            return True
        newcomers = observations.in_order(connection, experiment, read.recorded, arrived) if arrived else []
        return any(each.suggestion_id in self._settled or self._marks & _marks(each) for each in newcomers)

    def store(self, connection: sa.Connection, experiment: StoredExperiment) -> None:
        report = self.report
        observation_rules.require_room(experiment, report.imported)
        self._write.store(connection, experiment)
        imports.add(connection, experiment, self._plan.id, report, self._file_name, self._revised, self._settled)
        if report.imported or self._revised:
            ledger.recharge(connection, experiment)
            file = f"The file {self._file_name}" if self._file_name else "A file"
            summary = f"{file} was imported, with {changes_in_words(report)}."
            counts = report.model_dump(include={"imported", "updated", "corrected", "skipped"})
            events.record(connection, experiment.id, "imported", summary, import_id=report.id, **counts)


def _marks(content: Content) -> set[int]:
    """Hash the settings with each outcome. A row can only be a duplicate of a result with which it shares a mark."""
    settings = frozenset(content.parameters.items())
    return {hash((settings, each)) for each in (content.values.items() if content.status == "ok" else [content.status])}
