"""What was typed into a form, and what is wrong with it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pydantic import ValidationError

from app.domain.problems import Problem, from_validation
from app.tabular.numbers import read_number, readings

WHOLE = ""  # the name under which an error belongs to no single field
_IN_ROW = re.compile(r"(\w+)\[(\d+)\](?:\.(\w+))?")


class _AlreadyMarked(Exception):
    pass


@dataclass
class Form:
    """A form, or a part of one. It is shown again as it is, so nothing typed is lost."""

    typed: dict[str, str] = field(default_factory=dict)
    prefix: str = ""  # of a part's field names in the page
    parts: dict[str, list["Form"]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Form":
        """A field named `group/name` belongs to a part. When a name comes again, a new row of that group begins."""
        form = cls()
        for path, text in pairs:
            group, slash, name = path.partition("/")
            if not slash or "." in group:  # after a dot comes a user's name, which may hold a slash
                form.typed[path] = text
                continue
            rows = form.parts.setdefault(group, [])
            if not rows or name in rows[-1].typed:
                rows.append(cls(prefix=f"{group}/"))
            rows[-1].typed[name] = text
        return form

    def add_row(self, group: str, typed: dict[str, str]) -> None:
        self.parts.setdefault(group, []).append(Form(typed, f"{group}/"))

    def part(self, group: str) -> "Form":
        return self.parts.get(group, [Form(prefix=f"{group}/")])[0]

    def filled_rows(self, group: str, *telling: str) -> list["Form"]:
        """Drops the rows in which all of the `telling` fields were left empty."""
        rows = [row for row in self.parts.get(group, []) if any(map(row.text, telling))]
        if rows:
            self.parts[group] = rows
        return rows

    def text(self, name: str) -> str:
        return self.typed.get(name, "").strip()

    def number(self, name: str, *, required: bool = False) -> float | None:
        if not self.text(name):
            if required:
                self.errors[name] = "Type a number."
            return None
        try:
            return typed_number(self.text(name))
        except ValueError as error:
            self.errors[name] = f"{error}."
            return None

    @property
    def failed(self) -> bool:
        return bool(self.errors) or any(row.failed for rows in self.parts.values() for row in rows)

    def require_readable(self) -> None:
        """Leaves the `attempt` if a field could not be read."""
        if self.failed:
            raise _AlreadyMarked

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A refusal inside ends the block, and is marked on the fields that it names."""
        try:
            yield
        except _AlreadyMarked:
            pass
        except ValidationError as error:
            self._mark(from_validation(error.errors()))
        except Problem as problem:
            self._mark(problem)

    def _mark(self, problem: Problem) -> None:
        if not problem.errors:
            self.errors[WHOLE] = _OWN_WORDS.get(problem.code, problem.detail)
        for error in problem.errors:
            form, name = self, error.field
            if (match := _IN_ROW.match(name)) and int(match[2]) < len(self.parts.get(match[1], [])):
                form, name = self.parts[match[1]][int(match[2])], match[3]
            form.errors.setdefault(name if name in form.typed else WHOLE, error.message)


_OWN_WORDS = {
    "definition_conflict": "Another experiment has this name. Choose a different one.",
    "already_observed": "This run has a result already. To change it, open it under Results.",
    "database_unavailable": "The database cannot be reached at the moment. Send the form again in a little while.",
}


def typed_number(text: str) -> float:
    """Either mark is a decimal mark. But who types 1,500 may well mean thousands, and is asked."""
    values = sorted(set(readings(text).values()), key=abs)
    if len(values) > 1 and "," in text:
        raise ValueError(f"{text} could be {values[0]:g} or {values[1]:g}. Type one of those")
    return read_number(text, "," if "," in text else ".")
