import io
import zipfile
from datetime import UTC, datetime

import pytest

from telescope_app.tabular import TableError, read_table
from tests.tabular.builders import LOADING, TEMP, column, define, read, refusal, rewritten, workbook

HEADER = ["temp", "yield"]
PLAIN = workbook([HEADER, [40, 21]])
FORMULAS = workbook([[*HEADER, "area"], [40, "=C2*2", 21], [60, "=C3*2", 0]])
NO_RESULT, SAVED = "<v />", (' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize("replacements", [[], [(NO_RESULT, "<v>0</v>")], [(NO_RESULT, ""), SAVED]])
@pytest.mark.parametrize("bad_rows", ["refuse", "skip"])
def test_a_formula_that_no_program_has_calculated_is_refused(replacements, bad_rows):
    detail = refusal(rewritten(FORMULAS, *replacements), bad_rows=bad_rows)
    assert "Row 2, column 'yield'" in detail and "'=C2*2'" in detail and "save it" in detail


def test_a_calculated_formula_is_read_even_if_it_gives_zero_or_nothing():
    data = rewritten(FORMULAS, (f"C2*2</f>{NO_RESULT}", "C2*2</f><v>42</v>"), (NO_RESULT, "<v>0</v>"), SAVED)
    assert column(read(data), "yield") == [42, 0]
    assert "not imported" in read(rewritten(FORMULAS, ('"><f>', '" t="str"><f>'), SAVED)).warnings[-1]


NEVER_OPENED = ('<calcPr calcId="124519" fullCalcOnLoad="1" />', "")
FIRST_CALCULATED = (f"C2*2</f>{NO_RESULT}", "C2*2</f><v>42.0</v>")


@pytest.mark.parametrize(
    "replacements",
    [
        [(NO_RESULT, "<v>0.0</v>"), NEVER_OPENED],
        [(NO_RESULT, "<v>0</v>"), NEVER_OPENED],
        [FIRST_CALCULATED, (NO_RESULT, "<v>0.0</v>"), SAVED],
    ],
    ids=["as Apache POI writes it", "as an integer", "added to a spreadsheet's workbook"],
)
def test_a_zero_that_only_holds_a_formulas_place_is_refused(replacements):
    assert "save it" in refusal(rewritten(FORMULAS, *replacements))


def test_a_zero_counts_where_the_program_has_calculated_the_other_formulas():
    data = rewritten(FORMULAS, FIRST_CALCULATED, (NO_RESULT, "<v>0.0</v>"), NEVER_OPENED)
    assert column(read(data), "yield") == [42, 0]


@pytest.mark.parametrize(
    "oddity",
    [
        ("</sheets>", '<sheet name="Module1" sheetId="7" state="veryHidden" r:id=""/></sheets>'),
        ("</fills>", "<fill/></fills>"),
        ("<sheetPr>", '<sheetPr synchVertical="1">'),
    ],
)
def test_what_does_not_bear_on_the_values_cannot_refuse_a_workbook(oddity):
    assert column(read(rewritten(PLAIN, oddity)), "yield") == [21]


def test_uncalculated_formulas_matter_only_where_they_would_be_stored():
    data = workbook([[*HEADER, "twice"], [40, 21, "=B2*2"], ["Total", "=SUM(B2:B2)"]])
    assert column(read(data), "yield") == [21]
    assert "column 'twice'" in refusal(data, extra_columns="metadata")


@pytest.mark.parametrize(
    ("number_format", "expected"),
    [
        *((padded, 0.5) for padded in ("0.0_%", "0.0*%", '0.0"%"', r"0.0\%", "[$%-409]0.0", '0.0 "h"', "0.0;-0%")),
        *((percent, 50) for percent in ("0%", "0.0%_)", "[Red]0.0%;-0.0", "[<1]0%;0")),
        ("[>1]0%;0.0", 0.5),
    ],
)
def test_only_a_format_that_shows_a_percentage_multiplies(number_format, expected):
    assert column(read(workbook([HEADER, [40, 0.5]], {"B2": number_format})), "yield") == [expected]


def test_percent_cells_without_a_unit_get_one_message_with_the_remedy():
    data = workbook([HEADER, *([t, 0.5] for t in range(20))], {f"B{row}": "0%" for row in range(2, 22)})
    detail = refusal(data, define(unit=None))
    assert detail.count('unit: "%"') == detail.count("Row ") == 1


def test_a_merged_cell_counts_in_each_of_its_rows():
    rows = [[*HEADER, "status"], [40, 0, "failed"], [60, 0], [80, 77], [None, 78]]
    table = read(workbook(rows, merged=["C2:C3", "A4:A5"]))
    assert [row.status for row in table.rows] == ["failed", "failed", "ok", "ok"]
    assert column(table, "temp") == [40, 60, 80, 80]


def test_a_merged_cell_counts_in_each_of_its_columns():
    assert read(workbook([[*HEADER, "note", "status"], [40, 0, "failed"]], merged=["C2:D2"])).rows[0].status == "failed"


def test_merges_that_only_lay_a_sheet_out_invent_no_results():
    rows = [["Conditions", "yield", "note"], ["temp"], ["Plate 1"], [40, 21, "first"], [None, None, "second line"]]
    table = read(workbook(rows, merged=["B1:B2", "A3:C3", "A4:A5", "B4:B5"]))
    assert [(row.line, row.values) for row in table.rows] == [(4, {"yield": 21})]


def test_what_is_hidden_is_read_and_named():
    table = read(workbook([HEADER, [40, 21], [90, 5]], hidden=[3, "B"]))
    assert column(table, "yield") == [21, 5]
    assert (
        table.warnings[0].startswith("Row 3: hidden")
        and "hidden" in table.warnings[1]
        and "'yield'" in table.warnings[1]
    )


def test_a_strict_workbook_is_read():
    main, relations = "schemas.openxmlformats.org/spreadsheetml/2006", "schemas.openxmlformats.org/officeDocument/2006"
    strict = rewritten(
        PLAIN, (main, "purl.oclc.org/ooxml/spreadsheetml"), (relations, "purl.oclc.org/ooxml/officeDocument")
    )
    assert read(strict).rows == read(PLAIN).rows != []


def test_rich_text_dates_and_truth_values():
    time = datetime(2026, 3, 1, 12, 30)
    data = workbook([[*HEADER, "loading", "created_at", "excluded"], [40, 21, "@", time, True]])
    rich = '<r><t>0.</t></r><r><rPr><b/></rPr><t>5</t></r><rPh sb="0" eb="1"><t>9</t></rPh>'
    (row,) = read(rewritten(data, ("<t>@</t>", rich)), define(TEMP, LOADING)).rows
    assert (row.parameters["loading"], row.created_at, row.excluded) == (0.5, time.replace(tzinfo=UTC), True)


def test_styles_are_read_up_to_a_bound(monkeypatch):
    bloated = rewritten(PLAIN, ("</cellXfs>", "<xf/>" * 20_000 + "</cellXfs>"))
    assert column(read(bloated), "yield") == [21]
    monkeypatch.setattr("telescope_app.tabular.archive._MOST_TAGS_HELD", 10_000)
    assert "styles.xml is too large" in refusal(bloated)


def test_entities_are_not_expanded():
    assert "damaged" in refusal(rewritten(PLAIN, ("<worksheet ", '<!DOCTYPE w [<!ENTITY a "21">]><worksheet ')))


def test_the_unpacking_limit_is_stated_as_the_docs_state_it():
    with zipfile.ZipFile(padded := io.BytesIO(PLAIN), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(30 * 2**20))
    with pytest.raises(TableError, match="unpacks to 31 MB, and the limit is 30 MB"):
        read_table(padded.getvalue(), define(), max_unpacked_bytes=30 * 2**20)


def test_an_open_document_file_is_named():
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "")
    assert ".ods" in refusal(saved.getvalue())
