"""The part of an experiment that takes and gives files: results, candidates, labels and the report."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import httpx

from telescope_client._connection import LONG_POLL_S
from telescope_client._decoding import build
from telescope_client._frames import DataFrame, Points, is_frame, to_json_table
from telescope_client._routes import Routes, given, logged, path_to
from telescope_client._tables import Table
from telescope_client._types import Candidate, CandidateReport, ImportReport, Json, LabelReport

File = str | os.PathLike[str] | bytes | DataFrame


class Files(Routes):
    def import_file(
        self,
        file: File,
        *,
        dry_run: bool = False,
        allow_duplicates: bool = False,
        conflicts: Literal["report", "correct"] | None = None,
        plate: str | None = None,
        outcome: str | None = None,
        grid: int | None = None,
        columns: Sequence[str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        extra_columns: Literal["ignore", "metadata"] | None = None,
        rename: Mapping[str, str | None] | None = None,
        label: Mapping[str, Mapping[str, Any]] | None = None,
        blank: Mapping[str, Any] | None = None,
        bad_rows: Literal["refuse", "skip"] | None = None,
        file_name: str | None = None,
        idempotency_key: str | None = None,
    ) -> ImportReport:
        """Import a CSV, TSV or xlsx file, or a DataFrame.

        Args:
            conflicts: With "correct", rows that contradict stored results mend them. By default they are only reported.
            plate: The plate whose wells the file names, if it has no such column.
            outcome: What a plate reader's grid measures.
            grid: Which of a file's several grids to read, counting from 1.
            columns: The names of the columns, for a file without a header.
            rename: For a header, the name that it stands for, or None. Several for one outcome are replicates.
            label: For a parameter, the labels that the file spells otherwise, as in `{"ligand": {"X-Phos": "XPhos"}}`.
            blank: For a parameter, what its blank cells mean.
            bad_rows: With "skip", unreadable rows are reported and the others taken. By default, all or nothing.
            file_name: What the list of imports calls it, by default the name in its path.
        """
        if file_name is None and isinstance(file, str | os.PathLike):
            file_name = Path(file).name
        query = given(dry_run=dry_run, allow_duplicates=allow_duplicates, conflicts=conflicts, file_name=file_name)
        query |= given(plate=plate, outcome=outcome, grid=grid, extra_columns=extra_columns, bad_rows=bad_rows)
        query |= given(columns=columns, sheet=sheet, encoding=encoding, decimal=decimal)
        query |= _matching(rename, label, blank)
        return build(ImportReport, logged(self._call("POST", "/import", _body(file), idempotency_key, **query)))

    def undo_import(self, report: ImportReport | str) -> None:
        """Take an import back, by its report or its `id`. Its results no longer count, and their history stays."""
        import_id = report if isinstance(report, str) else report.id
        if import_id is None:
            raise ValueError("This report has no id. A dry run stores nothing, so there is nothing to undo.")
        self._call("DELETE", path_to("imports", import_id))

    def set_candidates(
        self,
        table: File | Points,
        *,
        columns: Sequence[str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        rename: Mapping[str, str | None] | None = None,
        label: Mapping[str, Mapping[str, Any]] | None = None,
        blank: Mapping[str, Any] | None = None,
        bad_rows: Literal["refuse", "skip"] | None = None,
    ) -> CandidateReport:
        """Let only these points be suggested. A file or a DataFrame is read as by `import_file`."""
        body = _body(table) if isinstance(table, str | os.PathLike | bytes) or is_frame(table) else {"points": table}
        query = given(columns=columns, sheet=sheet, encoding=encoding, decimal=decimal, bad_rows=bad_rows)
        query |= _matching(rename, label, blank)
        return build(CandidateReport, logged(self._call("PUT", "/candidates", body, **query)))

    def candidates(self) -> Table[Candidate]:
        """List the candidate table's rows. Without a table, it raises `not_found`."""
        return self._list(Candidate, "/candidates")

    def clear_candidates(self) -> None:
        """Let any valid point be suggested again."""
        self._call("DELETE", "/candidates")

    def set_labels(
        self,
        parameter: str,
        file: File,
        *,
        dry_run: bool = False,
        column: str | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
    ) -> LabelReport:
        """Add labels to a parameter, and set what is known of them.

        Args:
            file: It has a label in its first column, perhaps a `smiles` column, and numeric descriptors.
            column: Take only the labels in this column, as from a candidate table.
        """
        query = given(dry_run=dry_run, column=column, sheet=sheet, encoding=encoding, decimal=decimal)
        path = path_to("parameters", parameter) + "/labels"
        return build(LabelReport, logged(self._call("PUT", path, _body(file), **query)))

    def export(self, file: str | os.PathLike[str] | None = None) -> bytes:
        """Fetch every result as CSV, and save it to `file` if one is given."""
        return _saved(self._call("GET", "/export").content, file)

    def report(self, file: str | os.PathLike[str] | None = None) -> bytes:
        """Fetch the report, one HTML file that opens without a login, and save it to `file` if one is given."""
        while (response := self._call("GET", "/report", wait=LONG_POLL_S)).status_code == httpx.codes.ACCEPTED:
            self._follow(response.json(), math.inf)  # the model's part, which the next call then finds ready
        return _saved(response.content, file)


def _saved(data: bytes, file: str | os.PathLike[str] | None) -> bytes:
    if file is not None:
        Path(file).write_bytes(data)
    return data


def _body(file: Any) -> Json | bytes:
    if is_frame(file):
        return to_json_table(file)
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def _matching(
    rename: Mapping[str, str | None] | None,
    label: Mapping[str, Mapping[str, Any]] | None,
    blank: Mapping[str, Any] | None,
) -> Json:
    """Spell the options that match a file's words to the experiment's as the query does, such as `Temp=T`."""
    spellings = {f"{name}={text}": ours for name, texts in (label or {}).items() for text, ours in texts.items()}
    return {
        option: [f"{left}={'' if right is None else right}" for left, right in pairs.items()]
        for option, pairs in {"rename": rename, "label": spellings, "blank": blank}.items()
        if pairs
    }
