"""A file and how to read it: the options, a menu for each of its columns, and one for each label that is not known."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from telescope_app import tabular
from telescope_app.dashboard.forms.form import File, Form
from telescope_app.rules.files import ImportOptions
from telescope_app.store.idempotency import digest

_COLUMNS, _LABELS = "column", "label"
_MOST_LABEL_MENUS = 20  # for one parameter. More than that are new labels, and no slips

HeadingsOf = Callable[[bytes, ImportOptions], list[tabular.Heading]]


@dataclass
class Upload:
    """`options` are those of `tabular.ReadOptions`. The form gains a row for each of the `headings`."""

    file: File = field(default=File("", b""))
    options: dict[str, Any] = field(default_factory=dict)
    headings: list[tabular.Heading] = field(default_factory=list)
    unknown: dict[str, list[str]] = field(default_factory=dict)  # by parameter, the texts still matched to no label

    @property
    def fingerprint(self) -> str:
        """The button under a preview sends it, so that only what was previewed can be stored."""
        return digest([hashlib.sha256(self.file.data).hexdigest(), self.options])

    def take(self, form: Form) -> None:
        """Take the file and the options from the form. The attempt ends if there is no file, or nothing in it."""
        self.file = form.files.get("file", self.file)
        if not self.file.data.strip():
            form.errors["file"] = f"{self.file.name} is empty." if self.file.name else "Choose a file first."
            form.require_readable()
        self.options |= {name: form.text(name) or None for name in ("sheet", "encoding", "decimal")}
        self.options["columns"] = form.text("columns").splitlines() or None
        self.options["bad_rows"] = "skip" if form.text("skip_bad_rows") else "refuse"

    def match(self, form: Form, headings_of: HeadingsOf) -> None:
        """Read the menus that match the file's columns and labels to the experiment's."""
        self.options |= dict.fromkeys(("rename", "blank", "label"))
        label_rows, form.parts[_LABELS] = form.parts.get(_LABELS, []), []
        self.headings = as_matched = headings_of(self.file.data, ImportOptions(**self.options))
        self._read_column_menus(form)
        if self.options["rename"]:
            as_matched = headings_of(self.file.data, ImportOptions(**self.options))
        self._read_label_menus(form, label_rows, as_matched)

    def _read_column_menus(self, form: Form) -> None:
        """What was chosen for a column that this file lacks is dropped."""
        chosen = {row.typed.get("title"): row.typed for row in form.parts.get(_COLUMNS, [])}
        form.parts[_COLUMNS], rename, blank = [], [], []
        for heading in self.headings:
            matched = heading.name or ""
            typed = chosen.get(heading.title, {})
            name = typed.get("name", "") if typed.get("name") != typed.get("matched") else matched
            label = typed.get("blank", "") if heading.has_blanks and name == typed.get("name") else ""
            form.add_row(_COLUMNS, {"title": heading.title, "matched": matched, "name": name, "blank": label})
            rename += [f"{heading.title}={name}"] * (name != matched)
            blank += [f"{name}={label}"] * bool(name and label)
        self.options |= {"rename": rename, "blank": blank}

    def _read_label_menus(self, form: Form, rows: list[Form], headings: list[tabular.Heading]) -> None:
        """The nearest label is offered, but never chosen for the user: `SPhos` is near `XPhos` too."""
        chosen = {(row.typed.get("parameter"), row.typed.get("text")): row.typed.get("label", "") for row in rows}
        self.unknown, self.options["label"] = {}, []
        for parameter, unknown in ((each.name, each.unknown) for each in headings if each.name):
            for index, (text, nearest) in enumerate(unknown.items()):
                if label := chosen.get((parameter, text), ""):
                    self.options["label"].append(f"{parameter}={text}={label}")
                else:
                    self.unknown.setdefault(parameter, []).append(text)
                if label or index < _MOST_LABEL_MENUS:
                    typed = {"parameter": parameter, "text": text, "label": label}
                    form.add_row(_LABELS, typed | {"nearest": "" if nearest is None else str(nearest)})
