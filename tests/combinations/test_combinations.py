"""The short run, and the tests that make every later feature join it."""

from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

from telescope_app.domain.definition import Definition
from telescope_app.schemas.requests import Ask
from tests.combinations import story
from tests.combinations.answers import NEAR_FOR_BEST
from tests.combinations.features import FEATURES, draw
from tests.combinations.optimum import Optimum

SEEDS = [1110, 1200, 2394, 2443, 2659, 2836, 2912, 2930]  # few and quick, and between them they have every feature


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_combination_of_features(real_server, seed):
    campaign = story.run(real_server, lab := draw(seed))
    assert not campaign.faults, "\n".join([" ".join(lab.features), *campaign.faults])


def test_the_short_run_has_every_feature():
    assert {name for lab in map(draw, SEEDS) if not lab.refusal for name in lab.features} == FEATURES.keys()


def declared(annotation, field=None):
    """Each field that a type has at any depth, and each word that a field may choose from."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, each in annotation.model_fields.items():
            yield (field := f"{annotation.__name__}.{name}")
            yield from declared(each.annotation, field)
    elif get_origin(annotation) is Literal:
        yield from (f"{field}={word}" for word in get_args(annotation) if isinstance(word, str))
    else:
        for part in get_args(annotation):
            yield from declared(part, field)


def given(value):
    if isinstance(value, BaseModel):
        for name in value.model_fields_set:
            field, own = f"{type(value).__name__}.{name}", getattr(value, name)
            yield from (field, f"{field}={own}", *given(own))
    elif isinstance(value, list):
        for each in value:
            yield from given(each)


def test_every_field_of_a_definition_and_of_an_ask_is_drawn():
    """If this fails for a field that you have added, add a feature that sets it, and a check of what it does."""
    missing = {*declared(Definition), *declared(Ask)}
    for lab in map(draw, range(400)):
        missing -= {*given(Definition.model_validate(lab.definition)), *given(Ask.model_validate(lab.ask))}
        if not missing:
            break
    assert not missing


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_answer_is_not_near_the_optimum(seed):
    lab = draw(seed)
    held = lab.context_of(lab.points(1, "context")[0]) | lab.real_assay
    optimum, guesses = Optimum(lab, held), lab.points(40, "guesses", held)
    regrets = [optimum.regret(each, objectives=1) for each in guesses if optimum.meets_limits(each)]
    assert sum(each <= NEAR_FOR_BEST for each in regrets) < len(guesses) / 4
