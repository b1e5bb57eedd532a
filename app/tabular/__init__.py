"""Observations, candidates and labels to and from spreadsheet files. Pure functions: bytes in, rows out, and back."""

from app.tabular.candidates import Candidates, read_candidates
from app.tabular.columns import column_names
from app.tabular.headings import Heading, read_headings
from app.tabular.label_tables import LabelTable, read_labels
from app.tabular.reading import read_table
from app.tabular.types import ImportOptions, PlannedRun, ReadOptions, Row, Table, TableError
from app.tabular.writing import write_csv, write_run_sheet

__all__ = [
    "Candidates",
    "Heading",
    "ImportOptions",
    "LabelTable",
    "PlannedRun",
    "ReadOptions",
    "Row",
    "Table",
    "TableError",
    "column_names",
    "read_candidates",
    "read_headings",
    "read_labels",
    "read_table",
    "write_csv",
    "write_run_sheet",
]
