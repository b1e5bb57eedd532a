"""Settings as they are typed: in a result, a recipe, an ask or a rule."""

from collections.abc import Iterable, Mapping
from typing import Any

from telescope_app.dashboard.formatting import exact, settings
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain.definition import Definition, Parameter, Point, Value, is_numeric
from telescope_app.domain.problems import listed


def typed_settings(definition: Definition, point: Point) -> dict[str, str]:
    return {f"parameters.{name}": text for name, text in settings(definition, point).items()}


def edited_settings(form: Form, parameters: Iterable[Parameter], shown: Mapping[str, str]) -> dict[str, Any]:
    """The settings that are not as they were `shown`. The others thus keep their full precision."""
    fields = {f"parameters.{each.name}": each for each in parameters}
    return {
        parameter.name: read_setting(form, field, parameter)
        for field, parameter in fields.items()
        if field not in shown or form.typed.get(field, shown[field]) != shown[field]
    }


def read_setting(form: Form, field: str, parameter: Parameter) -> Value | None:
    """A number, or one of the parameter's labels. Anything else is marked."""
    if is_numeric(parameter):
        return form.number(field, required=True)
    labels = {exact(value): value for value in getattr(parameter, "values", [])}
    value = labels.get(form.typed.get(field, ""), labels.get(form.text(field)))
    if value is None:
        form.errors[field] = f"Use one of {listed(labels)}." if form.text(field) else "Choose one."
    return value
