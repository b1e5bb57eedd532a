"""Which run each row of a filled-in run sheet is: by its `suggestion_id`, or else by its number under `run`."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Value
from telescope_app.tabular.body import Body
from telescope_app.tabular.columns import OBSERVATION_ID, RUN_NOTES, RUN_NUMBER, SUGGESTION_ID, Column, Columns
from telescope_app.tabular.names import about_rows
from telescope_app.tabular.numbers import has_lost_its_point, restored
from telescope_app.tabular.types import Line, PlannedRun

_NUMBER = re.compile(r"(?:run)? ?#?(\d{1,9})(?:[.,]0+)?", re.ASCII | re.IGNORECASE)
_NEAR = 0.05  # of a parameter's range: what rounding, or noting the setting really reached, may change


class Links(NamedTuple):
    runs: dict[int, PlannedRun]  # by the row's number
    is_run_sheet: bool
    warnings: list[str]


def link_runs(body: Body, runs: Sequence[PlannedRun]) -> Links:
    """Find the run of each row that names one."""
    readers, layout = body.readers, body.readers.layout
    has_ids = SUGGESTION_ID in layout.positions
    ids = {line.number: readers.value(SUGGESTION_ID, line) for line in body.lines if has_ids}
    by_id = {run.id: run for run in runs}
    linked = {number: by_id[each] for number, each in ids.items() if each in by_id}
    unknown = [number for number, each in ids.items() if each and each not in by_id]
    warnings = []
    if runs and OBSERVATION_ID not in layout.positions:  # an export may well come from another experiment
        warnings += about_rows(unknown, "its suggestion_id is not one of this experiment's, so it settles no run")
    if runs and RUN_NUMBER in layout.shown:
        numbered, departing = _by_number(body, [line for line in body.lines if not ids.get(line.number)], runs)
        linked |= numbered
        warnings += about_rows(departing, "taken for the run of that number, although the settings are not its own")
    return Links(linked, has_ids or bool(linked) or RUN_NOTES in layout.shown, warnings)


def _by_number(body: Body, lines: list[Line], runs: Sequence[PlannedRun]) -> tuple[dict[int, PlannedRun], list[int]]:
    """Give the rows' runs, and the rows that depart from their run's settings.

    Labs number their own runs too, so the numbers count as ours only if most rows have the settings of their run, or
    if the sheet still has our column of notes.
    """
    layout, by_number = body.readers.layout, {run.number: run for run in runs}
    matches = ((line, _NUMBER.fullmatch(str(line.cell(layout.shown[RUN_NUMBER])).strip())) for line in lines)
    numbered = [(line, by_number.get(int(match[1]))) for line, match in matches if match]
    linked = {line.number: run for line, run in numbered if run}
    departing = [line.number for line, run in numbered if run and not _resembles(body, line, run)]
    has_our_notes = RUN_NOTES in layout.shown and SUGGESTION_ID not in layout.positions
    if has_our_notes or 2 * (len(linked) - len(departing)) > len(numbered):
        return linked, departing
    return {}, []


def _resembles(body: Body, line: Line, run: PlannedRun) -> bool:
    return all(
        _is_near(each, body.readers.value(Column("parameter", each.name), line), run)
        for each in body.readers.columns.definition.parameters
        if not each.context and each.name in run.parameters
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
