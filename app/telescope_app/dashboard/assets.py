"""Styles and scripts. All come from this server, as lab networks are often offline."""

import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

router = APIRouter()

# Stated here, because Windows' registry may call a script text/plain.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@cache
def _files() -> dict[str, Path]:
    plotly = find_spec("plotly")  # found but not imported: only its script is needed
    assert plotly and plotly.origin
    script = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return {path.name: path for path in (*(Path(__file__).parent / "static").iterdir(), script)}


@cache
def _version() -> str:
    stamps = sorted((name, path.stat().st_size, path.stat().st_mtime) for name, path in _files().items())
    return hashlib.sha256(repr(stamps).encode()).hexdigest()[:12]


def url(name: str) -> str:
    """It changes with the files, so browsers may keep them."""
    return f"/static/{_version()}/{name}"


def text(*names: str) -> str:
    """Return the files themselves, for a document that must stand alone."""
    return "\n".join(_files()[name].read_text(encoding="utf-8") for name in names)


@router.get("/static/{version}/{name}")
def asset(version: str, name: str) -> FileResponse:
    if (path := _files().get(name)) is None:
        raise HTTPException(404)
    headers = {"Cache-Control": "max-age=31536000, immutable", "X-Content-Type-Options": "nosniff"}
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=headers)
