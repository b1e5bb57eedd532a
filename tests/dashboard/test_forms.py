import pytest

from app.dashboard.figures.results import pareto, progress
from app.dashboard.formatting import estimate, setting
from app.dashboard.forms import definitions, sums
from app.dashboard.forms.form import Form, typed_number
from app.domain.definition import Definition, FloatParameter
from app.domain.problems import Problem
from app.rules.observations import new_observation
from app.schemas.observations import Content

NAMES = ["a", "a-b", "b", "2-MeTHF", "flow (µL/min)"]
DEFINITION = Definition(
    name="e",
    parameters=[
        {"name": "a", "type": "float", "low": 1e-7, "high": 1 / 3, "log": True, "unit": "M"},
        {"name": "b", "type": "int", "low": -4, "high": 8, "step": 2},
        {"name": "c", "type": "ordinal", "values": [0.1, 2]},
        {"name": "d", "type": "categorical", "values": ["1,4-dioxane", 7]},
    ],
    objectives=[{"name": "pH", "goal": "target", "target": 7}, {"name": "cost", "goal": "minimize"}],
    constraints=[{"coefficients": {"a": -1 / 3, "b": 1}, "op": "<=", "value": 5}],
    outcome_constraints=[{"name": "cost", "op": "<=", "value": 10}],
    budget=9,
)


@pytest.mark.parametrize(
    ("text", "value"), [("1,5", 1.5), ("1,2345", 1.2345), ("1.500", 1.5), ("0,500", 0.5), ("-2e-3", -0.002)]
)
def test_either_mark_is_a_decimal_mark(text, value):
    assert typed_number(text) == value


@pytest.mark.parametrize("text", ["1,500", "12,345", "nan", "inf", "1e999", "1,2,3", "5 or so"])
def test_an_unclear_number_is_refused(text):
    with pytest.raises(ValueError, match=text):
        typed_number(text)


@pytest.mark.parametrize(
    ("text", "coefficients"),
    [
        ("a - b + a-b", {"a": 1, "b": -1, "a-b": 1}),
        ("-0,5a+2 2-MeTHF", {"a": -0.5, "2-MeTHF": 2}),
        ("2-MeTHF + 1e-3 * flow (µL/min)", {"2-MeTHF": 1, "flow (µL/min)": 0.001}),
    ],
)
def test_a_sum_is_read_whatever_its_names_hold(text, coefficients):
    assert sums.parse(text, NAMES) == coefficients
    assert sums.parse(sums.spell(coefficients), NAMES) == coefficients


@pytest.mark.parametrize("text", ["", "a b", "a +", "a + c", "a * b", "a + 3"])
def test_what_is_no_sum_is_refused(text):
    with pytest.raises(ValueError, match="cannot be read"):
        sums.parse(text, NAMES)


def test_settings_saved_untouched_change_nothing():
    change = definitions.read_change(definitions.filled_from(DEFINITION), DEFINITION)
    assert change.model_dump(exclude_unset=True) == {"parameters": []}


def test_saving_settings_undoes_nothing_that_changed_since_the_page_was_opened():
    form, document = definitions.filled_from(DEFINITION), DEFINITION.model_dump()
    document["parameters"][1]["high"] = 6
    document["parameters"][2]["values"].append(3)
    meanwhile = Definition.model_validate(document | {"constraints": [], "strategy": {"steps": 3}})
    form.typed["budget"], form.parts["parameters"][1].typed["low"] = "20", "0"
    change = definitions.read_change(form, meanwhile).model_dump(exclude_unset=True)
    assert change == {"budget": 20, "parameters": [{"name": "b", "low": 0}]}
    form.parts["parameters"][1].typed["high"] = "10"
    with pytest.raises(Problem, match="b: high changed elsewhere"):
        definitions.read_change(form, meanwhile)


def test_a_number_added_to_numbered_choices_is_a_number():
    numbered = Definition(
        name="e", parameters=[{"name": "c", "type": "categorical", "values": [1, 2]}], objectives=DEFINITION.objectives
    )
    form = definitions.filled_from(numbered)
    form.parts["parameters"][0].typed["values"] += "\r\n3\r\nspare"
    assert definitions.read_change(form, numbered).parameters[0].values == [1, 2, 3, "spare"]


@pytest.mark.parametrize(
    ("kind", "text", "values"),
    [
        ("ordinal", "10; 0,5; 2", [0.5, 2, 10]),
        ("ordinal", "low,mid,high", ["low", "mid", "high"]),
        ("categorical", "1,4-dioxane, THF", ["1,4-dioxane", "THF"]),
        ("categorical", "a, b\r\n\r\n01\r\n", ["a, b", "01"]),
    ],
)
def test_levels_are_split_as_they_were_meant(kind, text, values):
    row = [("parameters/name", "p"), ("parameters/type", kind), ("parameters/values", text)]
    empty_row = [("parameters/name", ""), ("parameters/type", "float")]
    form = Form.of([("name", "e"), *empty_row, *row, ("objectives/name", "y"), ("objectives/goal", "maximize")])
    assert [parameter.values for parameter in definitions.read_definition(form).parameters] == [values]


def test_numbers_are_shown_as_finely_as_they_matter():
    narrow = FloatParameter(name="nm", type="float", low=1550, high=1550.01)
    assert setting(1550.00312345, narrow) == "1550.003123"
    assert setting(1.23456789e-6, DEFINITION.parameters[0]) == "1.235e-06"
    assert estimate(113674.2, 27016.9) == "114000 ± 27000"
    assert estimate(3.14159e-12, 0) == "3.142e-12 ± 0"


def test_the_best_so_far_counts_only_results_within_the_limits():
    outcomes = [{"pH": 5, "cost": 3}, {"pH": 7, "cost": 11}, {"pH": 7.1}, {"pH": 8, "cost": 4}, {"pH": 9, "cost": 9}]
    shared = {"parameters": {"a": 0.1, "b": 0, "c": 2, "d": 7}, "errors": {}, "metadata": {}, "excluded": False}
    used = [new_observation(DEFINITION, Content(values=each, status="ok", **shared), 1, None) for each in outcomes]
    traces = progress(DEFINITION, DEFINITION.objectives[0], used, [])["data"]
    (line,) = (trace for trace in traces if trace["mode"] == "lines")
    assert (line["x"], line["y"]) == ([1, 4, 5], [5, 8, 8])
    traces = pareto(DEFINITION, "pH", "cost", used, [used[3], used[0]])["data"]
    assert {trace["name"]: trace["y"] for trace in traces} == {
        "Beaten": [9],
        "Outside limits": [11],
        "Pareto front": [4, 3],
    }


@pytest.mark.parametrize(
    ("statuses", "legend"), [(["infeasible"], "Infeasible"), (["infeasible", "failed"], "Failed or infeasible")]
)
def test_runs_without_a_value_are_named_by_their_status(statuses, legend):
    shared = {"parameters": {"a": 0.1, "b": 0, "c": 2, "d": 7}, "errors": {}, "metadata": {}, "excluded": False}
    used = [new_observation(DEFINITION, Content(values={}, status=each, **shared), 1, None) for each in statuses]
    assert [trace["name"] for trace in progress(DEFINITION, DEFINITION.objectives[0], used, [])["data"]] == [legend]
