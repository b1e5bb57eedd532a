"""What was typed into a form, what is wrong with it, and what must be read back before it is stored."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from pydantic import ValidationError

from telescope_app.domain.problems import Problem, from_validation
from telescope_app.store.idempotency import digest
from telescope_app.tabular.numbers import read_number, readings

WHOLE = ""  # the name under which an error belongs to no single field
_IN_ROW = re.compile(r"(\w+)\[(\d+)\]\.?(.*)")


class _AlreadyShown(Exception):
    """Ends an attempt whose form already holds what the user must see."""


class ReadBack(NamedTuple):
    """How something typed was understood, or what storing it would do."""

    text: str
    items: Sequence[str] = ()
    is_warning: bool = False


class File(NamedTuple):
    name: str
    data: bytes


@dataclass
class Form:
    """A form, or a part of one. It is shown again as it is, so nothing typed is lost."""

    typed: dict[str, str] = field(default_factory=dict)
    prefix: str = ""  # of a part's field names in the page
    parts: dict[str, list["Form"]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    origins: dict[str, tuple["Form", str]] = field(default_factory=dict)  # of API fields that the page names otherwise
    read_from: dict[str, list["Form"]] = field(default_factory=dict)  # API lists whose rows are not one group's
    files: dict[str, File] = field(default_factory=dict)
    remarks: list[ReadBack] = field(default_factory=list)  # on what was left out in reading it
    read_back: list[ReadBack] = field(default_factory=list)

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str | File]]) -> "Form":
        """A field named `group/name` belongs to a part. When a name comes again, a new row of that group begins."""
        form = cls()
        for path, content in pairs:
            group, slash, name = path.partition("/")
            if not slash or "." in group:  # after a dot comes a user's name, which may hold a slash
                owner, name = form, path
            elif (rows := form.parts.get(group)) and name not in rows[-1].typed:
                owner = rows[-1]
            else:
                owner = form.add_row(group, {})
            if isinstance(content, File):
                owner.files[name] = content
            else:
                owner.typed[name] = content
        return form

    def add_row(self, group: str, typed: dict[str, str]) -> "Form":
        self.parts.setdefault(group, []).append(row := Form(typed, f"{group}/"))
        return row

    def part(self, group: str) -> "Form":
        return self.parts.get(group, [Form(prefix=f"{group}/")])[0]

    def filled_rows(self, group: str, *telling: str) -> list["Form"]:
        """Drop the rows in which all of the `telling` fields were left empty, and return the others."""
        self.parts[group] = [row for row in self.parts.get(group, []) if row.files or any(map(row.text, telling))]
        return self.parts[group]

    def text(self, name: str) -> str:
        return self.typed.get(name, "").replace("\r\n", "\n").strip()

    def required(self, name: str, message: str) -> str:
        if not self.text(name):
            self.errors[name] = message
        return self.text(name)

    def number(self, name: str, *, required: bool = False) -> int | float | None:
        if not self.text(name):
            if required:
                self.errors[name] = "Type a number."
            return None
        try:
            return typed_number(self.text(name))
        except ValueError as error:
            self.errors[name] = f"{error}."
            return None

    def holds(self, *beginnings: str) -> bool:
        """Whether any field or group whose name begins so is filled in. A page unfolds what is."""
        return any(name.startswith(beginnings) and text.strip() for name, text in self.typed.items()) or any(
            group.startswith(beginnings) and rows for group, rows in self.parts.items()
        )

    @property
    def failed(self) -> bool:
        return bool(self.errors) or any(row.failed for rows in self.parts.values() for row in rows)

    @property
    def all_remarks(self) -> list[ReadBack]:
        return self.remarks + [each for rows in self.parts.values() for row in rows for each in row.remarks]

    def require_readable(self) -> None:
        """Leave the `attempt` if any field is marked."""
        if self.failed:
            raise _AlreadyShown

    def show_again(self) -> None:
        """Leave the `attempt` with nothing marked, since the form was not sent to be stored."""
        for form in (self, *(row for rows in self.parts.values() for row in rows)):
            form.errors.clear()
        raise _AlreadyShown

    @property
    def confirmation(self) -> str:
        """What the button under the read-back sends. It agrees to this read-back and no other."""
        return digest(self.read_back)

    def require_confirmed(self, read_back: list[ReadBack]) -> None:
        """Leave the `attempt`, unless the user has seen exactly this read-back and agreed to it."""
        if read_back and self.text("confirmed") != digest(read_back):
            self.read_back = read_back
            raise _AlreadyShown

    @contextmanager
    def attempt(self, **marks: tuple[str, str]) -> Iterator[None]:
        """A refusal inside ends the block, and is marked on the fields that it names.

        `marks` gives, by a problem's code, the field to mark and the words to use instead.
        """
        try:
            yield
        except _AlreadyShown:
            pass
        except ValidationError as error:
            self.mark(from_validation(error.errors()))
        except Problem as problem:
            if problem.code in marks:
                self.errors.setdefault(*marks[problem.code])
            else:
                self.mark(problem)

    def mark(self, problem: Problem) -> None:
        """A field keeps its first error, which is the one nearest to what was typed."""
        if not problem.errors:
            self.errors.setdefault(WHOLE, _OWN_WORDS.get(problem.code, problem.detail))
        for error in problem.errors:
            form, name = self._origin(error.field, error.message)
            form.errors.setdefault(name, error.message)

    def _origin(self, path: str, message: str) -> tuple["Form", str]:
        """The field that an API path, such as parameters[1].values[0], was read from."""
        if match := _IN_ROW.fullmatch(path):
            rows = (self.parts | self.read_from).get(match[1], [])
            if int(match[2]) < len(rows):
                return rows[int(match[2])]._origin(match[3], message)
        enclosing = [path[: cut.start()] for cut in re.finditer(r"[.\[]", path)][::-1]
        mentioned = re.findall(r"`(\w+)`", message)  # a check of several fields has no path of its own
        for name in (path, *enclosing, *mentioned, WHOLE) if path else (*mentioned, WHOLE):
            if name in self.origins:
                return self.origins[name]
            if name in self.typed or name in self.parts:
                return self, name
        return self, WHOLE


_OWN_WORDS = {
    "changed_meanwhile": "This was changed elsewhere just now, so nothing was saved. Look at it, and save again.",
    "database_unavailable": "The database cannot be reached at the moment. Send the form again in a little while.",
}


def typed_number(text: str) -> int | float:
    """Either mark is a decimal mark. But who types 1,500 may well mean thousands, and is asked."""
    values = sorted(set(readings(text).values()), key=abs)
    if len(values) > 1 and "," in text:
        raise ValueError(f"{text} could be {values[0]:g} or {values[1]:g}. Type one of those")
    number = read_number(text, "," if "," in text else ".")
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number
