import re

import pytest

from telescope_app.dashboard.formatting import estimate, setting
from telescope_app.dashboard.forms import definitions, read_back, sums
from telescope_app.dashboard.forms.form import Form, ReadBack, typed_number
from telescope_app.domain.definition import Definition, FloatParameter
from tests.support import forms
from tests.support.forms import change_of, choices, created, marks, number, objective

NAMES = ["a", "a-b", "b", "2-MeTHF", "flow (µL/min)"]
DEFINITION = Definition(
    name="e",
    parameters=[
        {"name": "a", "type": "float", "low": 1e-7, "high": 1 / 3, "log": True, "unit": "M"},
        {"name": "b", "type": "int", "low": -4, "high": 8, "step": 2, "unit": "g"},
        {"name": "c", "type": "ordinal", "values": [0.1, 2]},
        {"name": "d", "type": "categorical", "values": ["1,4-dioxane", 7], "context": True},
        {
            "name": "e, f",
            "type": "categorical",
            "values": ['a "b"', "c; d"],
            "smiles": {'a "b"': "CCO", "c; d": "CCN"},
            "descriptors": {'a "b"': {"mass": 1.234}, "c; d": {"mass": 1 / 3}},
        },
    ],
    objectives=[{"name": "pH", "goal": "target", "target": 7}, {"name": "cost", "goal": "minimize"}],
    constraints=[{"coefficients": {"a": -1 / 3, "b": 1}, "op": "<=", "value": 5}, {"expression": "b < 7"}],
    outcomes=[{"name": "Cost", "range": [0, None]}, {"name": "twice", "formula": "2 * cost", "unit": "€"}],
    cost={"run": "1 + a", "change": {"e, f": 2}, "unit": "h"},
    strategy={"method": "myopic", "discount": 0.5, "antithetic": False},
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


def stored(definition=DEFINITION, **changes):
    return forms.stored(definition, **changes)


def test_the_settings_form_reads_back_as_the_definition():
    form = definitions.filled_from(DEFINITION)
    assert change_of(form, stored()) is None
    assert marks(form) == {}
    form.typed["name"] = "e"
    expected = DEFINITION.model_dump()
    expected["parameters"][3]["values"][1] = "7"  # a new experiment's choices are all text
    assert Definition.model_validate(definitions.read_new(form)).model_dump() == expected


def test_saving_settings_undoes_nothing_that_changed_since_the_page_was_opened():
    def edited(**bounds):
        form = definitions.filled_from(DEFINITION)
        form.typed["budget"] = "20"
        form.parts["parameters"][1].typed |= bounds
        return form

    parameters = DEFINITION.model_dump()["parameters"]
    parameters[1]["high"] = 6
    parameters[2]["values"].append(3)
    parameters.append({"name": "new", "type": "float", "low": 0, "high": 1})
    meanwhile = stored(parameters=parameters, constraints=[], strategy={"steps": 3})
    change = change_of(edited(low="0"), meanwhile)
    assert [each for each in change.pop("parameters") if len(each) > 1] == [{"name": "b", "low": 0}]
    assert change == {"budget": 20}
    assert change_of(clashing := edited(high="10"), meanwhile) is None
    assert list(marks(clashing)) == ["parameters[1].high"]


def test_a_number_added_to_numbered_choices_is_a_number():
    numbered = Definition(
        name="e", parameters=[{"name": "c", "type": "categorical", "values": [1, 2]}], objectives=DEFINITION.objectives
    )
    form = definitions.filled_from(numbered)
    form.parts["parameters"][0].typed["values"] += "\r\n3\r\nspare"
    assert change_of(form, stored(numbered))["parameters"][0]["values"] == [1, 2, 3, "spare"]


@pytest.mark.parametrize(
    ("kind", "text", "values"),
    [
        ("ordinal", "10; 0,5; 2", [0.5, 2, 10]),
        ("ordinal", "0,5, 1, 2", [0.5, 1, 2]),
        ("ordinal", "10,20,30", [10, 20, 30]),
        ("ordinal", "low,mid,high", ["low", "mid", "high"]),
        ("categorical", "1,4-dioxane, THF", ["1,4-dioxane", "THF"]),
        ("categorical", "THF,1,4-dioxane,DMF", ["THF", "1,4-dioxane", "DMF"]),
        ("categorical", "N,N'-DMU,2,2,2-TFE, Pd(a,b)", ["N,N'-DMU", "2,2,2-TFE", "Pd(a,b)"]),
        ("categorical", "a, b\r\n\r\n01\r\n", ["a, b", "01"]),
    ],
)
def test_levels_are_split_as_they_were_meant_and_read_back(kind, text, values):
    _, definition = created(
        ("parameters", {"name": "", "type": "float"}), choices("p", text, type=kind), objective("y")
    )
    assert [parameter.values for parameter in definition.parameters] == [values]
    assert read_back.of_new(definition)[0].items == [str(value) for value in values]


def test_a_confirmation_agrees_only_to_what_was_read_back():
    form, passed = Form(), []
    for items in (["a", "b"], ["a", "c"], ["a", "c"]):
        with form.attempt():
            form.require_confirmed([ReadBack("Choices:", items)])
            passed.append(items)
        form.typed["confirmed"] = form.confirmation
    assert passed == [["a", "c"]]


def test_what_surprises_is_read_back():
    target = objective("pH", goal="target", target="7", worst_acceptable="0,5")
    _, definition = created(choices("metal", "CO\nCo"), target)
    texts = [each.text for each in read_back.of_new(definition)]
    assert "differ only in capitals" in texts[1]
    assert "pH below 0.5 or above 13.5 counts for nothing" in texts[2]


@pytest.mark.parametrize(
    ("edit", "warning"),
    [
        ({"low": -3}, "from -4, -2, 0, … to -3, -1, 1, …"),
        ({"low": -2}, None),
        ({"unit": "kg"}, "a stored 5 g will read 5 kg"),
        ({"unit": "grams"}, None),
    ],
)
def test_a_change_warns_of_what_it_does_besides(edit, warning):
    parameters = DEFINITION.model_dump()["parameters"]
    parameters[1] |= edit
    found = read_back.of_change(stored(), stored(parameters=parameters), is_relabelled=True)
    assert [warning in each.text for each in found] == [True] * bool(warning)


def test_every_fault_is_marked_on_its_field_at_once_in_the_pages_words():
    form, _ = created(
        number("a", low="2"),
        number("b", step="5", unit="u" * 51),
        number("c", type="int", high="2,5"),
        number("d"),
        number("d"),
        number("e", step="5"),
        number("f"),
        choices("solvent", "THF\nDMF"),
        choices("base", "x\nx"),
        choices("ligand", "", chemistry="label,SMILES\nL1,CC\nL2,C(("),
        *(objective(name) for name in "vwxyz"),
        ("constraints", {"kind": "sum", "coefficients": "f + solvent", "op": "<=", "value": "1"}),
        ("constraints", {"kind": "expression", "expression": "solvent == 'water'"}),
        ("constraints", {"kind": "expression", "expression": "a < 1"}),  # sound, though its parameter is not
        ("constraints", {"kind": "forbidden", "first": "solvent", "first_relation": ">", "first_value": "oil"}),
        ("constraints", {"kind": "at_most", "at_most": "0", "of": "f; g"}),
        ("outcomes", {"name": "mass", "low": "5", "high": "1"}),
        ("outcomes", {"name": "score", "formula": "f +"}),
        ("cost_changes", {"parameter": "f", "price": "-1"}),
        name="é",
        budget="0",
        **{"strategy.discount": "2"},
    )
    found = marks(form)
    assert sorted(found) == [
        *("budget", "constraints[0].coefficients", "constraints[1].expression", "constraints[3].first_relation"),
        *("constraints[3].first_value", "constraints[4].at_most", "constraints[4].of", "cost_changes[0].price"),
        *("name", "objectives", "outcomes[0].low", "outcomes[1].formula", "parameters[0].low", "parameters[1].step"),
        "parameters[1].unit",
        *("parameters[2].high", "parameters[4].name", "parameters[5].step", "parameters[8].values"),
        *("parameters[9].chemistry", "strategy.discount"),
    ]
    assert not [message for message in found.values() if re.search(r"`|\[\d|validation|Input|String|List", message)]


def test_a_faulty_cost_budget_does_not_hide_a_faulty_cost():
    form, _ = created(number("a"), objective("y"), **{"cost.run": "2 + b", "cost.budget": "-4"})
    assert sorted(marks(form)) == ["cost.budget", "cost.run"]


def test_numbers_are_shown_as_finely_as_they_matter():
    narrow = FloatParameter(name="nm", type="float", low=1550, high=1550.01)
    assert setting(1550.00312345, narrow) == "1550.003123"
    assert setting(1.23456789e-6, DEFINITION.parameters[0]) == "1.235e-06"
    assert estimate(113674.2, 27016.9) == "114000 ± 27000"
    assert estimate(3.14159e-12, 0) == "3.142e-12 ± 0"
    assert [estimate(50.85, 1.03), estimate(47, 1.5), estimate(-0.003, 2)] == ["50.9 ± 1.0", "47.0 ± 1.5", "0.0 ± 2.0"]
