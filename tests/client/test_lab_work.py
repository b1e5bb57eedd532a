"""Plates, readings, labels, sources and changes of names through the client, on the fake engine."""

import pickle

import pandas as pd
import pytest

from telescope_client import Estimate, Reading, TelescopeError
from tests.support.campaigns import X, definition

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)

LIGAND = {"name": "ligand", "type": "categorical", "values": ["XPhos", "PPh3"]}


def test_a_plate_is_filled_read_by_well_and_mended(client, tmp_path):
    experiment = client.create_experiment(**definition())
    runs = experiment.ask_batch(4, plate={"name": "P 7?", "wells": 6, "skip": ["A1"]})
    assert [each.well for each in [*runs, experiment.ask(plate="P 7?")]] == ["A2", "A3", "B1", "B2", "B3"]
    assert list(runs.to_dataframe().columns)[:4] == ["run", "plate", "well", "x"]

    assert experiment.tell(values={"y": 5}, plate="P 7?", well="b03").run == 5
    assert experiment.tell(values={"y": 4}, run=4).well == "B2"
    (grid := tmp_path / "reader.csv").write_text(",1,2,3\nA,,1,2\nB,,,\n")
    assert experiment.import_file(grid, plate="P 7?", outcome="y").imported == 2

    mended = pd.DataFrame({"well": ["A3"], "first": [20]})
    options = {"plate": "P 7?", "rename": {"first": "y"}}
    (conflict,) = experiment.import_file(mended, **options).conflicts
    assert (conflict.row, conflict.run, experiment.observation(conflict.observation_id).values) == (2, 2, {"y": 2})
    assert experiment.import_file(mended, conflicts="correct", **options).corrected == 1

    plate = experiment.abandon_plate("P 7?")
    assert plate == experiment.plate("P 7?") == pickle.loads(pickle.dumps(plate))
    wells = plate.wells.to_dataframe().set_index("well")
    assert wells["y"].dropna().to_dict() == {"A2": 1, "A3": 20, "B2": 4, "B3": 5}
    assert wells.loc["B1", "state"] == "abandoned"
    assert experiment.plates().to_dataframe().loc[0, ["observed", "abandoned", "free"]].tolist() == [4, 1, 0]
    assert set(experiment.to_dataframe()["well"]) == {"A2", "A3", "B2", "B3"}
    assert [each.state for each in experiment.abandon_many(experiment.ask_batch(2))] == ["abandoned"] * 2


def test_a_run_is_read_on_its_way_and_stopped(client):
    experiment = client.create_experiment(**definition())
    experiment.tell({"x": 0}, {"y": 9})
    run = experiment.ask()
    experiment.add_reading(run, 2, {"y": 30})
    experiment.add_reading(run, 0.5, {"y": 1})
    assert experiment.add_reading(run.id, 2, {"y": 3}).readings == [Reading(0.5, {"y": 1}), Reading(2, {"y": 3})]
    assert isinstance(experiment.outlook(run).expected["y"], Estimate)
    assert experiment.tell(run, status="stopped").status == "stopped"
    assert experiment.suggestion(run).readings.to_dataframe().to_dict("list") == {"at": [0.5, 2], "y": [1, 3]}


def test_labels_come_from_a_frame_and_a_file_may_spell_them_otherwise(client):
    experiment = client.create_experiment(**definition(parameters=[LIGAND | {"name": "P/N ligand"}]))
    library = pd.DataFrame({"name": ["PPh3", "PMe3"], "smiles": ["P(c1ccccc1)(c1ccccc1)c1ccccc1", "CP(C)C"]})
    library["cone"] = [145, 118]
    assert experiment.set_labels("P/N ligand", library, dry_run=True).added == 1
    report = experiment.set_labels("P/N ligand", library)
    assert (report.labels, report.added, report.structures, report.descriptors) == (3, 1, 2, ["cone"])
    experiment.import_file(b"P/N ligand,y\nX-Phos,1\nPMe3,2", label={"P/N ligand": {"X-Phos": "XPhos"}})
    assert [each.parameters["P/N ligand"] for each in experiment.observations()] == ["XPhos", "PMe3"]


def test_names_and_a_mistaken_unit_are_mended(client):
    experiment = client.create_experiment(**definition(parameters=[X | {"unit": "mL"}]))
    experiment.tell({"x": 0.5}, {"y": 1})
    experiment.update(rename={"x": "volume", "y": "yield"})
    with pytest.raises(TelescopeError, match="relabel"):
        experiment.update(parameters=[{"name": "volume", "unit": "L"}])
    assert experiment.update(parameters=[{"name": "volume", "unit": "L"}], relabel=True)["parameters"][0]["unit"] == "L"
    assert experiment.to_dataframe().loc[0, ["volume", "yield"]].tolist() == [0.5, 1]


def test_it_says_what_was_taken_from_a_source(client):
    archive = client.create_experiment(**definition(parameters=[X | {"name": "position"}]))
    archive.tell({"position": 0.5}, {"y": 1})
    experiment = client.create_experiment(
        **definition(learn_from=[{"name": archive.name, "rename": {"position": "x"}}])
    )
    (source,) = experiment.sources()
    assert (source.name, source.parameters, source.observations) == (archive.name, {"position": "x"}, 1)
    assert experiment.sources().to_dataframe().loc[0, "parameters"] == "position"


def test_the_report_is_saved(client, tmp_path):
    experiment = client.create_experiment(**definition())
    experiment.tell({"x": 0.5}, {"y": 71.25})
    assert experiment.report(tmp_path / "report.html") == (saved := (tmp_path / "report.html").read_bytes())
    assert saved.lower().lstrip().startswith(b"<!doctype html") and experiment.name.encode() in saved
