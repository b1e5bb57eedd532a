"""Reads a file into observations: all of its rows, or an error."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from telescope_app.domain.definition import Definition, Point
from telescope_app.tabular.body import Body, read_body
from telescope_app.tabular.columns import Columns
from telescope_app.tabular.completeness import complete
from telescope_app.tabular.extras import Extras
from telescope_app.tabular.faults import Faults
from telescope_app.tabular.names import about_rows, quoted
from telescope_app.tabular.plate_readers import grids_to_read, read_grid, with_outcome
from telescope_app.tabular.run_sheets import Links, link_runs, planned_cost, planned_setting
from telescope_app.tabular.sheets import UNPACKED_BYTES, read_sheet
from telescope_app.tabular.types import Data, ImportOptions, Line, PlannedRun, Row, Table
from telescope_app.tabular.wells import EMPTY, Wells, about_wells


def read_table(
    data: Data,
    definition: Definition,
    options: ImportOptions | None = None,
    *,
    runs: Sequence[PlannedRun] = (),
    plates: Mapping[str, int] = {},
    check: Callable[[Row], None] = lambda _: None,
    max_rows: int = 100_000,
    max_unpacked_bytes: int = UNPACKED_BYTES,
) -> Table:
    """Read a file or a frame. What is left out is named in the warnings, and what is unclear is a TableError.

    `runs` are the experiment's suggestions, which a row may name, and `plates` holds each plate's number of wells.
    `check` is called with each result in turn, and makes it a bad row by raising a ValueError.
    """
    options = options or ImportOptions()
    columns, wells = Columns(definition, options.rename or ()), Wells(plates, runs)
    sheet = read_sheet(data, columns, options, max_rows, max_unpacked_bytes)
    if grids := grids_to_read(sheet, columns, options):
        return read_grid(sheet, grids, columns, wells, options, check)
    keeps_extras = options.extra_columns == "metadata"
    body = read_body(sheet, with_outcome(sheet, columns, options), options, keeps_extras, max_rows)
    links = link_runs(body, runs, wells, options.plate)
    extras = Extras(body, links, runs, keeps_extras)
    faults = Faults(body.readers, skip=options.bad_rows == "skip")
    reader = _RowReader(body, links, extras, faults)
    drafts = [draft for line in body.lines if (draft := reader.read(line))]
    dummies = complete(definition, definition.parameters, [(each.line, each.settings) for each in drafts], faults)
    rows = []
    for draft in drafts:
        try:
            made = [] if draft.line.number in faults.rows else list(draft.rows())
            for row in made:
                check(row)
            rows += made
        except ValueError as error:
            faults.in_row(draft.line, f"Row {draft.line.number}: {error}")
    warnings = [
        *faults.settle(len(rows)),
        *body.warnings,
        *body.readers.marks.thousands_warning(body.lines),
        *extras.warnings(faults.rows),
        *links.warnings,
        *about_wells(reader.read_although_empty, EMPTY),
        *dummies,
        *_missing_outcomes(rows, reader.unfilled, definition),
        *about_rows(reader.only_noted, "its note will be stored once the row has a result or a status"),
        *([] if body.lines else ["The file has no rows below its header."]),
    ]
    return Table(rows, warnings)


class _Draft(NamedTuple):
    """The cells of one row, whose settings are yet to be checked for gaps."""

    line: Line
    settings: Point
    results: list[dict[str, dict[str, float]]]  # the values and errors of each replicate
    record: dict[str, Any]

    def rows(self) -> Iterator[Row]:
        """Yield an observation for each replicate. The row's cost and id are those of the first."""
        record = self.record
        for result in self.results:
            errors = {name: error for name, error in result["error"].items() if name in result["value"]}
            yield Row(dict(self.settings), result["value"], errors, line=self.line.number, **record)
            record = record | {"id": None, "run_cost": None, "is_further_replicate": True}


class _RowReader:
    """Reads the cells of one row after another, and notes the rows that hold no result."""

    def __init__(self, body: Body, links: Links, extras: Extras, faults: Faults) -> None:
        layout, columns = body.readers.layout, body.readers.columns
        self._links, self._extras, self._faults, self._lacks_settings = links, extras, faults, bool(layout.missing)
        self._parameters, self._has_outcomes = columns.definition.parameters, bool(columns.values)
        self._cells = [
            (column, layout.positions[column], read)
            for column, read in body.readers.by_column.items()
            if column not in extras.foreign
        ]
        self._replicates = range(1 + max((column.replicate for column in layout.positions), default=0))
        self._outcomes = [index for column, index in layout.positions.items() if column.kind == "value"]
        self.unfilled: list[int] = []
        self.only_noted: list[int] = []
        self.read_although_empty: list[str] = []

    def read(self, line: Line) -> _Draft | None:
        """Give None for a row that has no result, or whose fault has been noted."""
        if well := self._links.empty_wells.get(line.number):
            self.read_although_empty += [well] * any(str(line.cell(index)).strip() for index in self._outcomes)
            return None
        if (fault := self._links.faults.get(line.number)) is not None:
            self._faults.in_row(line, f"Row {line.number}: {fault}.")
        if fault or self._faults.is_shifted(line):
            return None
        found: list[dict[str, dict[str, Any]]] = [defaultdict(dict) for _ in self._replicates]
        for column, index, read in self._cells:
            try:
                if (value := read(line.cell(index))) is not None:
                    found[column.replicate][column.kind][column.name] = value
            except ValueError as error:
                self._faults.in_cell(line, column, error)
        if line.number in self._faults.rows:
            return None
        settings, record, results = found[0]["parameter"], found[0]["record"], [each for each in found if each["value"]]
        record["id"] = record.pop("observation_id", None)
        # An exported observation counts even while all of its outcomes are still to come.
        if not results and record.get("status", "ok") == "ok" and record["id"] is None and self._has_outcomes:
            self.unfilled.append(line.number)
            self.only_noted += [line.number] * (line.number in self._links.runs and self._extras.is_noted(line))
            return None
        if notes := self._extras.of(line):
            record["metadata"] = notes | record.get("metadata", {})
        if run := self._links.runs.get(line.number):
            settings = self._as_run(run, line, settings, record)
        elif self._lacks_settings:
            self._faults.in_row(line, f"Row {line.number}: it names none of the experiment's runs, and lacks settings.")
            return None
        return _Draft(line, settings, results or found[:1], record)

    def _as_run(self, run: PlannedRun, line: Line, stated: Point, record: dict[str, Any]) -> Point:
        """Add the run to the record, and give its settings: the stated ones, and the planned ones for the rest."""
        record |= {"suggestion_id": run.id, "run_cost": planned_cost(record.get("run_cost"), run)}
        record["unstated"] = [name for name in run.parameters if name not in stated]
        if line.number in self._links.by_well_alone:
            record |= {"plate": run.plate, "well": run.well}
        known = run.parameters | stated
        return {p.name: planned_setting(p, known[p.name], run) for p in self._parameters if p.name in known}


def _missing_outcomes(rows: list[Row], unfilled: list[int], definition: Definition) -> list[str]:
    names = definition.reported_names
    warnings = about_rows(unfilled, f"not imported, for lack of a value for {' or '.join(map(quoted, names))}")
    for name in names:
        lacking = dict.fromkeys(row.line for row in rows if row.status == "ok" and name not in row.values)
        warnings += about_rows(list(lacking), f"no value for {quoted(name)}. It can be added later")
    return warnings
