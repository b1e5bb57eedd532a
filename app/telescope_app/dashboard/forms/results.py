"""The forms that report a result and correct one. Their fields are named like the API's."""

from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import edits
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_point, typed_settings
from telescope_app.domain.definition import Definition
from telescope_app.schemas.observations import Correction, Observation, Result
from telescope_app.schemas.requests import Suggestion


def for_suggestion(definition: Definition, suggestion: Suggestion) -> Form:
    return Form(typed_settings(definition, suggestion.parameters))


def for_observation(definition: Definition, observation: Observation) -> Form:
    typed = {
        **typed_settings(definition, observation.parameters),
        **{f"values.{name}": exact(observation.values.get(name)) for name in definition.reported_names},
        **{f"errors.{name}": exact(observation.errors.get(name)) for name in definition.reported_names},
        "status": observation.status,
        "excluded": "on" if observation.excluded else "",
        "note": str(observation.metadata.get("note", "")),
    }
    if definition.cost:
        typed["run_cost"] = exact(observation.run_cost)
    return edits.stamped(Form(typed))


def is_filled(row: Form) -> bool:
    """Whether a value was typed, or a status other than that the run worked."""
    return row.text("status") not in ("", "ok") or row.holds("values.")


def read_result(form: Form, definition: Definition, suggestion: Suggestion | None = None) -> Result:
    shown = typed_settings(definition, suggestion.parameters) if suggestion else {}
    document: dict[str, Any] = {
        "suggestion_id": suggestion.id if suggestion else None,
        "parameters": read_point(form, definition, shown),
        "status": form.text("status") or "ok",
        "metadata": {"note": form.text("note")} if form.text("note") else {},
        "run_cost": _amount(form, "run_cost"),
    }
    for group in ("values", "errors"):
        document[group] = _edited_numbers(form, definition, group, Form())
    _check_outcomes(form, definition)
    form.require_readable()
    return Result.model_validate(document)


def read_correction(form: Form, definition: Definition, observation: Observation) -> Correction:
    """Only what was edited, so that a value which a robot has added meanwhile is not undone."""
    present = for_observation(definition, observation)
    edits.merge(form, present)
    document: dict[str, Any] = {
        "parameters": read_point(form, definition, present.typed),
        "values": _edited_numbers(form, definition, "values", present),
        "errors": _edited_numbers(form, definition, "errors", present),
        "reason": form.text("reason") or None,
    }
    if form.text("status") != present.text("status"):
        document["status"] = form.text("status")
    if form.text("excluded") != present.text("excluded"):
        document["excluded"] = bool(form.text("excluded"))
    if form.text("note") != present.text("note"):
        document["metadata"] = {"note": form.text("note") or None}
    if form.text("run_cost") != present.text("run_cost"):
        document["run_cost"] = _amount(form, "run_cost") or 0
    _check_outcomes(form, definition)
    form.require_readable()
    return Correction.model_validate(document)


def _edited_numbers(form: Form, definition: Definition, group: str, shown: Form) -> dict[str, float | None]:
    fields = {name: f"{group}.{name}" for name in definition.reported_names}
    edited = {name: field for name, field in fields.items() if form.text(field) != shown.text(field)}
    return {name: _amount(form, field) if group == "errors" else form.number(field) for name, field in edited.items()}


def _amount(form: Form, field: str) -> float | None:
    if (number := form.number(field)) is not None and number < 0:
        form.errors[field] = "It cannot be negative."
    return number


def _check_outcomes(form: Form, definition: Definition) -> None:
    for name in definition.reported_names:
        if form.text(f"errors.{name}") and not form.text(f"values.{name}"):
            form.errors.setdefault(f"errors.{name}", "Type the value too, or leave its error empty.")
    if not is_filled(form):
        form.errors.setdefault(f"values.{definition.reported_names[0]}", "Type a result, or say that the run failed.")
    for field in form.typed:
        if field.startswith("values.") and form.text(field) and field[7:] not in definition.reported_names:
            form.errors.setdefault(field, f"{field[7:]} is no longer measured: the settings were changed elsewhere.")


def news_in(stored: Observation) -> list[str]:
    """The warnings to tell at once. That an outcome is still missing shows on the overview anyway."""
    return [text for text in stored.warnings if not text.startswith("There is no value yet")]
