"""What is known of a parameter's labels: their structures and descriptors, from a pasted table or from a file."""

import csv
import io
from typing import Any

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted, exact
from telescope_app.dashboard.forms.form import Form, ReadBack
from telescope_app.domain.definition import CategoricalParameter, Parameter, Value

KINDS = ("smiles", "descriptors")
_MOST_CELLS_SHOWN = 3_000  # a larger table is a library, which nobody edits by hand and no page should carry


def typed(parameter: Parameter) -> dict[str, str]:
    """Return the table as text. Of a library there is only a sentence, in `library`."""
    fields = dict.fromkeys(("chemistry", "library", "forget"), "")
    if not (isinstance(parameter, CategoricalParameter) and parameter.is_described):
        return fields
    columns = descriptor_names(parameter)
    if len(parameter.values) * (len(columns) + 2) <= _MOST_CELLS_SHOWN:
        return fields | {"chemistry": _table(parameter, columns)}
    known = [counted(len(parameter.smiles), "structure")] if parameter.smiles else []
    return fields | {"library": " and ".join(known + [counted(len(columns), "descriptor")] * bool(columns))}


def descriptor_names(parameter: Parameter) -> list[str]:
    descriptors = getattr(parameter, "descriptors", None) or {}
    return list(dict.fromkeys(name for numbers in descriptors.values() for name in numbers))


def read_pasted(row: Form, old: Parameter | None) -> tabular.LabelTable | None:
    """Read the table if it was edited. One that is as it was shown is not read, and so stays exactly as it is."""
    return _read(row, "chemistry", row.text("chemistry")) if row.text("chemistry") not in ("", _shown(old)) else None


def read_file(row: Form) -> tabular.LabelTable | None:
    return _read(row, "file", row.files["file"].data, row.text("column")) if "file" in row.files else None


def merged(
    row: Form, old: Parameter | None, tables: list[tabular.LabelTable], values: list[Value]
) -> dict[str, dict[str, Any] | None]:
    """Lay the tables over what is stored. A label that is taken off the list takes its line of the table with it."""
    is_replaced = bool(row.text("forget")) or _shown(old) not in ("", row.text("chemistry"))
    removed = set(map(str, getattr(old, "values", []))) - set(map(str, values))
    found = {}
    for kind in KINDS:
        by_label = {} if is_replaced else dict(getattr(old, kind, None) or {})
        for table in tables:
            by_label |= getattr(table, kind)
        found[kind] = {label: known for label, known in by_label.items() if label not in removed} or None
    return found


def _shown(old: Parameter | None) -> str:
    return typed(old)["chemistry"] if old else ""


def _read(row: Form, field: str, content: str | bytes, column: str = "") -> tabular.LabelTable | None:
    try:
        table = tabular.read_labels(content, tabular.LabelOptions(column=column or None))
    except tabular.TableError as error:
        row.errors[field] = error.detail
        return None
    row.remarks += [ReadBack(f"{row.text('name')}: {text}", is_warning=True) for text in table.warnings]
    return table


def _table(parameter: CategoricalParameter, columns: list[str]) -> str:
    smiles, descriptors = parameter.smiles or {}, parameter.descriptors or {}
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(["label", *["SMILES"] * bool(smiles), *columns])
    for label in map(str, parameter.values):
        numbers = [exact(descriptors.get(label, {}).get(column)) for column in columns]
        writer.writerow([label, *[smiles.get(label, "")] * bool(smiles), *numbers])
    return text.getvalue().strip()
