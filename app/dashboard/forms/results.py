"""The forms that report a result and correct one. Their fields are named like the API's."""

from typing import Any

from app.dashboard.formatting import exact, setting
from app.dashboard.forms.form import Form
from app.domain.definition import Definition, Point, is_numeric
from app.schemas.observations import Content, Correction, Observation, Result
from app.schemas.requests import Suggestion


def for_suggestion(definition: Definition, suggestion: Suggestion) -> Form:
    return Form(_typed_settings(definition, suggestion.parameters))


def for_observation(definition: Definition, observation: Observation) -> Form:
    return Form(_typed(definition, observation) | {"revision": str(len(observation.history))})


def is_filled(row: Form, definition: Definition) -> bool:
    """Whether anything was entered in a row of the table of pending runs."""
    return row.text("status") not in ("", "ok") or any(row.text(f"values.{name}") for name in definition.outcome_names)


def read_result(form: Form, definition: Definition, suggestion: Suggestion | None = None) -> Result:
    """For a suggestion only the settings that were edited are sent, so the others keep their full precision."""
    shown = _typed_settings(definition, suggestion.parameters) if suggestion else {}
    document: dict[str, Any] = {
        "suggestion_id": suggestion.id if suggestion else None,
        "parameters": _edited_settings(form, definition, shown),
        "status": form.text("status") or "ok",
        "metadata": {"note": _note(form)} if _note(form) else {},
    }
    for group in ("values", "errors"):
        numbers = _edited_numbers(form, definition, group, {})
        document[group] = {name: number for name, number in numbers.items() if number is not None}
    _require_an_outcome(form, definition)
    form.require_readable()
    return Result.model_validate(document)


def read_correction(form: Form, definition: Definition, observation: Observation) -> Correction:
    """Only what was edited, so that a value which a robot has added meanwhile is not undone."""
    versions: dict[str, Content] = {str(index): each for index, each in enumerate(observation.history)}
    shown = _typed(definition, versions.get(form.text("revision"), observation))
    document: dict[str, Any] = {
        "parameters": _edited_settings(form, definition, shown),
        "values": _edited_numbers(form, definition, "values", shown),
        "errors": _edited_numbers(form, definition, "errors", shown),
        "reason": form.text("reason") or None,
    }
    if form.text("status") != shown["status"]:
        document["status"] = form.text("status")
    if form.text("excluded") != shown["excluded"]:
        document["excluded"] = bool(form.text("excluded"))
    if _note(form) != shown["note"].replace("\r\n", "\n").strip():
        document["metadata"] = {"note": _note(form) or None}
    _require_an_outcome(form, definition)
    form.require_readable()
    return Correction.model_validate(document)


def _typed_settings(definition: Definition, point: Point) -> dict[str, str]:
    return {f"parameters.{each.name}": setting(point[each.name], each) for each in definition.parameters}


def _typed(definition: Definition, content: Content) -> dict[str, str]:
    return {
        **_typed_settings(definition, content.parameters),
        **{f"values.{name}": exact(value) for name, value in content.values.items()},
        **{f"errors.{name}": exact(error) for name, error in content.errors.items()},
        "status": content.status,
        "excluded": "on" if content.excluded else "",
        "note": str(content.metadata.get("note", "")),
    }


def _edited_settings(form: Form, definition: Definition, shown: dict[str, str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for parameter in definition.parameters:
        field = f"parameters.{parameter.name}"
        if field in shown and form.typed.get(field, shown[field]) == shown[field]:
            continue
        if is_numeric(parameter):
            settings[parameter.name] = form.number(field, required=True)
            continue
        choices = {exact(value): value for value in getattr(parameter, "values", [])}
        settings[parameter.name] = choices.get(form.typed.get(field, ""))
        if settings[parameter.name] is None:
            form.errors[field] = "Choose one."
    return settings


def _edited_numbers(form: Form, definition: Definition, group: str, shown: dict[str, str]) -> dict[str, float | None]:
    fields = {name: f"{group}.{name}" for name in definition.outcome_names}
    return {name: form.number(field) for name, field in fields.items() if form.text(field) != shown.get(field, "")}


def _require_an_outcome(form: Form, definition: Definition) -> None:
    if form.text("status") in ("", "ok") and not is_filled(form, definition):
        form.errors[f"values.{definition.outcome_names[0]}"] = "Type a result, or say that the run failed."


def _note(form: Form) -> str:
    return form.text("note").replace("\r\n", "\n")
