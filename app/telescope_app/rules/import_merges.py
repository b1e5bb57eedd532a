"""What a row adds to the stored observation of the same run, and where it contradicts it."""

from typing import Any, NamedTuple

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import shown
from telescope_app.domain.rounding import is_rounding_of
from telescope_app.rules.file_rows import FileRow
from telescope_app.rules.imports import CORRECTED, UNDONE
from telescope_app.schemas.observations import Content, Correction, Observation
from telescope_app.tabular.numbers import restored

_BY_NAME = ("parameters", "values", "errors")
_TITLES = {"errors": "{}_error"}
_DIFFERENCES_NAMED = 5

Field = tuple[str, str | None]  # such as ("values", "yield") or ("status", None)


class Comparison(NamedTuple):
    """The cells of a row that are not in the stored observation."""

    gains: dict[Field, Any]
    contradictions: dict[Field, Any]
    outdated: list[str]  # what has been corrected in Telescope since the file said this

    def correction(self) -> Correction:
        changes: dict[str, Any] = {}
        for (field, name), value in (self.gains | self.contradictions).items():
            changes[field] = value if name is None else changes.get(field, {}) | {name: value}
        return Correction(**changes, reason=CORRECTED if self.contradictions else "Reported later.")


def compare(definition: Definition, row: FileRow, stored: Observation, quote: float | None) -> Comparison:
    """`quote` is the cost with which the run was suggested."""
    found, new = Comparison({}, {}, []), row.observation
    for field, value in _cells(new).items():
        kind, name = field
        present = _value(stored, field)
        if restored(value, present) == present or (kind == "run_cost" and value == quote):
            continue
        if kind == "parameters" and name is not None:
            if name in row.read.unstated or is_rounding_of(definition, {name: value}, stored.parameters):
                continue
        elif kind == "metadata" and (str(value) == str(present) or not (present is None or row.read.suggestion_id)):
            continue  # equal replicates may have been paired either way, so their notes say nothing
        if _was_corrected(stored, field, value):
            found.outdated.append(_title(field))
        elif present is None or kind == "metadata" or (kind == "run_cost" and _is_estimate(stored, quote, row)):
            found.gains[field] = value
        else:
            found.contradictions[field] = value
    return found


def differences(cells: dict[Field, Any], other: Content, where: str) -> str:
    """Put contradictions into words, as in: yield is 25.0 here and 21.5 in result 3."""
    said = [
        f"{_title(field)} is {shown(value)} here and {shown(_value(other, field))} {where}"
        for field, value in cells.items()
    ]
    return "; ".join(said[:_DIFFERENCES_NAMED]) + "; and more" * (len(said) > _DIFFERENCES_NAMED)


def _cells(content: Content) -> dict[Field, Any]:
    cells: dict[Field, Any] = {("status", None): content.status, ("run_cost", None): content.run_cost}
    for kind in (*_BY_NAME, "metadata"):
        cells |= {(kind, name): value for name, value in getattr(content, kind).items()}
    return {field: value for field, value in cells.items() if value is not None}


def _value(content: Content, field: Field) -> Any:
    kind, name = field
    return getattr(content, kind) if name is None else getattr(content, kind).get(name)


def _title(field: Field) -> str:
    kind, name = field
    return _TITLES.get(kind, "{}").format(name or kind)


def _was_corrected(stored: Observation, field: Field, value: Any) -> bool:
    """Tell whether someone has replaced this very value, or has removed the field. An old file must not undo that."""
    versions: list[Content] = [*stored.history, stored]
    for version, following in reversed(list(zip(stored.history, versions[1:], strict=True))):
        old, new = _value(version, field), _value(following, field)
        if old != new and old is not None and (new is None or restored(value, old) == old):
            return version.reason not in (UNDONE, CORRECTED)
    return False


def _is_estimate(stored: Observation, quote: float | None, row: FileRow) -> bool:
    """A computed charge gives way to a stated one. An export states none: it may hold an earlier computed charge."""
    return (stored.tariff is not None or stored.run_cost == quote) and row.read.id is None
