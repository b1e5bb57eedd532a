"""The Settings form, read as a change: only what was edited is sent, so all else stays exactly as it is stored."""

from telescope_app.dashboard.forms import checking, definitions, edits, parameters, read_back
from telescope_app.dashboard.forms.definitions import Document
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain.definition import Definition
from telescope_app.schemas.experiments import Experiment, ExperimentChange


def read_change(form: Form, experiment: Experiment) -> ExperimentChange | None:
    """None if nothing was edited. The attempt ends here if there is a fault, or something to read back first."""
    edits.merge(form, definitions.filled_from(experiment))
    was, now = _read(definitions.filled_from(experiment), experiment), _read(form, experiment)
    if now == was:
        form.require_readable()
        return None
    stored = experiment.model_dump(include=set(Definition.model_fields))
    edited = _differing(was, now)
    count = len(experiment.parameters)
    changed = [_differing(old, new) for old, new in zip(was["parameters"], now["parameters"], strict=False)]
    added = now["parameters"][count:]
    earlier = _earlier_values(form, added, is_needed=bool(experiment.observations or experiment.pending))

    whole = [old | fields for old, fields in zip(stored["parameters"], changed, strict=True)] + added
    rows = form.parts | {"parameters": form.parts["parameters"] + form.parts["added"]}
    definition = checking.checked(form, stored | edited | {"parameters": whole}, rows)
    form.require_confirmed(read_back.of_change(experiment, definition))

    # Every parameter is listed, so that an error's place in this list is its row's place on the page.
    listed = [{"name": old.name} | fields for old, fields in zip(experiment.parameters, changed, strict=True)]
    for index, row in enumerate(form.parts["added"]):
        form.origins[f"parameters[{count + index}].earlier"] = (row, "earlier")
        form.origins[f"parameters[{count + index}]"] = (row, "name")
    listed += [parameter | value for parameter, value in zip(added, earlier, strict=True)]
    return ExperimentChange.model_validate(edited | {"parameters": listed})


def _read(form: Form, experiment: Experiment) -> Document:
    rows = zip(form.parts["parameters"], experiment.parameters, strict=True)
    found = [parameters.read(row, old) for row, old in rows]
    found += [parameters.read(row) for row in form.filled_rows("added", *parameters.TELLING)]
    return definitions.read_changeable(form, found, experiment.outcome_names)


def _differing(old: Document, new: Document) -> Document:
    return {field: value for field, value in new.items() if value != old[field]}


def _earlier_values(form: Form, added: list[Document], is_needed: bool) -> list[Document]:
    named = definitions.by_name(added)
    found: list[Document] = []
    for row in form.parts["added"]:
        parameter = named.get(row.text("name"))
        if parameter and (is_needed or row.text("earlier")):
            found.append({"earlier": read_setting(row, "earlier", parameter)})
        else:
            found.append({})
    return found
