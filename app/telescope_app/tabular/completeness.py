"""Holds rows of settings to the parameters that exist in them, which `when` makes differ from row to row."""

from collections.abc import Sequence

from telescope_app.domain import presence
from telescope_app.domain.definition import Definition, Parameter, Point
from telescope_app.tabular.columns import Column
from telescope_app.tabular.faults import Faults
from telescope_app.tabular.names import about_rows, quoted
from telescope_app.tabular.types import Line


def complete(
    definition: Definition, parameters: Sequence[Parameter], rows: list[tuple[Line, Point]], faults: Faults
) -> list[str]:
    """Tell `faults` of each setting that a row lacks. Take out those that do not exist in it, and warn of that."""
    exists = {}
    if rows and any(each.when for each in parameters):
        columns = {each.name: [point.get(each.name) for _, point in rows] for each in definition.parameters}
        exists = presence.exists(definition, columns)
    warnings = []
    for each in parameters:
        needed, dummies = exists[each.name].tolist() if each.when and rows else [True] * len(rows), []
        for (line, point), is_needed in zip(rows, needed, strict=True):
            if is_needed and each.name not in point:
                faults.lacks_setting(line, Column("parameter", each.name), each.when)
            elif not is_needed and point.pop(each.name, None) is not None:
                dummies.append(line.number)
        warnings += about_rows(dummies, f"{quoted(each.name)} is left out, as it exists only when {each.when}")
    return warnings
