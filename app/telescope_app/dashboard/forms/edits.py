"""A three-way merge of a form: as it was shown, as it was sent, and as it would be shown now.

Saving a stale page thus undoes nothing that was changed elsewhere. Where both changed one field, the user is told.
"""

import hashlib
import json
from collections.abc import Iterator

from telescope_app.dashboard.forms.form import Form

SEEN = "seen"  # the hidden field with a fingerprint of every field as it was shown
NAMED_ROWS = "parameters"  # stored parameters merge field by field; any other list merges as a whole
_ADVICE = "Save again to replace that with yours."
_PATH_DIGITS = 8


def stamped(shown: Form) -> Form:
    """The form, with the fingerprints that `merge` needs."""
    marks = [_fingerprint(path, form, name) for path, form, name in _fields(shown)]
    shown.typed[SEEN] = " ".join(marks)
    return shown


def merge(sent: Form, present: Form) -> None:
    """Bring what was not edited in `sent` up to date, and mark what was edited both here and elsewhere."""
    seen = set(sent.text(SEEN).split() or present.text(SEEN).split())
    rows = {row.typed.get("name"): row for row in sent.parts.get(NAMED_ROWS, [])}
    if NAMED_ROWS in present.parts:
        sent.parts[NAMED_ROWS] = [rows.get(row.typed["name"], row) for row in present.parts[NAMED_ROWS]]
    owners = {"": sent} | {row.typed["name"]: row for row in sent.parts.get(NAMED_ROWS, [])}
    for path, theirs, name in _fields(present):
        ours = owners[path[0]]
        if name in theirs.parts:
            ours.parts.setdefault(name, [])
        typed, stored = _fingerprint(path, ours, name), _fingerprint(path, theirs, name)
        if typed == stored or stored in seen:
            continue
        if typed not in seen and any(mark.startswith(typed[:_PATH_DIGITS]) for mark in seen):
            ours.errors[name] = f"Changed elsewhere after you opened this page, to: {_told(theirs, name)}. {_ADVICE}"
        elif name in theirs.parts:
            ours.parts[name] = theirs.parts[name]
        else:
            ours.typed[name] = theirs.typed[name]
    sent.typed[SEEN] = present.typed[SEEN]


def _fields(form: Form) -> Iterator[tuple[tuple[str, str], Form, str]]:
    """Each field or list: its path (the row's name, if any, and its own), the form that holds it, and its name."""
    for name in (*form.typed, *form.parts):
        if name not in (SEEN, NAMED_ROWS):
            yield ("", name), form, name
    for row in form.parts.get(NAMED_ROWS, []):
        for name in row.typed:
            yield (row.typed["name"], name), row, name


def _content(form: Form, name: str) -> str | list[dict[str, str]]:
    if name not in form.parts:
        return form.text(name)
    return [{field: row.text(field) for field in row.typed if row.text(field)} for row in form.parts[name]]


def _fingerprint(path: tuple[str, str], form: Form, name: str) -> str:
    """It begins with digits that depend on the path alone, which tell whether a page had this field at all."""
    return _hash(path)[:_PATH_DIGITS] + _hash(_content(form, name))


def _hash(document: object) -> str:
    return hashlib.blake2s(json.dumps(document, sort_keys=True).encode(), digest_size=6).hexdigest()


def _told(form: Form, name: str) -> str:
    content = _content(form, name)
    if isinstance(content, list):
        return f"another list, of {len(content)} (open this page in a new tab to see it)"
    return " / ".join(content.splitlines())[:300] or "nothing"
