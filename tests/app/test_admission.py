import subprocess
import sys

import pytest
from pydantic import ValidationError

from telescope_app.domain import costs, differences, outcomes
from telescope_app.domain.admission import admit, cautions
from telescope_app.domain.definition import Definition
from telescope_app.domain.feasibility import violations
from telescope_app.domain.problems import Problem, from_validation
from tests.support.campaigns import X, definition

ASSAY = {"name": "assay", "type": "categorical", "values": ["quick", "real"]}
REAL = {"parameter": "assay", "target": "real"}


def define(**fields):
    return Definition.model_validate(definition(**{"parameters": [X, ASSAY]} | fields) | {"name": "self"})


def described(**fields):
    return {"parameters": [X, ASSAY | fields]}


def formulas(**texts):
    return {"outcomes": [{"name": name, "formula": text} for name, text in texts.items()]}


def limit(name, op, value):
    return {"outcome_constraints": [{"name": name, "op": op, "value": value}]}


DOUBLING = formulas(f0="x", **{f"f{index + 1}": f"f{index} + f{index}" for index in range(30)})


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"constraints": [{"expression": "y > 1"}]}, "constraints[0].expression", "no name 'y'"),
        ({"constraints": [{"expression": "x > 0", "op": "<="}]}, "constraints[0].op", "no such field"),
        ({"constraints": [{"at_most": 1}]}, "constraints[0].of", "required"),
        ({"constraints": [{"at_most": 1, "of": ["x", "assay"]}]}, "constraints[0].of", "not one of the numeric"),
        ({"constraints": [{"at_most": 1, "of": ["x", "x"]}]}, "constraints[0].of", "more than once"),
        (
            {"parameters": [X, X | {"name": "z", "low": 0.5}], "constraints": [{"at_most": 1, "of": ["x", "z"]}]},
            "constraints[0].of",
            "able to be 0",
        ),
        (described(smiles={"quick": "C1CC", "real": "C"}), "parameters[1].smiles", "'C1CC', given for 'quick'"),
        (described(smiles={"quick": "CC O", "real": "C"}), "parameters[1].smiles", "not a valid SMILES"),
        (described(smiles={"quick": "OCC", "real": "CCO"}), "parameters[1].smiles", "same molecule"),
        (described(descriptors={"quik": {"a": 1}}), "parameters[1].descriptors", "no label 'quik'"),
        (described(descriptors={"quick": {"a": 1}, "real": {"b": 1}}), "parameters[1].descriptors", "missing for"),
        ({"parameters": [X | {"context": True}]}, "parameters[0].context", "nothing is left"),
        ({"parameters": [X, X]}, "parameters[1].name", "appears 2 times"),
        (formulas(a="b + 1", b="a * y"), "outcomes[0].formula", "'a' needs 'b' needs 'a'"),
        (formulas(a="assay"), "outcomes[0].formula", "takes labels"),
        (formulas(y="x"), "outcomes", "nothing is left to measure"),
        (formulas(a="2 * x", b="a + 1") | limit("b", ">=", 4), "outcome_constraints[0].value", "(b >= 4) cannot be"),
        (DOUBLING | limit("f30", ">=", 0), "outcomes", "too long"),
        ({"outcomes": [{"name": "y", "range": [1, 0]}]}, "outcomes[0]", "lower end first"),
        (
            {"outcomes": [{"name": "y", "range": [0, 9]}]} | limit("y", ">=", 10),
            "outcome_constraints[0].value",
            "range",
        ),
        ({"cost": {"run": 0}}, "cost.run", "more than 0"),
        ({"cost": {"run": "x"}}, "cost.run", "is 0 at x = 0"),
        ({"cost": {"run": "1 + sqrt(x - 0.001)"}}, "cost.run", "undefined"),
        ({"cost": {"run": "y"}}, "cost.run", "no name 'y'"),
        ({"cost": {"change": {"z": 1}}}, "cost.change.z", "no such parameter"),
        ({"fidelity": REAL | {"parameter": "x"}}, "fidelity.parameter", "Those are: 'assay'"),
        ({"fidelity": REAL | {"target": "true"}}, "fidelity.target", "not one of"),
        ({"fidelity": REAL} | described(context=True), "fidelity.parameter", "`context`"),
        ({"fidelity": REAL, "constraints": [{"expression": "assay != 'real'"}]}, "fidelity.target", "constraints[0]"),
        ({"learn_from": ["self"]}, "learn_from[0]", "this experiment"),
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


def test_a_price_need_be_positive_only_where_runs_can_be():
    admit(define(cost={"run": "x"}, constraints=[{"expression": "x >= 0.1"}]))


def test_a_limit_on_a_formula_of_parameters_is_a_constraint():
    limited = define(**formulas(log="2 * x", b="log + log(1)") | limit("b", "<=", 1))
    assert violations(limited, {"x": 0.5, "assay": "real"}) == []
    assert violations(limited, {"x": 0.6, "assay": "real"}) == ["The point misses outcome_constraints[0] (b <= 1)."]


def test_a_space_too_wide_for_the_model_draws_a_warning_unless_its_labels_are_described():
    labels = [f"label {index}" for index in range(3000)]
    assert "has 3001" in cautions(define(**described(values=labels)))[0]
    assert cautions(define(**described(values=labels[1:]))) == []
    assert cautions(define(**described(values=labels, descriptors={each: {"a": 1} for each in labels}))) == []


def test_the_spelling_of_a_molecule_is_kept_but_makes_no_difference():
    first, second, other = (define(**described(smiles={"quick": each, "real": "C"})) for each in ("OCC", "CCO", "CO"))
    admit(first)
    assert first.parameters[1].smiles["quick"] == "OCC"
    assert differences.between(first, second) == []
    assert [each.path for each in differences.between(first, other)] == ["parameters[1].smiles.quick"]


def test_a_plain_definition_loads_no_numerics():
    code = (
        "import sys; from telescope_app.domain import admission, definition as d; "
        "admission.admit(d.Definition(**d.EXAMPLE)); "
        "print({'numpy', 'highspy', 'rdkit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_formulas_are_computed_in_order_as_far_as_their_inputs_allow():
    computed = define(**formulas(rate="y / time", time="2 * x"))
    points = [{"x": x, "assay": "real"} for x in (0.25, 0.25, 0)]
    found = outcomes.all_with_computed(computed, points, [{"y": 3, "rate": 99}, {}, {"y": 3}])
    assert found == [{"y": 3, "time": 0.5, "rate": 6}, {"time": 0.5}, {"y": 3, "time": 0}]
    assert [len(outcomes.formula_warnings(computed, values)) for values in found] == [0, 0, 1]
    assert (outcomes.inputs_of(computed, "rate"), outcomes.inputs_of(computed, "time")) == (["y"], [])


def test_each_run_is_charged_from_the_one_before():
    priced = define(cost={"run": "1 if assay == 'real' else 0.1", "change": {"x": 10, "assay": 30}})
    order = [{"x": 0.5, "assay": "real"}, {"x": 0.2, "assay": "real"}, {"x": 0.2, "assay": "quick"}]
    assert costs.prices(priced, order, None) == [1, 4, 30.1]
    assert costs.prices(priced, order[:1], order[2]) == [34]
