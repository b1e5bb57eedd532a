import io
import zipfile
from datetime import date

import openpyxl
import pytest

from telescope_app.domain.definition import Definition
from telescope_app.tabular import Frame, ImportOptions, Row, TableError, read_table

DEFINITION = Definition(
    name="coupling",
    parameters=[
        {"name": "temperature", "type": "float", "low": 30, "high": 110, "unit": "°C"},
        {"name": "flow (µL/min)", "type": "int", "low": 1, "high": 5000},
        {"name": "catalyst", "type": "categorical", "values": ["Pd #1", "Ni, côté", "None"]},
    ],
    objectives=[{"name": "yield", "goal": "maximize"}],
    outcome_constraints=[{"name": "impurity", "op": "<=", "value": 2}],
)
HEADER = "temperature,flow (µL/min),catalyst,yield,impurity\n"
BODY = '30.5,1200,Pd #1,71.25,0\n110,3,"Ni, côté",-0.5,1e-12\n'
CLEAN = HEADER + BODY
CELLS = [HEADER.strip().split(","), [30.5, 1200, "Pd #1", 71.25, 0], [110, 3, "Ni, côté", -0.5, 1e-12]]
EXPECTED = [
    Row({"temperature": 30.5, "flow (µL/min)": 1200, "catalyst": "Pd #1"}, {"yield": 71.25, "impurity": 0}),
    Row({"temperature": 110, "flow (µL/min)": 3, "catalyst": "Ni, côté"}, {"yield": -0.5, "impurity": 1e-12}),
]
SEMICOLONS = HEADER.replace(",", ";")


def read(content, definition=DEFINITION, **options):
    return read_table(content.encode() if isinstance(content, str) else content, definition, ImportOptions(**options))


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for address, number_format in formats:
            sheet[address].number_format = number_format
    book.save(saved := io.BytesIO())
    return saved.getvalue()


SAME_AS_CLEAN = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": "\n".join("\t".join(map(str, row)) for row in CELLS),
    "decimal commas": SEMICOLONS + "30,5;1.200;Pd #1;71,25;0\n110;3;Ni, côté;-0,5;1,0E-12\n",
    "declared delimiter": "sep=,\n" + CLEAN,
    "title": "Yield; screening, March\n\nyield,by HPLC\n" + CLEAN,
    "second header": HEADER + "°C,1/min,-,%,%\n" + BODY,
    "empty rows": "\n,,,,\n" + HEADER + "\n" + BODY.replace("\n", "\n , ,,,\n"),
    "joined files": CLEAN.replace("\n110", f"\n{HEADER}110"),
    "totals": CLEAN + "Total,1203,,70.75,0",
    "stray byte": b"caf\xe9\n" + CLEAN.encode(),
    "underscores and wide digits": CLEAN.replace("flow ", "flow_").replace("110", "\uff11\uff11\uff10"),
    "footer": CLEAN + "\nExported on Monday\n",
    "extra columns": "".join(f"{a},{b},\n" for a, b in zip(("status", "dry", "wet"), CLEAN.splitlines(), strict=True)),
    "case and spaces": " Temperature , FLOW  (μl/min),Catalyst,YIELD\xa0,impurity\n" + BODY.replace("Pd #1", " pd #1 "),
    "units": CLEAN.replace("temperature", "Temperature [°C]").replace("30.5", "30.5 °C"),
    "wide brackets": CLEAN.replace("temperature", "temperature\uff08°C\uff09"),
    "a note of two lines": CLEAN.replace("impurity", "impurity,note").replace(",0\n", ',0,"a, b, c,\nd, e, f"\n'),
    "typographic minus": CLEAN.replace("-0.5", "\u22120.5"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "workbook": workbook(data=CELLS),
    "workbook with notes": workbook(notes=[["Read me"], ["first"]], data=[["Title"], [], *[[None, *r] for r in CELLS]]),
    "workbook of text": workbook(data=[[str(cell) for cell in row] for row in CELLS]),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_reads_like_the_clean_one(form):
    assert read(SAME_AS_CLEAN[form]).rows == EXPECTED


def test_a_clean_file_has_no_warnings_and_what_is_left_out_has_one():
    assert read(CLEAN).warnings == []
    assert "Row 2: left out" in read(SAME_AS_CLEAN["second header"]).warnings[0]
    assert "'status'" in read(SAME_AS_CLEAN["extra columns"]).warnings[0]
    assert "thousands" in read(SAME_AS_CLEAN["thousands"]).warnings[0]


REFUSED = [
    (HEADER + "30,1,Pd #2,5,1", "Row 2, column 'catalyst': 'Pd #2' is not one of"),
    (HEADER + "\n30,1,Pd #1,<0.1,1", "Row 3, column 'yield': '<0.1' is not a number"),
    (HEADER + "30,1,Pd #1,inf,1", "'inf' is not a number"),
    (HEADER + "30,1,Pd #1,1e999,1", "too large"),
    (HEADER + "30,1,Pd #1,1_0,1", "not a number"),
    (HEADER + ",1,Pd #1,5,1", "Row 2, column 'temperature': the cell is empty"),
    (HEADER + "30,1,Pd #1,71%,1", "could be 71 or 0.71"),
    (HEADER + '30,"1,200",Pd #1,5,1', "could be 1.2 or 1200"),
    (SEMICOLONS + "30;1.200;Pd #1;5;1", "could be 1.2 or 1200"),
    (HEADER + "30,1,Pd #1,71,5,1", "Row 2, column 6: the row has 6 cells"),
    (HEADER + '30,1,"Pd #1,5,1\n' + "30,1,None,5,1", "Row 2, column 3: a quote"),
    (HEADER.strip() + ',note\n30,1,None,5,1,"\n31,1,None,6,1,"\n', "Row 2, column 6: a stray quote"),
    (HEADER.replace("impurity", "Yield") + BODY, "columns 4 and 5 both stand for 'yield'"),
    (HEADER.replace("catalyst", "cat") + BODY, "no column for 'catalyst'"),
    (HEADER.replace("temperature", "temperature (h)") + BODY, "measures 'temperature' in °C"),
    (HEADER.replace("impurity", "status") + "30,1,None,5,ok\n30,1,None,5,faild", "Row 3, column 'status'"),
    (HEADER.replace("impurity", "yield_error") + "30,1,None,5,-1", "negative"),
    (HEADER.replace("impurity", "metadata") + '30,1,None,5,"{""a"": NaN}"', "not a JSON object"),
    (BODY, "give the columns' names"),
    ("", "empty"),
    (b"%PDF-1.7\n\x00\x01" + bytes(range(256)), "not a CSV"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
    (workbook(data=CELLS)[:900], "damaged"),
    (workbook(march=CELLS, april=CELLS), "'march', 'april'"),
    (workbook(data=[CELLS[0], [30, 1, "None", date(2026, 5, 1), 1]]), "Row 2, column 'yield'"),
    (workbook([("D2", "0%")], data=CELLS), "could be 7125 or 71.25"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_is_unclear_is_refused_with_its_place_and_cause(content, cause):
    with pytest.raises(TableError) as refusal:
        read(content)
    assert cause in refusal.value.detail


def test_options_settle_what_the_file_cannot():
    assert read(BODY, columns=CELLS[0]).rows == EXPECTED
    assert read(BODY, columns=[HEADER.strip()]).rows == EXPECTED
    assert read(workbook(march=CELLS[:2], april=CELLS), sheet="April").rows == EXPECTED
    assert read(CLEAN.encode("cp850"), encoding="cp850").rows == EXPECTED
    assert read(SEMICOLONS + "30;1;None;1.200;1", decimal=",").rows[0].values["yield"] == 1200
    assert read(SAME_AS_CLEAN["extra columns"], extra_columns="metadata").rows[0].metadata == {"status": "dry"}
    with pytest.raises(TableError, match="not a text encoding"):
        read(CLEAN, encoding="zip")


def test_a_missing_outcome_is_reported_and_never_zero():
    table = read(HEADER.strip() + ",status\n30,1,None,,,\n31,1,None,n/a,2,\n32,1,None,,,failed\n")
    assert [(row.values, row.status, row.line) for row in table.rows] == [({"impurity": 2}, "ok", 3), ({}, "failed", 4)]
    assert table.warnings[0].startswith("Row 2: not imported")
    assert table.warnings[1].startswith("Row 3: no value for 'yield'")


def test_a_percentage_is_read_where_the_unit_or_the_bounds_settle_it():
    definition = Definition(
        name="mix",
        parameters=[{"name": "share", "type": "float", "low": 0, "high": 1}],
        objectives=[{"name": "yield", "goal": "maximize", "unit": "%"}],
    )
    shown_as_percent = workbook([("A2", "0%"), ("B2", "0.0%")], data=[["share", "yield"], [0.07, 0.01234]])
    for content in ("share,yield\n7%,1.234 %", shown_as_percent):
        assert read(content, definition).rows == [Row({"share": 0.07}, {"yield": 1.234})]


def test_labels_that_differ_only_in_case_are_never_guessed():
    definition = Definition(
        name="metals",
        parameters=[{"name": "x", "type": "categorical", "values": ["CO", "Co", "0.10", 2]}],
        objectives=[{"name": "y", "goal": "maximize"}],
    )
    rows = read("x;y\nCo ;1\nCO;1\n0,1;1\n2.0;1", definition).rows
    assert [row.parameters["x"] for row in rows] == ["Co", "CO", "0.10", 2]
    with pytest.raises(TableError, match="could be 'CO' or 'Co'"):
        read("x,y\nco,1", definition)


def test_limits_on_rows_and_on_the_unpacked_size():
    assert len(read_table(CLEAN.encode(), DEFINITION, max_rows=2).rows) == 2
    with pytest.raises(TableError, match="more than 1 rows"):
        read_table(CLEAN.encode(), DEFINITION, max_rows=1)
    with zipfile.ZipFile(padded := io.BytesIO(workbook(data=CELLS)), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(3_000_000))
    with pytest.raises(TableError, match="unpacks to 3 MB") as refusal:
        read_table(padded.getvalue(), DEFINITION, max_unpacked_bytes=2_000_000)
    assert refusal.value.code == "too_large"


NUMERIC = Definition(
    name="numeric",
    parameters=[{"name": "a", "type": "float", "low": 0, "high": 100, "unit": "°C"}],
    objectives=[{"name": "y", "goal": "maximize"}],
)


@pytest.mark.parametrize("summary", ["Total,32,130", "Average:,16,65", "Stdev,1.4,7.1", "MAX,17,70"])
def test_a_summary_is_left_out_even_where_it_has_every_setting(summary):
    table = read(f"run,a,y\n1,15,70\n2,17,60\n{summary}\n", NUMERIC)
    assert [row.values["y"] for row in table.rows] == [70, 60]
    assert table.warnings[0].startswith("Row 4: left out")


def test_results_that_are_only_named_like_summaries_are_kept():
    assert len(read("run,a,y\n1,15,70\nmax,100,12\n", NUMERIC).rows) == 2
    assert len(read("of,a,y\n,°C,%\nmean,15,70\nmean,17,60\n", NUMERIC).rows) == 2


def test_a_row_of_units_counts_as_the_header_would():
    assert read("a,y\n°F,%\n59,70\n", NUMERIC).rows == [Row({"a": 15}, {"y": 70})]
    assert len(read("a,y\n[°C],%\n15,70\n", NUMERIC).warnings) == 1


def test_a_mishap_noted_on_a_run_sheet_is_never_taken_for_a_result():
    with pytest.raises(TableError, match="Row 3, column 'status': 'pump failed' is not ok"):
        read("a,y,status,suggestion_id\n1,55,,s1\n2,0,pump failed,s2\n", NUMERIC)
    own_words = read("a,y,status,suggestion_id\n1,55,weighed,s1\n2,0,weighed,s2\n", NUMERIC)
    assert len(own_words.rows) == 2 and "every row is taken to be ok" in own_words.warnings[-1]


@pytest.mark.parametrize(
    ("encoding", "title"), [("cp1252", "d (Å)"), ("cp1250", "výtěžek"), ("cp1251", "выход"), ("cp932", "収率")]
)
def test_a_short_file_in_a_code_page_is_read(encoding, title):
    definition = Definition(name="e", parameters=NUMERIC.parameters, objectives=[{"name": title, "goal": "maximize"}])
    table = read(f"a,{title}\n15,70\n".encode(encoding), definition)
    assert table.rows == [Row({"a": 15}, {title: 70})] and "not valid UTF-8" in table.warnings[0]


def test_nothing_in_a_frame_is_guessed_at():
    rows = [["SD", 1.234, 70, 1.0], ["# 2", True, 0.1, None], ["Total", "17.125", 60, False]]
    table = read(Frame(columns=["of", "a", "y", "excluded"], rows=rows), NUMERIC, extra_columns="metadata")
    assert [(row.parameters["a"], row.excluded, row.metadata["of"]) for row in table.rows] == [
        (1.234, True, "SD"),
        (1, False, "# 2"),
        (17.125, False, "Total"),
    ]
    for row in (["1,5", 1], ["°C", "%"]):
        with pytest.raises(TableError, match="Row 2, column 'a'"):
            read(Frame(columns=["a", "y"], rows=[row, [1, 1]]), NUMERIC)
    with pytest.raises(TableError, match="'decimal' says how to read a file"):
        read(Frame(columns=["a", "y"], rows=[]), NUMERIC, decimal=",")
