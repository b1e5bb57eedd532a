import pytest

from telescope_app.tabular import Candidates, ReadOptions, TableError, read_candidates
from tests.tabular.builders import TEMP, define, workbook

DEFINITION = define(TEMP, {"name": "salt", "type": "categorical", "values": ["KI", "LiCl"]})


def read(content, **options):
    return read_candidates(
        content.encode() if isinstance(content, str) else content, DEFINITION, ReadOptions(**options)
    )


def test_other_columns_travel_as_they_stand():
    table = read("Stock list\nlot;Salt;T;yield;status\n007;ki;40,5;9;\n008;LiCl;60;;low\n", rename=["T=temp"])
    others = {"lot": ["007", "008"], "yield": ["9", None], "status": [None, "low"]}
    assert table == Candidates({"temp": [40.5, 60], "salt": ["KI", "LiCl"]}, others, [3, 4], [])


def test_parameters_may_be_left_out():
    assert read(workbook([["salt"], ["KI"]])) == Candidates({"salt": ["KI"]}, {}, [2], [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [("salt\nKJ\nKI\n", "Row 2, column 'salt'"), ("lot\n1\n", "No row names"), ("salt\n", "no rows")],
)
def test_a_faulty_table_is_refused(content, cause):
    with pytest.raises(TableError, match=cause):
        read(content)


def test_a_skipped_row_leaves_every_column():
    table = read("temp,salt,lot\n1,KI,a\n2,KJ,b\nhot,KI,c\n4,LiCl,d\n", bad_rows="skip")
    assert (table.columns, table.others) == ({"temp": [1, 4], "salt": ["KI", "LiCl"]}, {"lot": ["a", "d"]})
    assert table.warnings[0].startswith("Rows 3, 4: skipped")


def test_a_table_that_is_too_large_is_not_to_be_sent_in_parts():
    with pytest.raises(TableError, match="A new table replaces the last"):
        read_candidates(b"temp\n1\n2\n3\n", DEFINITION, max_rows=2)
