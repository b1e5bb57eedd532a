"""An old spreadsheet, read as the definition of an experiment that can hold it. Each column has a row of the form."""

from contextlib import suppress
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import column_roles
from telescope_app.dashboard.forms.column_roles import Column
from telescope_app.dashboard.forms.form import WHOLE, Form
from telescope_app.domain import molecules
from telescope_app.tabular.names import plain
from telescope_app.tabular.numbers import marks_shown, read_number
from telescope_app.tabular.types import Cell

Document = dict[str, Any]
Rows = list[tuple[Form, Column]]

GROUP = "column"
_OUTCOMES = ("maximize", "minimize", "recorded")


def rows_for(form: Form, cells: dict[str, list[Cell]]) -> Rows:
    """Give the form a row for each column: the one that it was sent with, or else a guess."""
    columns = [Column(title, [plain(exact(cell)) for cell in column]) for title, column in cells.items()]
    if column_roles.lack_a_header(columns):
        form.errors["columns"] = "The file's first row seems to be a run. Name its columns here."
        form.require_readable()
    sent = {row.typed.get("title"): row.typed for row in form.parts.get(GROUP, [])}
    form.parts[GROUP] = []
    for column, role in zip(columns, column_roles.guessed(columns), strict=True):
        name, unit = column_roles.name_and_unit(column)
        guess = {"title": column.title, "role": role, "name": name, "unit": unit, "blank": "none" * (role == "choice")}
        form.add_row(GROUP, guess | sent.get(column.title, {}))
    return list(zip(form.parts[GROUP], columns, strict=True))


def read(form: Form, rows: Rows, decimal: str | None) -> Document:
    """Return the parameters and outcomes. A parameter's range or labels are just those that the file has."""
    settings, objectives, others = (
        [(row, column) for row, column in rows if row.text("role") in roles]
        for roles in (("number", "choice"), ("maximize", "minimize"), ("recorded",))
    )
    if not (settings and objectives):
        form.errors[WHOLE] = "Make at least one column a setting, and one an outcome to maximize or minimize."
    for key, its_rows in (("parameters", settings), ("objectives", objectives), ("outcomes", others)):
        form.read_from[key] = [row for row, _ in its_rows]
    structures = _structures(rows)
    return {
        "parameters": [
            _named(row)
            | (_number(row, column, decimal) if row.text("role") == "number" else _choice(row, column, structures))
            for row, column in settings
        ],
        "objectives": [_named(row) | {"goal": row.text("role")} for row, _ in objectives],
        "outcomes": [_named(row) for row, _ in others],
        "outcome_constraints": [],
    }


def import_options(rows: Rows) -> Document:
    """Return the options with which the file is read into the experiment that `read` describes."""
    used = [(row, column) for row, column in rows if row.text("role") in ("number", "choice", *_OUTCOMES)]
    names = {column.title: row.text("name") for row, column in used}
    return {
        "rename": [f"{column.title}={names.get(column.title, '')}" for _, column in rows],
        "blank": [f"{row.text('name')}={blank}" for row, column in used if (blank := _blank(row, column))],
        "extra_columns": "metadata",
    }


def _named(row: Form) -> Document:
    row.origins |= dict.fromkeys((WHOLE, "values", "smiles", "low", "high"), (row, "role"))
    return {"name": row.required("name", "Give it a name."), "unit": row.text("unit") or None}


def _blank(row: Form, column: Column) -> str:
    return row.text("blank") if "" in column.texts and row.text("role") not in _OUTCOMES else ""


def _number(row: Form, column: Column, decimal: str | None) -> Document:
    """A cell that is no number is passed over here. Reading the file names its row."""
    marks, numbers = marks_shown(column.distinct), set[float]()
    for text in (*column.distinct, _blank(row, column)):
        with suppress(ValueError):
            numbers.add(read_number(text.rstrip("% "), decimal or max(marks, default=".")))
    if not numbers:
        row.errors["role"] = "None of its cells is a number."
    if len(numbers) < 2:
        return {"type": "ordinal", "values": list(numbers)}
    return {"type": "float", "low": min(numbers), "high": max(numbers)}


def _choice(row: Form, column: Column, structures: dict[str, dict[str, str]]) -> Document:
    labels = list(dict.fromkeys(filter(None, (*column.distinct, _blank(row, column)))))
    given = structures.get(column.title, {text: text for text in column.distinct if "smiles" in column.words})
    # A slip in one structure must not keep the whole archive out: that label goes without, and the preview says so.
    by_structure = {molecules.canonical(smiles): label for label, smiles in reversed(given.items())}
    smiles = {label: given[label] for structure, label in by_structure.items() if structure}
    return {"type": "categorical", "values": labels, "smiles": smiles or None}


def _structures(rows: Rows) -> dict[str, dict[str, str]]:
    """Return each label's SMILES, by the title of the column of choices that it mirrors."""
    choices = [column for row, column in rows if row.text("role") == "choice"]
    found = {}
    for row, column in (each for each in rows if each[0].text("role") == "structure"):
        if twin := next((each for each in choices if column.mirrors(each) and each.title not in found), None):
            found[twin.title] = dict(filter(all, zip(twin.texts, column.texts, strict=True)))
        else:
            row.errors["role"] = "No column of choices goes with it one to one. Make it a choice itself, or a note."
    return found
