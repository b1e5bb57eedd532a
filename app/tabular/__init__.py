"""Observations to and from spreadsheet files. Pure functions: bytes in, rows out, and back."""

from app.tabular.reading import read_table
from app.tabular.types import ImportOptions, Row, Table, TableError
from app.tabular.writing import PlannedRun, write_csv, write_run_sheet

__all__ = ["ImportOptions", "PlannedRun", "Row", "Table", "TableError", "read_table", "write_csv", "write_run_sheet"]
