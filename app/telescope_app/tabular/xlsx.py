"""Streams the XML parts of an xlsx workbook, Strict or not.

openpyxl's streaming mode shows neither merged cells, nor hidden rows, nor whether a formula was calculated, and it
builds an object for every style. So the few elements that matter are read here, by their names without a namespace.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from telescope_app.tabular.number_formats import BUILT_IN, NumberFormat
from telescope_app.tabular.types import TableError

Attributes = dict[str, str]

TRUE = ("1", "true")
_CHUNK = 2**16
_LONGEST_TAG = 2**20
# Work is bounded in tags as well as bytes, since a few kilobytes can unpack to millions of them.
_MOST_TAGS = 25_000_000
_MOST_OUTSIDE_SHEETS = 2_500_000  # in one part, such as the styles
_ESCAPE = re.compile(r"_x(?!0000|[Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")  # NUL and surrogates could not be stored


class Tab(NamedTuple):
    """A sheet, as the workbook lists it."""

    title: str
    path: str
    is_visible: bool


class Package:
    """The parts that all sheets share. A damaged part raises whatever its parser does."""

    def __init__(self, archive: zipfile.ZipFile, max_bytes: int) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._bytes_left, self._tags_left = 2 * max_bytes, _MOST_TAGS  # a sheet is looked at before it is read
        path = next(target for kind, target in self._relations("").values() if kind == "officeDocument")
        if path.endswith(".bin"):
            raise TableError("This is a binary .xlsb workbook. Save it as .xlsx or CSV.")
        relations = self._relations(path)
        self._paths = dict(relations.values())
        elements = self._elements(path, ("sheet", "workbookPr", "calcPr"))
        self.tabs = []
        for sheet in elements["sheet"]:
            kind, target = relations[next(value for name, value in sheet.items() if name.endswith(":id"))]
            if kind == "worksheet":
                self.tabs.append(Tab(unescaped(sheet["name"]), target, sheet.get("state", "visible") == "visible"))
        # A program that writes formulas without calculating them asks for that to be done on opening.
        self.awaits_calculation = any(each.get("fullCalcOnLoad") in TRUE for each in elements["calcPr"])
        self._counts_from_1904 = any(each.get("date1904") in TRUE for each in elements["workbookPr"])

    def parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
        most_tags: int = _MOST_TAGS,
    ) -> Iterator[None]:
        """Feed a part to the handlers, and yield after each chunk, so that the caller can stop early."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        fed = 0
        with self._archive.open(self._names[path.lower()]) as part:
            while chunk := part.read(_CHUNK):
                tags = chunk.count(b"<")
                fed, most_tags = fed + len(chunk), most_tags - tags
                self._bytes_left, self._tags_left = self._bytes_left - len(chunk), self._tags_left - tags
                if min(most_tags, self._tags_left, self._bytes_left) < 0:
                    raise TableError(f"The workbook's part {path} is too large. Save the sheet as CSV.", "too_large")
                parser.Parse(chunk)
                if fed - parser.CurrentByteIndex > _LONGEST_TAG:  # expat would scan it afresh with every chunk
                    raise ValueError("a tag does not end")
                yield
        parser.Parse(b"", True)
        yield

    def _elements(self, path: str, names: tuple[str, ...]) -> dict[str, list[Attributes]]:
        found: dict[str, list[Attributes]] = {name: [] for name in names}

        def start(name: str, attributes: Attributes) -> None:
            if (name := local(name)) in found:
                found[name].append(attributes)

        for _ in self.parse(path, start, most_tags=_MOST_OUTSIDE_SHEETS):
            pass
        return found

    def _relations(self, path: str) -> dict[str, tuple[str, str]]:
        """Give the kind and the path of each part that this one refers to, by id."""
        folder, name = posixpath.split(path)
        found = self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), ("Relationship",))["Relationship"]
        return {
            each["Id"]: (
                each["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/"),
            )
            for each in found
        }

    @cached_property
    def strings(self) -> list[str]:
        """The texts that cells refer to by index."""
        strings: list[str] = []
        text = Text()

        def end(name: str) -> None:
            if (name := local(name)) == "si":
                strings.append(text.take())
            else:
                text.end(name)

        if self._paths.get("sharedStrings", "").lower() in self._names:
            for _ in self.parse(self._paths["sharedStrings"], lambda name, _: text.start(local(name)), end, text.add):
                pass
        return strings

    @cached_property
    def formats(self) -> dict[int, NumberFormat]:
        """The number formats that change a number's meaning, by the index of the cell's style."""
        codes, used, section = dict(BUILT_IN), list[int](), ""

        def start(name: str, attributes: Attributes) -> None:
            nonlocal section
            name = local(name)
            if name == "xf" and section == "cellXfs":
                used.append(int(attributes.get("numFmtId", 0)))
            elif name == "numFmt" and section == "numFmts":
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
            elif name in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"):
                section = name

        if self._paths.get("styles", "").lower() in self._names:
            for _ in self.parse(self._paths["styles"], start, most_tags=_MOST_OUTSIDE_SHEETS):
                if used and section != "cellXfs":
                    break
        parsed = cache(lambda code: NumberFormat(code, self._counts_from_1904))
        formats = ((index, parsed(codes[number])) for index, number in enumerate(used) if number in codes)
        return {index: each for index, each in formats if not each.is_plain}


class Text:
    """Gathers the runs of a rich text, without the pronunciation that Japanese text carries."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._is_open = self._is_phonetic = False

    def start(self, name: str) -> None:
        self._is_phonetic |= name == "rPh"
        self._is_open = name == "t" and not self._is_phonetic

    def add(self, text: str) -> None:
        if self._is_open:
            self._parts.append(text)

    def end(self, name: str) -> None:
        self._is_open = False
        self._is_phonetic &= name != "rPh"

    def take(self) -> str:
        text, self._parts = "".join(self._parts), []
        return unescaped(text)


def local(name: str) -> str:
    return name.rpartition(":")[2]


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _refuse_entities(*_: object) -> NoReturn:
    raise ValueError("xlsx has no document types, whose entities could expand without end")
