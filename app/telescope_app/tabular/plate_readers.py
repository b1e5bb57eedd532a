"""Reads a plate reader's own file, which has wells and readings but none of the experiment's names."""

from collections.abc import Callable
from itertools import pairwise

from telescope_app.domain import plates, presence
from telescope_app.tabular.body import split_at_header
from telescope_app.tabular.columns import WELL, Column, Columns
from telescope_app.tabular.conversions import Conversions
from telescope_app.tabular.grids import Grid, find_grids
from telescope_app.tabular.names import listed, quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.readers import ColumnReaders
from telescope_app.tabular.sheets import top_lines
from telescope_app.tabular.types import ImportOptions, Line, Row, Sheet, Table, TableError, Uncalculated, is_blank
from telescope_app.tabular.wells import EMPTY, Wells, about_wells

_ROWS_SAMPLED = 8


def grids_to_read(sheet: Sheet, columns: Columns, options: ImportOptions) -> list[Grid]:
    """Return the file's grids, or none if it is a list under a header."""
    if options.grid is None and (sheet.is_frame or options.columns or _has_header(sheet, columns)):
        return []
    if not (grids := find_grids(sheet.lines)) and options.grid is not None:
        raise TableError(
            "'grid' is set, but the file has no grid: columns numbered from 1, above rows lettered from A."
        )
    return grids


def _has_header(sheet: Sheet, columns: Columns) -> bool:
    try:
        split_at_header(sheet, columns)
    except TableError:
        return False
    return True


def with_outcome(sheet: Sheet, columns: Columns, options: ImportOptions) -> Columns:
    """Match `outcome` to the one column of numbers in a list of wells, unless a header names that outcome already."""
    if options.outcome is None:
        return columns
    outcome, top = _outcome(columns, options.outcome), top_lines(sheet)
    for position, (header, _) in enumerate(pairwise(sheet.lines[: len(top) + 1])):
        below = sheet.lines[position + 1 : position + 1 + _ROWS_SAMPLED]
        meanings = columns.meanings(header.cells)
        index = next((index for index, column in meanings.items() if column == WELL), None)
        if outcome in meanings.values() and len(meanings) > 1:
            return columns
        if index is None or not any(plates.well_name(str(line.cell(index))) for line in below[:2]):
            continue
        numeric = [
            str(title).strip()
            for index, title in enumerate(header.cells)
            if index not in meanings and not is_blank(title) and any(readings(str(each.cell(index))) for each in below)
        ]
        if len(numeric) == 1:
            return Columns(columns.definition, [*(options.rename or ()), f"{numeric[0]}={outcome.name}"])
        if numeric:
            raise TableError(
                f"Row {header.number} (the header): any of {listed(map(quoted, numeric))} could hold "
                f"{quoted(outcome.name)}. Choose one with 'rename', as in rename={numeric[0]}={outcome.name}."
            )
    if options.columns:
        return columns
    raise TableError(
        f"'outcome' is set, but the file has no column for {quoted(outcome.name)}, no list of wells with numbers, and "
        "no grid: columns numbered from 1, above rows lettered from A."
    )


def _outcome(columns: Columns, option: str | None) -> Column:
    found = columns.values if option is None else [each for each in columns.named(option) if each.kind == "value"]
    if len(found) != 1:
        names = listed(quoted(column.name) for column in columns.values)
        given = "The file is a plate reader's grid." if option is None else f"'outcome' is {quoted(option)}."
        raise TableError(f"{given} Set 'outcome' to one of the measured outcomes: {names}.")
    return found[0]


def read_grid(
    sheet: Sheet,
    grids: list[Grid],
    columns: Columns,
    wells: Wells,
    options: ImportOptions,
    check: Callable[[Row], None],
) -> Table:
    """Read the chosen grid as one outcome of each run on the plate."""
    plate = wells.chosen_plate(options.plate)
    grid, outcome = _chosen(grids, options.grid, plate, wells.sizes[plate]), _outcome(columns, options.outcome)
    listing = [Line(spot.row, [well, spot.cell]) for well, spot in grid.spots.items()]
    layout = Columns(columns.definition).layout([columns.title(WELL), outcome.name], "The grid")
    readers = ColumnReaders(columns, layout, sheet, listing, options, Conversions(columns.definition))
    rows, empty, blank, unreadable = [], [], [], {}
    for well, (number, cell) in grid.spots.items():
        if (run := wells.run_in(plate, well)) is None:
            empty += [well] * (not is_blank(cell))
            continue
        if isinstance(cell, Uncalculated):
            raise cell.refusal(f"Row {number} (well {well})")
        try:
            if (value := readers.by_column[outcome](cell)) is None:
                blank.append(well)
                continue
            settings = presence.existing(columns.definition, run.parameters)
            place = {"plate": plate, "well": well, "line": number, "is_doubtful": run.state == "abandoned"}
            row = Row(settings, {outcome.name: value}, suggestion_id=run.id, unstated=list(settings), **place)  # type: ignore[arg-type]
            check(row)
            rows.append(row)
        except ValueError as error:
            unreadable[well] = f"Row {number} (well {well}): {str(error).removesuffix('.')}."
    if readers.marks.thousands_warning(listing):  # an instrument writes all of its numbers in one way
        raise TableError("The grid has both points and commas in its numbers. Set 'decimal' to its decimal mark.")
    causes = " ".join(list(unreadable.values())[:10])
    if unreadable and not (options.bad_rows == "skip" and rows):
        raise TableError(causes + " To take the other wells, set 'bad_rows' to skip." * bool(rows))
    warnings = [
        *(f"{each} {causes}" for each in about_wells(list(unreadable), "skipped as unreadable")),
        *sheet.warnings,
        *about_wells(empty, EMPTY),
        *about_wells(blank, "not imported, for lack of a reading"),
    ]
    return Table(rows, warnings)


def _chosen(grids: list[Grid], number: int | None, plate: str, size: int) -> Grid:
    if (number is None and len(grids) > 1) or (number or 1) > len(grids):
        named = listed(f"{each.number} at row {each.row}{f' ({each.title})' * bool(each.title)}" for each in grids)
        raise TableError(f"The file has {len(grids)} grid(s): {named}. Choose one by its number in 'grid'.")
    grid, (rows, columns) = grids[(number or 1) - 1], plates.SHAPES[size]
    if grid.shape != (rows, columns):
        raise TableError(
            f"The grid at row {grid.row} has {grid.shape[0]} rows and {grid.shape[1]} columns, or {grid.wells} wells. "
            f"The plate {quoted(plate)} has {rows} by {columns}, or {size}."
        )
    return grid
