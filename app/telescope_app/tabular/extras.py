"""The columns that stand for nothing in the experiment: what is kept of them, and what is said about the rest."""

from collections.abc import Sequence

from telescope_app.tabular.body import Body
from telescope_app.tabular.columns import (
    CREATED_AT,
    OBSERVATION_ID,
    PLATE,
    RUN_COST,
    RUN_NOTES,
    RUN_NUMBER,
    STATUS,
    SUGGESTION_ID,
    WELL,
    Column,
)
from telescope_app.tabular.names import Vocabulary, as_text, fold, listed, plain, quoted
from telescope_app.tabular.run_sheets import Links, candidate_titles
from telescope_app.tabular.types import Cell, Line, PlannedRun, is_blank

NOTES = "notes"  # the run sheet's column for the lab's own words
_FOREIGN_STATUS = "No cell of the status column says ok, failed, infeasible or stopped, so every row is taken to be ok."


class Extras:
    """All such columns are kept on request. Beside the experiment's own runs, the lab's notes always are."""

    def __init__(self, body: Body, links: Links, runs: Sequence[PlannedRun], keeps_all: bool) -> None:
        layout, columns = body.readers.layout, body.readers.columns
        self._body, self._keeps_all, self._linked = body, keeps_all, links.runs
        self.foreign = [each for each in (STATUS, CREATED_AT, RUN_COST) if _is_foreign(each, body, links)]
        self._all = layout.extras | {layout.positions[column]: columns.title(column) for column in self.foreign}
        self._computed = {index: column for column, index in layout.shown.items() if column in columns.outcomes}
        is_export = OBSERVATION_ID in layout.positions
        self._keeps_notes = (links.is_run_sheet or bool(links.runs)) and not is_export
        ours = set(self._computed)
        if self._keeps_notes or is_export or links.empty_wells:
            ours |= {index for column, index in layout.shown.items() if column in (RUN_NUMBER, RUN_NOTES, PLATE, WELL)}
        if links.is_run_sheet:
            carried = Vocabulary(dict.fromkeys(candidate_titles(columns, runs).values(), True))
            ours |= {index for index, title in self._all.items() if carried.find(title)}
        self._own = {index: title for index, title in self._all.items() if index not in ours}
        self._notes = {i: t for i, t in self._own.items() if self._keeps_notes and i not in layout.set_aside}
        self._our_notes = {plain(as_text(" ".join(run.notes))) for run in runs if RUN_NOTES in layout.shown}

    def of(self, line: Line) -> dict[str, Cell]:
        """Give the cells that are kept as the row's metadata."""
        kept: dict[str, Cell] = {}
        for index, title in (self._all if self._keeps_all else self._notes).items():
            if not is_blank(cell := line.cell(index)):
                kept[title if title and title not in kept else f"column {index + 1}"] = cell
        if self._keeps_notes and not self._keeps_all and (added := self._added_to_our_notes(line)):
            kept[NOTES] = f"{kept[NOTES]} {added}" if NOTES in kept else added
        return kept

    def _added_to_our_notes(self, line: Line) -> str:
        readers = self._body.readers
        text, run = plain(readers.text(RUN_NOTES, line)), self._linked.get(line.number)
        if run is None:  # on another experiment's sheet, there is no telling whose words they are
            return "" if SUGGESTION_ID in readers.layout.positions or text in self._our_notes else text
        for words in (" ".join(run.notes), *run.notes) if text else ():
            text = text.replace(plain(as_text(words)), "").replace(plain(words), "")
        return plain(text).strip(" ;,")

    def is_noted(self, line: Line) -> bool:
        """Tell whether the lab has written something of its own beside this run."""
        return any(not is_blank(line.cell(index)) for index in self._notes) or bool(self._added_to_our_notes(line))

    def warnings(self, skipped: set[int]) -> list[str]:
        """Name the columns that are not read, except for those that we wrote into the file ourselves."""
        layout, lines = self._body.readers.layout, [line for line in self._body.lines if line.number not in skipped]

        def titles(columns: dict[int, str], even_if_empty: bool) -> list[str]:
            return [
                quoted(title) if title else f"column {index + 1}"
                for index, title in columns.items()
                if (title and even_if_empty) or not all(is_blank(line.cell(index)) for line in lines)
            ]

        unread = {} if self._keeps_all else {i: title for i, title in self._own.items() if i not in self._notes}
        untitled = {i for line in lines for i in range(len(layout.header), len(line.cells)) if line.cells[i] != ""}
        warnings = []
        if ignored := titles(unread | dict.fromkeys(sorted(untitled), ""), True):
            warnings.append(f"Ignored, as they stand for no parameter or outcome: {listed(ignored, 30)}.")
        if not self._keeps_all and (noted := titles({i: t for i, t in self._notes.items() if fold(t) != NOTES}, False)):
            warnings.append(f"Kept as notes, as they stand for no parameter or outcome: {listed(noted, 30)}.")
        if self._computed and OBSERVATION_ID not in layout.positions:
            names = listed(quoted(column.name) for column in self._computed.values())
            warnings.append(f"Computed by the experiment's formulas, and not read from the file: {names}.")
        return warnings + [_FOREIGN_STATUS] * (STATUS in self.foreign)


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
    # Beside our own runs, a word in only some rows' status says that those went wrong.
    marks_mishaps = (links.is_run_sheet or bool(links.runs)) and len(filled) < len(body.lines)
    return bool(filled) and not any(readable) and not marks_mishaps
