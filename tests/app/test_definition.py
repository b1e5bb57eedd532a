import pytest
from pydantic import ValidationError

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import from_validation
from tests.support.campaigns import X, definition

LABELS = {"name": "c", "type": "categorical", "values": ["a", "b"]}
Y = {"name": "y", "goal": "maximize"}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"strategy": {"steps": 1}}, "set `method` to 'myopic'"),
        ({"noise": 1.5}, "in `errors`"),
        ({"parameters": []}, "parameters: List should have at least 1"),
        ({"parameters": [X | {"name": f"x{i}"} for i in range(101)]}, "at most 100"),
        ({"parameters": [X | {"low": 2}]}, "parameters[0]: `low` (2.0) of 'x' must be below its `high`"),
        ({"parameters": [X | {"low": 1}]}, "must be below"),
        ({"parameters": [X | {"high": float("inf")}]}, "parameters[0].high: inf is not a finite number"),
        ({"parameters": [X | {"high": 10**400}]}, "parameters[0].high"),
        ({"parameters": [X | {"high": True}]}, "True is not a number"),
        ({"parameters": [X | {"high": "1"}]}, "'1' is not a number"),
        ({"parameters": [X | {"log": True}]}, "`log` needs a positive `low`"),
        ({"parameters": [X | {"step": 0}]}, "parameters[0].step"),
        ({"parameters": [X | {"step": 2}]}, "wider than its range"),
        ({"parameters": [X | {"step": 1e-30}]}, "too fine"),
        ({"parameters": [X | {"type": "int", "high": 2.5}]}, "parameters[0].high"),
        ({"parameters": [X | {"type": "real"}]}, "'float', 'int', 'ordinal', 'categorical'"),
        ({"parameters": [{"name": "x"}]}, "`type` is required"),
        ({"parameters": [X | {"values": [1]}]}, "parameters[0].values: There is no such field"),
        ({"parameters": [X | {"name": " "}]}, "blank"),
        ({"parameters": [X | {"name": "a\nb"}]}, "control character"),
        ({"parameters": [X, X]}, "the name 'x' appears 2 times"),
        ({"parameters": [X | {"name": "y"}]}, "Among parameters and outcomes"),
        ({"parameters": [LABELS | {"values": ["a", "a"]}]}, "'a' appears 2 times"),
        ({"parameters": [LABELS | {"values": [True, False]}]}, "neither a number nor a text label"),
        ({"parameters": [LABELS | {"type": "ordinal", "values": [1, "b"]}]}, "mixes numbers and labels"),
        ({"objectives": [Y | {"name": str(i)} for i in range(5)]}, "at most 4"),
        ({"objectives": [Y | {"goal": "target"}]}, "give the value to hit in `target`"),
        ({"objectives": [Y | {"target": 1}]}, "needs the goal 'target'"),
        ({"constraints": [{"coefficients": {"z": 1}, "op": "<=", "value": 1}]}, "constraints[0].coefficients` names"),
        ({"constraints": [{"coefficients": {"x": 0}, "op": "<=", "value": 1}]}, "all zero"),
        ({"outcome_constraints": [{"name": "z", "op": "==", "value": 1}]}, "outcome_constraints[0].op"),
        (
            {"outcome_constraints": [{"name": "z", "op": "<=", "value": 1}, {"name": "z", "op": ">=", "value": 2}]},
            "want 'z' >= 2.0 and <= 1.0",
        ),
        ({"budget": 0}, "budget"),
        ({"seed": -1}, "seed"),
        ({"strategy": {"steps": 4}}, "strategy.steps"),
        ({"strategy": {"metod": "myopic"}}, "strategy.metod: There is no such field"),
    ],
)
def test_a_bad_definition_is_refused_by_field(fields, expected):
    with pytest.raises(ValidationError) as caught:
        Definition(**definition(**fields))
    assert expected in from_validation(caught.value.errors()).detail


@pytest.mark.parametrize("name", ["", "a b", "a/b", "..", "é", "a\n", "a" * 101])
def test_a_name_must_be_safe_in_a_url(name):
    with pytest.raises(ValidationError, match="name"):
        Definition(**definition() | {"name": name})


def test_what_labs_really_write_is_accepted():
    parameters = [
        X | {"name": "Qtot (µL/min)"},
        X | {"name": "T", "type": "int", "low": 20.0, "high": 80.0},
        X | {"name": "t", "low": 0.1, "high": 0.3, "step": 0.2},
        LABELS | {"values": ["Co", "CO", "CC#N", 5]},
    ]
    accepted = Definition(**definition(parameters=parameters))
    assert [type(accepted.parameters[1].low), accepted.parameters[3].values[-1]] == [int, 5]
