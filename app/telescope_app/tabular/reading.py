"""Reads a file into observations: all of its rows, or an error."""

from collections.abc import Callable, Sequence
from typing import Any

from telescope_app.domain.definition import Definition
from telescope_app.tabular.body import Body, read_body
from telescope_app.tabular.columns import (
    CREATED_AT,
    OBSERVATION_ID,
    RUN_COST,
    RUN_NOTES,
    RUN_NUMBER,
    STATUS,
    Column,
    Columns,
)
from telescope_app.tabular.faults import Faults
from telescope_app.tabular.names import Vocabulary, about_rows, listed, quoted
from telescope_app.tabular.run_sheets import Links, candidate_titles, link_runs, planned_cost, planned_setting
from telescope_app.tabular.types import Cell, ImportOptions, Line, PlannedRun, Row, Table, is_blank

_FOREIGN_STATUS = "No cell of the status column says ok, failed or infeasible, so every row was taken to be ok."


def read_table(
    data: bytes,
    definition: Definition,
    options: ImportOptions | None = None,
    *,
    runs: Sequence[PlannedRun] = (),
    check: Callable[[Row], None] | None = None,
    max_rows: int = 100_000,
    max_unpacked_bytes: int = 100 * 2**20,
) -> Table:
    """Read CSV, TSV or xlsx. Whatever is left out is named in the warnings; whatever is unclear is a TableError.

    `runs` are the experiment's suggestions, which a row may name. `check` is called with each result in turn, and
    makes it a bad row by raising a ValueError.
    """
    options = options or ImportOptions()
    keeps_extras = options.extra_columns == "metadata"
    columns = Columns(definition, options.rename or ())
    body = read_body(data, columns, options, keeps_extras, max_rows, max_unpacked_bytes)
    links = link_runs(body, runs)
    reader = _RowReader(body, links, keeps_extras)
    faults = Faults(body.readers, skip=options.bad_rows == "skip")
    rows, unfilled = [], []
    for line in body.lines:
        if (row := reader.read(line, faults)) is None:
            continue
        # An exported observation counts even while all of its outcomes are still to come.
        if not (row.values or row.status != "ok" or row.id is not None or not columns.values):
            unfilled.append(line.number)
            continue
        try:
            if check:
                check(row)
            rows.append(row)
        except ValueError as error:
            faults.in_row(line, f"Row {line.number}: {error}")
    warnings = [
        *faults.settle(len(rows)),
        *body.warnings,
        *body.readers.marks.thousands_warning(body.lines),
        *_unread_columns(body, faults.rows, reader.extras, links, keeps_extras),
        *([_FOREIGN_STATUS] if STATUS in reader.foreign else []),
        *links.warnings,
        *_missing_outcomes(rows, unfilled, definition),
        *([] if body.lines else ["The file has no rows below its header."]),
    ]
    return Table(rows, warnings)


class _RowReader:
    """Turns the cells of one row into an observation."""

    def __init__(self, body: Body, links: Links, keeps_extras: bool) -> None:
        layout, titles = body.readers.layout, body.readers.columns.titles
        self._runs, self._keeps_extras = links.runs, keeps_extras
        self._parameters = body.readers.columns.definition.parameters
        self.foreign = [each for each in (STATUS, CREATED_AT, RUN_COST) if _is_foreign(each, body, links)]
        self.extras = layout.extras | {layout.positions[column]: titles[column] for column in self.foreign}
        self._cells = [
            (column, layout.positions[column], read)
            for column, read in body.readers.by_column.items()
            if column not in self.foreign
        ]

    def read(self, line: Line, faults: Faults) -> Row | None:
        """Give the row, or None after telling `faults` what is wrong with it."""
        if faults.is_shifted(line):
            return None
        found: dict[str, dict[str, Any]] = {"parameter": {}, "value": {}, "error": {}, "record": {}}
        for column, index, read in self._cells:
            try:
                if (value := read(line.cell(index))) is not None:
                    found[column.kind][column.name] = value
            except ValueError as error:
                faults.in_cell(line, column, error)
        if line.number in faults.rows:
            return None
        settings, record = found["parameter"], found["record"]
        record["id"] = record.pop("observation_id", None)
        if self._keeps_extras:
            record["metadata"] = self._extra_cells(line) | record.get("metadata", {})
        if run := self._runs.get(line.number):
            record["suggestion_id"] = run.id
            settings = {each.name: planned_setting(each, settings[each.name], run) for each in self._parameters}
            record["run_cost"] = planned_cost(record.get("run_cost"), run)
        errors = {name: error for name, error in found["error"].items() if name in found["value"]}
        return Row(settings, found["value"], errors, line=line.number, **record)

    def _extra_cells(self, line: Line) -> dict[str, Cell]:
        kept: dict[str, Cell] = {}
        for index, title in self.extras.items():
            if not is_blank(cell := line.cell(index)):
                kept[title if title and title not in kept else f"column {index + 1}"] = cell
        return kept


def _is_foreign(column: Column, body: Body, links: Links) -> bool:
    """Tell whether the file's `status`, `created_at` or `run_cost` is the lab's own, and so one more extra column."""
    readers, positions = body.readers, body.readers.layout.positions
    if column not in positions:
        return False
    if column == RUN_COST:
        return readers.columns.definition.cost is None and OBSERVATION_ID not in positions
    filled = [line for line in body.lines if not is_blank(line.cell(positions[column]))]
    readable = [readers.value(column, line) is not None for line in filled]
    if column == CREATED_AT:  # a spreadsheet may have rewritten the times, which is no reason to refuse the results
        return not all(readable)
    # On our own run sheet, a word in only some runs' status says that those went wrong.
    marks_mishaps = links.is_run_sheet and len(filled) < len(body.lines)
    return bool(filled) and not any(readable) and not marks_mishaps


def _unread_columns(
    body: Body, skipped: set[int], extras: dict[int, str], links: Links, keeps_extras: bool
) -> list[str]:
    """Name the columns that are not read, except for those that we wrote into the file ourselves."""
    layout, columns = body.readers.layout, body.readers.columns
    lines = [line for line in body.lines if line.number not in skipped]
    computed = {index: column for column, index in layout.shown.items() if column in columns.outcomes}
    ours = set(computed)
    if links.is_run_sheet:
        carried = Vocabulary(dict.fromkeys(candidate_titles(columns, links.runs.values()).values(), True))
        ours |= {index for column, index in layout.shown.items() if column in (RUN_NUMBER, RUN_NOTES)}
        ours |= {index for index, title in extras.items() if carried.find(title)}
    unread = {} if keeps_extras else {index: title for index, title in extras.items() if index not in ours}
    unread |= dict.fromkeys(range(len(layout.header), max((len(line.cells) for line in lines), default=0)), "")
    filled = (
        {index for line in lines for index, cell in enumerate(line.cells) if not is_blank(cell)}
        if "" in unread.values()
        else ()
    )
    ignored = [
        quoted(title) if title else f"column {index + 1}" for index, title in unread.items() if title or index in filled
    ]
    warnings = [f"Ignored, as they stand for no parameter or outcome: {listed(ignored, 30)}."] if ignored else []
    if computed and OBSERVATION_ID not in layout.positions:
        names = listed(quoted(column.name) for column in computed.values())
        warnings.append(f"Computed by the experiment's formulas, and not read from the file: {names}.")
    return warnings


def _missing_outcomes(rows: list[Row], unfilled: list[int], definition: Definition) -> list[str]:
    names = definition.reported_names
    warnings = about_rows(unfilled, f"not imported, for lack of a value for {' or '.join(map(quoted, names))}")
    for name in names:
        lacking = [row.line for row in rows if row.status == "ok" and name not in row.values]
        warnings += about_rows(lacking, f"no value for {quoted(name)}. It can be added later")
    return warnings
