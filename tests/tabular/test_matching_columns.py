"""`rename`, `columns`, `blank` and `bad_rows`, and the units in headers and cells."""

import pytest

from telescope_app.tabular import Heading, ReadOptions, read_headings
from tests.tabular.builders import LOADING, TEMP, column, define, read, refusal

SUZUKI = define(TEMP | {"name": "temperature"}, LOADING)
OTHER_HEADERS = "Screening;2025\nTemp (°C);Loading;Mass (mg);Yield (%)\n45;0,5;52;21,5\n65;0,8;49;48\n"
SALTS = define(TEMP, {"name": "salt", "type": "categorical", "values": ["none", "KI", "a=b"]})


@pytest.mark.parametrize("header", ["Temp (°C)", "temp", " TEMP (°c)"])
def test_a_header_is_matched_to_a_name_with_or_without_its_unit(header):
    assert "rename=HEADER=temperature" in refusal(OTHER_HEADERS, SUZUKI)
    table = read(OTHER_HEADERS, SUZUKI, rename=[f"{header}=temperature"])
    assert (column(table, "temperature"), column(table, "yield")) == ([45, 65], [21.5, 48])
    assert len(table.warnings) == 1 and "'Mass (mg)'" in table.warnings[0]


def test_a_renamed_column_displaces_the_one_of_that_name_and_says_so():
    table = read("t=0,yield,corrected\n40,1,2\n", rename=["t=0=temp", "corrected=yield"])
    assert column(table, "yield") == [2] and "'yield'" in table.warnings[0]
    assert read("temp,yield,status\n40,1,failed\n", rename=["status="]).rows[0].status == "ok"
    assert column(read("temp,yield\n1,40\n", rename=["temp=yield", "yield=temp"]), "temp") == [40]


@pytest.mark.parametrize(
    ("rename", "cause"),
    [
        (["T"], "Write HEADER=NAME"),
        (["T=pressure"], "one of 'temp', 'yield'"),
        (["Tmp=temp"], "no column 'Tmp' to rename. It has 'T', 'U', 'yield'"),
        (["T=temp", "T=yield"], "two names"),
        (["T=temp", "U=temp"], "columns 1 and 2 both stand for 'temp'"),
    ],
)
def test_a_rename_that_cannot_be_followed_is_refused(rename, cause):
    assert cause in refusal("T,U,yield\n1,2,3\n", rename=rename)


@pytest.mark.parametrize("header", ["T (°F)", "T [°F]", "T / °F", "T °F", "T_degF", "T_F", "T (deg F)", "T℉"])
def test_another_unit_is_converted_however_the_column_is_matched(header):
    for options in ({"rename": [f"{header}=temp"]}, {"columns": ["temp,yield"]}):
        table = read(f"{header},yield\n212,1\n32,2\n", **options)
        assert column(table, "temp") == [100, 0] and "converted from" in table.warnings[-1]


def test_a_standard_error_is_converted_without_the_offset():
    (row,) = read("temp (K),yield (°F),yield_error\n300,212,9\n", define(unit="°C")).rows
    assert (row.parameters, row.values, row.errors) == ({"temp": 26.85}, {"yield": 100}, {"yield": 5})


@pytest.mark.parametrize("kind", ["ordinal", "categorical"])
def test_a_level_is_looked_up_after_it_is_converted(kind):
    definition = define({"name": "t", "type": kind, "values": [1, 60], "unit": "min"})
    assert column(read("t (h),yield\n1,5\n", definition), "t") == [60]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("T (min),yield\n1,1", "min cannot be converted"),
        ("T (equiv),yield\n1,1", "equiv cannot be converted"),
        ("T,yield\nmg,%\n1,1", "mg cannot be converted"),
        ("T (K),yield\n°F,%\n1,1", "said to be in K too"),
        ("T F,yield\n1,1", "put it in brackets"),
    ],
)
def test_a_unit_that_cannot_be_converted_or_is_in_doubt_is_refused(content, cause):
    assert cause in refusal(content, rename=["T=temp"])


@pytest.mark.parametrize("header", ["T (C)", "T (deg C)", "T_degC", "T (ºC)", "T [℃]", "T (Celsius)", "Bath T"])
def test_another_spelling_of_the_unit_passes(header):
    assert read(f"{header},yield\n100,1\n", rename=[f"{header}=temp"]).warnings == []


def test_what_may_not_be_a_unit_is_questioned_in_a_warning():
    assert "whatever 'HPLC' means" in read("temp,Y (HPLC)\n100,1\n", rename=["Y=yield"]).warnings[0]


def test_columns_says_which_header_it_overrides_and_never_contradicts_one():
    table = read(OTHER_HEADERS, SUZUKI, columns=["temperature,loading,mass,yield"])
    assert column(table, "yield") == [21.5, 48]
    assert "Row 2 is a header" in table.warnings[0] and "'Temp (°C)' as 'temperature'" in table.warnings[0]
    for names in ("temperature,loading,yield,other", "temperature,loading,yield"):
        assert "would read 'Mass (mg)', in column 3, as 'yield'" in refusal(OTHER_HEADERS, SUZUKI, columns=[names])


def test_blank_cells_are_read_as_the_value_given():
    content = "temp,Additive,yield\n40,,12\n60,KI,35\n,,\n70, ,30\n"
    assert "'blank'" in refusal(content, SALTS, rename=["Additive=salt"])
    for name, label in (("salt", "none"), ("Additive", "a=b")):
        table = read(content, SALTS, rename=["Additive=salt"], blank=[f"{name}={label}"])
        assert (column(table, "salt"), table.warnings) == ([label, "KI", label], [])
    assert column(read("temp,yield\n,1\n", blank=["temp=20"]), "temp") == [20]


@pytest.mark.parametrize(("blank", "cause"), [("salt=NaCl", "not one of"), ("yield=0", "one of 'temp', 'salt'")])
def test_a_blank_must_name_a_parameter_and_one_of_its_values(blank, cause):
    assert cause in refusal("temp,salt,yield\n40,KI,12\n", SALTS, blank=[blank])


def test_bad_rows_are_skipped_only_on_request_and_each_is_named():
    content = "temp,yield\n40,12\n80,≥90\n60,55\n1,2,3\n"
    assert "'bad_rows'" in refusal(content)
    table = read(content, bad_rows="skip")
    assert column(table, "yield") == [12, 55]
    (warning,) = table.warnings
    assert warning.startswith("Rows 3, 5: skipped") and "'≥90' is not a number" in warning
    assert "not a number" in refusal("temp,yield\n80,≥90\n", bad_rows="skip")


@pytest.mark.parametrize("unit", ["mol%", "mol %", "wt.%", "% v/v", "%", "percent"])
def test_a_percent_sign_in_a_percent_unit_is_only_the_unit(unit):
    table = read(f"loading,yield\n0.5%,1\n0.5 {unit},2\n0.5,3\n", define(LOADING | {"unit": unit}))
    assert column(table, "loading") == [0.5] * 3


@pytest.mark.parametrize(
    ("unit", "content"),
    [("mol%", "loading,yield\n0.5 wt%,1"), ("M", "loading,yield\n5%,1"), (None, "loading (%),yield\n0.5%,1")],
)
def test_a_percentage_of_something_else_or_of_unknown_scale_is_refused(unit, content):
    assert "Row 2, column 'loading'" in refusal(content, define(LOADING | {"unit": unit}))


def test_an_unknown_label_is_offered_its_nearest_and_read_as_the_one_chosen():
    ligands = define({"name": "L", "type": "categorical", "values": ["XPhos", "SPhos", "C=C"]})
    content = "L,yield\nX-Phos,1\nsphos,2\na=b,3\n"
    assert read_headings(content.encode(), ligands)[0].unknown == {"X-Phos": "XPhos", "a=b": None}
    assert column(read(content, ligands, label=["L=X-Phos=XPhos", "L=a=b=C=C"]), "L") == ["XPhos", "SPhos", "C=C"]
    assert "PARAMETER=TEXT=LABEL" in refusal(content, ligands, label=["L=X-Phos=RuPhos"])


def test_several_columns_for_one_outcome_are_replicates():
    definition, rename = define(outcomes=[{"name": "purity"}]), ["A=yield", "B=yield"]
    table = read("temp,A,B,purity\n40,1,2,9\n60,,3,\n", definition, rename=rename)
    assert [(row.line, row.values) for row in table.rows] == [
        (2, {"yield": 1, "purity": 9}),
        (2, {"yield": 2}),
        (3, {"yield": 3}),
    ]
    assert "column 'B': 'x' is not a number" in refusal("temp,A,B\n40,1,x\n", rename=rename)
    assert "pair up" in refusal("temp,A,B,yield_error\n40,1,2,0.5\n", rename=rename)


def test_a_parameter_may_be_blank_only_where_it_does_not_exist():
    amount = {"name": "amount", "type": "float", "low": 1, "high": 2, "when": "salt != 'none'"}
    definition = define(SALTS.parameters[1], amount)
    table = read("salt,amount,yield\nnone,,1\nnone,n/a,2\nnone,0,3\nKI,2,4\n", definition)
    assert [row.parameters for row in table.rows] == [{"salt": "none"}] * 3 + [{"salt": "KI", "amount": 2}]
    assert table.warnings == ["Row 4: 'amount' is left out, as it exists only when salt != 'none'."]
    assert len(read("salt,yield\nnone,1\n", definition).rows) == 1
    for content in ("salt,amount,yield\nKI,,1\n", "salt,yield\nKI,1\n"):
        assert "needs a value when salt != 'none'" in refusal(content, definition)


def test_headings_are_described_although_the_file_cannot_be_imported_yet():
    assert read_headings(OTHER_HEADERS.encode(), SUZUKI)[:2] == [
        Heading("Temp (°C)", None, ["45", "65"], False),
        Heading("Loading", "loading", ["0,5", "0,8"], False),
    ]
    unknown = b"March\nA,B\n1,\n2,3\n"
    assert read_headings(unknown, SUZUKI) == [Heading("A", None, ["1", "2"], False), Heading("B", None, ["3"], True)]
    assert read_headings(unknown, SUZUKI, ReadOptions(rename=["B=yield"]))[1].name == "yield"
