"""A parameter as a row of the form that defines an experiment."""

import csv
import io
from typing import Any

from telescope_app import tabular
from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import lists
from telescope_app.dashboard.forms.form import Form, typed_number
from telescope_app.domain.definition import CategoricalParameter, Parameter, Value, is_numeric

TELLING = ("name", "low", "high", "values", "chemistry")  # a row with none of these is empty


def typed(parameter: Parameter) -> dict[str, str]:
    plain = {name: exact(getattr(parameter, name, None)) for name in ("name", "type", "low", "high", "step", "unit")}
    return plain | {
        "log": "on" if getattr(parameter, "log", False) else "",
        "values": "\n".join(map(exact, getattr(parameter, "values", []))),
        "context": "on" if parameter.context else "",
        "chemistry": _table(parameter) if isinstance(parameter, CategoricalParameter) else "",
    }


def read(row: Form, old: Parameter | None = None) -> dict[str, Any]:
    """`old` is the stored parameter that the row shows. Its name and type cannot change."""
    name, kind = (old.name, old.type) if old else (row.required("name", "Give it a name."), row.text("type"))
    parameter: dict[str, Any] = {"name": name, "type": kind, "unit": row.text("unit") or None}
    parameter["context"] = bool(row.text("context"))
    row.origins |= {"smiles": (row, "chemistry"), "descriptors": (row, "chemistry"), "": (row, "name" * (not old))}
    if kind in ("float", "int"):
        return parameter | _range(row, is_whole=kind == "int")
    table = _read_table(row) if kind == "categorical" else None
    if table and not row.text("values"):
        row.typed["values"] = "\n".join(table.values)
    parameter["values"] = values = _changed_levels(row, old) if old else _levels(row)
    if kind == "categorical":
        parameter |= _descriptions(row, table, values, getattr(old, "values", []))
    return parameter


def _range(row: Form, is_whole: bool) -> dict[str, Any]:
    low, high, step = row.number("low", required=True), row.number("high", required=True), row.number("step")
    if low is not None and high is not None and low >= high:
        row.errors["low"] = f"“From” must be below “To”, which is {exact(high)}."
    if low is not None and low <= 0 and row.text("log"):
        row.errors.setdefault("low", "On a log scale it must be above 0.")
    return {"low": low, "high": high, "step": 1 if step is None and is_whole else step, "log": bool(row.text("log"))}


def _levels(row: Form) -> list[Value]:
    labels = lists.split(row.text("values"))
    if len(labels) < 2:
        row.errors["values"] = "List at least two, one on each line."
    if row.text("type") == "ordinal":
        try:
            return sorted(map(typed_number, labels))
        except ValueError:
            pass  # words, such as low and high
    return list(labels)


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


def _read_table(row: Form) -> tabular.LabelTable | None:
    try:
        return tabular.read_labels(row.text("chemistry")) if row.text("chemistry") else None
    except tabular.TableError as error:
        row.errors["chemistry"] = error.detail
        return None


def _descriptions(
    row: Form, table: tabular.LabelTable | None, values: list[Value], earlier: list[Value]
) -> dict[str, Any]:
    """A label that is taken off the list takes its line of the table with it."""
    if table is None:
        return {"smiles": None, "descriptors": None}
    removed = set(map(str, earlier)) - set(map(str, values))
    return {
        field: {label: known for label, known in by_label.items() if label not in removed} or None
        for field, by_label in (("smiles", table.smiles), ("descriptors", table.descriptors))
    }


def _table(parameter: CategoricalParameter) -> str:
    if not parameter.is_described:
        return ""
    smiles, descriptors = parameter.smiles or {}, parameter.descriptors or {}
    columns = list(next(iter(descriptors.values()), {}))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(["label", *["SMILES"] * bool(smiles), *columns])
    for label in map(str, parameter.values):
        numbers = [exact(descriptors.get(label, {}).get(column)) for column in columns]
        writer.writerow([label, *[smiles.get(label, "")] * bool(smiles), *numbers])
    return text.getvalue().strip()
