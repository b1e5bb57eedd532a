"""The definition that a PATCH leads to. A change is refused if a stored run would lose its meaning."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError

from telescope_app.domain.definition import Definition, Outcome, Parameter, Point, is_numeric
from telescope_app.domain.expressions import ExpressionError, parse
from telescope_app.domain.problems import FieldError, Problem, from_fields, from_validation, invalid, listed, shown
from telescope_app.rules.checks import checked_setting
from telescope_app.schemas.experiments import ExperimentChange, ParameterChange
from telescope_app.store import points, suggestions, usage
from telescope_app.store.experiments import StoredExperiment

Document = dict[str, Any]

_REPLACED = {"constraints", "objectives", "outcome_constraints", "outcomes", "learn_from", "budget"}


@dataclass(frozen=True)
class Plan:
    definition: Definition
    earlier: Point = field(default_factory=dict)  # what each new parameter was in the runs so far
    kept: list[str] = field(default_factory=list)  # outcomes that the change leaves out, but that are still needed


def plan(connection: sa.Connection, stored: StoredExperiment, wanted: ExperimentChange) -> Plan:
    old = stored.definition
    document = old.model_dump() | wanted.model_dump(include=_REPLACED & wanted.model_fields_set)
    document["strategy"] |= wanted.strategy.model_dump(exclude_unset=True)
    if "cost" in wanted.model_fields_set:
        document["cost"] = wanted.cost and (document["cost"] or {}) | wanted.cost.model_dump(exclude_unset=True)
    document["parameters"] = _parameters(connection, stored, wanted.parameters)
    kept = _outcomes_to_keep(connection, stored, document)
    document["outcomes"] += [outcome.model_dump() for outcome in kept]
    try:
        new = Definition.model_validate(document)
    except ValidationError as error:
        raise located(from_validation(error.errors()), old, wanted) from None
    added = {each.name: each for each in new.parameters[len(old.parameters) :]}
    earlier = {
        edit.name: checked_setting(added[edit.name], edit.earlier, f"parameters[{index}].earlier")
        for index, edit in enumerate(wanted.parameters)
        if edit.name in added and edit.earlier is not None
    }
    return Plan(new, earlier, [outcome.name for outcome in kept])


def located(problem: Problem, old: Definition, wanted: ExperimentChange) -> Problem:
    """The same refusal, with each `parameters[i]` counted in the change's list rather than in the definition's."""
    edited = [edit.name for edit in wanted.parameters]
    names = list(dict.fromkeys([each.name for each in old.parameters] + edited))

    def recount(found: re.Match[str]) -> str:
        name = names[int(found[1])]
        return f"parameters[{edited.index(name)}]" if name in edited else "parameters"

    fields = [re.sub(r"^parameters\[(\d+)\]", recount, each.field) for each in problem.errors]
    return from_fields([FieldError(field=f, message=e.message) for f, e in zip(fields, problem.errors, strict=True)])


def _parameters(connection: sa.Connection, stored: StoredExperiment, edits: list[ParameterChange]) -> list[Document]:
    old = {each.name: each for each in stored.definition.parameters}
    documents = {name: each.model_dump() for name, each in old.items()}
    for index, edit in enumerate(edits):
        place, fields = f"parameters[{index}]", edit.model_dump(exclude_unset=True, exclude={"earlier"})
        if edit.name in old:
            _require_same_meaning(connection, stored, place, old[edit.name], edit)
            documents[edit.name] = _edited(documents[edit.name], fields)
        elif edit.name in documents:
            raise invalid(f"{place}.name", f"The new parameter {shown(edit.name)} appears more than once.")
        elif edit.type is None or edit.earlier is None:
            raise invalid(
                f"{place}.name" if edit.type is None else f"{place}.earlier",
                f"There is no parameter {shown(edit.name)}, only {listed(old)}. To add it, give its `type`, and in "
                "`earlier` the value that it had in the runs so far.",
            )
        else:
            documents[edit.name] = {name: value for name, value in fields.items() if value is not None}
    return list(documents.values())


def _edited(parameter: Document, fields: Document) -> Document:
    """What is known of a label stays until it is replaced, or the label is removed."""
    edited = parameter | fields
    labels = set(map(str, edited.get("values") or ()))
    for described in ("smiles", "descriptors"):
        if parameter.get(described) and edited[described] is not None:
            staying = {label: entry for label, entry in parameter[described].items() if label in labels}
            edited[described] = staying | fields.get(described, {})
    return edited


def _require_same_meaning(
    connection: sa.Connection, stored: StoredExperiment, place: str, old: Parameter, edit: ParameterChange
) -> None:
    name = shown(old.name)
    if "type" in edit.model_fields_set and edit.type != old.type:
        raise invalid(f"{place}.type", f"The type of {name} is {old.type!r}, and cannot change.")
    # The change that added a parameter may be sent again, by a retry or a restarted script.
    if edit.earlier is not None and usage.earlier_values(connection, stored).get(old.name) != edit.earlier:
        raise invalid(f"{place}.earlier", f"It is only for a new parameter, and {name} exists. Correct its results.")
    if edit.values is None or not hasattr(old, "values"):
        return
    if is_numeric(old):
        if any(isinstance(value, str) for value in edit.values):
            raise invalid(f"{place}.values", f"The values of {name} are numbers, and cannot become labels.")
        return
    if not (dropped := set(old.values) - set(edit.values)):
        return
    pending = {point[old.name] for point in suggestions.pending_points(connection, stored)}
    for used, users, remedy in (
        (points.labels_in_use(connection, stored, old.name), "results", "correct those results"),
        (pending, "pending suggestions", "abandon those suggestions"),
    ):
        if held := [label for label in old.values if label in dropped and label in used]:
            raise invalid(
                f"{place}.values",
                f"A label is not removed while {users} use it. Send the whole list with {listed(held)}, or {remedy} "
                "first. To have it suggested no more, add a constraint.",
            )


def _outcomes_to_keep(connection: sa.Connection, stored: StoredExperiment, document: Document) -> list[Outcome]:
    """Measured outcomes that the change leaves out, although results have values for them or a formula reads them."""
    old, outcomes = stored.definition, document["outcomes"]
    in_use = cache(lambda: usage.outcomes_in_use(connection, stored))
    described = {each["name"] for each in outcomes}
    deciding = {each["name"] for each in document["objectives"] + document["outcome_constraints"]}
    if orphans := [name for name in old.formulas if name in deciding and name not in described]:
        raise invalid(
            "outcomes",
            f"The list replaces the earlier one, which has the formula of {listed(orphans)}. Send the whole list. "
            "To measure such an outcome from now on, list it without `formula`.",
        )
    read: set[str] = set()
    for index, (name, formula) in enumerate((each["name"], each["formula"]) for each in outcomes):
        if formula is not None and name in old.reported_names and name in in_use():
            message = f"Results have measured values of {shown(name)}. Give the computed outcome another name."
            raise invalid(f"outcomes[{index}].formula", message)
        with suppress(ExpressionError):  # it is refused later, with its place
            read.update(parse(formula).names if formula else ())
    as_described = {outcome.name: outcome for outcome in old.outcomes}
    return [
        as_described.get(name, Outcome(name=name)).model_copy(update={"unit": old.unit_of(name)})
        for name in old.reported_names
        if name not in described | deciding and (name in read or name in in_use())
    ]
