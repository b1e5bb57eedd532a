import math
import random

import numpy as np
import pytest

from telescope_app.domain import limits
from telescope_app.domain.expressions import ExpressionError, Variable, parse, quoted_label, quoted_name

NAMES = {
    "x": Variable(),
    "y": Variable(),
    "yield": Variable(),
    "T (°C)": Variable(),
    "solvent": Variable(["MeOH", "THF", "it's", "C/C=C\\C"]),
    "wash": Variable(["THF", "water"]),
    "stirring": Variable(["slow", "medium", "fast"], ordered=True),
    "plate": Variable([96, 384]),
    "additive": Variable(["none", 1, 2]),
}
POINT = {"x": 2, "y": 0.0, "yield": 80.0, "T (°C)": 70.0}
POINT |= {"solvent": "THF", "wash": "THF", "stirring": "medium", "plate": 96, "additive": 1}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("yield * x / 4", 40),
        ("-x ** 2", -4),
        ("-2 ** 2", -4),
        ("2 ** -1", 0.5),
        ("2 ** 3 ** 2", 512),
        ("ramp(yield, 50, 100) + ramp(yield, 90, 70) + ramp(x, 0, 1)", 0.6 + 0.5 + 1),
        ("1 if solvent == 'MeOH' else 2 if solvent == \"THF\" else 3", 2),
        ("not (solvent in ['MeOH', 'THF'] and `T (°C)` > 60)", 0),
        ("solvent not in []", 1),
        ("solvent in ('it\\'s', 'C/C=C\\C', 'C/C=C\\\\C')", 0),
        ("solvent == wash and 'THF' in [solvent, wash]", 1),
        ("solvent == ('THF' if x > 1 else 'MeOH')", 1),
        ("'slow' < stirring <= 'medium'", 1),
        ("stirring > 'medium'", 0),
        ("plate / 2 if plate == 96 and additive == 1 else 0", 48),
        ("(x > 1) + (y > 1)", 1),
        ("0.1 + 0.2 <= 0.3 and 0.1 + 0.2 - 0.3 == 0 and not 0.1 + 0.2 > 0.3", 1),
        ("y == 0 or x / y > 1", 1),
        ("x / y if y != 0 else 7", 7),
    ],
)
def test_an_expression_has_the_value_that_it_reads_as(text, expected):
    assert parse(text, NAMES).at(POINT) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "x / y",
        "1 / (1 / y)",
        "log(y)",
        "sqrt(-x)",
        "(-x) ** 0.5",
        "exp(1000)",
        "9 ** 9 ** 9",
        "(x / y) ** 0",
        "ramp(x, 1, 1)",
        "min(x, x / y)",
        "1 if x / y > 0 else 2",
    ],
)
def test_an_undefined_value_is_nan_and_meets_no_condition(text):
    assert math.isnan(parse(text, NAMES).at(POINT))
    assert not parse(f"({text}) > 0", NAMES).holds(POINT)
    assert not parse(f"not ({text}) > 0", NAMES).holds(POINT)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("x + yeild > 1", "yeild", "Did you mean 'yield'"),
        ("solvent in ['THF', 'meoh']", "'meoh'", "has no label 'meoh'. Did you mean 'MeOH'"),
        ("solvent == THF", "THF", "goes in quotes"),
        ("plate == 48", "48", "has no label 48"),
        ("x > 1 and solvent * 2 > 1", "solvent", "takes labels"),
        ("x == 'THF'", "'THF'", "compared with a number"),
        ("x > 1 or solvent > 'THF'", "solvent", "ordinal"),
        ("x > 1 and y", "y", "a condition is needed"),
        ("x + y", "x", "a condition is needed"),
        ("x = 1", "=", "Write =="),
        ("x ^ 2 > 1", "^", "Write \\*\\*"),
        ("1 < sin(x)", "sin", "no function 'sin'"),
        ("1 < ramp(x, 1)", "ramp", "takes 3"),
        ("x.real > 1", ".", "no part of the language"),
        ("__import__('os')", "__", "no function"),
        ("x > 1e999", "1e999", "at most"),
        ("x > 1)", ")", "never opened"),
        ("solvent == 'THF", "'", "never closed"),
    ],
)
def test_a_fault_is_refused_with_its_place(text, place, words):
    with pytest.raises(ExpressionError, match=words) as refusal:
        parse(text, NAMES, "condition")
    assert str(refusal.value).startswith(f"Character {text.index(place) + 1},")


def test_length_and_depth_are_limited_but_a_long_chain_is_not_deep():
    deep = limits.EXPRESSION_DEPTH
    assert parse("abs(" * deep + "x" + ")" * deep, NAMES).at(POINT) == 2
    assert parse("+".join(["x"] * 2000), NAMES).at(POINT) == 4000
    assert parse("0 if x < 0 else " * 200 + "x", NAMES).at(POINT) == 2
    assert parse("0 < (" * deep + "x" + ") < 3" * deep, NAMES).holds(POINT)
    for text in ("(" * 1000 + "x" + ")" * 1000, "-" * 1000 + "x", "not " * 900 + "x > 1", "x**" * 900 + "x"):
        with pytest.raises(ExpressionError, match=f"at most {deep} deep"):
            parse(text, NAMES)
    with pytest.raises(ExpressionError, match="characters"):
        parse("x+" * limits.EXPRESSION_LENGTH + "x", NAMES)


def test_the_margin_is_the_distance_to_the_boundary_that_matters():
    rule = parse("not (solvent == 'MeOH' and x > 60)", NAMES)
    margin = rule.margin({"solvent": np.array(["MeOH", "MeOH", "MeOH", "THF"]), "x": np.array([50, 60, 70, 70])})
    assert margin[:3] == pytest.approx([10, 0, -10])
    assert list(margin > 0) == [True, True, False, True]
    assert not parse("x < 60", NAMES).margin({"x": 60}) >= 0


def test_columns_broadcast_and_a_constant_has_a_value_for_each_row():
    assert parse("x * y", NAMES).evaluate({"x": np.ones((3, 1)), "y": np.ones(4)}).shape == (3, 4)
    assert parse("2", NAMES).evaluate({"x": [1, 2, 3]}).tolist() == [2, 2, 2]
    assert parse("additive in [1, 'none']", NAMES).holds({"additive": ["none", 1, 2]}).tolist() == [True, True, False]


@pytest.mark.parametrize("name", ["yield", "T (°C)", "if", "a`b", "2x", "log"])
def test_any_name_can_be_written(name):
    assert parse(f"{quoted_name(name)} + 1", {name: Variable()}).at({name: 1}) == 2


@pytest.mark.parametrize("label", ["it's", 'a "b"', "C/C=C\\", "\\'", -1.5e-7])
def test_any_label_can_be_written(label):
    assert parse(f"a == {quoted_label(label)}", {"a": Variable([label, "other"])}).holds({"a": label})


def random_number(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "0", "2.0", "0.5"])
    a, b = random_number(rng, depth - 1), random_number(rng, rng.randrange(depth))
    forms = [f"{a} + {b}", f"{a} - {b}", f"{a} * {b}", f"{a} / {b}", f"-{a}", f"({a})", f"({a}) ** 2", f"abs({a})"]
    forms += [f"min({a}, {b})", f"sqrt({a})", f"log({a})", f"({a} if {random_condition(rng, depth - 1)} else {b})"]
    return rng.choice(forms)


def random_condition(rng, depth):
    if depth == 0:
        return rng.choice(["solvent == 'THF'", "solvent not in ['MeOH']", "x < y", "-1 <= x < 1", "y != 2"])
    a, b = random_condition(rng, depth - 1), random_condition(rng, rng.randrange(depth))
    return rng.choice([f"{a} and {b}", f"{a} or {b}", f"not {a}", f"({a})", f"{random_number(rng, depth)} > 0.123"])


def test_random_expressions_agree_with_python_wherever_python_has_an_answer():
    rng = random.Random(0)
    points = [{"x": rng.uniform(-3, 3), "y": rng.uniform(-3, 3), "solvent": s} for s in ["MeOH", "THF"] * 3]
    columns = {name: [point[name] for point in points] for name in points[0]}
    functions = {"sqrt": math.sqrt, "log": math.log}
    compared = 0
    for _ in range(500):
        text = rng.choice([random_number, random_condition])(rng, 4)
        for point, found in zip(points, parse(text, NAMES).evaluate(columns), strict=True):
            try:
                expected = eval(text, functions | point)
            except (ZeroDivisionError, ValueError):
                continue
            assert found == pytest.approx(float(expected)), text
            compared += 1
    assert compared > 1500


def test_any_text_is_either_refused_with_a_place_or_can_be_evaluated():
    rng = random.Random(1)
    pieces = [*map(quoted_name, NAMES), "'THF'", "'slow'", "1", "96", "0", "1e99", "min(", "log(", "not", "in", "if"]
    pieces += ["else", "and", "or", "**", "==", "!=", "<", *"+-*/()[],'`\\\0é."]
    columns = {name: [value, value] for name, value in POINT.items()}
    accepted = 0
    for _ in range(6000):
        words = random_condition(rng, 2).split()
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(words) + 1)
            words[start : start + rng.randint(0, 1)] = [rng.choice(pieces)]
        text = " ".join(words)
        try:
            expression = parse(text, NAMES)
        except ExpressionError as error:
            assert 0 <= error.position <= len(text)
        else:
            assert expression.evaluate(columns).shape == (2,), text
            accepted += 1
    assert accepted > 100
