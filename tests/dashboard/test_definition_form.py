"""Every field of a definition goes through the form and comes back, and no slip in the form hides another."""

from itertools import combinations

import numpy as np
import pytest

from telescope_app.dashboard.forms import definitions, read_back
from telescope_app.dashboard.forms.form import File
from telescope_app.domain import presence, vocabulary
from telescope_app.domain.definition import Definition
from tests.support.forms import change_of, choices, created, marks, number, objective, read_again, stored

SOLVENTS = ["1,4-dioxane", "THF; dry", "it's water"]
RICH = Definition(
    name="e",
    parameters=[
        {"name": "amine", "type": "categorical", "values": ["a1", "a2", "a3"]},
        {"name": "oven (top)", "type": "float", "low": -20, "high": 140, "unit": "°C", "tolerance": 2.5},
        {"name": "salt", "type": "categorical", "values": ["none", "NaBr"], "smiles": {"NaBr": "[Na+].[Br-]"}},
        {"name": "dose", "type": "float", "low": 0.01, "high": 1, "log": True, "when": "salt != 'none'"},
        {"name": "wait", "type": "int", "low": 1, "high": 9, "when": "dose > 0.1 or salt == 'none'"},
        {"name": "first, main", "type": "categorical", "values": SOLVENTS},
        {"name": "second", "type": "categorical", "values": SOLVENTS},
        {"name": "stir", "type": "ordinal", "values": ["slow", "fast"], "when": "wait in [1, 3]"},
    ],
    objectives=[{"name": "yield", "goal": "maximize", "unit": "%"}],
    outcomes=[{"name": "yield", "range": [0, 100], "expected": "exp(`oven (top)` / 50)"}, {"name": "colour"}],
    constraints=[
        {"interchangeable": [["first, main"], ["second"]]},
        {"expression": "not (salt == 'NaBr' and `oven (top)` <= -5)"},
        {"expression": "not (amine == 'a1' or salt == 'none') or `oven (top)` > 0"},
    ],
    across={"parameters": ["amine"], "aggregate": "share", "threshold": 60},
    learn_from=["old-*", {"name": "box", "rename": {'T "top"/2': "oven (top)"}, "fixed": {"salt": "KI", "dose": 0.5}}],
)


def test_every_field_survives_the_form():
    form = definitions.filled_from(RICH)
    assert (change_of(form, stored(RICH)), marks(form)) == (None, {})
    form.typed["name"] = "e"
    assert Definition.model_validate(definitions.read_new(form)) == RICH


def test_what_menus_can_say_comes_back_in_them():
    form = definitions.filled_from(RICH)
    assert [row.typed["kind"] for row in form.parts["constraints"]] == ["slots", "forbidden", "expression"]
    forbidden, (dose, wait), stir = (
        form.parts["constraints"][1].typed,
        form.parts["parameters"][3:5],
        form.parts["parameters"][7],
    )
    assert [forbidden[f"second{part}"] for part in ("", "_relation", "_value")] == ["oven (top)", "<=", "-5"]
    assert [dose.typed[name] for name in ("only", "only_relation", "only_value", "when")] == ["salt", "!=", "none", ""]
    assert (stir.typed["only_relation"], stir.typed["only_value"]) == ("in", "1; 3")
    assert (wait.typed["only"], wait.typed["when"]) == ("", RICH.parameters[4].when)


def test_a_list_in_a_condition_keeps_labels_that_hold_separators():
    row = number("x", only="s", only_relation="not in", only_value="1,4-dioxane, THF; dry")
    _, definition = created(choices("s", "\n".join(SOLVENTS)), row, objective("y"))
    assert [label for label in SOLVENTS if presence.absent_names(definition, {"s": label})] == SOLVENTS[:2]


def test_sums_rules_and_conditions_are_read_back_in_words():
    rule = {"kind": "forbidden", "first": "s", "first_relation": "==", "first_value": "oil"}
    total = {"kind": "sum", "coefficients": "a+2b", "op": "<=", "value": "1,5"}
    rows = [
        number("a"),
        number("b"),
        number("c", only="a", only_relation=">", only_value="0,5"),
        choices("s", "oil, gas"),
    ]
    _, definition = created(*rows, objective("y"), ("constraints", rule), ("constraints", total))
    told = [" ".join([each.text, *each.items]) for each in read_back.of_new(definition)]
    assert "c exists only when a is above 0.5." in told
    assert told[-2:] == ["No run is suggested in which: s is oil", "This is true of every suggestion: a + 2 * b ≤ 1.5"]


@pytest.mark.parametrize(("goal", "best_of"), [("maximize", np.argmax), ("minimize", np.argmin)])
def test_a_hunch_is_best_where_it_says_and_comes_back_as_a_hunch(goal, best_of):
    hunch = {"T": "-10", "ligand": "L2", "load": "0.01"}
    load = number("load", low="0.001", log="on", only="ligand", only_relation="!=", only_value="none")
    rows = [number("T", low="-40", high="80"), choices("ligand", "none, L1, L2"), load, objective("y", goal=goal)]
    _, definition = created(*rows, *(("hunches", {"parameter": name, "value": text}) for name, text in hunch.items()))
    points = [
        {"T": t, "ligand": ligand, "load": load}
        for t in range(-40, 81, 10)
        for ligand in ("none", "L1", "L2")
        for load in (0.001, 0.01, 0.1, 1)
    ]
    values = vocabulary.expectations(definition)["y"].evaluate(presence.columns_of(definition, points))
    assert np.isfinite(values).all()
    assert points[best_of(values)] == {"T": -10, "ligand": "L2", "load": 0.01}
    form = definitions.filled_from(definition)
    assert {row.text("parameter"): row.text("value") for row in form.parts["hunches"]} == hunch
    assert change_of(form, stored(definition)) is None


def test_a_percentage_is_offered_its_range_once():
    form, definition = created(number("x"), objective("ee", unit="%"), ("outcomes", {"name": "water", "unit": "wt%"}))
    assert [definition.range_of(name) for name in ("ee", "water")] == [(0, 100)] * 2
    assert "ee can never be below 0 or above 100 %." in [each.text for each in read_back.of_new(definition)]
    form.parts["objectives"][0].typed |= {"low": "", "high": ""}
    assert read_again(form).range_of("ee") == (-np.inf, np.inf)


def test_a_stored_percentage_without_a_range_keeps_none():
    definition = RICH.model_copy(update={"outcomes": []})
    form = definitions.filled_from(definition)
    form.typed["budget"] = "5"
    assert change_of(form, stored(definition)).keys() == {"budget", "parameters"}


SOUND = {
    "a": number("a"),
    "b": number("b", high="5"),
    "s": choices("s", "oil, gas"),
    "t": choices("t", "t1, t2"),
    "y": objective("y"),
    "limit": ("outcome_constraints", {"name": "z", "op": "<=", "value": "2"}),
    "score": ("outcomes", {"name": "score", "formula": "y * a"}),
    "sum": ("constraints", {"kind": "sum", "coefficients": "a + b", "op": "<=", "value": "3"}),
    "rule": ("constraints", {"kind": "expression", "expression": "s == 'oil' or a < b"}),
    "never": ("constraints", {"kind": "forbidden", "first": "s", "first_relation": "==", "first_value": "gas"}),
    "case": ("cases", {"parameter": "t"}),
    "hunch": ("hunches", {"parameter": "s", "value": "oil"}),
    "price": ("cost_changes", {"parameter": "b", "price": "1"}),
}
SLIPS = [
    *[
        ("a", "low", "2"),
        ("a", "unit", "u" * 60),
        ("a", "when", "s = 'oil'"),
        ("b", "step", "9"),
        ("b", "tolerance", "-1"),
    ],
    *[("s", "values", "oil, gas, oil"), ("t", "chemistry", "t1,C((\nt2,CC"), ("y", "worst_acceptable", "low")],
    *[("y", "high", "lots"), ("limit", "value", ""), ("score", "formula", "y * a *"), ("sum", "coefficients", "a + s")],
    *[("rule", "expression", "s == 'air' or a < b"), ("never", "first_value", "air"), ("case", "parameter", "u")],
    *[("hunch", "value", "air"), ("price", "price", "-1"), ("", "budget", "0"), ("", "name", "é")],
    *[("", "cost.run", "a + c"), ("", "cost.budget", "-1"), ("", "strategy.discount", "2"), ("", "seed", "-1")],
]


def marked_by(*slips):
    rows, typed = {key: (group, dict(row)) for key, (group, row) in SOUND.items()}, {}
    for key, field, text in slips:
        (rows[key][1] if key else typed)[field] = text
    return set(marks(created(*rows.values(), **typed)[0]))


def test_no_slip_hides_another_or_marks_what_is_sound():
    assert marked_by() == set()
    alone = {slip: marked_by(slip) for slip in SLIPS}
    assert {slip: [mark.split("].")[-1] for mark in found] for slip, found in alone.items()} == {
        slip: [slip[1]] for slip in SLIPS
    }
    assert [pair for pair in combinations(SLIPS, 2) if marked_by(*pair) != alone[pair[0]] | alone[pair[1]]] == []
    assert marked_by(*SLIPS) == set().union(*alone.values())


def test_a_pasted_table_may_have_text_columns_and_labels_without_a_structure():
    table = "ligand\tCAS\tSMILES\tangle\nPMe3\t594-09-2\tCP(C)C\t118\nPEt3\t554-70-1\tCCP(CC)CC\t132\nnone\t\t\t"
    form, definition = created(choices("ligand", "", chemistry=table), objective("y"))
    (ligand,) = definition.parameters
    assert (ligand.values, list(ligand.smiles)) == (["PMe3", "PEt3", "none"], ["PMe3", "PEt3"])
    assert [each for each in form.all_remarks if "CAS" in each.text]


def test_a_structure_that_is_deleted_from_the_table_is_removed():
    _, definition = created(choices("s", "", chemistry="label,SMILES\nA,CCO\nB,CCN"), objective("y"))
    form = definitions.filled_from(definition)
    form.parts["parameters"][0].typed["chemistry"] = "label,SMILES\nA,CCO\nB,"
    assert change_of(form, stored(definition))["parameters"][0]["smiles"] == {"A": "CCO", "B": None}


def library(count):
    numbers = np.random.default_rng(0).normal(size=(count, 40)).round(3)
    lines = [["id", *(f"d{i}" for i in range(40))], *([f"L{i}", *map(str, row)] for i, row in enumerate(numbers))]
    return File("library.csv", "\n".join(map(",".join, lines)).encode())


def test_a_library_comes_from_a_file_and_stays_out_of_the_page():
    form, _ = created(choices("ligand", "none"), objective("y"))
    form.parts["parameters"][0].errors.clear()
    form.parts["parameters"][0].files["file"] = library(100)
    definition = read_again(form)
    assert (len(definition.parameters[0].values), len(definition.parameters[0].descriptors["L7"])) == (101, 40)
    form = definitions.filled_from(definition)
    row = form.parts["parameters"][0]
    assert (row.typed["chemistry"], row.typed["library"]) == ("", "40 descriptors")
    row.typed["unit"] = "lot"
    assert change_of(form, stored(definition))["parameters"] == [{"name": "ligand", "unit": "lot"}]
    row.typed["forget"] = "on"
    assert change_of(form, stored(definition))["parameters"][0]["descriptors"] is None


def test_a_table_of_candidates_supplies_labels():
    form, _ = created(choices("ligand", "", column="Ligand"), objective("y"))
    form.parts["parameters"][0].errors.clear()
    form.parts["parameters"][0].files["file"] = File("stock.csv", b"jar,Ligand,T\n1,L1,20\n2,L2,20\n3,L1,40\n")
    (ligand,) = read_again(form).parameters
    assert (ligand.values, ligand.descriptors) == (["L1", "L2"], None)
