"""How two definitions differ. Another spelling of the same molecule is no difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from telescope_app.domain import molecules
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import counted, listed, shown

Table = dict[str, Any]  # by label
_TABLES = ("smiles", "descriptors")
_MOST_WORDED = 10  # differences in a sentence
_MOST_LISTED = 200  # numbers or structures, old and new, in a change of one table


@dataclass(frozen=True)
class Difference:
    path: str  # such as `parameters[0].high`
    before: Any
    after: Any
    owner: str = ""  # the name of the parameter or outcome that the path leads into

    @property
    def recorded(self) -> dict[str, Any]:
        """As an event's details hold it."""
        return {"field": self.path, "name": self.owner, "before": self.before, "after": self.after}

    def worded(self, template: str) -> str:
        """A phrase from a template with the fields `path`, `before` and `after`."""
        text = template.format(path=self.path, before=_brief(self.before), after=_brief(self.after))
        return f"{text} ({self.owner})" if self.owner else text


def between(before: Definition, after: Definition) -> list[Difference]:
    """Either may be a subclass with more fields, which are not compared."""
    fields = set(Definition.model_fields) - {"parameters"}
    found: list[Difference] = []
    for index, pair in enumerate(zip_longest(before.parameters, after.parameters)):  # none ever moves
        if pair[0] != pair[1]:
            old, new = (each.model_dump(mode="json") if each else None for each in pair)
            found += _of_parameter(f"parameters[{index}]", old, new)
    return [*found, *_within("", "", *(each.model_dump(mode="json", include=fields) for each in (before, after)))]


def worded(found: list[Difference], template: str) -> str:
    """The first few differences as one phrase, each from the template of `Difference.worded`."""
    more = f"; and {len(found) - _MOST_WORDED} more" if len(found) > _MOST_WORDED else ""
    return "; ".join(each.worded(template) for each in found[:_MOST_WORDED]) + more


def _of_parameter(path: str, before: dict[str, Any] | None, after: dict[str, Any] | None) -> Iterator[Difference]:
    owner = (after or before or {})["name"]
    if before is None or after is None:
        old, new = (
            each and {field: _summed_up(field, value) for field, value in each.items()} for each in (before, after)
        )
        yield Difference(path, old, new, owner)
        return
    for field in before | after:
        place, old, new = f"{path}.{field}", before.get(field), after.get(field)
        if field in _TABLES:
            yield from _of_table(place, owner, field, old or {}, new or {})
        elif old != new:
            yield Difference(place, old, new, owner)


def _of_table(path: str, owner: str, field: str, before: Table, after: Table) -> Iterator[Difference]:
    """Compare `smiles` or `descriptors` label by label. A file's worth of changes is summed up as one."""
    labels = [label for label in before | after if not _is_same_entry(before.get(label), after.get(label))]
    if sum(_size(before.get(label)) + _size(after.get(label)) for label in labels) > _MOST_LISTED:
        yield Difference(path, _extent(field, before), f"{_extent(field, after)} ({len(labels):,} changed)", owner)
        return
    for label in labels:
        yield from _within(f"{path}.{label}", owner, before.get(label), after.get(label))


def _within(path: str, owner: str, before: Any, after: Any) -> Iterator[Difference]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for field in before | after:
            yield from _within(f"{path}.{field}".removeprefix("."), owner, before.get(field), after.get(field))
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            name = new.get("name") if isinstance(new, dict) else None
            yield from _within(f"{path}[{index}]", name if isinstance(name, str) else owner, old, new)
    else:
        yield Difference(path, before, after, owner)


def _summed_up(field: str, value: Any) -> Any:
    is_large = field in _TABLES and value and sum(map(_size, value.values())) > _MOST_LISTED
    return _extent(field, value) if is_large else value


def _size(entry: Any) -> int:
    return len(entry) if isinstance(entry, dict) else int(entry is not None)


def _extent(field: str, table: Table) -> str:
    if field == "smiles" or not table:
        return f"for {counted(len(table), 'label')}"
    return f"{len({name for entry in table.values() for name in entry}):,} for {counted(len(table), 'label')}"


def _is_same_entry(first: Any, second: Any) -> bool:
    if first == second or not (isinstance(first, str) and isinstance(second, str)):
        return first == second
    return (molecules.canonical(first) or first) == molecules.canonical(second)


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return shown(value)
    return f"[{listed(item.get('name', item) if isinstance(item, dict) else item for item in value)}]"
