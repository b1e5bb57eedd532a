"""Which run each row of a file is: by its `suggestion_id`, or else by its well, or else by its number under `run`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Value
from telescope_app.tabular.body import Body
from telescope_app.tabular.cells import Spelling, parameter_reader
from telescope_app.tabular.columns import (
    OBSERVATION_ID,
    PLATE,
    RUN_NOTES,
    RUN_NUMBER,
    SUGGESTION_ID,
    WELL,
    Column,
    Columns,
)
from telescope_app.tabular.names import about_rows, quoted
from telescope_app.tabular.numbers import has_lost_its_point, restored
from telescope_app.tabular.types import Cell, Line, PlannedRun, TableError, is_blank
from telescope_app.tabular.wells import Wells

_NEAR = 0.05  # of a parameter's range: what rounding, or noting the setting really reached, may change
_ROWS_SAMPLED = 50


@dataclass
class Links:
    """What the rows say about runs, each by the row's number."""

    runs: dict[int, PlannedRun] = field(default_factory=dict)
    by_well_alone: set[int] = field(default_factory=set)
    empty_wells: dict[int, str] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    is_run_sheet: bool = False
    warnings: list[str] = field(default_factory=list)


def link_runs(body: Body, runs: Sequence[PlannedRun], wells: Wells, plate: str | None) -> Links:
    """Find the run of each row that names one. `plate` is the option of that name."""
    layout, links = body.readers.layout, Links()
    is_export = OBSERVATION_ID in layout.positions  # it may well come from another experiment, with plates of its own
    identified = _by_id(body, runs, links, warns=bool(runs) and not is_export)
    others = [line for line in body.lines if line.number not in identified]
    if plate is not None and WELL not in layout.shown:
        raise TableError(f"'plate' is set, but {layout.place} has no column 'well'. Match one with 'rename'.")
    if WELL in layout.shown and (plate is not None or not is_export):
        _by_well(body, others, wells, plate, links)
    if runs and RUN_NUMBER in layout.shown:
        _by_number(body, others, runs, links)
    if layout.missing and body.lines and not (links.runs or links.empty_wells or links.faults):
        raise layout.lacks(layout.missing)
    named = len(links.runs) > len(links.by_well_alone)
    links.is_run_sheet = named or SUGGESTION_ID in layout.positions or RUN_NOTES in layout.shown
    return links


def _by_id(body: Body, runs: Sequence[PlannedRun], links: Links, warns: bool) -> set[int]:
    """Link the rows that have an id of this experiment's, and give those that have any."""
    readers, by_id = body.readers, {run.id: run for run in runs}
    if SUGGESTION_ID not in readers.layout.positions:
        return set()
    identified, unknown = set(), []
    for line in body.lines:
        if (given := readers.value(SUGGESTION_ID, line)) is None:
            continue
        identified.add(line.number)
        if (run := by_id.get(given)) is None:
            unknown.append(line.number)
            continue
        links.runs[line.number] = run
        if run.well and (well := readers.well(line)) not in (None, run.well):
            links.faults[line.number] = f"its suggestion_id is that of well {run.well}, and not of {well}"
    if warns:
        links.warnings += about_rows(unknown, "its suggestion_id is not one of this experiment's, so it settles no run")
    return identified


def _by_well(body: Body, lines: list[Line], wells: Wells, option: str | None, links: Links) -> None:
    readers, needs_runs = body.readers, bool(body.readers.layout.missing)
    lines = [line for line in lines if readers.text(WELL, line)]
    names = {text: wells.find_plate(text) for text in {readers.text(PLATE, line) for line in lines} if text}
    # An archive has wells too. With settings beside them, they are ours only if their plate may be one of ours.
    if option is None and not (needs_runs or any(names.values()) or (wells.sizes and not names)):
        return
    if option is None and not names and (not lines or RUN_NUMBER in readers.layout.shown):
        return  # the numbers may say enough
    if option is None and not (names or needs_runs):
        title = readers.layout.header[readers.layout.shown[WELL]]
        remedy = f"Name their plate in 'plate', or set rename={title}= if they are of no planned plate."
        raise TableError(f"The file has wells. {remedy} {wells.choice}")
    chosen = wells.chosen_plate(option) if option is not None or not names else None
    strangers = []
    for line in lines:
        text = readers.text(PLATE, line)
        # A reader calls each plate 'Plate 1', so the option stands in for a name that is the file's only one.
        plate = names.get(text) or (chosen if not text or len(names) == 1 else None)
        try:
            if plate is None and not (needs_runs or chosen):
                strangers.append(line.number)
            elif plate is None:
                raise ValueError(f"there is no plate {quoted(text)}. {wells.choice.removesuffix('.')}")
            elif chosen not in (None, plate):
                raise ValueError(f"it is of the plate {quoted(plate)}, and 'plate' is {quoted(chosen)}")
            elif (well := readers.well(line)) is None:
                raise ValueError(f"{quoted(readers.text(WELL, line))} is no well, such as B7")
            elif run := wells.run_in(plate, well):
                links.runs[line.number] = run
                links.by_well_alone.add(line.number)
            else:
                links.empty_wells[line.number] = well if len(names) <= 1 else f"{well} of {plate}"
        except ValueError as error:
            links.faults[line.number] = str(error)
    links.warnings += about_rows(strangers, "its plate is not one of this experiment's, so it is read by its settings")


def _by_number(body: Body, lines: list[Line], runs: Sequence[PlannedRun], links: Links) -> None:
    """Link the rows by their numbers, if those are ours. Labs number their own runs too.

    They are ours if the sheet still has our column of notes, or if most rows have the well and settings of their run.
    """
    readers, layout, by_number = body.readers, body.readers.layout, {run.number: run for run in runs}
    numbered = [(line, by_number.get(number)) for line in lines if (number := readers.run_number(line)) is not None]
    known = [(line, run) for line, run in numbered if run]
    moved = {line.number: run for line, run in known if _is_elsewhere(body, line, run, links)}
    departing = [line.number for line, run in known if line.number not in moved and not _resembles(body, line, run)]
    has_our_notes = RUN_NOTES in layout.shown and SUGGESTION_ID not in layout.positions
    if not (has_our_notes or 2 * (len(known) - len(departing) - len(moved)) > len(numbered)):
        if layout.missing and not links.runs and len(known) < len(numbered):
            strangers = [line.number for line, run in numbered if not run]
            raise TableError(about_rows(strangers, "the experiment has no such run, and settings are missing")[0])
        return
    if not (has_our_notes or links.runs):
        _require_no_unmatched_settings(body)
    for line, run in known:
        if line.number in moved:
            links.faults[line.number] = f"run {run.number} is not in well {readers.well(line)}"
        elif line.number not in links.by_well_alone or line.number not in departing:
            links.runs[line.number] = run
            links.by_well_alone.discard(line.number)
    taken = [number for number in departing if number not in links.by_well_alone]
    links.warnings += about_rows(taken, "taken for the run of that number, although the settings are not its own")


def _is_elsewhere(body: Body, line: Line, run: PlannedRun, links: Links) -> bool:
    if line.number in links.by_well_alone or line.number in links.empty_wells:
        return links.runs.get(line.number) is not run
    return bool(run.well) and body.readers.well(line) not in (None, run.well)


def _require_no_unmatched_settings(body: Body) -> None:
    """Refuse what may be a lab's own table, whose settings stand under other headers beside numbers of its own."""
    layout, sample = body.readers.layout, body.lines[:_ROWS_SAMPLED]
    lacking = [each for each in body.readers.columns.definition.parameters if _column(each) in layout.missing]
    for index, title in layout.extras.items():
        cells = [cell for line in sample if not is_blank(cell := line.cell(index))]
        if index in layout.shown.values() or index in layout.set_aside or 2 * len(cells) <= len(sample):
            continue
        for each in lacking:
            if 2 * sum(_could_set(each, cell) for cell in cells) > len(cells):
                raise TableError(
                    f"{layout.place} has no column for {quoted(each.name)}, unless it is {quoted(title)}. If so, set "
                    f"rename={title}={each.name}. If these are the planned runs, set rename={title}=."
                )


def _could_set(parameter: Parameter, cell: Cell) -> bool:
    try:
        value = parameter_reader(parameter, Spelling())(cell)
    except ValueError:
        return False
    if not isinstance(parameter, FloatParameter | IntParameter):
        return value in parameter.values
    return parameter.low <= value <= parameter.high


def _column(parameter: Parameter) -> Column:
    return Column("parameter", parameter.name)


def _resembles(body: Body, line: Line, run: PlannedRun) -> bool:
    return all(
        _is_near(each, body.readers.value(_column(each), line), run)
        for each in body.readers.columns.definition.parameters
        if not each.context and each.name in run.parameters and _column(each) in body.readers.layout.positions
    )


def _is_near(parameter: Parameter, value: Value | None, run: PlannedRun) -> bool:
    planned = run.parameters[parameter.name]
    if value is None or not isinstance(parameter, FloatParameter | IntParameter):
        return value == planned
    distance = abs(float(planned_setting(parameter, value, run)) - float(planned))
    return distance <= _NEAR * (parameter.high - parameter.low)


def planned_setting(parameter: Parameter, value: Value, run: PlannedRun) -> Value:
    """Undo what a spreadsheet has done to the run's setting, so that a mixture has its exact sum again.

    A value within the bounds may be what the lab really set, however like a lost decimal point it looks.
    """
    planned = run.parameters.get(parameter.name, value)
    is_outside = isinstance(parameter, FloatParameter) and not parameter.low <= float(value) <= parameter.high
    return planned if is_outside and has_lost_its_point(value, planned) else restored(value, planned)


def planned_cost(cost: float | None, run: PlannedRun) -> float | None:
    return run.run_cost if has_lost_its_point(cost, run.run_cost) else restored(cost, run.run_cost)


def candidate_titles(columns: Columns, runs: Iterable[PlannedRun]) -> dict[str, str]:
    """Give the title of each of the candidates' other columns. None may read back as one of the experiment's own."""
    names = dict.fromkeys(name for run in runs for name in run.metadata)
    return {
        name: f"{name} of candidate" if columns.named(name) or columns.named_before_unit(name) else name
        for name in names
    }
