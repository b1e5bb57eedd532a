"""Which of a file's columns are in another unit than the experiment's, and so must be converted."""

import re
from typing import NamedTuple

from telescope_app.domain import units
from telescope_app.domain.definition import Definition
from telescope_app.tabular.columns import Column
from telescope_app.tabular.names import quoted
from telescope_app.tabular.types import Cell, TableError
from telescope_app.tabular.units import TitleWithUnit, bracketed_unit, is_unit, stated_unit

_LONE_CAPITAL = re.compile(r".*\s[A-Z]", re.DOTALL)


class Foreign(NamedTuple):
    """A column's own unit, and the way from it to the experiment's."""

    unit: str
    conversion: units.Conversion


class Conversions:
    """Gathers what a file's header and its row of units say."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        self._stated: dict[Column, Foreign] = {}
        self.warnings: list[str] = []

    def of(self, column: Column) -> Foreign | None:
        """A standard error that states no unit has that of its value."""
        found = self._stated.get(column)
        if found is None and column.kind == "error":
            found = self._stated.get(column._replace(kind="value"))
        return found if found and not found.conversion.is_identity else None

    def read_title(self, title: Cell, column: Column, place: str, is_chosen: bool) -> None:
        """`is_chosen` says that the user has matched this column, so that its ending need not be a unit at all."""
        if self._declared(column) and (stated := stated_unit(str(title))):
            self._take(stated, str(title).strip(), column, place, is_chosen)

    def read_unit(self, cell: Cell, column: Column, place: str) -> None:
        """Read a cell that stands between the header and the data."""
        text = str(cell).strip()
        unit = text[1:-1] if text[0] + text[-1] in ("()", "[]") else text
        if (declared := self._declared(column)) is None:
            return
        # A title such as 'flow (µL/min)' has stated its unit already, and outweighs one of another kind.
        if units.conversion(unit, declared) or (is_unit(unit) and self._definition.unit_of(column.name)):
            self._take(TitleWithUnit(column.name, unit), text, column, place, is_chosen=False)
        else:
            self._doubt(unit, column, f"{place} has {quoted(text)} under {quoted(column.name)}")

    def _declared(self, column: Column) -> str | None:
        if column.kind not in ("parameter", "value", "error"):
            return None
        if declared := self._definition.unit_of(column.name):
            return declared
        in_name = bracketed_unit(column.name)
        return in_name.unit if in_name and in_name.is_sure else None

    def _take(self, stated: TitleWithUnit, title: str, column: Column, place: str, is_chosen: bool) -> None:
        declared, place = self._declared(column), f"{place}, column {quoted(title)}"
        fact = f"{place}: the experiment measures {quoted(column.name)} in {declared}"
        if (conversion := units.conversion(stated.unit, declared)) is None:
            if is_chosen and not stated.is_sure:
                return self._doubt(stated.unit, column, place) if stated.is_bracketed else None
            raise TableError(
                f"{fact}, and {stated.unit} cannot be converted to that. Convert the values if need be, and title the "
                f"column {quoted(column.name)}."
            )
        if not (conversion.is_identity or stated.is_bracketed) and _LONE_CAPITAL.fullmatch(title):
            raise TableError(f"{fact}. If {quoted(stated.unit)} is a unit, put it in brackets. If not, leave it out.")
        if earlier := self._stated.get(column):
            if earlier.conversion != conversion:
                raise TableError(f"{place}: the column is said to be in {earlier.unit} too. Leave one unit.")
            return None
        self._stated[column] = Foreign(stated.unit, conversion)
        if not conversion.is_identity:
            self.warnings.append(f"{place}: its values are converted from {stated.unit} to {declared}.")
        return None

    def _doubt(self, ending: str, column: Column, place: str) -> None:
        self.warnings.append(
            f"{place}: the values are taken to be in {self._declared(column)}, whatever {quoted(ending)} means."
        )
