"""What the pages show of results and of the model, rendered without a server from answers that the tests choose."""

import re

import pytest

from telescope_app.dashboard.figures import style
from telescope_app.dashboard.pages import model
from telescope_app.dashboard.pages.standing import standing
from telescope_app.domain import jobs
from telescope_app.rules import observations
from tests.support.campaigns import X
from tests.support.findings import figures, insights, surface, text

W = X | {"name": "w"}
LIGANDS = [f"2-Dicyclohexylphosphino-biphenyl, derivative {index}" for index in range(40)]
LIGAND = {"name": "ligand", "type": "categorical", "values": LIGANDS}
ASSAY = {"name": "assay", "type": "categorical", "values": ["real", "quick"]}
CHEAP = {"fidelity": {"parameter": "assay", "target": "real"}, "cost": {"run": "8 if assay == 'real' else 1"}}


@pytest.mark.parametrize("measured", [[71.2], [1, 2, 3], [5] * 20])
def test_too_few_or_equal_results_give_no_findings(visit_to, answer, measured):
    answer("insights", insights({"x": 0, "w": 0}, measured=measured, r2=None))
    page = model.model(visit_to(parameters=[X, W]))
    assert not figures(page)
    assert not re.search("Best predicted|Which parameters matter|time to stop", text(page))


@pytest.mark.parametrize(("count", "r2", "is_guess"), [(5, 0.99, True), (30, 0.1, True), (30, 0.9, False)])
def test_an_unproven_model_offers_only_guesses(visit_to, answer, count, r2, is_guess):
    answer("insights", insights({"x": 0, "w": 0}, measured=range(count), r2=r2))
    page = text(model.model(visit_to(parameters=[X, W])))
    for heading in ("Best predicted settings", "Which parameters matter"):
        assert (f"{heading} Only a guess" in page) == is_guess


@pytest.mark.parametrize(
    ("goal", "first"), [({"goal": "maximize"}, 39), ({"goal": "minimize"}, 0), ({"goal": "target", "target": 17.2}, 17)]
)
def test_every_label_is_ranked_under_its_full_name(visit_to, answer, goal, first):
    means = list(range(40))
    cut = jobs.Slice(
        parameter="ligand", values=LIGANDS, mean=means, low=[m - 2 for m in means], high=[m + 3 for m in means]
    )
    answer("insights", insights({"ligand": LIGANDS[5]}, [cut]))
    page = text(model.model(visit_to(parameters=[LIGAND], objectives=[{"name": "y", **goal}])))
    ranked = re.findall(r"2-Dicyclohexylphosphino-biphenyl, derivative (\d+)", page)
    assert (int(ranked[0]), sorted(map(int, ranked))) == (first, means)
    assert "derivative 17 17.0 (15.0 to 20.0)" in page


@pytest.mark.parametrize(("noise", "sd"), [(0, 0), (1e-14, 0), (1e-14, 5), (1e-6, 5)])
def test_rounding_noise_is_not_drawn_as_contours(visit_to, answer, noise, sd):
    answer("surface", surface({"x": 0, "w": 0}, lambda row, column: 71.2 + noise * ((row + column) % 2), sd=sd))
    page = model.surface(visit_to(parameters=[X, W]), "y", "x", "w")
    assert not figures(page)
    assert "about 71.2 for every setting" in text(page)


def test_a_small_but_sure_effect_on_a_large_value_is_drawn(visit_to, answer):
    answer("surface", surface({"x": 0, "w": 0}, lambda row, _: 1e6 + 0.01 * row, sd=0.001))
    assert figures(model.surface(visit_to(parameters=[X, W]), "y", "x", "w"))[0]["data"][0]["type"] == "contour"


def test_a_surface_has_room_for_every_label(visit_to, answer):
    answer("surface", surface({"x": 0, "ligand": LIGANDS[0]}, lambda row, _: row, y_values=LIGANDS))
    (figure,) = figures(model.surface(visit_to(parameters=[X, LIGAND]), "y", "x", "ligand"))
    ticks = figure["layout"]["yaxis"]["ticktext"]
    assert [re.sub("<br>| ", "", tick) for tick in ticks] == [label.replace(" ", "") for label in LIGANDS]
    assert int(figure["room"]["minHeight"].removesuffix("px")) > 16 * sum(tick.count("<br>") + 1 for tick in ticks)


def test_the_third_part_of_a_mixture_is_not_said_to_be_held(visit_to, answer):
    parameters = [X, W, X | {"name": "water"}, X | {"name": "heat"}]
    mixture = {"coefficients": {"x": 1, "w": 1, "water": 1}, "op": "==", "value": 1}
    answer("surface", surface({"x": 0.2, "w": 0.3, "water": 0.5, "heat": 0.7}, lambda row, _: row))
    page = text(model.surface(visit_to(parameters=parameters, constraints=[mixture]), "y", "x", "w"))
    assert "water makes up the rest" in page
    assert page.endswith("the prediction is for: heat 0.7")


@pytest.mark.parametrize(("feasibility", "is_risky"), [(0.52, True), (0.97, False)])
def test_a_recommendation_states_its_odds_of_breaking_a_limit(visit_to, answer, feasibility, is_risky):
    guess = {"mean": 5, "sd": 1}
    answer(
        "recommend",
        {"predicted": {"parameters": {"x": 0}, "outcomes": {"y": guess}, "feasibility": feasibility, **guess}},
    )
    page = text(model.recommendation(visit_to()))
    assert (f"{feasibility:.0%}" in page, "may well break a limit" in page) == (True, is_risky)
    assert "± is one standard deviation" in page


def test_suspects_and_the_belief_in_other_data_are_shown(visit_to, answer):
    visit = visit_to([({"x": 0.1}, 7), ({"x": 0.2}, 712)])
    typo = observations.measurements(visit.db, visit.name)[1]
    doubts = {
        "suspects": [{"id": typo.id, "outcome": "y", "measured": 712, "expected": 70.44}],
        "sources": [{"name": "last-year", "outcome": "y", "correlation": 0.05}],
        "fidelities": [{"name": "quick", "outcome": "y", "correlation": 0.93}],
    }
    answer("insights", insights({"x": 0}, **doubts))
    page = model.model(visit)
    assert "Result 2 y 712 about 70.4 Correct result 2 Exclude result 2" in text(page)
    assert f"/results/{typo.id}/exclude" in page.body.decode()
    assert "data-doubts-best" in page.body.decode()
    assert "Cheap assay quick y 0.93 Tracks it closely Earlier experiment last-year y 0.05 Says little" in text(page)


def test_only_the_real_assay_is_plotted(visit_to, answer):
    results = [({"x": 0.1, "w": 0, "assay": "real"}, 5), ({"x": 0.2, "w": 0, "assay": "quick"}, 900)]
    visit = visit_to(results, parameters=[X, W, ASSAY], **CHEAP)
    shown = standing(visit, [])
    assert shown["best"].values == {"y": 5}
    assert {y for trace in shown["progress"][0][1]["data"] for y in trace["y"]} == {5}
    answer("surface", surface({"x": 0, "w": 0, "assay": "real"}, lambda row, _: row))
    page = model.surface(visit, "y", "x", "w")
    assert [trace["x"] for trace in figures(page)[0]["data"] if trace.get("name") == "Result"] == [[0.1]]
    assert 'value="assay"' not in page.body.decode()


def test_a_sampled_plot_keeps_the_best_the_target_and_the_limits(visit_to, monkeypatch):
    monkeypatch.setattr(style.thinned, "__defaults__", (3,))
    objective = {"name": "y", "goal": "target", "target": 7, "worst_acceptable": 9}
    visit = visit_to(
        [({"x": index / 10}, y) for index, y in enumerate([1, 8, 8.5, 7.1, 8, 8, 8, 8])], objectives=[objective]
    )
    figure = standing(visit, [])["progress"][0][1]
    traces = {trace["name"]: list(zip(trace["x"], trace["y"], strict=True)) for trace in figure["data"]}
    assert (traces["Result"], traces["Best"]) == ([(2, 8), (5, 8), (8, 8)], [(4, 7.1)])
    assert [shape["y0"] for shape in figure["layout"]["shapes"]] == [7, 5, 9]
