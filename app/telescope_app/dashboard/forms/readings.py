"""The table of a run's readings. Each row also carries what it showed, so that only what was edited is sent on."""

from collections import defaultdict

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain.definition import Definition
from telescope_app.schemas.requests import NewReading, Suggestion


def for_suggestion(run: Suggestion) -> Form:
    """Return a row for each reading, and an empty one for the next."""
    form = Form()
    for reading in run.readings:
        typed = {"at": exact(reading.at)} | {f"values.{name}": exact(value) for name, value in reading.values.items()}
        form.add_row("readings", typed | {f"shown.{field}": text for field, text in typed.items()})
    form.add_row("readings", {})
    return form


def read_changes(form: Form, definition: Definition) -> list[NewReading]:
    """Return what to merge into the stored readings. One whose time was mended is taken back and stated anew."""
    removed: dict[float, dict[str, float | None]] = defaultdict(dict)
    stated: dict[float, dict[str, float | None]] = {}
    for row in form.parts.get("readings", []):
        fields = {name: f"values.{name}" for name in definition.reported_names}
        has_values, was_at = row.holds("values."), row.number("shown.at")
        at = row.number("at", required=has_values)
        if was_at is None and at is not None and not has_values:
            row.errors[fields[definition.reported_names[0]]] = "Type what was read."
        if has_values and at in stated:
            row.errors["at"] = "Another row has this time too. Mend that row instead."
        edited = {
            name: field
            for name, field in fields.items()
            if at != was_at or row.text(field) != row.text(f"shown.{field}")
        }
        if was_at is not None:
            removed[was_at] |= {name: None for name, field in edited.items() if row.text(f"shown.{field}")}
        if has_values and at is not None:
            stated[at] = {name: row.number(field) for name, field in edited.items() if row.text(field)}
    form.require_readable()
    changes = {at: removed.get(at, {}) | stated.get(at, {}) for at in (*stated, *removed)}
    return [NewReading(at=at, values=values) for at, values in changes.items() if values]
