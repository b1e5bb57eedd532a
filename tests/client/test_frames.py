"""DataFrames in and out, and tables in a notebook."""

import io
import math
import pickle
import subprocess
import sys
from datetime import date
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import polars as pl
import pytest

from telescope_client import Client, TelescopeError
from telescope_client._workbook import to_workbook
from tests.support.campaigns import X, definition

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)
each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])

LABELS = ["007", "1,4-dioxane", "=A1", "<b>µ&$", "_x0041_", 2.5]
SPACE = [X | {"high": 9}, {"name": "Status", "type": "categorical", "values": LABELS}]


def contents(experiment):
    names = ("parameters", "values", "errors", "status", "excluded", "metadata", "run_cost")
    return [[getattr(each, name) for name in names] for each in experiment.observations()]


@each_library
def test_results_leave_and_come_back_unchanged(client, library):
    source, target = (client.create_experiment(**definition(parameters=SPACE)) for _ in range(2))
    assert list(source.to_dataframe(library.__name__).columns)[:4] == ["x", "Status", "y", "_status"]
    for index, label in enumerate(LABELS):
        source.tell({"x": 1.234 + index / 3, "Status": label}, {"y": index * 1e-17}, errors={"y": 1.125})
    source.tell({"x": 0, "Status": "007"}, status="failed", metadata={"note": "a\nb\x0b", "n": [1]}, run_cost=2)
    source.correct(source.observations()[0], excluded=True)
    frame = source.to_dataframe(library.__name__)
    assert isinstance(frame, library.DataFrame)
    assert target.import_file(frame).warnings == []
    assert contents(target) == contents(source)
    assert source.import_file(frame).skipped == 7
    assert list(source.predict(frame[:2]).to_dataframe(library.__name__)["y_sd"]) == [1, 1]


@each_library
def test_a_batch_is_filled_in_and_imported(client, library):
    experiment = client.create_experiment(**definition(cost={"run": 2}))
    catalogue = library.DataFrame({"X": [0.125, 0.5], "code": ["007", "010"], "price": [1.234, 20.5]})
    assert experiment.set_candidates(catalogue).parameters == ["x"]
    batch = experiment.ask_batch(2)
    assert pickle.loads(pickle.dumps(batch)) == batch
    frame = batch.to_dataframe(library.__name__)
    assert sorted(zip(frame["x"], frame["code"], frame["price"], strict=True)) == [
        (0.125, "007", 1.234),
        (0.5, "010", 20.5),
    ]
    filled = (
        frame.assign(y=[3, math.nan]) if library is pd else frame.with_columns(y=pl.Series([3, math.nan], strict=False))
    )
    assert experiment.import_file(filled).imported == 1
    assert [each.state for each in experiment.suggestions()] == ["observed", "pending"]


def test_the_types_that_frames_hold(client):
    experiment = client.create_experiment(**definition(parameters=[X | {"step": 0.1}]))
    frames = [
        pd.DataFrame({"x": [0.1], "y": [1], "day": [date(2026, 1, 2)]}).astype({"x": "float32"}),
        pd.DataFrame({"x": [0.2, 0.9], "y": [2, None], "day": pd.NaT}).astype({"y": "Float32"}).set_index("x"),
        pl.LazyFrame({"x": [0.3], "y": [3]}, schema={"x": pl.Float32, "y": pl.Decimal(4, 1)}),
    ]
    for frame in frames:
        experiment.import_file(frame, extra_columns="metadata")
    row = pd.Series({"x": 0.4, "y": 4})
    experiment.tell(row[["x"]], row[["y"]])
    results = experiment.observations()
    assert [(each.parameters["x"], each.values["y"]) for each in results] == [(0.1, 1), (0.2, 2), (0.3, 3), (0.4, 4)]
    assert results[0].metadata == {"day": "2026-01-02"}
    assert experiment.queue(pl.DataFrame({"x": [0.5], "why": ["control"]}))[0].parameters == {"x": 0.5}

    with pytest.raises(TelescopeError, match="inf"):
        experiment.import_file(pd.DataFrame({"x": [0.5], "y": [math.inf]}))
    with pytest.raises(ValueError, match="two columns named 'x'"):
        experiment.import_file(pd.DataFrame([[0, 1, 2]], columns=["x", "x", "y"]))
    with pytest.raises(TelescopeError, match="ex"):
        experiment.predict(pd.DataFrame({"ex": [0.5]}))


def test_another_program_reads_the_workbook(server):
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook({"a": [1.234, None], " <b>": ["007", 2**53]}))).active
    assert list(sheet.values) == [("a", " <b>"), (1.234, "007"), (None, 2**53)]


def cells(shown):
    return [cell.text for cell in ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>").iter("td")]


def test_tables_show_users_text_as_text(server):
    with Client(server.url) as client:
        experiment = client.create_experiment(**definition(parameters=SPACE))
        suggestion = experiment.ask(fixed={"x": 1, "Status": "<b>µ&$"})
        assert cells(suggestion)[:5] == ["1", "1", "<b>µ&$", "0 ± 1", "mlmc"]
        experiment.tell(suggestion, {"y": 7.5})
        assert {"0 to 9", "<b>µ&$", "7.5"} <= set(cells(experiment))
        assert "created" in cells(experiment.events())
        assert server.http.get(experiment.url).status_code == 200
        assert len(cells(experiment.predict([{"x": 0, "Status": 2.5}] * 500))) == 21 * 2
    assert experiment._repr_html_() is None


def test_the_client_alone_imports_neither_library(server):
    code = "import sys, telescope_client; sys.exit(bool({'pandas', 'polars', 'numpy', 'optuna'} & sys.modules.keys()))"
    subprocess.run([sys.executable, "-c", code], check=True)
