"""Settings as the pages show them still meet the linear constraints, in exact decimal arithmetic."""

import random
from decimal import Decimal

import pytest

from telescope_app.dashboard.formatting import settings
from telescope_app.domain.definition import Definition
from tests.support.campaigns import definition


def formulation(highs, *constraints):
    parts = [{"name": name, "type": "float", "low": 0, "high": high} for name, high in highs.items()]
    sums = [{"coefficients": weights, "op": op, "value": value} for weights, op, value in constraints]
    return Definition.model_validate(definition(parameters=parts, constraints=sums))


def shown(experiment, point):
    return {name: Decimal(text) for name, text in settings(experiment, point).items()}


def test_thirds_sum_to_a_hundred_without_more_digits():
    thirds = formulation(dict.fromkeys("abc", 100), (dict.fromkeys("abc", 1), "==", 100))
    assert sorted(settings(thirds, dict.fromkeys("abc", 100 / 3)).values()) == ["33.3", "33.3", "33.4"]


@pytest.mark.parametrize("op", ["==", "<="])
@pytest.mark.parametrize("size", [2, 3, 7, 30])
def test_any_mixture_sums_exactly_and_stays_close(size, op):
    generator, names = random.Random(size), [f"part{index}" for index in range(size)]
    mixture = formulation(dict.fromkeys(names, 100) | {"trace": 0.5}, (dict.fromkeys([*names, "trace"], 1), op, 100))
    for _ in range(40):
        trace = generator.choice([0.0, generator.uniform(0, 0.5)])
        shares = [generator.random() for _ in names]
        point = {name: (100 - trace) * share / sum(shares) for name, share in zip(names, shares, strict=True)}
        texts = shown(mixture, point | {"trace": trace})
        assert sum(texts.values()) == 100 if op == "==" else sum(texts.values()) <= 100
        assert all(abs(float(texts[name]) - point[name]) < 0.1 for name in names)
        assert abs(float(texts["trace"]) - trace) < (1e-4 if trace else 1e-300)


def test_two_sums_that_share_a_part_both_hold():
    generator = random.Random(0)
    blend = formulation(dict.fromkeys("abcd", 1), (dict.fromkeys("abc", 1), "==", 1), ({"c": 1, "d": 2}, "==", 1))
    for _ in range(100):
        a, c = generator.uniform(0, 0.5), generator.uniform(0, 0.5)
        texts = shown(blend, {"a": a, "b": 1 - a - c, "c": c, "d": (1 - c) / 2})
        assert (texts["a"] + texts["b"] + texts["c"], texts["c"] + 2 * texts["d"]) == (1, 1)


def test_a_result_that_missed_its_sum_is_not_made_to_meet_it():
    thirds = formulation(dict.fromkeys("abc", 100), (dict.fromkeys("abc", 1), "==", 100))
    assert set(settings(thirds, dict.fromkeys("abc", 33.3123456)).values()) == {"33.3"}
