"""The definition that a PATCH leads to."""

import re
from dataclasses import dataclass

import sqlalchemy as sa
from pydantic import ValidationError

from telescope_app.domain import renaming
from telescope_app.domain.definition import Definition, Link, Point
from telescope_app.domain.problems import FieldError, Problem, from_fields, from_validation
from telescope_app.rules.changes import outcomes, parameters, units
from telescope_app.rules.changes.record import Record
from telescope_app.schemas.experiments import ExperimentChange
from telescope_app.store.experiments import StoredExperiment

_REPLACED = {"constraints", "objectives", "outcome_constraints", "outcomes", "budget", "across"}


@dataclass(frozen=True)
class Plan:
    start: Definition  # the old one, under the new names
    definition: Definition
    rename: dict[str, str]
    kept: list[str]  # outcomes that the change leaves out, but that are still needed


def plan(connection: sa.Connection, stored: StoredExperiment, wanted: ExperimentChange) -> Plan:
    """Work out the new definition, which is yet to be admitted."""
    record = Record(connection, stored, wanted.rename)
    start, given = record.definition, wanted.model_fields_set
    document = start.model_dump(exclude={"parameters"}) | wanted.model_dump(include=_REPLACED & given)
    document["strategy"] |= wanted.strategy.model_dump(exclude_unset=True)
    if "cost" in given:
        document["cost"] = wanted.cost and (document["cost"] or {}) | wanted.cost.model_dump(exclude_unset=True)
    if "learn_from" in given:
        document["learn_from"] = _links(stored.definition, record, wanted.learn_from)
    document["parameters"] = parameters.edited(record, wanted.parameters)
    kept = outcomes.complete(record, wanted, document)
    try:
        new = Definition.model_validate(document)
    except ValidationError as error:
        raise located(from_validation(error.errors()), start, wanted) from None
    return Plan(start, new, record.rename, kept)


def settled(connection: sa.Connection, stored: StoredExperiment, wanted: ExperimentChange, new: Definition) -> Point:
    """Hold an admitted definition against what is stored. Return the `earlier` values that stored points need."""
    record = Record(connection, stored, wanted.rename)
    units.require_same(record, wanted, new)
    return parameters.earlier_values(record, wanted.parameters, new)


def located(problem: Problem, start: Definition, wanted: ExperimentChange) -> Problem:
    """The same refusal, with each `parameters[i]` counted in the change's list rather than in the definition's."""
    edited = [edit.name for edit in wanted.parameters]
    names = list(dict.fromkeys([each.name for each in start.parameters] + edited))

    def recount(found: re.Match[str]) -> str:
        name = names[int(found[1])]
        return f"parameters[{edited.index(name)}]" if name in edited else "parameters"

    fields = [re.sub(r"^parameters\[(\d+)\]", recount, each.field) for each in problem.errors]
    return from_fields([FieldError(field=f, message=e.message) for f, e in zip(fields, problem.errors, strict=True)])


def _links(old: Definition, record: Record, sent: list[Link]) -> list[Link]:
    """An entry that is sent again as it was follows the `rename`, as it would have done if it had been left out."""
    carried = record.definition.learn_from
    as_it_was = [*old.learn_from, *renaming.renamed(old, record.rename).learn_from]
    return [carried[as_it_was.index(link) % len(carried)] if link in as_it_was else link for link in sent]
