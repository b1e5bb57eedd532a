import itertools
import subprocess
import sys

import pytest

from telescope_app.domain.admission import admit
from telescope_app.domain.feasibility import violations
from telescope_app.domain.grid import grid_of
from telescope_app.domain.problems import Problem
from tests.worker.builders import define, limit, listed, real, whole


def test_a_grid_is_counted_in_decimals():
    grid = grid_of(define([real("a", 8, 8.7, step=0.1)]).parameters[0])
    assert [grid.value(index) for index in range(grid.count)] == [8.0, 8.1, 8.2, 8.3, 8.4, 8.5, 8.6, 8.7]
    assert grid.holds(8.300000000000001)
    assert not grid.holds(8.31)
    assert not grid.holds(8.8)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([limit("abc", ">=", 3)], r"constraints\[0\] \(a \+ b \+ c >= 3\) .* runs from 0 to 2.7"),
        ([limit("ab", "<=", 1), limit("abc", "==", 1)], r"constraints\[1\] \(a \+ b \+ c == 1\) .* steps"),
        ([limit("a", ">=", 0.1), limit("a", "<=", 0.2)], r"constraints\[1\] .* together with constraints\[0\]"),
        ([limit({"a": 2, "b": -1}, "==", 1e30)], r"\(2 \* a - b == 1e\+30\) cannot be met"),
        ([limit({"a": 1e-12, "b": 1e-12}, "==", 4e-13)], "steps"),
        ([limit("ab", ">=", 1.8000001)], "within the bounds"),
    ],
)
def test_an_impossible_constraint_is_named(constraints, message):
    with pytest.raises(Problem, match=message):
        admit(define([real(name, step=0.3) for name in "abc"], constraints=constraints))


def test_the_verdict_matches_brute_force():
    parameters = [whole("a", 0, 3), whole("b", 1, 7, step=3), listed("c", [0, 11], "ordinal")]
    reachable = {6 * a + 5 * b + c for a, b, c in itertools.product(range(4), (1, 4, 7), (0, 11))}
    accepted = set()
    for total in range(70):
        try:
            admit(define(parameters, constraints=[limit({"a": 6, "b": 5, "c": 1}, "==", total)]))
        except Problem:
            continue
        accepted.add(total)
    assert accepted == reachable


def test_steps_of_very_different_sizes_can_meet_an_equality():
    parameters = [real("a", 0, 0.005, step=1e-6), whole("b", 1000, 1065, step=5)]
    admit(define(parameters, constraints=[limit({"a": 0.1, "b": 0.1}, "==", 106.5004868)]))
    with pytest.raises(Problem, match="steps"):
        admit(define(parameters, constraints=[limit({"a": 0.1, "b": 0.1}, "==", 106.50048685)]))


def test_each_miss_gets_a_sentence():
    parameters = [real("a"), real("b", step=0.1), whole("n", 1, 5), listed("o", [1, 2], "ordinal")]
    definition = define(parameters, constraints=[limit("ab", "==", 0.3)])
    assert violations(definition, {"a": 0.1, "b": 0.2, "n": 2.0, "o": 1.0}) == []
    assert violations(definition, {"a": 1.5, "b": 0.21, "n": 2.2, "o": 3}) == [
        "a = 1.5 is outside its bounds, 0 to 1.",
        "b = 0.21 is off its grid; the nearest step is 0.2.",
        "n = 2.2 is off its grid; the nearest step is 2.",
        "o = 3 is not one of its listed values.",
        "The point misses constraints[0] (a + b == 0.3): its left side is 1.71.",
    ]


def test_importing_it_loads_no_numerics():
    code = (
        "import sys, telescope_app.domain.feasibility; print({'numpy', 'scipy', 'highspy', 'torch'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
