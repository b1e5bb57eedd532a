"""A parameter as a row of the form that defines an experiment."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import conditions, descriptions, lists
from telescope_app.dashboard.forms.conditions import Named
from telescope_app.dashboard.forms.form import Form, typed_number
from telescope_app.domain.definition import Parameter, Value, is_numeric

Document = dict[str, Any]

TELLING = ("name", "low", "high", "values", "chemistry")  # a row with none of these is empty
_PLAIN = ("name", "type", "low", "high", "step", "unit", "tolerance")
_ONLY = "only"  # the menus of “It exists only when”
_TOO_FEW = "List at least two, one on each line."
_PARAMETER: TypeAdapter[Parameter] = TypeAdapter(Parameter)


def typed(parameter: Parameter, named: Named) -> dict[str, str]:
    menus = conditions.typed(parameter.when, [_ONLY], named) if parameter.when else None
    return {
        **{name: exact(getattr(parameter, name, None)) for name in _PLAIN},
        "log": "on" if getattr(parameter, "log", False) else "",
        "values": "\n".join(map(exact, getattr(parameter, "values", []))),
        "context": "on" if parameter.context else "",
        "when": "" if menus else exact(parameter.when),
        **(menus or conditions.untouched(_ONLY)),
        **descriptions.typed(parameter),
    }


def read_all(rows: list[Form], stored: list[Parameter]) -> list[Document]:
    """Read the rows, of which the first show the `stored` parameters. Those keep their names and types."""
    found = [_read(row, stored[index] if index < len(stored) else None) for index, row in enumerate(rows)]
    named = by_name(found)
    return [parameter | {"when": _when(row, named)} for row, parameter in zip(rows, found, strict=True)]


def by_name(found: list[Document]) -> dict[str, Parameter | None]:
    """Return as much of each parameter as is valid, so that whatever names it can be read even if it has a fault."""
    return {each["name"].strip(): _valid_part(each) for each in found if each["name"]}


def _valid_part(document: Document) -> Parameter | None:
    least = {"name": document["name"], "type": document["type"]}
    least |= {"values": list(dict.fromkeys(document["values"]))} if "values" in document else {"low": 0, "high": 1}
    for attempt in (least | {key: document[key] for key in ("low", "high", "log", "when") if key in document}, least):
        try:
            return _PARAMETER.validate_python(attempt)
        except ValidationError:
            continue
    return None


def _read(row: Form, old: Parameter | None) -> Document:
    name, kind = (old.name, old.type) if old else (row.required("name", "Give it a name."), row.text("type"))
    parameter: Document = {"name": name, "type": kind, "unit": row.text("unit") or None}
    parameter["context"] = bool(row.text("context"))
    parameter["tolerance"] = None if kind == "categorical" else row.number("tolerance")
    row.origins[""] = (row, "name" * (not old))
    if kind in ("float", "int"):
        return parameter | _range(row, is_whole=kind == "int")
    if kind == "categorical":
        return parameter | _choices(row, old)
    return parameter | {"values": _changed_levels(row, old) if old else _levels(row)}


def _when(row: Form, named: Named) -> str | None:
    if not conditions.is_begun(row, _ONLY):
        return row.text("when") or None
    chosen = conditions.read(row, [_ONLY], named)
    if row.text("when"):
        return f"{chosen} and ({row.text('when')})" if chosen else None
    row.origins["when"] = (row, _ONLY)
    return chosen


def _choices(row: Form, old: Parameter | None) -> Document:
    """A file adds its labels to those that are listed. A pasted table supplies them if none is."""
    pasted, filed = descriptions.read_pasted(row, old), descriptions.read_file(row)
    if pasted and not row.text("values"):
        row.typed["values"] = "\n".join(pasted.values)
    values = _changed_levels(row, old) if old else list[Value](lists.split(row.text("values")))
    listed = set(map(str, values))
    values += [label for label in (filed.values if filed else []) if label not in listed]
    if len(values) < 2 and not old and not row.errors.keys() & {"file", "chemistry"}:
        row.errors["values"] = _TOO_FEW
    row.origins |= dict.fromkeys(descriptions.KINDS, (row, "file" if filed else "chemistry"))
    if not values and row.failed:
        row.origins["values"] = (row, next(iter(row.errors)))  # that it has no values is no second fault
    return {"values": values} | descriptions.merged(row, old, [each for each in (pasted, filed) if each], values)


def _range(row: Form, is_whole: bool) -> Document:
    low, high, step = row.number("low", required=True), row.number("high", required=True), row.number("step")
    if low is not None and high is not None and low >= high:
        row.errors["low"] = f"“From” must be below “To”, which is {exact(high)}."
    if low is not None and low <= 0 and row.text("log"):
        row.errors.setdefault("low", "On a log scale it must be above 0.")
    return {"low": low, "high": high, "step": 1 if step is None and is_whole else step, "log": bool(row.text("log"))}


def _levels(row: Form) -> list[Value]:
    labels = lists.split(row.text("values"))
    if len(labels) < 2:
        row.errors["values"] = _TOO_FEW
    try:
        return sorted(map(typed_number, labels))
    except ValueError:
        return list(labels)  # words, such as low and high


def _changed_levels(row: Form, old: Parameter) -> list[Value]:
    values = getattr(old, "values", [])
    known = {exact(value).strip(): value for value in values}
    text = row.text("values")
    if lists.lines(text) == list(known):
        return list(values)
    labels = [text] if text in known else lists.split(text)
    if not is_numeric(old):
        numbered = not any(isinstance(value, str) for value in values)
        return [known.get(label, _number_or_label(label) if numbered else label) for label in labels]
    try:
        return sorted(known[label] if label in known else typed_number(label) for label in labels)
    except ValueError as error:
        row.errors["values"] = f"{error}."
        return []


def _number_or_label(label: str) -> Value:
    try:
        return typed_number(label)
    except ValueError:
        return label
