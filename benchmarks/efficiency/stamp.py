"""Which code made a run, so that saved runs of other code are neither resumed nor mixed into a report."""

import hashlib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
STAMPED = ("lookahead", "worker", "app/telescope_app/domain")  # the packages that decide what Telescope suggests


@cache
def code_stamp(root: Path = ROOT) -> str:
    """Return a digest of the source files. Unlike a commit, it follows uncommitted edits and ignores the docs."""
    digest = hashlib.sha256()
    for path in sorted(path for package in STAMPED for path in (root / package).rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:10]
