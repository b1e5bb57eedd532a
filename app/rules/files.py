"""Import and export. `app.tabular` reads and writes the files; here their rows meet the stored data."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field

import sqlalchemy as sa
from pydantic import Field, ValidationError

from app import tabular
from app.domain import limits
from app.domain.definition import Definition
from app.domain.problems import Problem, from_validation, listed
from app.rules import observations as observation_rules
from app.rules.checks import checked_content
from app.rules.matching import Stored, has_gained, unrounded
from app.schemas.observations import Content, ImportReport, Observation, Result
from app.store import experiments, observations, suggestions
from app.store.database import Database
from app.store.experiments import StoredExperiment
from app.store.idempotency import Once

_ROWS_NAMED = 10
_KINDS_OF_WARNING = 20


class ImportOptions(tabular.ImportOptions):
    dry_run: bool = Field(default=False, description="Report what would happen, and store nothing.")
    allow_duplicates: bool = Field(default=False, description="Also import rows that equal stored observations.")


@dataclass
class Plan:
    """What an import comes to."""

    new: list[Observation] = field(default_factory=list)
    completed: list[tuple[Observation, Observation]] = field(default_factory=list)  # before and after
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)

    def report(self, dry_run: bool) -> ImportReport:
        counts = {"imported": len(self.new), "updated": len(self.completed), "skipped": self.skipped}
        return ImportReport(**counts, dry_run=dry_run, warnings=self.warnings)


def import_file(db: Database, name: str, data: bytes, options: ImportOptions, key: str | None = None) -> ImportReport:
    """Store all of a file's new rows, or none."""
    if options.dry_run:
        return preview(db, name, data, options).report(dry_run=True)
    read = _read(db, name, data, options)
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        body = [hashlib.sha256(data).hexdigest(), options.model_dump()]
        once = Once(connection, f"{experiment.id}/import", key, body)
        if earlier := once.earlier_answer():
            return ImportReport.model_validate(earlier)
        plan = _plan(connection, experiment, read, options.allow_duplicates)
        _carry_out(connection, experiment, plan)
        once.remember(experiment.id, plan.report(dry_run=False).model_dump())
    return plan.report(dry_run=False)


def preview(db: Database, name: str, data: bytes, options: ImportOptions) -> Plan:
    read = _read(db, name, data, options)
    with db.read() as connection:
        return _plan(connection, experiments.get(connection, name), read, options.allow_duplicates)


def export(db: Database, name: str) -> bytes:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
    stored = observation_rules.stream(db, name, up_to=experiment.recorded)
    columns = {*Content.model_fields, "id", "suggestion_id", "created_at"}
    rows = (tabular.Row(**{column: getattr(each, column) for column in columns}) for each in stored)
    return tabular.write_csv(experiment.definition, rows)


@dataclass
class _File:
    """A file, and the stored data to compare it with. Reading them is the slow part, so it is done before any lock."""

    experiment: StoredExperiment
    stored: Stored
    rows: list[tuple[tabular.Row, Observation]]
    warnings: list[str]


def _read(db: Database, name: str, data: bytes, options: ImportOptions) -> _File:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
    definition = experiment.definition
    try:
        table = tabular.read_table(
            data, definition, options, max_rows=limits.IMPORT_ROWS, max_unpacked_bytes=limits.WORKBOOK_BYTES
        )
    except tabular.TableError as error:
        raise Problem("body_too_large" if error.code == "too_large" else "invalid_file", error.detail) from None
    rows = [(row, _observation(definition, row)) for row in table.rows]
    stored = Stored()
    if not options.allow_duplicates:
        stored.add(observation_rules.stream(db, name, up_to=experiment.recorded))
    return _File(experiment, stored, rows, table.warnings)


def _observation(definition: Definition, row: tabular.Row) -> Observation:
    """A row passes the same checks as a result sent to `observe`."""
    try:
        result = Result(
            parameters=row.parameters, values=row.values, errors=row.errors, status=row.status, metadata=row.metadata
        )
        content = checked_content(definition, Content(**vars(result), excluded=row.excluded))
    except (ValidationError, Problem) as error:
        problem = error if isinstance(error, Problem) else from_validation(error.errors())
        raise Problem("invalid_file", f"Row {row.line}: {problem.detail} Nothing was imported.") from None
    return observation_rules.new_observation(definition, content, 0, None, row.created_at)


def _plan(connection: sa.Connection, experiment: StoredExperiment, file: _File, allow_duplicates: bool) -> Plan:
    if experiment.id != file.experiment.id:
        raise Problem("not_found", "The experiment was deleted while the file was being read.")
    if not allow_duplicates:
        file.stored.add(observations.in_order(connection, experiment, file.experiment.recorded, limits.OBSERVATIONS))
    issued = suggestions.ids(connection, experiment)
    plan, remarks = Plan(), defaultdict(list)
    for (row, observation), match in zip(file.rows, file.stored.matches(file.rows), strict=True):
        if match is None:
            observation.number = experiment.recorded + len(plan.new) + 1
            observation.suggestion_id = row.suggestion_id if row.suggestion_id in issued else None
            plan.new.append(observation)
            found = [*observation.warnings, *_possible_correction(file.stored, observation)]
        else:
            found = [_merge(connection, experiment, plan, match, observation)]
        for remark in found:
            remarks[_kind_of(remark)].append((row.line, remark))
    observation_rules.require_room(experiment, len(plan.new))
    plan.warnings = [*file.warnings, *_summarized(list(remarks.values()))]
    if plan.new and (room := experiment.room(pending=0)) is not None and len(plan.new) >= room:
        plan.warnings.append(f"These rows use up the budget of {experiment.definition.budget}. Raise it to go on.")
    return plan


def _merge(
    connection: sa.Connection, experiment: StoredExperiment, plan: Plan, stored: Observation, row: Observation
) -> str:
    """Deal with a row that describes a stored observation, and say how."""
    if has_gained(row, stored):
        stored = observations.get(connection, experiment, stored.id)  # it may have been corrected since it was read
    row = unrounded(row, stored)
    if differing := observation_rules.contradictions(stored, row):
        plan.skipped += 1
        remark = (
            f"Skipped: this run is already stored, with other values for {listed(differing)}. To change those, "
            "correct the observation."
        )
    elif has_gained(row, stored):
        completed = observation_rules.revised(experiment.definition, stored, observation_rules.completion(row))
        plan.completed.append((stored, completed))
        remark = "Its new outcomes or errors are added to the stored observation of the same run."
    else:
        plan.skipped += 1
        remark = "Skipped as a duplicate of an observation already stored. For a true replicate, set allow_duplicates."
    if row.excluded and not stored.excluded:
        remark += " A file excludes no stored observation: to do that, correct it."
    return remark


def _possible_correction(stored: Stored, row: Observation) -> list[str]:
    """A number mended in the spreadsheet makes its row look new."""
    if (earlier := stored.missing_with_settings_of(row)) is None:
        return []
    return [
        f"Imported as a replicate of observation {earlier.number}, which has the same settings and is not in this "
        "file. If this row corrects it, exclude that observation."
    ]


def _carry_out(connection: sa.Connection, experiment: StoredExperiment, plan: Plan) -> None:
    if plan.new:
        observations.add(connection, experiment, plan.new)
    for old, new in plan.completed:
        observations.replace(connection, experiment, old, new)
    for observation in plan.new:
        if observation.suggestion_id:
            suggestions.set_state(connection, observation.suggestion_id, "observed")


def _kind_of(remark: str) -> str:
    return re.sub(r"[-+.\d]+(e[-+]\d+)?", "", remark)


def _summarized(groups: list[list[tuple[int, str]]]) -> list[str]:
    """One line for each kind of remark, however many rows earn it."""
    lines = []
    for (line, remark), *others in groups[:_KINDS_OF_WARNING]:
        named = ", ".join(str(other) for other, _ in others[:_ROWS_NAMED]) + (", ..." * (len(others) > _ROWS_NAMED))
        lines.append(f"Row {line}: {remark}" + (f" Likewise {len(others)} more row(s): {named}" if others else ""))
    if len(groups) > _KINDS_OF_WARNING:
        lines.append(f"{len(groups) - _KINDS_OF_WARNING} more kinds of warning are listed on the observations.")
    return lines
