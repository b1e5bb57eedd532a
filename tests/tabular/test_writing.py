import csv
import io
import re
from datetime import UTC, datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from telescope_app.domain.definition import Definition
from telescope_app.tabular import PlannedRun, Row, read_table, write_csv, write_run_sheet

AWKWARD = st.lists(st.sampled_from([*"=+-@'\";,\t\n aAµ1#", "status", "y_error", "sep=;"]), min_size=1, max_size=4)
TEXT = AWKWARD.map("".join)
NAME = TEXT.map(lambda text: " ".join(text.split())).filter(bool)
NUMBER = st.floats(allow_nan=False, allow_infinity=False)


def define(number, label, labels, outcome):
    return Definition(
        name="e",
        parameters=[
            {"name": number, "type": "float", "low": -1, "high": 1},
            {"name": label, "type": "categorical", "values": labels},
        ],
        objectives=[{"name": outcome, "goal": "maximize"}, {"name": "y", "goal": "minimize"}],
    )


@st.composite
def exports(draw):
    number, label, outcome = draw(st.lists(NAME, min_size=3, max_size=3, unique_by=str.casefold))
    labels = draw(st.lists(NAME, min_size=2, max_size=4, unique_by=str.casefold))
    rows = []
    for index in range(draw(st.integers(1, 3))):
        values = draw(st.dictionaries(st.sampled_from([outcome, "y"]), NUMBER))
        row = Row(
            {number: draw(NUMBER), label: draw(st.sampled_from(labels))},
            values,
            {name: abs(draw(NUMBER)) for name in values if draw(st.booleans())},
            draw(st.sampled_from(["ok", "failed", "infeasible"])),
            draw(st.booleans()),
            draw(st.dictionaries(TEXT, TEXT | NUMBER | st.lists(st.none()), max_size=2)),
            id=f"o{index}",
            created_at=datetime(2026, 3, 1, 12, 0, 0, index, tzinfo=UTC),
        )
        rows.append(row)
    return define(number, label, labels, outcome), rows


@settings(derandomize=True, deadline=None, max_examples=150)
@given(exports())
def test_an_export_reads_back_whole_and_holds_no_formula(export):
    definition, rows = export
    data = write_csv(definition, rows)
    assert read_table(data, definition).rows == rows
    for delimiter in ",;\t":  # whichever the spreadsheet's locale expects
        for cells in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter):
            formulas = [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
            assert all(re.fullmatch(r"-[\d.e+-]+", cell) for cell in formulas)


def test_an_export_of_the_first_release_still_reads():
    export = (
        "observation_id,x,c,z,y,z_error,y_error,status,excluded,metadata,suggestion_id,created_at\r\n"
        'o1,-0.5,\'=a,1.5,,0.1,,ok,true,"{""note"": ""a\\u003bb""}",s1,2026-03-01T12:00:00+00:00\r\n'
    )
    time = datetime(2026, 3, 1, 12, tzinfo=UTC)
    assert read_table(export.encode(), define("x", "c", ["=a", "b"], "z")).rows == [
        Row({"x": -0.5, "c": "=a"}, {"z": 1.5}, {"z": 0.1}, "ok", True, {"note": "a;b"}, "o1", "s1", time)
    ]


def test_a_run_sheet_reads_back_as_far_as_it_is_filled_in():
    definition = define("x", "c", ["a", "b"], "z")
    notes = ["A replicate, nearly; run it afresh."]
    runs = [PlannedRun(1, "s1", {"x": 0.5, "c": "a"}, notes), PlannedRun(2, "s2", {"x": 1, "c": "b"}, notes)]
    sheet = write_run_sheet(definition, runs)
    table = read_table(sheet.replace(b"a,,,", b"a,3,4,"), definition)
    assert table.rows == [Row({"x": 0.5, "c": "a"}, {"z": 3, "y": 4}, suggestion_id="s1")]
    assert table.warnings[-1].startswith("Row 3: not imported")


def test_a_run_sheet_keeps_its_notes_as_text_and_apart_from_a_parameter_of_that_name():
    run = PlannedRun(1, "s1", {"suggestion_notes": 0.5, "c": "a"}, ["=1+1", "Run it afresh."])
    sheet = write_run_sheet(define("suggestion_notes", "c", ["a", "b"], "z"), [run])
    (row,) = csv.DictReader(io.StringIO(sheet.decode()))
    assert (row["suggestion_notes"], row["_suggestion_notes"]) == ("0.5", "'=1+1 Run it afresh.")
