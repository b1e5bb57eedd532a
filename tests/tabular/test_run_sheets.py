import csv
import io
from dataclasses import replace

import pytest

from telescope_app.tabular import PlannedRun, Row, write_csv, write_run_sheet
from tests.tabular.builders import TEMP, define, read, refusal
from tests.tabular.libreoffice import remake

RUNS = [PlannedRun(number, f"s{number}", {"temp": temp}) for number, temp in enumerate([100 / 3, 80.0, 150.0], 1)]


def named(table):
    return [row.suggestion_id for row in table.rows]


def test_a_run_is_named_by_its_number_alone():
    table = read("Run,temp,yield,status\n1,33.3,5,Worked\n#3,151,,Failed\n", runs=RUNS)
    assert (named(table), [row.status for row in table.rows], table.warnings) == (["s1", "s3"], ["ok", "failed"], [])
    assert "'pump' is not ok" in refusal("run,temp,yield,status\n1,33.3,5,\n2,80,0,pump\n", runs=RUNS)


def test_a_run_takes_the_settings_that_the_file_leaves_out():
    table = read("run,yield\n3,5\n1,6\n2,\n", runs=RUNS)
    assert [(row.suggestion_id, row.parameters["temp"]) for row in table.rows] == [("s3", 150), ("s1", 100 / 3)]
    assert "Row 4: it names none" in refusal("run,yield\n1,5\n2,6\n9,7\n", runs=RUNS)
    assert "no column for 'temp'" in refusal("run,yield\n1,5\n")


def test_settings_under_another_header_are_never_replaced_by_the_planned_ones():
    content = "run,Bath,yield\n1,10,5\n2,20,6\n"
    assert "unless it is 'Bath'" in refusal(content, runs=RUNS)
    assert named(read(content, runs=RUNS, rename=["Bath="])) == ["s1", "s2"]


def test_what_the_lab_writes_on_a_sheet_is_kept():
    runs = [run._replace(notes=["A replicate; -run it afresh."]) for run in RUNS]
    header, *rows = csv.reader(io.StringIO(write_run_sheet(define(), runs).decode()))
    sheet = [dict(zip(header, row, strict=True)) | {"yield": "5", "by": ""} for row in rows]
    sheet[0]["notes"], sheet[2]["by"] = "cloudy", "night shift"
    sheet[1]["suggestion_notes"] += " Spilt some."
    table = read("\n".join("\t".join(row) for row in [sheet[0], *map(dict.values, sheet)]), runs=runs)
    assert [row.metadata for row in table.rows] == [
        {"notes": "cloudy"},
        {"notes": "Spilt some."},
        {"by": "night shift"},
    ]


def test_a_note_on_a_run_without_a_result_is_pointed_out():
    assert read("run,yield,notes\n1,5,\n2,,clogged\n", runs=RUNS).warnings[-1].startswith("Row 3: its note")


def test_a_labs_own_numbering_settles_no_runs():
    table = read("run,temp,yield\n1,10,5\n2,80,6\n3,30,7\n", runs=RUNS)
    assert named(table) == [None] * 3 and "'run'" in table.warnings[0]


def test_a_row_that_departs_from_its_run_or_names_an_unknown_one_is_pointed_out():
    table = read("run,temp,yield\n1,33,5\n2,20,6\n3,150,7\n", runs=RUNS)
    assert named(table) == ["s1", "s2", "s3"] and table.warnings[0].startswith("Row 3: taken for the run")
    assert "settles no run" in read("suggestion_id,temp,yield\ns9,33,5\n", runs=RUNS).warnings[0]


@pytest.mark.parametrize(
    ("planned", "saved", "stored"),
    [(62.125, "62125", 62.125), (62.125, "621.250", 62.125), (100 / 3, "3,33333E+16", 100 / 3), (0.125, "125", 125)],
)
def test_a_setting_whose_point_was_taken_for_thousands_is_restored_unless_it_could_be_meant(planned, saved, stored):
    runs = [PlannedRun(1, "s1", {"temp": planned}, run_cost=2.125)]
    content = f"suggestion_id;temp;yield;run_cost\ns1;{saved};5,5;21250\n"
    (row,) = read(content, define(cost={"run": 2.125}), runs).rows
    assert (row.parameters, row.run_cost) == ({"temp": stored}, 2.125)


@pytest.mark.parametrize("parameter", ["temp", "run", "run_cost"])
def test_a_sheet_carries_its_candidates_columns_and_cost_and_reads_back_without_warnings(parameter):
    definition = define(TEMP | {"name": parameter}, cost={"run": 3})
    others = {"lot": "=007", "yield": 99, "status": "low", "Yield (%)": 98, "yield se": 1}
    runs = [PlannedRun(1, "s1", {parameter: 40.0}, ["A note."], 3.0, others)]
    (cells,) = csv.DictReader(io.StringIO(write_run_sheet(definition, runs).decode()))
    assert (cells["lot"], cells["yield of candidate"], cells["yield"]) == ("'=007", "99", "")
    table = read(f"{','.join(cells)}\n{','.join((cells | {'yield': '5'}).values())}", definition, runs)
    assert (table.rows, table.warnings) == ([Row({parameter: 40}, {"yield": 5}, suggestion_id="s1", run_cost=3)], [])


def test_computed_outcomes_are_exported_and_never_read():
    definition = define(outcomes=[{"name": "purity"}, {"name": "pure", "formula": "yield * purity"}])
    row = Row({"temp": 40}, {"yield": 5, "purity": 0.5}, id="o1")
    export = write_csv(definition, [replace(row, values=row.values | {"pure": 2.5})])
    assert next(csv.DictReader(io.StringIO(export.decode())))["pure"] == "2.5"
    assert (read(export, definition).rows, read(export, definition).warnings) == ([row], [])
    assert "not read from the file: 'pure'" in read("temp,yield,purity,pure\n40,5,1,9\n", definition).warnings[0]


def test_a_labs_own_cost_column_is_not_read_where_runs_have_no_cost():
    assert read("temp,yield,run_cost\n40,5,$3\n", extra_columns="metadata").rows[0].metadata == {"run_cost": "$3"}


def saved(name):
    return read((remake.FOLDER / name).read_bytes(), remake.DEFINITION, remake.RUNS)


@pytest.mark.parametrize("locale", remake.DELIMITERS)
class TestSavedByLibreOffice:
    @pytest.mark.parametrize("kind", ["csv", "xlsx"])
    def test_a_run_sheet_has_its_exact_settings_again(self, locale, kind):
        table = saved(f"run_sheet.{locale}.{kind}")
        results = [({"yield": 71.5}, "ok"), ({"yield": 0}, "ok"), ({}, "failed")]
        assert table.warnings == []
        assert table.rows == [
            Row(run.parameters, values, status=status, suggestion_id=run.id, run_cost=2.5)
            for run, (values, status) in zip(remake.RUNS, results, strict=True)
        ]

    @pytest.mark.parametrize("kind", ["csv", "xlsx"])
    def test_an_export_loses_only_digits(self, locale, kind):
        table = saved(f"export.{locale}.{kind}")
        assert table.warnings == []
        assert table.rows == [replace(row, parameters=pytest.approx(row.parameters)) for row in remake.EXPORTED]

    def test_a_labs_own_workbook(self, locale):
        table = saved(f"notebook.{locale}.xlsx")
        assert table.rows[0] == Row({"T (°C)": 40.5, "water": 0.25, "oil": 0.75, "salt": "none"}, {"yield": 71.5})
        assert [row.status for row in table.rows] == ["ok", "failed", "failed"]
        assert [warning[:13] for warning in table.warnings] == ["Row 2: hidden"]
