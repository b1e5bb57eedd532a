"""Small experiments and files for the readers' tests."""

import io
import zipfile

import openpyxl
import pytest

from telescope_app.domain.definition import Definition
from telescope_app.tabular import ImportOptions, TableError, read_table

TEMP = {"name": "temp", "type": "float", "low": 0, "high": 200, "unit": "°C"}
LOADING = {"name": "loading", "type": "float", "low": 0, "high": 1, "unit": "mol%"}


def define(*parameters, unit="%", **fields):
    objectives = [{"name": "yield", "goal": "maximize", "unit": unit}]
    return Definition(**{"name": "e", "parameters": list(parameters or [TEMP]), "objectives": objectives} | fields)


def read(content, definition=None, runs=(), **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, definition or define(), ImportOptions(**options), runs=runs)


def refusal(content, definition=None, **options):
    with pytest.raises(TableError) as raised:
        read(content, definition, **options)
    return raised.value.detail


def column(table, name):
    return [(row.parameters | row.values).get(name) for row in table.rows]


def workbook(rows, formats=(), merged=(), hidden=()):
    """`formats` gives a number format by cell, and `hidden` holds rows' numbers and columns' letters."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, number_format in dict(formats).items():
        book.active[address].number_format = number_format
    for block in merged:
        book.active.merge_cells(block)
    for each in hidden:
        (book.active.row_dimensions if isinstance(each, int) else book.active.column_dimensions)[each].hidden = True
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def rewritten(data, *replacements):
    """The workbook with each (old, new) replaced in its parts' XML."""
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}
    for old, new in replacements:
        assert any(old in text for text in parts.values()), old
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name, text in parts.items():
            target.writestr(name, text)
    return saved.getvalue()
