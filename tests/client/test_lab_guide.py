"""Each section of the lab guide runs alone, on the real model, and does what its text says."""

import re
from functools import partialmethod
from itertools import pairwise

import pytest

from telescope_client import Client
from tests.support.documents import examples, sections

GUIDE = sections("lab-guide.md")
TITLES = {"test_" + re.sub(r"\W+", "_", title.lower()): title for title in list(GUIDE)[1:]}


@pytest.fixture
def recipe(request, real_server, tmp_path, monkeypatch):
    """The variables left by the section that the test is named after."""
    monkeypatch.chdir(tmp_path)
    script = examples(GUIDE["Lab guide"] + GUIDE[TITLES[request.node.name]])
    monkeypatch.setattr(Client, "create_experiment", partialmethod(Client.create_experiment, seed=0))
    exec(script.replace("http://127.0.0.1:8000", real_server.url), variables := {})
    with variables["client"]:
        yield variables


def test_every_recipe_has_a_test():
    assert TITLES.keys() <= globals().keys()


def test_a_first_campaign(recipe, tmp_path):
    assert recipe["best"].observed.values["yield"] > 80  # at most 88.3 within the limit
    assert recipe["best"].observed.values["impurity"] <= 2
    assert len((tmp_path / "coupling.csv").read_text().splitlines()) == 1 + 14
    assert "XPhos" in (tmp_path / "coupling.html").read_text("utf-8")
    assert recipe["suggestion"].why.text


def test_earlier_results(recipe):
    rows = [(*each.parameters.values(), each.values["yield"]) for each in recipe["screen"].observations()]
    assert rows == [(40, "LiCl", 21.5), (65, "none", 48), (90, "LiCl", 77)]
    assert any("spilled" in warning for warning in recipe["report"].warnings)


def test_mistakes_and_changes_of_plan(recipe):
    best = recipe["bake"].best().observed
    assert (best.values, best.parameters["water"]) == ({"yield": 81.2, "dimer": 1.1}, 0)
    assert [recipe["bake"].info()[count] for count in ("observations", "pending")] == [3, 0]


def test_a_plate(recipe):
    runs = recipe["wells"].suggestions("observed")
    assert len(runs) == 48 and runs[0].method == "queued"
    assert {each.parameters["temperature"] for each in runs[:24]} == {60}
    assert len({each.parameters["temperature"] for each in runs[24:]}) == 1
    assert "XPhos" not in {each.parameters["ligand"] for each in runs}
    for well in recipe["wells"].plate("P2").wells:
        planned = well.suggestion.parameters
        assert well.result.values["yield"] == planned["loading"] * planned["temperature"] / 6


def test_stopping_early(recipe):
    results = recipe["slow"].observations()
    assert results[0].status == "ok" and "stopped" in {each.status for each in results}
    assert min(results, key=lambda each: abs(each.parameters["pH"] - 7.6)).status == "ok"


def test_a_formulation(recipe):
    results = recipe["sauce"].observations()
    assert len(results) == 10
    for result in results:
        mix = result.parameters
        assert sum(mix.values()) == 100 and sum(map(bool, mix.values())) <= 3
        assert result.values["price"] <= 25 and not (mix["gum"] > 5 and mix["salt"])
    assert recipe["sauce"].best().observed.values["viscosity"] == pytest.approx(40, abs=5)


def test_slots_and_branches(recipe):
    points = [each.parameters for each in recipe["blend"].suggestions()]
    assert len({(frozenset([each["first"], each["second"]]), each.get("amount")) for each in points}) == 12
    assert {(each["additive"], "amount" in each) for each in points} == {("none", False), ("LiCl", True)}


def test_a_catalogue(recipe):
    numbers = dict(recipe["catalogue"][["amine", "number"]].values)
    del numbers["aniline"]
    runs = recipe["amines"].suggestions()
    assert [each.metadata["number"] for each in runs] == [numbers[each.parameters["amine"]] for each in runs]
    assert runs[-1].method != "initial_design"


def test_a_flow_reactor(recipe):
    points = [each.parameters for each in recipe["flow"].observations()]
    heating = sum(abs(one["temperature"] - other["temperature"]) / 2 for one, other in pairwise(points))
    minutes = heating + sum(3 * point["residence"] for point in points)
    assert recipe["flow"].info()["cost_spent"] == pytest.approx(minutes)
    assert 240 - 6 <= minutes <= 240 + 1e-6  # the cheapest run takes 6
    assert recipe["flow"].best().observed.values["yield"] > 95


def test_a_proxy_assay(recipe):
    assays = [each.parameters["assay"] for each in recipe["enzyme"].observations()]
    best = recipe["enzyme"].best().observed
    assert assays.count("colour") >= 4 and assays.count("colour") + 5 * assays.count("HPLC") <= 30
    assert best.parameters["assay"] == "HPLC" and best.values["activity"] > 80
    assert recipe["enzyme"].insights()["fidelities"][0]["correlation"] > 0.5


def test_a_new_substrate(recipe):
    assert 58 < recipe["chloride"].best().observed.values["yield"] <= 60
    trust = {each["name"]: each["correlation"] for each in recipe["chloride"].insights()["sources"]}
    assert trust.keys() == {"aryl-bromide", "expected"} and trust["aryl-bromide"] > 0.5


def test_every_substrate(recipe):
    assert recipe["recipe"].parameters == {"temperature": pytest.approx(75, abs=5)}  # the mean of the three optima
    assert {each.parameters["substrate"] for each in recipe["recipe"].cases} == recipe["optima"].keys()


def test_a_safe_window(recipe):
    temperature, (low, high) = recipe["safe"].parameters["temperature"], recipe["safe"].window["temperature"]
    assert 70 < temperature <= 77.1  # the limit is reached at 80
    assert low <= temperature - 3 and temperature + 2.9 <= high <= 80.1


def test_a_trade_off(recipe):
    assert len(recipe["front"]) == 6
    assert 0.35 < recipe["column"].best().observed.parameters["cut"] < 0.8


def test_the_weather(recipe):
    assert [each.parameters["humidity"] for each in recipe["film"].suggestions()] == [35, 62, 48, 71, 40, 55]
    assert recipe["film"].best(where="humidity >= 60").predicted.parameters["humidity"] >= 60
