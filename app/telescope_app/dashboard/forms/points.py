"""Settings as they are typed: in a result, a recipe, an ask or a rule."""

from collections.abc import Collection, Mapping
from typing import Any

from telescope_app.dashboard.formatting import exact, settings
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain import presence
from telescope_app.domain.definition import Definition, Parameter, Point, Value, is_numeric
from telescope_app.domain.problems import listed
from telescope_app.tabular.names import fold


def typed_settings(definition: Definition, point: Point) -> dict[str, str]:
    return {f"parameters.{name}": text for name, text in settings(definition, point).items()}


def read_point(
    form: Form, definition: Definition, shown: Mapping[str, str], unasked: Collection[str] = ()
) -> dict[str, Any]:
    """Read the settings that are not as they were `shown`. The others thus keep their full precision.

    A conditional parameter needs a value just where it exists. If it was shown and has ceased to exist, it is None.
    """
    fields = {f"parameters.{each.name}": each for each in definition.parameters if each.name not in unasked}
    typed = {field: form.typed.get(field, shown.get(field, "")) for field in fields}
    point = {each.name: read_setting(Form(typed), field, each) for field, each in fields.items()}
    absent, now = presence.absent_names(definition, point), Form(typed, errors=form.errors)
    edited: dict[str, Any] = {}
    for field, parameter in fields.items():
        is_edited = typed[field] != shown.get(field)
        if parameter.name not in absent:
            if is_edited or not now.text(field):
                edited[parameter.name] = read_setting(now, field, parameter)
        elif is_edited and now.text(field):
            form.errors[field] = "It does not apply to these settings. Leave it empty."
        elif shown.get(field):
            edited[parameter.name] = None
    return edited


def read_setting(form: Form, field: str, parameter: Parameter) -> Value | None:
    """A number, or one of the parameter's labels. Anything else is marked."""
    if is_numeric(parameter):
        return form.number(field, required=True)
    labels = {exact(value): value for value in getattr(parameter, "values", [])}
    value = labels.get(form.typed.get(field, ""), labels.get(form.text(field)))
    if value is None and not form.text(field):
        form.errors[field] = "Choose one."
    elif value is None:
        alike = [label for label in labels if fold(label) == fold(form.text(field))]
        form.errors[field] = f"Spell it {listed(alike)}." if alike else f"Use one of {listed(labels, 6)}."
    return value
