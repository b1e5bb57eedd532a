"""The Settings form, read as a change: only what was edited is sent, so all else stays exactly as it is stored."""

from collections.abc import Callable

from telescope_app.dashboard.forms import checking, definitions, edits, parameters, read_back
from telescope_app.dashboard.forms.definitions import Document
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain.definition import Definition
from telescope_app.schemas.experiments import Experiment, ExperimentChange


def read_change(
    form: Form,
    experiment: Experiment,
    examine: checking.Examiner = lambda _: None,
    rehearse: Callable[[ExperimentChange], object] = lambda _: None,
) -> ExperimentChange | None:
    """None if nothing was edited. The attempt ends here if there is a fault, or something to read back first.

    `rehearse` raises the problem with which a change would be refused for the sake of what is stored.
    """
    edits.merge(form, definitions.filled_from(experiment))
    was, now = _read(definitions.filled_from(experiment), experiment), _read(form, experiment)
    if now == was:
        examine(experiment)
        form.require_readable()
        return None
    count = len(experiment.parameters)
    changed = [_edit(old, new) for old, new in zip(was["parameters"], now["parameters"], strict=False)]
    added = now["parameters"][count:]
    has_runs = bool(experiment.observations or experiment.pending)
    earlier = _earlier_values(form, now["parameters"], count, has_runs)
    relabel = _read_relabel(form, experiment)

    # Every parameter is listed, so that an error's place in this list is its row's place on the page.
    listed = [edit | value for edit, value in zip(changed + added, earlier, strict=True)]
    fixed = experiment.model_dump(include=Definition.model_fields.keys() - now.keys())
    definition = checking.sound_part(form, fixed | now, examine)
    if form.failed:
        _rehearse_each(form, changed, relabel, rehearse)
    form.require_readable()
    assert definition
    change = ExperimentChange.model_validate(_differing(was, now) | {"parameters": listed} | relabel)
    rehearse(change)
    form.require_confirmed(read_back.of_change(experiment, definition, bool(relabel)) + form.all_remarks)
    return change


def _read(form: Form, experiment: Experiment) -> Document:
    rows = form.read_from["parameters"] = form.parts["parameters"] + form.filled_rows("added", *parameters.TELLING)
    found = parameters.read_all(rows, experiment.parameters)
    return definitions.read_changeable(form, found, experiment.outcome_names)


def _differing(old: Document, new: Document) -> Document:
    return {field: value for field, value in new.items() if value != old[field]}


def _edit(old: Document, new: Document) -> Document:
    """A change merges what is known of labels, so an entry that is gone must be sent as None."""
    edit = {"name": old["name"]} | _differing(old, new)
    for kind in ("smiles", "descriptors"):
        if edit.get(kind) and old[kind]:
            staying = old[kind].keys() & set(map(str, new["values"]))
            edit[kind] = dict.fromkeys(staying - edit[kind].keys()) | edit[kind]
    return edit


def _earlier_values(form: Form, found: list[Document], stored: int, has_runs: bool) -> list[Document]:
    """Read what each parameter was in the runs so far. Whether a conditional one needs it, only those runs can tell."""
    named, values = parameters.by_name(found), list[Document]()
    for index, (row, document) in enumerate(zip(form.read_from["parameters"], found, strict=True)):
        parameter, is_needed = named.get(document["name"].strip()), has_runs and not document["when"]
        row.origins["earlier"] = (row, "earlier")
        is_read = parameter and (row.text("earlier") or (index >= stored and is_needed))
        values.append({"earlier": read_setting(row, "earlier", parameter)} if parameter and is_read else {})
    return values


def _read_relabel(form: Form, experiment: Experiment) -> Document:
    """Offer to call the old unit a slip wherever a unit is changed, and read whether each offer was taken."""
    fields: dict[str, tuple[Form, str]] = {}  # an outcome may have two rows, of which one gives its unit
    for row in (row for group in ("parameters", "objectives", "outcomes") for row in form.parts[group]):
        if row.text("unit") or row.typed.get("name", "") not in fields:
            fields[row.typed.get("name", "")] = (row, "unit")
    units = [(row, field, experiment.unit_of(name)) for name, (row, field) in fields.items()]
    units.append((form, "cost.unit", experiment.cost.unit if experiment.cost else None))
    changed = [(row, field, old) for row, field, old in units if old and read_back.is_other_unit(old, row.text(field))]
    for row, field, old in changed:
        row.typed[f"{field}_was"] = old
    return {"relabel": True} if changed and all(row.text(f"{field}_slip") for row, field, _ in changed) else {}


def _rehearse_each(
    form: Form, changed: list[Document], relabel: Document, rehearse: Callable[[ExperimentChange], object]
) -> None:
    """While the whole cannot be tried, try each parameter's new labels and unit, so that no refusal waits its turn."""
    for row, edit in zip(form.parts["parameters"], changed, strict=False):
        for field in edit.keys() & {"values", "unit"} - row.errors.keys():
            alone = Form(parts={"parameters": [scratch := Form(row.typed)]})
            with alone.attempt():
                listed = [{"name": edit["name"], field: edit[field]}]
                rehearse(ExperimentChange.model_validate({"parameters": listed} | relabel))
            row.errors |= {name: text for name, text in scratch.errors.items() if name == field}
