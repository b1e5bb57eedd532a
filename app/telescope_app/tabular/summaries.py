"""Which rows sum up the results, rather than being results."""

from telescope_app.tabular.columns import Layout
from telescope_app.tabular.names import fold
from telescope_app.tabular.readers import ColumnReaders
from telescope_app.tabular.types import Line, is_blank

_EXTREMES = {"min", "max", "minimum", "maximum"}
_MIDDLES = {"mean", "average", "avg", "median"}
_SPREADS = {"sd", "std", "stdev", "std dev", "standard deviation"}
_WORDS = {"total", "totals", "subtotal", "grand total", "sum", "count", *_EXTREMES, *_MIDDLES, *_SPREADS}


def summary_rows(body: list[Line], reader: ColumnReaders, layout: Layout) -> set[int]:
    """Their numbers. A formula dragged across numeric columns gives one that has every setting, as a result does."""
    parameters = {index for column, index in layout.positions.items() if column.kind == "parameter"}
    outcomes = [index for column, index in layout.positions.items() if column.kind == "value"]
    found, doubtful, others = set(), [], []
    for line in body:
        index = 0
        while is_blank(line.cells[index]) and index + 1 < len(line.cells):
            index += 1
        cell = line.cells[index]
        label = fold(cell).rstrip(":") if isinstance(cell, str) and not cell[-1:].isdigit() else ""
        if label in _WORDS and not reader.has_settings(line):
            found.add(line.number)
        elif label in _WORDS and index not in parameters:
            doubtful.append((label, line))
        else:
            others.append(line)
    if doubtful and any(map(reader.has_settings, others)):  # otherwise the means are all that the file has
        measured = {(index, line.cell(index)) for line in others for index in outcomes}
        for label, line in doubtful:
            # A control run may be called max, but it does not repeat the others' results.
            if label not in _EXTREMES or all((index, line.cell(index)) in measured for index in outcomes):
                found.add(line.number)
    return found
