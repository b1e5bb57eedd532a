"""The zip archive of a workbook. It bounds the parsing, as a few kilobytes can unpack to millions of tags."""

import io
import math
import zipfile
from typing import IO

from telescope_app.tabular.types import TableError

_CHUNK = 2**18
_MOST_TAGS = 20_000_000
_MOST_TAGS_HELD = 2_500_000  # in memory at one time: a row, or a part such as the styles
_BYTES_PER_TAG = 32  # a long text counts as so many tags
# openpyxl knows only the namespaces of ordinary xlsx. A Strict workbook has the same elements under others.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml": b"schemas.openxmlformats.org/spreadsheetml/2006",
    b"purl.oclc.org/ooxml/officeDocument": b"schemas.openxmlformats.org/officeDocument/2006",
}


class Archive:
    """Gives openpyxl the parts that it asks for, in place of a `ZipFile`."""

    def __init__(self, data: bytes, max_bytes: int) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {each.filename.replace("\\", "/").lower(): each for each in self._zip.infolist()}
        self.tags_left = _MOST_TAGS
        if self.has("mimetype") and self.has("content.xml"):
            raise TableError("This is an OpenDocument file, such as .ods. Save it as .xlsx or CSV.")
        # The stated sizes can be trusted, as zipfile reads no further, but only deflate is also unpacked in steps.
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in self._zip.infolist()):
            raise zipfile.BadZipFile("xlsx allows no other compression")
        if (size := sum(each.file_size for each in self._zip.infolist())) > max_bytes:
            raise TableError(
                f"The workbook unpacks to {math.ceil(size / 2**20):,} MB, and the limit is {max_bytes // 2**20:,} MB. "
                "Save the sheet as CSV.",
                "too_large",
            )

    def has(self, path: str) -> bool:
        return path.lower() in self._members

    def open(self, path: str) -> "Part":
        return Part(self, path, self._zip.open(self._members[path.lower()]))

    def read(self, path: str) -> bytes:
        return b"".join(iter(self.open(path).read, b""))


class Part:
    """One XML part, which a parser reads a chunk at a time."""

    def __init__(self, archive: Archive, path: str, stream: IO[bytes]) -> None:
        self._archive, self._path, self._stream, self._held = archive, path, stream, 0

    def read(self, _size: int = -1) -> bytes:
        chunk = self._stream.read(_CHUNK)
        tags = max(chunk.count(b"<"), len(chunk) // _BYTES_PER_TAG)
        self._held += tags
        self._archive.tags_left -= tags
        if self._held > _MOST_TAGS_HELD or self._archive.tags_left < 0:
            raise TableError(f"The workbook's part {self._path} is too large. Save the sheet as CSV.", "too_large")
        if b"<!DOCTYPE" in chunk:
            raise ValueError("xlsx has no document types, whose entities could expand without end")
        for strict, usual in _STRICT.items():
            chunk = chunk.replace(strict, usual)
        return chunk

    def note_freed(self) -> None:
        """Note that what was parsed so far is no longer in memory."""
        self._held = 0
