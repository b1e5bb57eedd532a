"""The rows that cannot be read, which either refuse the file or are left out with a warning."""

from telescope_app.tabular.cells import UnclearPercentage
from telescope_app.tabular.columns import Column
from telescope_app.tabular.names import listed, quoted, rows_named
from telescope_app.tabular.readers import ColumnReaders
from telescope_app.tabular.types import Line, TableError, is_blank

_SHOWN = 10


class Faults:
    """Collects what is wrong with a file's rows, one sentence for each cell."""

    def __init__(self, readers: ColumnReaders, skip: bool) -> None:
        self._readers, self._skip = readers, skip
        self.rows: set[int] = set()
        self._sentences: list[str] = []
        self._percentages: dict[str, str] = {}  # the first in each column, since one remedy serves them all

    def in_row(self, line: Line, sentence: str) -> None:
        self.rows.add(line.number)
        if len(self._sentences) <= _SHOWN:
            self._sentences.append(sentence)
        elif not self._skip:
            raise self._refusal()

    def in_cell(self, line: Line, column: Column, error: ValueError) -> None:
        layout, well = self._readers.layout, self._readers.well(line)
        is_replicate = column._replace(replicate=1) in layout.positions
        title = quoted(layout.header[layout.positions[column]] if is_replicate else self._readers.columns.title(column))
        sentence = f"Row {line.number}{f' (well {well})' if well else ''}, column {title}: {error}."
        if isinstance(error, UnclearPercentage):
            self.rows.add(line.number)
            self._percentages.setdefault(title, sentence)
        else:
            self.in_row(line, sentence)

    def lacks_setting(self, line: Line, column: Column, when: str | None) -> None:
        need = f"it needs a value when {when}" if when else "every parameter needs a value"
        if column in self._readers.layout.positions:
            self.in_cell(line, column, ValueError(f"the cell is empty, and {need}. 'blank' can give it one"))
        else:
            self.in_row(line, f"Row {line.number}: the file has no column for {quoted(column.name)}, and {need}.")

    def is_shifted(self, line: Line) -> bool:
        """Note surplus cells. In a text file they mean that a delimiter inside a value has shifted the columns."""
        width, delimiter = len(self._readers.layout.header), self._readers.delimiter
        if delimiter is None or len(line.cells) <= width or all(map(is_blank, line.cells[width:])):
            return False
        self.in_row(
            line,
            f"Row {line.number}, column {width + 1}: the row has {len(line.cells)} cells, but only {width} columns "
            f"are named. Put quotes around values that contain {delimiter!r}, or name every column.",
        )
        return True

    def settle(self, good_rows: int) -> list[str]:
        """Give the warnings about skipped rows. Raise a TableError if none may be skipped, or none would be left."""
        if not self.rows:
            return []
        if not (self._skip and good_rows):
            raise self._refusal()
        count = f" ({len(self.rows):,} rows)" * (len(self.rows) > 1)
        return [f"{rows_named(sorted(self.rows))}: skipped as unreadable{count}. {self._causes()}"]

    def _refusal(self) -> TableError:
        advice = " To take the other rows, set 'bad_rows' to skip." * bool(self._sentences and not self._skip)
        return TableError(self._causes() + advice)

    def _causes(self) -> str:
        sentences = self._sentences[:_SHOWN]
        if self._percentages:
            sentences += [
                next(iter(self._percentages.values())),
                f'To read percentages in {listed(self._percentages)}, declare unit: "%" in the experiment. '
                "Otherwise write plain numbers.",
            ]
        return " ".join(sentences + ["There are more problems after these."] * (len(self._sentences) > _SHOWN))
