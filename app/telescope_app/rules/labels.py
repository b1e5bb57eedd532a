"""Setting a parameter's labels, and what is known of them, from a table."""

from pydantic import Field

from telescope_app import tabular
from telescope_app.domain import limits
from telescope_app.domain.definition import CategoricalParameter, Definition, Value
from telescope_app.domain.problems import Problem, invalid, listed, shown
from telescope_app.rules import experiments as experiment_rules
from telescope_app.rules.access import Access
from telescope_app.rules.files import as_problem
from telescope_app.schemas.files import LabelReport
from telescope_app.store import experiments
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.database import Database
from telescope_app.tabular.cells import Spelling, parameter_reader
from telescope_app.tabular.numbers import readings

_LOCAL = Access()


class LabelOptions(tabular.LabelOptions):
    dry_run: bool = Field(default=False, description="Report what the table holds, and store nothing.")


@without_cycle_collection()
def put(
    db: Database, name: str, parameter: str, data: tabular.Data, options: LabelOptions, access: Access = _LOCAL
) -> LabelReport:
    """Add the table's new labels, and set the structures and descriptors that it gives. All else stays."""
    with db.read() as connection:
        before = _categorical(experiments.get(connection, name).definition, parameter)
    known = {descriptor for each in (before.descriptors or {}).values() for descriptor in each}
    with as_problem():
        table = tabular.read_labels(data, options, known=known, max_unpacked_bytes=limits.WORKBOOK_BYTES)
    labels, warnings = _as_labels(before, table.values)
    smiles = {str(labels[text]): structure for text, structure in table.smiles.items()}
    descriptors = {str(labels[text]): numbers for text, numbers in table.descriptors.items()}
    added = len(set(labels.values()) - set(before.values))
    changed = experiment_rules.describe_labels(
        db, name, parameter, list(labels.values()), smiles, descriptors, access=access, dry_run=options.dry_run
    )
    return LabelReport(
        parameter=parameter,
        labels=len(before.values) + added,
        added=added,
        structures=len(smiles),
        descriptors=list(dict.fromkeys(descriptor for each in descriptors.values() for descriptor in each)),
        warnings=table.warnings + warnings + changed.warnings,
        dry_run=options.dry_run,
    )


def _categorical(definition: Definition, name: str) -> CategoricalParameter:
    parameter = next((each for each in definition.parameters if each.name == name), None)
    if parameter is None:
        names = listed(each.name for each in definition.parameters)
        raise Problem("not_found", f"{definition.name!r} has no parameter {shown(name)}. It has: {names}.")
    if not isinstance(parameter, CategoricalParameter):
        raise invalid("parameter", f"{shown(name)} is of type {parameter.type}. Only a categorical one takes labels.")
    return parameter


def _as_labels(parameter: CategoricalParameter, texts: list[str]) -> tuple[dict[str, Value], list[str]]:
    """Read each text as an import would, so that xphos describes XPhos. One that is no label yet becomes a new one."""
    read, exact = parameter_reader(parameter, Spelling()), {str(label): label for label in parameter.values}
    are_numbers = not any(isinstance(label, str) for label in parameter.values)
    labels = {text: exact[text] for text in texts if text in exact}
    taken, respelt = set(labels.values()), []
    for text in (text for text in texts if text not in exact):
        try:
            label = read(text)
        except ValueError:
            label = None
        if label is None or label in taken:
            number = readings(text).get(".") if are_numbers and label is None else None
            label = text if number is None else int(number) if number.is_integer() else number
        else:
            respelt.append(f"{text} as {label}")
        labels[text] = label
        taken.add(label)
    warnings = [f"Read as labels that the parameter has already: {listed(respelt)}."] if respelt else []
    return {text: labels[text] for text in texts}, warnings
