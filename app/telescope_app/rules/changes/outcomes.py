"""New lists of objectives, limits and outcomes. No measured value is stranded by one, and no unit is lost."""

from contextlib import suppress
from typing import Any

from telescope_app.domain.definition import Objective, Outcome
from telescope_app.domain.expressions import ExpressionError, parse
from telescope_app.domain.problems import invalid, listed, shown
from telescope_app.rules.changes.record import Record
from telescope_app.schemas.experiments import ExperimentChange

Document = dict[str, Any]


def complete(record: Record, wanted: ExperimentChange, document: Document) -> list[str]:
    """Put back into the new definition what the lists leave out but is still needed. Return the outcomes put back."""
    _require_rename(record, wanted, document)
    kept = _still_needed(record, document)
    document["outcomes"] += [outcome.model_dump() for outcome in kept]
    _keep_units(record, wanted, document)
    return [outcome.name for outcome in kept]


def _sent(wanted: ExperimentChange) -> list[Objective | Outcome]:
    return [*wanted.objectives, *wanted.outcomes]


def _require_rename(record: Record, wanted: ExperimentChange, document: Document) -> None:
    """Refuse what looks like a new name for an objective, unless the change shows that it means both outcomes."""
    old = record.definition
    known = {*old.outcome_names, *(each["name"] for each in document["outcomes"] if each["formula"])}
    staying = {each.name for each in _sent(wanted)}
    gone = [each.name for each in old.objectives if each.name not in staying]
    for index, new in enumerate(each.name for each in wanted.objectives):
        if new not in known and (name := next((each for each in gone if each in record.outcomes_in_use), None)):
            raise invalid(
                f"objectives[{index}].name",
                f"The results are of {shown(name)}, and would not count for {shown(new)}. If that is its new name, "
                f"say so in `rename`, which carries them along. If it is another outcome, list {shown(name)} in "
                "`outcomes`.",
            )


def _still_needed(record: Record, document: Document) -> list[Outcome]:
    """Measured outcomes that the change leaves out, although results have values for them or a formula reads them."""
    old, outcomes = record.definition, document["outcomes"]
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
        if formula is not None and name in old.reported_names and name in record.outcomes_in_use:
            message = f"Results have measured values of {shown(name)}. Give the computed outcome another name."
            raise invalid(f"outcomes[{index}].formula", message)
        with suppress(ExpressionError):  # it is refused later, with its place
            read.update(parse(formula).names if formula else ())
    as_described = {outcome.name: outcome for outcome in old.outcomes}
    return [
        as_described.get(name, Outcome(name=name)).model_copy(update={"unit": old.unit_of(name)})
        for name in old.reported_names
        if name not in described | deciding and (name in read or name in record.outcomes_in_use)
    ]


def _keep_units(record: Record, wanted: ExperimentChange, document: Document) -> None:
    """An outcome keeps its unit unless the change states one, or null."""
    stated = {each.name for each in _sent(wanted) if "unit" in each.model_fields_set}
    limited = {each["name"] for each in document["outcome_constraints"]}
    for name in record.definition.outcome_names:
        entries = [each for each in document["outcomes"] + document["objectives"] if each["name"] == name]
        unit = record.definition.unit_of(name)
        if not unit or name in stated or any(each["unit"] for each in entries):
            continue
        if entries:
            entries[0]["unit"] = unit
        elif name in limited:
            document["outcomes"].append(Outcome(name=name, unit=unit).model_dump())
