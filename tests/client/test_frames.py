"""DataFrames in and out, and tables in a notebook."""

import math
import pickle
import subprocess
import sys
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest

from telescope_client import Client, TelescopeError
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


def test_a_narrow_float_is_the_decimal_that_it_prints_as_in_any_container(client):
    experiment = client.create_experiment(**definition(parameters=[X | {"step": 0.1}]))
    narrow = pd.Series([0.1, 0], dtype="float32")
    columns = [narrow.astype(kind) for kind in ("Float32", "float16", "category", pd.SparseDtype("float32", 0))]
    columns += [pd.Series(list(narrow.to_numpy()), dtype=object), pd.Series([0.1, 0], dtype="Sparse[float]")]
    for column in columns:
        assert [each.parameters["x"] for each in experiment.queue(pd.DataFrame({"x": column}))] == [0.1, 0]
    result = experiment.tell(pd.Series({"x": 0.3}, dtype="float32"), {"y": 1}, metadata={"trace": narrow})
    assert (result.parameters, result.warnings, result.metadata) == ({"x": 0.3}, [], {"trace": [0.1, 0]})
    assert experiment.correct(result, metadata={"trace": np.float32([[0.7]])}).metadata == {"trace": [[0.7]]}


@each_library
def test_a_frame_is_data_and_nothing_is_guessed(client, library):
    switches = [{"name": "lit", "type": "categorical", "values": ["True", "False"]}, X | {"name": "dry", "type": "int"}]
    experiment = client.create_experiment(**definition(parameters=[X, *switches]))
    frame = library.DataFrame(
        {
            "chemist": ["SD", "Total", "# 3"],
            "x": [0.1, 0.2, 0.3],
            "lit": [True, False, True],
            "dry": [False, True, True],
            "y": [True, False, True],
            "excluded": [1.0, math.nan, 0.0],
            "sealed": [True, None, False],
        }
    )
    assert experiment.import_file(frame, extra_columns="metadata").imported == 3
    first, second, third = results = experiment.observations()
    assert first.parameters == {"x": 0.1, "lit": "True", "dry": 0}
    assert [(each.values["y"], each.excluded) for each in results] == [(1, True), (0, False), (1, False)]
    assert (second.metadata, third.metadata) == ({"chemist": "Total"}, {"chemist": "# 3", "sealed": False})
    assert [each.parameters for each in experiment.queue(frame)] == [each.parameters for each in results]


@each_library
def test_an_absent_parameter_is_a_gap(client, library):
    additive = {"name": "additive", "type": "categorical", "values": ["none", "LiCl"]}
    space = [additive, X | {"name": "amount", "when": "additive != 'none'"}, X]
    experiment, copy = (client.create_experiment(**definition(parameters=space)) for _ in range(2))
    experiment.tell({"additive": "LiCl", "amount": 0.5, "x": 0}, {"y": 1})
    experiment.tell(pd.Series({"additive": "none", "amount": math.nan, "x": 0}), {"y": 2})
    sheet = experiment.ask_batch(2, fixed={"additive": "none"}).to_dataframe(library.__name__)
    assert len(experiment.predict(sheet)) == 2
    assert experiment.import_file(sheet.assign(y=3) if library is pd else sheet.with_columns(y=3)).imported == 2

    frame, points = experiment.to_dataframe(library.__name__), [each.parameters for each in experiment.observations()]
    assert ["amount" in each for each in points] == [True, False, False, False]
    assert copy.import_file(frame).imported == 4
    assert [each.parameters for each in copy.observations()] == points
    assert [each.parameters for each in copy.queue(frame)] == points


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
