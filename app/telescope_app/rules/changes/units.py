"""Changes of unit. No stored number is ever converted, so a new unit would give each another meaning."""

from collections.abc import Iterator

from telescope_app.domain import renaming
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import invalid, shown
from telescope_app.domain.units import same_unit
from telescope_app.rules.changes.record import Record
from telescope_app.schemas.experiments import ExperimentChange


def changed(old: Definition, new: Definition) -> Iterator[tuple[str, str, str | None]]:
    """Yield each parameter and outcome that has lost its unit or has another, with the old unit and the new."""
    for name in [each.name for each in new.parameters] + new.outcome_names:
        before, after = old.unit_of(name), new.unit_of(name)
        if before and _is_another(before, after):
            yield name, before, after


def require_same(record: Record, wanted: ExperimentChange, new: Definition) -> None:
    """Refuse a new unit while anything stored depends on the old one, unless the old one was a slip."""
    if wanted.relabel:
        return
    old = record.definition
    edits = {
        f"{part}[{index}].unit": edit
        for part in ("parameters", "outcomes", "objectives")
        for index, edit in enumerate(getattr(wanted, part))
    }
    for name, before, after in changed(old, new):
        own = {field: edit for field, edit in edits.items() if edit.name == name}
        if not any(edit.relabel for edit in own.values()) and (users := _users(record, new, name)):
            field = next((field for field, edit in own.items() if "unit" in edit.model_fields_set), "outcomes")
            remedy = " To work in another unit, make a new experiment that has this one in `learn_from`."
            raise invalid(field, _refusal(shown(name), before, after, users) + remedy)
    was, now = (each.cost.unit if each.cost else None for each in (old, new))
    if was and wanted.cost and not wanted.cost.relabel and _is_another(was, now) and record.is_charged:
        raise invalid("cost.unit", _refusal("the cost", was, now, ["the charges so far"]))


def _is_another(before: str, after: str | None) -> bool:
    return not after or not same_unit(before, after)


def _users(record: Record, new: Definition, name: str) -> list[str]:
    """Name what holds numbers in the old unit. A rule that the change restates is taken to be in the new one."""
    old = record.definition
    if name not in old.outcome_names:
        users = record.holders_of(name)
    else:
        users = ["results"] * (name in record.outcomes_in_use) + ["predictions"] * (name in record.outcomes_predicted)
    users += ["a source that states no unit"] * record.is_borrowed_unconverted(name)
    staying = [content for _, content in _rules(new, name)]
    return users + [f"`{path}`" for path, content in _rules(old, name) if content in staying]


def _rules(definition: Definition, name: str) -> Iterator[tuple[str, object]]:
    yield from renaming.numbers_about(definition, name)
    if name in definition.formulas:
        yield "formula", definition.formulas[name]
    for objective in (each for each in definition.objectives if each.name == name):
        stated = {"target": objective.target, "worst_acceptable": objective.worst_acceptable}
        stated["across.threshold"] = definition.across.threshold if definition.across else None
        yield from ((field, (field, number)) for field, number in stated.items() if number is not None)


def _refusal(what: str, before: str, after: str | None, users: list[str]) -> str:
    return (
        f"The unit of {what} cannot change from {before} to {after or 'none'}: the numbers in {', '.join(users[:8])} "
        f"would not be converted. If {before} was a slip, and they are right as they stand, send `relabel` as true."
    )
