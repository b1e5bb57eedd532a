"""How two definitions differ. Another spelling of the same molecule is no difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from telescope_app.domain import molecules
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import listed, shown


@dataclass(frozen=True)
class Difference:
    path: str  # such as `parameters[0].high`
    before: Any
    after: Any
    owner: str = ""  # the name of the parameter or outcome that the path leads into

    def worded(self, template: str) -> str:
        """A phrase from a template with the fields `path`, `before` and `after`."""
        text = template.format(path=self.path, before=_brief(self.before), after=_brief(self.after))
        return f"{text} ({self.owner})" if self.owner else text


def between(before: Definition, after: Definition) -> list[Difference]:
    """Either may be a subclass with more fields, which are not compared."""
    fields = set(Definition.model_fields)
    return list(_within("", "", *(each.model_dump(mode="json", include=fields) for each in (before, after))))


def _within(path: str, owner: str, before: Any, after: Any) -> Iterator[Difference]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for field in before | after:
            old, new = before.get(field), after.get(field)
            if not (path.endswith(".smiles") and _is_same_molecule(old, new)):
                yield from _within(f"{path}.{field}".removeprefix("."), owner, old, new)
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            name = old.get("name") if isinstance(old, dict) else None
            yield from _within(f"{path}[{index}]", name if isinstance(name, str) else owner, old, new)
    else:
        yield Difference(path, before, after, owner)


def _is_same_molecule(first: Any, second: Any) -> bool:
    if first == second or not (isinstance(first, str) and isinstance(second, str)):
        return first == second
    return (molecules.canonical(first) or first) == molecules.canonical(second)


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return shown(value)
    return f"[{listed(item.get('name', item) if isinstance(item, dict) else item for item in value)}]"
