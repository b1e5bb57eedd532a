"""Bulk work leaves no rows to the cycle collector, which stops every other request while it frees them."""

import gc

import pytest

from telescope_app.domain.problems import Problem
from telescope_app.rules import candidates, experiments, files, imports
from telescope_app.store.collector import without_cycle_collection
from telescope_app.tabular import ReadOptions
from tests.tabular.builders import define, workbook

ROWS = 2_000


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def import_and_undo(db, data):
    report = files.import_file(db, "e", data, files.ImportOptions())
    assert report.imported == ROWS
    imports.undo(db, "e", report.id)


def put_candidates(db, data):
    assert candidates.put_file(db, "e", data, ReadOptions()).size == ROWS


def be_refused(db, data):
    try:
        files.import_file(db, "e", data, files.ImportOptions())
    except Problem as problem:  # `pytest.raises` would make a cycle of its own
        assert f"row {ROWS + 2}" in problem.detail.lower()
    else:
        pytest.fail("The file was taken.")


@pytest.mark.parametrize("saved", [as_csv, workbook])
@pytest.mark.parametrize("work", [import_and_undo, put_candidates, be_refused])
def test_rows_are_freed_without_the_collector(db, work, saved):
    experiments.create(db, define())
    rows = [["temp", "yield"], *([row / 10, row % 97] for row in range(ROWS))]
    data = saved(rows + [["hot", 1]] * (work is be_refused))
    gc.collect()
    with without_cycle_collection():
        work(db, data)
        assert gc.collect() < ROWS
