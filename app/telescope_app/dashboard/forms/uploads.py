"""A file and how to read it: the options, and a menu for each of its columns."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import FormData, UploadFile

from telescope_app import tabular
from telescope_app.dashboard.forms.form import Form
from telescope_app.rules.files import ImportOptions
from telescope_app.store.idempotency import digest

_COLUMNS = "column"


@dataclass
class Upload:
    """`options` are those of `tabular.ReadOptions`. The form gains a row for each of the `headings`."""

    data: bytes = b""
    options: dict[str, Any] = field(default_factory=dict)
    headings: list[tabular.Heading] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        """The button under a preview sends it, so that only what was previewed can be stored."""
        return digest([hashlib.sha256(self.data).hexdigest(), self.options])

    def read(
        self, form: Form, sent: FormData, headings_of: Callable[[bytes, ImportOptions], list[tabular.Heading]]
    ) -> None:
        file = sent.get("file")
        if not (isinstance(file, UploadFile) and file.filename):
            form.errors["file"] = "Choose a file first."
            return form.require_readable()
        self.data = file.file.read()
        self.options |= {name: form.text(name) or None for name in ("sheet", "encoding", "decimal")}
        self.options["columns"] = form.text("columns").splitlines() or None
        self.options["bad_rows"] = "skip" if form.text("skip_bad_rows") else "refuse"
        self.headings = headings_of(self.data, ImportOptions(**self.options))
        self._read_menus(form)

    def _read_menus(self, form: Form) -> None:
        """What was chosen for a column that this file lacks is dropped."""
        chosen = {row.typed.get("title"): row.typed for row in form.parts.get(_COLUMNS, [])}
        form.parts[_COLUMNS], rename, blank = [], [], []
        for heading in self.headings:
            matched = heading.name or ""
            typed = chosen.get(heading.title, {})
            name = typed["name"] if typed.get("name") != typed.get("matched") else matched
            label = typed.get("blank", "") if heading.has_blanks and name == typed.get("name") else ""
            form.add_row(_COLUMNS, {"title": heading.title, "matched": matched, "name": name, "blank": label})
            rename += [f"{heading.title}={name}"] * (name != matched)
            blank += [f"{name}={label}"] * bool(name and label)
        self.options |= {"rename": rename, "blank": blank}
