"""The star, labels against each other, effects, the window, cases and other data, from chosen answers."""

import re
from types import SimpleNamespace

import pytest

from telescope_app.dashboard.pages import model, overview
from telescope_app.domain import jobs
from telescope_app.rules import questions
from tests.support.campaigns import X
from tests.support.findings import figures, insights, recommendation, surface, text

W = X | {"name": "w"}
LIGAND = {"name": "ligand", "type": "categorical", "values": ["XPhos", "PPh3", "<b>"]}
SUBSTRATE = {"name": "substrate", "type": "categorical", "values": ["s1", "s2", "s3"]}
LIMIT = {"outcome_constraints": [{"name": "z", "op": "<=", "value": 2}]}
MIDDLE = {"x": 0.5, "w": 0.5}


def traces(page):
    return {trace.get("name"): trace for figure in figures(page) for trace in figure["data"]}


@pytest.mark.parametrize(
    ("predicted", "measured_z", "has_star"),
    [
        (recommendation(MIDDLE, {"z": 1}, feasibility=0.97), 1, True),
        (recommendation(MIDDLE, {"z": 1}, feasibility=0.4), 1, False),
        (recommendation(MIDDLE, {"z": 3}), 1, False),
        (recommendation(MIDDLE, {"z": 1}, feasibility=0.97), 9, False),
        ({"predicted": None}, 9, False),
    ],
)
def test_the_star_never_sits_on_a_point_that_breaks_a_limit(visit_to, answer, predicted, measured_z, has_star):
    answer("surface", surface(MIDDLE, lambda row, _: row))
    answer("recommend", predicted)
    visit = visit_to([(MIDDLE, {"y": 5, "z": measured_z})], parameters=[X, W], **LIMIT)
    drawn = traces(model.surface(visit, "y", "x", "w"))
    assert ("Best predicted y" in drawn, "Breaks a limit" in drawn) == (has_star, measured_z > 2)


def test_labels_stand_against_each_other_as_measured_and_as_predicted(visit_to, answer):
    best = {"substrate": "s2", "ligand": "PPh3"}
    answer("surface", surface(best, lambda row, column: 10 * row + column, SUBSTRATE["values"], LIGAND["values"]))
    answer("recommend", recommendation(best))
    results = [(best, 30), (best, 40), ({"substrate": "s3", "ligand": "<b>"}, 7)]
    page = model.surface(visit_to(results, parameters=[SUBSTRATE, LIGAND]), "y", "substrate", "ligand", "labels")
    assert "Measured s1 s2 s3 XPhos PPh3 35 <b> 7 Predicted s1 s2 s3 XPhos 0 1 2 PPh3 10 ★ 11 12 <b> 20" in text(page)
    assert re.search(r'PPh3</th>\s*<td class="tile"></td>\s*<td class="tile measured"', page.body.decode())


def test_labels_go_up_the_side_of_a_map_which_has_no_least_width(visit_to, monkeypatch, answer):
    found = surface({"x": 0, "ligand": "XPhos"}, lambda row, _: row, y_values=LIGAND["values"])
    answers = {("x", "ligand"): SimpleNamespace(status="done", error=None, result=found)}
    monkeypatch.setattr(questions, "surface", lambda _db, _name, x, y, _outcome: answers[x, y])
    (figure,) = figures(model.surface(visit_to(parameters=[X, LIGAND]), "y", "ligand", "x"))
    assert (len(figure["layout"]["yaxis"]["ticktext"]), list(figure["room"])) == (3, ["minHeight"])


def test_a_result_without_a_parameter_has_no_place_on_its_map(visit_to, answer):
    parameters = [X, W | {"when": "ligand == 'XPhos'"}, LIGAND]
    results = [({"x": 0.1, "w": 0.2, "ligand": "XPhos"}, 1), ({"x": 0.3, "ligand": "PPh3"}, 2)]
    answer("surface", surface(MIDDLE | {"ligand": "XPhos"}, lambda row, _: row))
    visit = visit_to(results, parameters=parameters)
    assert traces(model.surface(visit, "y", "x", "w"))["Result"]["x"] == [0.1]
    assert "0.3 – PPh3" in text(overview.overview(visit))  # noqa: RUF001


def test_effects_importance_and_interactions_state_their_uncertainty(visit_to, answer):
    effects = {"ligand": [{"value": "PPh3", "mean": 20, "sd": 5}, {"value": "XPhos", "mean": 98, "sd": 5}]}
    pairs = [{"parameters": ["x", "ligand"], "share": 0.2, "sd": 0.06}]
    of_y = {"effects": effects, "interactions": pairs, "importance_sd": {"x": 0.04, "ligand": 0.11}}
    answer("insights", insights({"x": 0, "ligand": "XPhos"}, of_y=of_y))
    page = text(model.model(visit_to(parameters=[X, LIGAND], outcomes=[{"name": "y", "range": [0, 100]}])))
    assert "x 50% ± 4 ligand 50% ± 11" in page
    assert "x with ligand 20% ± 6" in page
    assert "XPhos 98.0 (88.2 to 100.0) PPh3 20.0 (10.2 to 29.8)" in page


def test_the_window_is_drawn_on_the_range_and_rounded_inwards(visit_to, answer):
    heat = {"name": "T", "type": "float", "low": 20, "high": 120, "tolerance": 3}
    answer("recommend", recommendation({"T": 60}, window={"T": [45.01234, 69.99876]}))
    page = model.recommendation(visit_to(parameters=[heat]))
    assert "T 45.1 to 69.9 of 20 to 120" in text(page)
    assert re.findall(r"(?:left|right): ([\d.]+)%", page.body.decode()) == ["25.01", "50.0", "37.0", "57.0", "40.0"]
    answer("recommend", recommendation({"T": 69.97}, window={"T": [45, 69.97]}))
    assert "T 45 to 69.97 of" in text(model.recommendation(visit_to(parameters=[heat])))


@pytest.fixture
def across(visit_to, answer):
    """One lucky result with PPh3, while XPhos is recommended."""
    runs = [("s1", "PPh3", 99), ("s2", "PPh3", 1), ("s1", "XPhos", 60)]
    cases = [
        {"parameters": {"substrate": name}, "outcomes": {}, "runs": count, "chance": chance}
        for name, count, chance in [("s1", 2, 0.9), ("s2", 1, 0.2), ("s3", 0, 0.6)]
    ]
    notes = ["Expected to fail: substrate = 's2'."]
    answer("recommend", recommendation({"ligand": "XPhos"}, {"y": 0.57}, sd=0.12, cases=cases, notes=notes))
    return visit_to(
        [({"substrate": substrate, "ligand": ligand}, y) for substrate, ligand, y in runs],
        parameters=[SUBSTRATE, LIGAND],
        across={"parameters": ["substrate"], "aggregate": "share", "threshold": 50},
    )


def test_one_lucky_case_is_not_shown_as_the_best(across):
    page = overview.overview(across)
    assert list(traces(page)) == ["Result"]
    assert "Best" not in text(page)
    assert "Reach y 50 or better in the most cases of substrate" in text(page)


def test_a_recommendation_names_the_cases_that_should_fail_or_were_never_run(across):
    page = text(model.recommendation(across))
    assert "Cases that succeed 57 ± 12 %" in page
    assert "Expected to fail: s2. Never run: s3. Confirm it" in page


def test_conditions_stand_against_cases(across, monkeypatch):
    def predict(_db, _name, wanted):
        means = [10 * int(each["substrate"][1]) + (each["ligand"] == "PPh3") for each in wanted.points]
        result = {"predictions": [{"y": {"mean": mean, "sd": 1}} for mean in means]}
        return SimpleNamespace(status="done", error=None, result=result)

    monkeypatch.setattr(questions, "predict", predict)
    page = text(model.cases(across))
    assert "s1 2 runs · 90% 60 10 99 11 s2 1 run · 20% 20 1 21 s3 never run · 60% 30 31" in page
    assert "Recommended ligand XPhos ligand PPh3" in page


def test_before_the_first_run_the_model_says_what_it_rests_on(visit_to, answer):
    visit = visit_to(outcomes=[{"name": "y", "expected": "x"}])
    assert f'data-load="{visit.home}/model"' in overview.overview(visit).body.decode()
    hunch = jobs.Agreement(name="expected", kind="expected", outcome="y", correlation=0.8, too_early=True)
    answer("insights", insights({"x": 1}, measured=[], r2=None, sources=[hunch]))
    page = text(model.model(visit))
    assert "The model rests on what you expect" in page
    assert "Best predicted settings Only a guess" in page
    assert "What you expect y – Too early to tell" in page  # noqa: RUF001


def test_among_many_sources_the_most_believed_come_first(visit_to, answer):
    sources = [
        jobs.Agreement(name="archive", part={"amine": f"a{n}"}, outcome="y", correlation=n / 200, too_early=n == 199)
        for n in range(200)
    ]
    answer("insights", insights({"x": 1}, sources=sources))
    unfolded, folded = text(model.model(visit_to())).split("190 more")
    assert re.findall(r"archive: a(\d+)", unfolded) == [str(n) for n in range(198, 188, -1)]
    assert re.search(r"a199 y \S Too early to tell", folded)


def test_a_computed_outcome_is_trusted_as_far_as_its_inputs(visit_to, answer):
    found = insights({"x": 1}, r2=0.1)
    found["outcomes"]["twice"] = found["outcomes"]["y"] | {"leave_one_out": [], "leave_one_out_r2": None}
    answer("insights", found)
    page = text(model.model(visit_to(outcomes=[{"name": "twice", "formula": "2 * y"}]), "twice"))
    assert "Predicts poorly so far twice is computed as 2 * y" in page
