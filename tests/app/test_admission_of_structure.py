"""Admitting `when`, `across`, `tolerance`, `expected`, slots and entries of `learn_from`, in a bounded time."""

import json
import re

import pytest
from pydantic import ValidationError

from telescope_app.domain import asking, limits, molecules
from telescope_app.domain.admission import admit, cautions
from telescope_app.domain.definition import Definition
from telescope_app.domain.feasibility import all_violations, violations
from telescope_app.domain.jobs import AskOptions
from telescope_app.domain.problems import Problem, from_validation
from tests.support.campaigns import X, definition
from tests.support.processes import ROOT

ASSAY = {"name": "assay", "type": "categorical", "values": ["quick", "real"]}
REAL = {"parameter": "assay", "target": "real"}


def define(**fields):
    return Definition.model_validate(definition(**{"parameters": [X, ASSAY]} | fields) | {"name": "self"})


def described(**fields):
    return {"parameters": [X, ASSAY | fields]}


def across(**fields):
    return {"across": {"parameters": ["assay"]} | fields}


def slots(interchangeable, **changes):
    parameters = [X | {"name": name} | changes.get(name, {}) for name in "abcde"]
    return {"parameters": [*parameters, ASSAY], "constraints": [{"interchangeable": interchangeable}]}


TWO_GOALS = {"objectives": [{"name": name, "goal": "maximize"} for name in "yz"]}
DOSE = X | {"when": "assay == 'real'"}
SLOTS = "constraints[0].interchangeable"


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (described(smiles={"quik": "C"}), "parameters[1].smiles", "no label 'quik'"),
        ({"learn_from": [{"name": "a b"}]}, "learn_from[0].name", "stands for any text"),
        ({"learn_from": ["a*", {"name": "a*"}]}, "learn_from[1]", "appears 2 times"),
        ({"outcomes": [{"name": "y", "expected": "y + x"}]}, "outcomes[0].expected", "no name 'y'"),
        ({"outcomes": [{"name": "y", "expected": "70"}]}, "outcomes[0].expected", "says nothing"),
        ({"outcomes": [{"name": "z", "formula": "y", "expected": "x"}]}, "outcomes[0].expected", "`formula`"),
        (described(when="x"), "parameters[1].when", "condition is needed"),
        (described(when="1 < 2"), "parameters[1].when", "names no parameter"),
        (described(when="x > 99"), "parameters[1].when", "true nowhere"),
        (described(when="assay == 'real'"), "parameters[1].when", "circle"),
        ({"parameters": [DOSE, ASSAY | {"when": "x > 0.5"}]}, "parameters[0].when", "'x' needs 'assay' needs 'x'"),
        (described(when="x > 0.5") | {"fidelity": REAL}, "parameters[1].when", "`fidelity`"),
        ({"parameters": [DOSE, ASSAY], "fidelity": REAL}, "parameters[0].when", "`fidelity`"),
        ({"parameters": [DOSE, ASSAY], "cost": {"run": "1 + x"}}, "cost.run", "undefined at x = absent"),
        (described(tolerance=1), "parameters[1].tolerance", "labels"),
        ({"parameters": [X | {"tolerance": 0.1, "context": True}, ASSAY]}, "parameters[0].tolerance", "`context`"),
        ({"parameters": [X | {"tolerance": 99}]}, "parameters[0].tolerance", "whole range"),
        ({"parameters": [X | {"tolerance": 0.1}, ASSAY | {"when": "x > 0"}]}, "parameters[0].tolerance", "`when`"),
        ({"parameters": [X | {"tolerance": 0.1}]} | TWO_GOALS, "parameters[0].tolerance", "several `objectives`"),
        (across() | TWO_GOALS, "across", "several `objectives`"),
        (across(parameters=["x"]), "across.parameters[0]", "continuous"),
        (across(parameters=["lot"]), "across.parameters[0]", "no parameter"),
        (across() | described(context=True), "across.parameters[0]", "`context`"),
        (across() | described(when="x > 0.5"), "across.parameters[0]", "`when`"),
        (across() | {"parameters": [DOSE, ASSAY]}, "across.parameters[0]", "the `when` of 'x'"),
        (across() | {"fidelity": REAL}, "across.parameters[0]", "`fidelity`"),
        (across() | described(type="ordinal", values=[1, 9], tolerance=1), "across.parameters[0]", "`tolerance`"),
        (across() | {"parameters": [ASSAY]}, "across.parameters", "No parameter is left"),
        (across() | {"strategy": {"method": "myopic", "steps": 3}}, "strategy.steps", "`across`"),
        ({"parameters": [X | {"tolerance": 0.1}], "strategy": {"batch": "joint"}}, "strategy.batch", "`tolerance`"),
        (across(threshold=1), "across.threshold", "'share'"),
        (across(aggregate="share"), "across.threshold", "needs the `threshold`"),
        (slots([["a"], ["z"]]), SLOTS, "no parameter 'z'"),
        (slots([["a"], ["a"]]), SLOTS, "more than one place"),
        (slots([["a"], ["b", "c"]]), SLOTS, "differ in length"),
        (slots([["a"], ["assay"]]), SLOTS, "differ in `type`"),
        (slots([["a"], ["b"]], b={"high": 2, "unit": "g"}), SLOTS, "differ in `high`, `unit`"),
        (slots([["a"], ["b"]], a={"context": True}, b={"context": True}), SLOTS, "`context`"),
        (slots([[name] for name in "abcde"]), SLOTS, "24 orders"),
        (slots([["a"], ["b"]], e={"when": "a > b"}), SLOTS, "tells the slots apart"),
        (slots([["a", "c"], ["b", "d"]], c={"when": "a > 0"}), SLOTS, "no counterpart"),
    ],
)
def test_a_fault_is_refused_at_its_field(fields, field, words):
    with pytest.raises(Problem) as refusal:
        try:
            admit(define(**fields))
        except ValidationError as error:
            raise from_validation(error.errors()) from None
    [error] = refusal.value.errors
    assert error.field == field
    assert words in error.message


def test_slots_may_have_a_when_each_and_decide_another_together():
    whens = {"c": {"when": "a > 0"}, "d": {"when": "b > 0"}, "e": {"when": "a + b > 1 or c == 1 or 1 == d"}}
    admit(define(**slots([["a", "c"], ["b", "d"]], **whens)))


def test_rules_are_met_without_an_absent_parameter():
    parameters = [DOSE | {"low": 0.5}, X | {"name": "z"}, ASSAY]
    only_absent = define(
        parameters=parameters, constraints=[{"coefficients": {"x": 1, "z": 1}, "op": "<=", "value": 0.2}]
    )
    admit(only_absent)
    assert violations(only_absent, {"z": 0.2, "assay": "quick"}) == []
    assert violations(only_absent, {"z": 0.2, "assay": "quick", "x": 9}) == []
    assert "left side is 0.3" in violations(only_absent, {"z": 0.3, "assay": "quick"})[0]


def test_a_rule_that_is_undefined_on_a_whole_branch_draws_a_warning():
    def warnings(text):
        return cautions(define(parameters=[DOSE, ASSAY], constraints=[{"expression": text}]))

    assert "not (assay == 'real') or" in warnings("x < 0.5")[0]
    assert warnings("not (assay == 'real') or x < 0.5") == []


def test_a_search_that_runs_out_of_time_is_refused_as_such(monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_SECONDS", 0.001)
    with pytest.raises(Problem, match="of searching"):
        admit(define(constraints=[{"expression": " + ".join(["x * x"] * 400) + " < -1"}]))


def test_a_structure_that_rdkit_would_never_finish_is_refused_and_the_next_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MOLECULE_SECONDS", 0.5)
    endless = "c1(F)" + ":*" * 40 + ":[nH]:c:[nH]:1"
    with pytest.raises(Problem, match=r"parameters\[1\].smiles: RDKit cannot read"):
        admit(define(**described(smiles={"real": endless})))
    assert molecules.canonical("OC*") == "*CO"


def test_every_faulty_structure_is_named_at_once():
    with pytest.raises(Problem, match=r"'C1', given for 'a'.*'C\(', given for 'b'.*'c' and 'd' are the same"):
        admit(define(**described(values=[*"abcd"], smiles={"a": "C1", "b": "C(", "c": "CO", "d": "OC"})))


def test_many_points_are_judged_as_each_is_alone():
    ruled = define(parameters=[DOSE, ASSAY], constraints=[{"expression": "1 / x < 4"}, {"expression": "1 < 2"}])
    points = [{"assay": "real", "x": x} for x in (0.5, 0.1, 0)] + [{"assay": "quick"}, {}]
    missed = "The point misses constraints[0] (1 / x < 4)"
    undefined = [f"{missed}: it is undefined there."]
    assert all_violations(ruled, points) == [[], [f"{missed}."], undefined, undefined, []]
    runs = [{"assay": "real", "x": 0.9}, *points[:4]]
    assert asking.all_fit(ruled, AskOptions(where="x < 0.8"), runs) == [False, True, False, False, False]


def test_the_manuals_example_is_admitted_without_a_warning():
    text = re.findall("```json(.*?)```", (ROOT / "docs" / "definition.md").read_text("utf-8"), re.S)[0]
    admit(example := Definition.model_validate(json.loads(text)))
    assert cautions(example) == []


def test_labels_and_a_few_descriptors_may_lack_an_entry():
    descriptors = {"a": {"size": 1, "angle": None}, "b": {"size": 2, "angle": 1}, "c": {"size": 3, "angle": 2}}
    admit(define(**described(values=["none", *"abc"], smiles={"a": "CO"}, descriptors=descriptors)))
