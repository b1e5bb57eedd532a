"""New names for parameters and outcomes, in every place where a definition mentions them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from telescope_app.domain import expressions, namesakes, sources
from telescope_app.domain.definition import Definition, Link, Outcome, SourceEntry

Names = Mapping[str, str]  # the new name for each old one that changes
Model = TypeVar("Model", bound=BaseModel)


def keys(named: Mapping[str, Any], names: Names) -> dict[str, Any]:
    """Rename the keys. One that an outcome left behind on being removed gives way to the new bearer of its name."""
    taken = {names[name] for name in named if name in names}
    return {names.get(name, name): value for name, value in named.items() if name in names or name not in taken}


def _names(named: str | list[Any], names: Names) -> Any:
    return names.get(named, named) if isinstance(named, str) else [_names(each, names) for each in named]


def _values(named: Mapping[str, str], names: Names) -> dict[str, str]:
    return {key: names.get(name, name) for key, name in named.items()}


def _expression(text: str | float, names: Names) -> str | float:
    return expressions.renamed(text, names) if isinstance(text, str) else text


class _Place(NamedTuple):
    rewrite: Callable[[Any, Names], Any]
    has_numbers: bool = False  # it holds numbers in the units of what it names


# By the part of a definition, its fields that mention parameters or outcomes.
_PLACES = {
    "parameters": {"name": _Place(_names), "when": _Place(_expression, True)},
    "objectives": {"name": _Place(_names)},
    "outcome_constraints": {"name": _Place(_names, True)},
    "outcomes": {"name": _Place(_names), "formula": _Place(_expression, True), "expected": _Place(_expression, True)},
    "constraints": {
        "coefficients": _Place(keys, True),
        "expression": _Place(_expression, True),
        "of": _Place(_names),
        "interchangeable": _Place(_names),
    },
    "cost": {"run": _Place(_expression, True), "change": _Place(keys, True)},
    "fidelity": {"parameter": _Place(_names)},
    "across": {"parameters": _Place(_names)},
    "learn_from": {"rename": _Place(_values), "fixed": _Place(keys, True)},
}


def renamed(definition: Definition, names: Names) -> Definition:
    """Change these names all at once, so that two may swap. The caller sees to it that the new ones are distinct."""
    if not names:
        return definition
    definition, parts = _with_units_declared(definition, names), {}
    for part, places in _PLACES.items():
        if isinstance(held := getattr(definition, part), list):
            parts[part] = [each if isinstance(each, str) else _rewritten(each, places, names) for each in held]
        elif held is not None:
            parts[part] = _rewritten(held, places, names)
    return definition.model_copy(update=parts)


def numbers_about(definition: Definition, name: str) -> Iterator[tuple[str, object]]:
    """Yield the path and the content of each rule whose numbers are in the unit of this parameter or outcome."""
    probe = {name: f"{name}_"}  # a field mentions the name if renaming changes it
    for part, places in _PLACES.items():
        held = getattr(definition, part)
        for index, item in enumerate(held if isinstance(held, list) else [held]):
            for field, place in places.items():
                if place.has_numbers and (said := getattr(item, field, None)) and place.rewrite(said, probe) != said:
                    path = f"{part}[{index}]" if isinstance(held, list) else part
                    is_whole = part.endswith("constraints")
                    content = said[name] if isinstance(said, dict) else said
                    yield (path, item) if is_whole else (f"{path}.{field}", content)


def following(entry: SourceEntry, wanted: Names, definition: Definition, source: Definition) -> SourceEntry:
    """Return the entry with as much more `rename` as it takes for the source's names to be read as `wanted`."""
    while True:
        found = sources.match(definition, source, entry)
        more = {theirs: ours for theirs, ours in wanted.items() if found.names.get(theirs) != ours}
        if more.items() <= entry.rename.items():
            return entry
        entry = entry.model_copy(update={"rename": more | {k: v for k, v in entry.rename.items() if k not in more}})


def as_link(entry: SourceEntry) -> Link:
    return entry if entry.rename or entry.fixed else entry.name


def _with_units_declared(definition: Definition, names: Names) -> Definition:
    """Keep a unit that only the old name states, as in `time (s)`, since sources are converted by it."""
    unnamed = (old for old, new in names.items() if not (definition.unit_of(old) or namesakes.stem_and_unit(new)[1]))
    if not (lost := {old: unit for old in unnamed if (unit := namesakes.stem_and_unit(old)[1])}):
        return definition
    described = {each.name for each in definition.outcomes}
    undescribed = [Outcome(name=name) for name in definition.outcome_names if name in lost and name not in described]
    parts: dict[str, list[Any]] = {"parameters": definition.parameters, "outcomes": definition.outcomes + undescribed}
    for part, items in parts.items():
        parts[part] = [
            each.model_copy(update={"unit": lost[each.name]}) if each.name in lost else each for each in items
        ]
    return definition.model_copy(update=parts)


def _rewritten(item: Model, places: dict[str, _Place], names: Names) -> Model:
    given = {field: getattr(item, field, None) for field in places}
    return item.model_copy(update={field: places[field].rewrite(said, names) for field, said in given.items() if said})
