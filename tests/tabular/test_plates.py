"""Lists of wells, and plate readers' grids."""

import pytest

from telescope_app.domain import plates
from telescope_app.tabular import ImportOptions, PlannedRun, TableError, read_table
from tests.tabular.builders import define, workbook

SIZES = {"P1": 6, "P2": 6, "big": 96}
RUNS = [
    PlannedRun(number, f"{plate}/{well}", {"temp": float(number)}, plate=plate, well=well)
    for number, (plate, well) in enumerate(((p, w) for p in SIZES for w in plates.wells(SIZES[p])[:-1]), start=1)
]
GRID = [["", 1, 2, 3], ["A", 0.5, 1.5, 2.5], ["B", 3.5, 4.5, ""]]
READINGS = {"P1/A1": 0.5, "P1/A2": 1.5, "P1/A3": 2.5, "P1/B1": 3.5, "P1/B2": 4.5}
PREAMBLE = [["Plate", "Plate 1"], ["temp", 25], ["Well", "A1..B3"], [], ["Results"]]


def text(rows, delimiter=","):
    return "\n".join(delimiter.join(map(str, row)) for row in rows)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, define(), ImportOptions(**options), runs=RUNS, plates=SIZES)


def readings(content, **options):
    return {row.suggestion_id: row.values["yield"] for row in read(content, **options).rows}


@pytest.mark.parametrize(
    "content",
    [
        text(GRID),
        text([*PREAMBLE, *GRID, [], ["End", "12:00"]], "\t"),
        text([*PREAMBLE, *GRID], ";").replace(".5", ",5"),
        text([["", *row, 600] for row in GRID]),
        text([["", 1, 2, 3], ["A", "s1", "s2", "s3"], ["B", "s4", "s5", ""], [], *GRID]),
        text([GRID[0], ["# blank-corrected"], *GRID[1:]]),
        workbook([*PREAMBLE, *GRID]),
        "Well,yield\nb02,4.5\nA1,0.5\nA02,1.5\na3,2.5\nB1,3.5\nB3,\n",
        text(PREAMBLE, ";") + "\nWell ID;Abs 600\n;OD\nA1;0,5\nA2;1,5\nA3;2,5\nB1;3,5\nB2;4,5\n",
    ],
    ids=["bare", "preamble", "commas", "margins", "layout", "remark", "workbook", "list", "reader's list"],
)
def test_each_reading_goes_to_its_well(content):
    assert readings(content, plate="P1", outcome="yield") == READINGS


def test_a_grid_without_letters_is_read_only_if_no_row_can_be_missing():
    rows = [["", "Temperature", *range(1, 13)], *(["", "", *range(12 * row, 12 * row + 12)] for row in range(8))]
    assert readings(text(rows), plate="big")["big/C2"] == 25
    with pytest.raises(TableError, match="has 3 rows"):
        read(text([*rows[:4], [], *rows[5:]]), plate="big")


@pytest.mark.parametrize(
    "rows",
    [
        [["450 nm"], ["", 1, 2, 3], ["A", 9, 9, 9], ["B", 9, 9, 9], [], ["600 nm"], *GRID],
        [["", 1, 2, 3, "", *GRID[0]], ["A", 9, 9, 9, "", *GRID[1]], ["B", 9, 9, 9, "", *GRID[2]]],
        [GRID[0], ["A", 9, 9, 9, 450], ["", *GRID[1][1:], 600], ["B", 9, 9, 9, 450], ["", *GRID[2][1:], 600]],
    ],
    ids=["one below the other", "side by side", "interleaved"],
)
def test_one_of_several_grids_must_be_chosen(rows):
    with pytest.raises(TableError, match="has 2 grid"):
        read(text(rows), plate="P1")
    assert readings(text(rows), plate="P1", grid=2) == READINGS


def test_wells_without_a_result_are_named():
    content = text([GRID[0], ["A", 1, "OVER", 3], ["B", "", 5, 6]])
    with pytest.raises(TableError, match=r"Row 2 \(well A2\): 'OVER' is not a number"):
        read(content, plate="P1")
    table = read(content, plate="P1", bad_rows="skip")
    assert [row.well for row in table.rows] == ["A1", "A3", "B2"]
    assert [warning[:7] for warning in table.warnings] == ["Well A2", "Well B3", "Well B1"]
    assert read("well,yield\nA1,1\nB3,2\n", plate="P1").warnings[0].startswith("Well B3: left out")


def test_a_column_may_name_the_plates():
    assert readings("Plate,Well,yield\nP2,A1,1\np1,A1,2\n") == {"P2/A1": 1, "P1/A1": 2}
    assert readings("Plate,Well,yield\nPlate 1,A1,1\n", plate="P2") == {"P2/A1": 1}


def test_an_archives_own_wells_name_no_runs():
    assert readings("plate,well,temp,yield\n7,A1,40,1\n") == {None: 1}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (text(GRID), {}, "Name their plate"),
        (text(GRID), {"plate": "P9"}, "no such plate"),
        (text(GRID), {"plate": "big"}, "has 8 by 12"),
        (text(GRID), {"plate": "P1", "outcome": "temp"}, "one of the measured outcomes"),
        (";1;2;3\nA;0,5;1.208;1\nB;1;1;1", {"plate": "P1"}, "both points and commas"),
        ("well,temp,yield\nA1,1,1", {}, "Name their plate"),
        ("well,yield\nC1,1", {"plate": "P1"}, "no well C1"),
        ("well,yield\nA1,1\nblank,0", {"plate": "P1"}, "'blank' is no well"),
        ("plate,well,yield\nP2,A1,1", {"plate": "P1"}, "it is of the plate 'P2'"),
        ("plate,well,yield\nP3,A1,1", {}, "there is no plate 'P3'"),
        ("well,a,b\nA1,1,2", {"plate": "P1", "outcome": "yield"}, "any of 'a', 'b'"),
        ("temp,yield\n1,1", {"plate": "P1"}, "no column 'well'"),
        ("suggestion_id,well,yield\nP1/A1,A2,1", {}, "that of well A1"),
        ("run,plate,well,yield\n1,P1,A1,1\n2,P1,A2,1\n3,P1,B1,1", {}, "run 3 is not in well B1"),
    ],
)
def test_what_leaves_a_well_in_doubt_is_refused(content, options, cause):
    with pytest.raises(TableError, match=cause):
        read(content, **options)
