"""A DataFrame's cells as an xlsx file, for the routes that take files.

Unlike CSV, a workbook tells numbers from text. So the server need not guess at `1.234`, and `007` keeps its zeros.
"""

import io
import json
import math
import numbers
import re
import zipfile
from datetime import date, time
from decimal import Decimal
from html import escape
from typing import Any

from telescope_client._connection import jsonable
from telescope_client._frames import Columns

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats"
_RELATION = (
    f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="r1" Type="{_RELATIONS}/{{}}" Target="{{}}"/></Relationships>'
)
_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_MEDIA}-package.relationships+xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_MEDIA}-officedocument.spreadsheetml.sheet.main+xml"/>'
        f'<Override PartName="/xl/sheet.xml" ContentType="{_MEDIA}-officedocument.spreadsheetml.worksheet+xml"/>'
        "</Types>"
    ),
    "_rels/.rels": _RELATION.format("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _RELATION.format("worksheet", "sheet.xml"),
    "xl/workbook.xml": (
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        '<sheets><sheet name="DataFrame" sheetId="1" r:id="r1"/></sheets></workbook>'
    ),
}
# What XML cannot hold is spelled _xHHHH_, and so is the first letter of a text that looks like that.
_NEEDS_SPELLING = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def to_workbook(columns: Columns) -> bytes:
    """The same cells give the same bytes, as an idempotency key requires."""
    rows = "".join(f"<row>{''.join(map(_cell, row))}</row>" for row in [columns, *zip(*columns.values(), strict=True)])
    sheet = f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in (_PARTS | {"xl/sheet.xml": sheet}).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return file.getvalue()


def _cell(value: Any) -> str:
    if value is None:
        return "<c/>"
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
        return f"<c><v>{int(value) if isinstance(value, numbers.Integral) else float(value)!r}</v></c>"
    text = _NEEDS_SPELLING.sub(lambda found: f"_x{ord(found[0]):04X}_", _text(value))
    return f'<c t="inlineStr"><is><t xml:space="preserve">{escape(text, quote=False)}</t></is></c>'


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        return json.dumps(value, default=jsonable)
    return value.isoformat() if isinstance(value, date | time) else str(value)
