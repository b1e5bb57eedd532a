import itertools
import random

import pytest

from telescope_app.domain import asking
from telescope_app.domain.attainability import require_attainable
from telescope_app.domain.definition import Definition
from telescope_app.domain.feasibility import valid_rows, violations
from telescope_app.domain.jobs import AskOptions, JobRefused
from telescope_app.domain.problems import Problem
from tests.support.campaigns import definition

SOLVENT = {"name": "solvent", "type": "categorical", "values": ["MeOH", "THF", "DMF"]}
PARTS = [f"p{index}" for index in range(12)]
MIXTURE = {"coefficients": dict.fromkeys(PARTS, 1), "op": "==", "value": 100}
THREE = {"at_most": 3, "of": PARTS}


def numbers(names, low=0, high=1, type="float", **fields):
    return [{"name": name, "type": type, "low": low, "high": high} | fields for name in names]


def space(parameters, *rules):
    constraints = [{"expression": rule} if isinstance(rule, str) else rule for rule in rules]
    objectives = [{"name": "result", "goal": "maximize"}]
    return Definition.model_validate(definition(parameters=parameters, constraints=constraints, objectives=objectives))


THIN = {
    "a tiny disc": space(numbers("xy"), "(x - 0.3137) ** 2 + (y - 0.7219) ** 2 <= 1e-10"),
    "a circle": space(numbers("xy"), "x ** 2 + y ** 2 == 0.6"),
    "two curves": space(numbers("xyz", high=10), "x * y == 7.3", "exp(x) + z ** 2 == 41"),
    "an equality in two halves": space(numbers("xy", high=10), "x * y <= 7.3", "x * y >= 7.3"),
    "a thin wedge": space(numbers("xy"), "x + y <= 1 and x + 1.0001 * y >= 1.00009"),
    "one corner": space(numbers(PARTS), " * ".join(PARTS) + " >= 1"),
    "one value": space(numbers("xy"), "(x - 0.25) ** 2 <= 0 and y in [0.123456789, 7]"),
    "a small ball in many dimensions": space(
        numbers(PARTS), " + ".join(f"({p} - 0.4) ** 2" for p in PARTS) + " < 1e-4"
    ),
    "far down a wide range": space(numbers("xy", 1e-9, 1e9, log=True), "1e-7 < x * y < 1.1e-7 and x > 3 * y > 1e-5"),
    "whole factors": space(numbers("ab", 2, 2000, "int"), "a * b == 1009 * 1013"),
    "steps with a continuous rest": space([*numbers("ab", step=0.001), *numbers("c")], "a * b + c / 1000 == 0.40404"),
    "one label only": space([SOLVENT, *numbers("xy")], "x * y == (0.77 if solvent == 'DMF' else 2)"),
    "mostly undefined": space(numbers("xy", -100, 1), "sqrt(x - 0.99) + log(y - 0.99) > -5"),
    "a sparse mixture": space(numbers(PARTS, high=34), MIXTURE, THREE),
    "a sparse curved mixture": space(numbers(PARTS, high=100), MIXTURE, THREE, "p2 * p7 * p11 >= 37000"),
    "a sparse stepped sum": space(numbers(PARTS, high=40, step=0.5), " + ".join(PARTS) + " == 117.5", THREE),
    "sparse about zero": space(numbers("abc", -0.3, 0.7), {"at_most": 1, "of": list("abc")}, "a + b + c <= -0.29"),
    "many labels": space([SOLVENT | {"name": p} for p in PARTS], " and ".join(f"{p} == 'THF'" for p in PARTS)),
    "no name at all": space(numbers("x"), "1 < 2"),
}


@pytest.mark.parametrize("name", THIN)
def test_a_thin_region_is_found(name):
    require_attainable(THIN[name])
    assert violations(THIN[name], asking.valid_point(THIN[name], AskOptions())) == []


@pytest.mark.parametrize(
    ("impossible", "field", "words"),
    [
        (space(numbers("xy"), "x < 1", "x * y > 1"), "constraints[1].expression", "(x * y > 1) cannot be met by any"),
        (space(numbers("x"), "1 > 2"), "constraints[0].expression", "cannot be met"),
        (space(numbers("x"), "log(-1 - x) < 5"), "constraints[0].expression", "cannot be met"),
        (space(numbers("ab", 2, 50, "int"), "a * b == 97"), "constraints[0].expression", "cannot be met"),
        (space(numbers(PARTS, high=33), MIXTURE, THREE), "constraints[1]", "together with constraints[0]"),
        (
            space([SOLVENT, *numbers("x", step=0.1)], "x > 0.5", "x < 1", "solvent == 'THF' and x < 0.4"),
            "constraints[2].expression",
            "together with constraints[0] (x > 0.5). Loosen",
        ),
    ],
)
def test_what_nothing_can_meet_is_refused_by_name(impossible, field, words):
    with pytest.raises(Problem) as refusal:
        require_attainable(impossible)
    assert refusal.value.errors[0].field == field
    assert words in refusal.value.detail


def test_at_most_matches_brute_force():
    parameters = [*numbers("ab", -1, 2, "int"), {"name": "c", "type": "ordinal", "values": [0, 3, 10]}]
    grid = itertools.product(range(-1, 3), range(-1, 3), (0, 3, 10))
    reachable = {5 * a + b + c for a, b, c in grid if 0 in (a, b, c)}
    accepted = set()
    for total in range(-8, 24):
        total_is = {"coefficients": {"a": 5, "b": 1, "c": 1}, "op": "==", "value": total}
        try:
            require_attainable(space(parameters, total_is, {"at_most": 2, "of": list("abc")}))
            accepted.add(total)
        except Problem:
            pass
    assert accepted == reachable


HOT = space([SOLVENT, *numbers("T", 20, 120), *numbers("x")], "x < 0.9", "not (solvent == 'MeOH' and T > 60)")


def test_an_impossible_ask_names_the_rules_and_values_at_fault():
    with pytest.raises(JobRefused) as refusal:
        asking.valid_point(HOT, AskOptions(fixed={"solvent": "MeOH", "x": 0.5}, where="T >= 61"))
    assert refusal.value.code == "impossible_ask"
    assert "`fixed` (solvent = 'MeOH')" in refusal.value.detail
    assert "`where` (T >= 61) together with constraints[1]" in refusal.value.detail
    assert "constraints[0]" not in refusal.value.detail


@pytest.mark.parametrize(
    ("described", "options"),
    [
        (HOT, AskOptions(fixed={"solvent": "MeOH"}, where="T >= 59.999")),
        (THIN["a circle"], AskOptions(where="x > y")),
        (THIN["a sparse mixture"], AskOptions(fixed={"p3": 33.0, "p4": 0.0})),
        (space(numbers("xy")), AskOptions(fixed={"x": 0.5})),
    ],
)
def test_many_distinct_points_fit_an_ask(described, options):
    points = asking.valid_points(described, options, 20)
    assert len({tuple(point.values()) for point in points}) == 20
    assert all(asking.fits(described, options, point) for point in points)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (AskOptions(fixed={"t": 30}), "fixed.t: There is no parameter 't'"),
        (AskOptions(fixed={"T": 300}), "fixed.T: T = 300 is outside its bounds"),
        (AskOptions(fixed={"T": "hot"}), "fixed.T: 'hot' is text"),
        (AskOptions(fixed={"solvent": "water"}), "Use one of 'MeOH', 'THF', 'DMF'"),
        (AskOptions(same=["T", "z"]), "same[1]: There is no parameter 'z'"),
        (AskOptions(where="result > 1"), "where: Character 1"),
    ],
)
def test_a_bad_option_is_refused_by_field(options, expected):
    with pytest.raises(Problem) as refusal:
        asking.check_options(HOT, options)
    assert expected in refusal.value.detail


def test_each_kind_of_constraint_says_how_it_is_missed():
    described = space(numbers("ab"), "a / b > 2", {"at_most": 1, "of": ["a", "b"]})
    assert violations(described, {"a": 1, "b": 0}) == [
        "The point misses constraints[0] (a / b > 2): it is undefined there."
    ]
    assert violations(described, {"a": 1, "b": 0.1}) == [
        "The point misses constraints[1] (at most 1 of a, b): 2 of them are not zero."
    ]
    assert violations(described, {"a": 1}) == []


def test_a_table_is_judged_as_its_rows_are():
    parameters = [SOLVENT, *numbers("ab", high=0.95, step=0.1), {"name": "c", "type": "ordinal", "values": [0, 2]}]
    total = {"coefficients": {"a": 1, "b": 1}, "op": "<=", "value": 0.3}
    described = space(parameters, total, {"at_most": 2, "of": list("abc")}, "solvent != 'THF' or a > b")
    choices = {"solvent": ["MeOH", "THF", "gone"], "a": [0, 0.1, 0.15, 1], "b": [0, 0.2, 0.1 + 0.2], "c": [0, 2, 1]}
    rng = random.Random(0)
    for names in (list(choices), ["a", "solvent"]):
        rows = [{name: rng.choice(choices[name]) for name in names} for _ in range(400)]
        expected = [not violations(described, row) for row in rows]
        assert valid_rows(described, {name: [row[name] for row in rows] for name in names}).tolist() == expected
        assert 20 < sum(expected) < 380
