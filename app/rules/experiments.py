"""Creating, showing, changing and deleting experiments."""

import secrets
from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError

from app.domain.definition import Definition, Parameter, Point, is_numeric
from app.domain.feasibility import check_feasible, violations
from app.domain.problems import Problem, from_validation, invalid, listed, shown
from app.rules import paging
from app.schemas.common import Page
from app.schemas.experiments import Experiment, ExperimentChange, ParameterChange
from app.store import experiments, observations, suggestions
from app.store.database import Database, lock
from app.store.experiments import StoredExperiment
from app.store.idempotency import Once


def create(db: Database, definition: Definition, key: str | None = None) -> tuple[Experiment, bool]:
    """The experiment, and whether this call (or its first sending) made it."""
    _require_feasible(definition)
    with db.write() as connection:
        lock(connection, "create")
        once = Once(connection, "create", key, definition.model_dump(mode="json"))
        if earlier := once.earlier_answer():
            return Experiment.model_validate(earlier["experiment"]), earlier["created"]
        stored = experiments.find(connection, definition.name, lock=True)
        created = stored is None
        if stored is None:
            seed = secrets.randbits(31) if definition.seed is None else definition.seed
            stored = experiments.add(connection, definition, seed)
        elif definition != experiments.first_definition(connection, stored.id):
            _require_same(stored.definition, definition)
        experiment = _shown(connection, stored)
        once.remember(stored.id, {"experiment": experiment.model_dump(mode="json"), "created": created})
    return experiment, created


def get(db: Database, name: str) -> Experiment:
    with db.read() as connection:
        return _shown(connection, experiments.get(connection, name))


def page(db: Database, limit: int = 100, after: str | None = None, only: str | None = None) -> Page[Experiment]:
    """In the order of their names. `only` is the one experiment that a limited token may see."""
    with db.read() as connection:
        found = [_shown(connection, each) for each in experiments.by_name(connection, after or "", limit + 1, only)]
    return paging.page(found, limit, lambda experiment: experiment.name)


def delete(db: Database, name: str) -> None:
    with db.write() as connection:
        experiments.delete(connection, experiments.get(connection, name, lock=True).id)


def change(db: Database, name: str, wanted: ExperimentChange) -> Experiment:
    while True:
        with db.read() as connection:
            old = experiments.get(connection, name).definition
        new = _changed(old, wanted)
        space_changed = (new.parameters, new.constraints) != (old.parameters, old.constraints)
        if space_changed:
            _require_feasible(new)  # it can take seconds, so it runs before the lock is taken
        if _replace_definition(db, old, new, space_changed):
            break
    with db.read() as connection:
        stored = experiments.get(connection, name)
        changed = _shown(connection, stored, _stranded(connection, stored) if space_changed else [])
    if new.budget != old.budget and stored.room(changed.pending) == 0:
        changed.warnings.append(stored.why_no_room(changed.pending))
    return changed


def _replace_definition(db: Database, old: Definition, new: Definition, space_changed: bool) -> bool:
    """False if someone else has changed it since `old` was read."""
    with db.write() as connection:
        stored = experiments.get(connection, old.name, lock=True)
        if stored.definition != old:
            return False
        if space_changed:
            experiments.update(connection, stored.id, space_version=stored.space_version + 1)
        if new != old:
            document = new.model_dump(mode="json")
            experiments.update(connection, stored.id, definition=document, data_version=stored.data_version + 1)
        return True


def _shown(connection: sa.Connection, stored: StoredExperiment, warnings: list[str] | None = None) -> Experiment:
    return Experiment(
        **dict(stored.definition),
        created_at=stored.created_at,
        observations=stored.observations,
        pending=suggestions.count_pending(connection, stored),
        budget_left=stored.room(pending=0),
        warnings=warnings or [],
    )


def _require_feasible(definition: Definition) -> None:
    try:
        check_feasible(definition)
    except ValueError as error:
        raise invalid("constraints", str(error)) from None


def _require_same(stored: Definition, posted: Definition) -> None:
    ignored = {"seed"} if posted.seed is None else None
    if found := list(_differences("", stored.model_dump(exclude=ignored), posted.model_dump(exclude=ignored))):
        raise Problem(
            "definition_conflict",
            f"The experiment {stored.name!r} exists with another definition: {'; '.join(found[:10])}. "
            "Choose another name, or change the experiment with PATCH.",
        )


def _differences(path: str, stored: Any, posted: Any) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(posted, dict):
        for field in stored | posted:
            yield from _differences(f"{path}.{field}".removeprefix("."), stored.get(field), posted.get(field))
    elif isinstance(stored, list) and isinstance(posted, list) and len(stored) == len(posted):
        for index, (old, new) in enumerate(zip(stored, posted, strict=True)):
            name = f" ({old['name']})" if isinstance(old, dict) and "name" in old else ""
            yield from (found + name for found in _differences(f"{path}[{index}]", old, new))
    elif stored != posted:
        yield f"{path} is {_brief(stored)}, not {_brief(posted)}"


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return shown(value)
    return f"[{listed(item.get('name', item) if isinstance(item, dict) else item for item in value)}]"


def _changed(old: Definition, wanted: ExperimentChange) -> Definition:
    document = old.model_dump() | wanted.model_dump(include={"constraints", "budget"} & wanted.model_fields_set)
    document["strategy"] |= wanted.strategy.model_dump(exclude_unset=True)
    positions = {parameter.name: position for position, parameter in enumerate(old.parameters)}
    for index, edit in enumerate(wanted.parameters):
        if edit.name not in positions:
            raise invalid(
                f"parameters[{index}].name",
                f"There is no parameter {shown(edit.name)}, and none can be added. They are: {listed(positions)}.",
            )
        _require_data_to_survive(f"parameters[{index}]", old.parameters[positions[edit.name]], edit)
        document["parameters"][positions[edit.name]] |= edit.model_dump(exclude_unset=True)
    try:
        return Definition.model_validate(document)
    except ValidationError as error:
        raise from_validation(error.errors()) from None


def _require_data_to_survive(field: str, old: Parameter, edit: ParameterChange) -> None:
    """Every stored setting must keep its meaning."""
    if "type" in edit.model_fields_set and edit.type != old.type:
        raise invalid(f"{field}.type", f"The type of {shown(old.name)} is {old.type!r}, and cannot change.")
    if edit.values is None or not hasattr(old, "values"):
        return
    if is_numeric(old):
        if any(isinstance(value, str) for value in edit.values):
            raise invalid(f"{field}.values", f"The values of {shown(old.name)} are numbers, and cannot become labels.")
    elif dropped := [value for value in old.values if value not in set(edit.values)]:
        raise invalid(
            f"{field}.values", f"Categories can be added but not removed. Send the whole list, with {listed(dropped)}."
        )


def _stranded(connection: sa.Connection, stored: StoredExperiment) -> list[str]:
    def outside(points: Iterable[Point]) -> int:
        return sum(bool(violations(stored.definition, point)) for point in points)

    warnings = []
    if count := outside(each.parameters for each in observations.measurements(connection, stored)):
        warnings.append(f"{count} observation(s) lie outside the new space. They are kept and learned from.")
    if count := outside(suggestions.pending_points(connection, stored)):
        warnings.append(f"{count} pending suggestion(s) lie outside the new space. Abandon any that must not be run.")
    return warnings
