"""Observations, candidates and labels to and from spreadsheet files. Pure functions: bytes in, rows out, and back."""

from telescope_app.tabular.candidates import Candidates, read_candidates
from telescope_app.tabular.columns import column_names
from telescope_app.tabular.grids import Grid
from telescope_app.tabular.headings import Heading, read_grids, read_headings
from telescope_app.tabular.label_tables import LabelTable, read_labels
from telescope_app.tabular.plain_tables import read_cells
from telescope_app.tabular.reading import read_table
from telescope_app.tabular.types import (
    Data,
    Frame,
    ImportOptions,
    LabelOptions,
    PlannedRun,
    ReadOptions,
    Row,
    Table,
    TableError,
)
from telescope_app.tabular.writing import write_csv, write_run_sheet

__all__ = [
    "Candidates",
    "Data",
    "Frame",
    "Grid",
    "Heading",
    "ImportOptions",
    "LabelOptions",
    "LabelTable",
    "PlannedRun",
    "ReadOptions",
    "Row",
    "Table",
    "TableError",
    "column_names",
    "read_candidates",
    "read_cells",
    "read_grids",
    "read_headings",
    "read_labels",
    "read_table",
    "write_csv",
    "write_run_sheet",
]
