"""Changed and added parameters. Every stored point keeps a value for each parameter that exists in it."""

from typing import Any

from telescope_app.domain import presence, vocabulary
from telescope_app.domain.definition import Definition, Parameter, Point, is_numeric
from telescope_app.domain.problems import counted, invalid, listed, shown
from telescope_app.rules.changes.record import Record
from telescope_app.rules.checks import checked_setting
from telescope_app.schemas.experiments import ParameterChange

Document = dict[str, Any]


def edited(record: Record, edits: list[ParameterChange]) -> list[Parameter | Document]:
    """Return every parameter. One that is left alone is not validated again, which spares its descriptors."""
    old = {each.name: each for each in record.definition.parameters}
    documents: dict[str, Document] = {}
    for index, edit in enumerate(edits):
        place, fields = f"parameters[{index}]", edit.model_dump(exclude_unset=True, exclude={"earlier"})
        if edit.name in old:
            _require_same_meaning(record, place, old[edit.name], edit)
            if fields.keys() != {"name"}:
                documents[edit.name] = _merged(documents.get(edit.name) or old[edit.name].model_dump(), fields)
        elif edit.name in documents:
            raise invalid(f"{place}.name", f"The new parameter {shown(edit.name)} appears more than once.")
        elif edit.type is None or (edit.earlier is None and edit.when is None):
            raise invalid(
                f"{place}.name" if edit.type is None else f"{place}.earlier",
                f"There is no parameter {shown(edit.name)}, only {listed(old)}. To add it, give its `type`, and in "
                "`earlier` the value that it had in the runs so far. To give one of those a new name, use `rename`.",
            )
        else:
            documents[edit.name] = _merged({}, {name: value for name, value in fields.items() if value is not None})
    return list({**old, **documents}.values())


def earlier_values(record: Record, edits: list[ParameterChange], new: Definition) -> Point:
    """Return each `earlier` to fill in. One is needed wherever a parameter comes to exist in stored runs."""
    old, parameters = record.definition, {each.name: each for each in new.parameters}
    had, places = {each.name: each.when for each in old.parameters}, {edit.name: i for i, edit in enumerate(edits)}
    has_new_branches = any(each.when != had.get(each.name) for each in new.parameters)
    earlier = Point()
    for index, edit in enumerate(edits):
        field = f"parameters[{index}].earlier"
        if edit.earlier is None:
            continue
        if edit.name not in had or (had[edit.name] and has_new_branches):
            earlier[edit.name] = checked_setting(parameters[edit.name], edit.earlier, field)
        elif record.earlier_values.get(edit.name) != edit.earlier:  # a retry or a restarted script may send it again
            raise invalid(field, f"It is only for a new parameter, and {shown(edit.name)} exists. Correct its results.")
    if has_new_branches:
        _require_candidates_decide(record, new)
        for name, count in _gaps(record, new, earlier).items():
            raise invalid(
                f"parameters[{places[name]}].earlier" if name in places else "parameters",
                f"{shown(name)} would exist in {counted(count, 'stored run')} with no value for it. "
                "Give in its `earlier` the value that it had there.",
            )
    return earlier


def _gaps(record: Record, new: Definition, earlier: Point) -> dict[str, int]:
    """Count, by parameter, the stored points in which it would exist without a value."""
    if not (points := [earlier | point for point in record.points]):
        return {}
    exists = presence.exists(new, presence.columns_of(new, points))
    always = {each.name for each in record.definition.parameters if not each.when}
    counts = {
        name: sum(
            name not in point and (name not in exists or bool(exists[name][row])) for row, point in enumerate(points)
        )
        for name in (each.name for each in new.parameters if each.name not in always)
    }
    return {name: count for name, count in counts.items() if count}


def _require_candidates_decide(record: Record, new: Definition) -> None:
    columns = record.candidate_columns
    for each in new.parameters:
        when = vocabulary.whens(new).get(each.name)
        if when and each.name in columns and (free := [name for name in when.names if name not in columns]):
            raise invalid(
                "parameters",
                f"The candidates set {shown(each.name)}, but not {listed(free)}, on which its `when` depends. "
                "Give them those columns, or remove them, first.",
            )


def _merged(parameter: Document, fields: Document) -> Document:
    """What is known of a label stays until it is replaced or removed, or the label is."""
    merged = parameter | fields
    labels = set(map(str, merged.get("values") or ()))
    for described in ("smiles", "descriptors"):
        if merged.get(described) is not None:
            staying = {label: entry for label, entry in (parameter.get(described) or {}).items() if label in labels}
            entries = staying | fields.get(described, {})
            merged[described] = {label: entry for label, entry in entries.items() if entry is not None} or None
    return merged


def _require_same_meaning(record: Record, place: str, old: Parameter, edit: ParameterChange) -> None:
    name = shown(old.name)
    if "type" in edit.model_fields_set and edit.type != old.type:
        raise invalid(f"{place}.type", f"The type of {name} is {old.type!r}, and cannot change.")
    if edit.values is None or not hasattr(old, "values"):
        return
    if is_numeric(old):
        if any(isinstance(value, str) for value in edit.values):
            raise invalid(f"{place}.values", f"The values of {name} are numbers, and cannot become labels.")
        return
    if not (dropped := set(old.values) - set(edit.values)):
        return
    for used, users, remedy in (
        (record.labels_in_use(old.name), "results", "correct those results"),
        ({point.get(old.name) for point in record.pending_points}, "pending suggestions", "abandon those suggestions"),
    ):
        if held := [label for label in old.values if label in dropped and label in used]:
            raise invalid(
                f"{place}.values",
                f"A label is not removed while {users} use it. Send the whole list with {listed(held)}, or {remedy} "
                "first. To have it suggested no more, add a constraint.",
            )
