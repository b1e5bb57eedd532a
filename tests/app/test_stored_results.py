"""The rules behind the dashboard's pages of results, and what a result may hold."""

import json

import pytest
from pydantic import ValidationError

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.rules import asks, experiments, observations, recipes
from telescope_app.rules.searching import search
from telescope_app.schemas.observations import Correction, Result
from telescope_app.schemas.plans import Recipes
from telescope_app.schemas.requests import Ask
from telescope_app.store import experiments as stored_experiments
from telescope_app.store import points
from tests.support.campaigns import X, definition
from tests.support.record_format import answer

GRADE = {"name": 'the "grade"', "type": "ordinal", "values": ["low", "mid", "high"]}


def create(db, **fields):
    return experiments.create(db, Definition(**definition(**fields)))[0].name


def nested(depth):
    return json.loads('{"a":' * depth + "1" + "}" * depth)


def test_results_are_searched_and_sorted_in_pages(db):
    name = create(db, parameters=[X, GRADE], outcomes=[{"name": "twice", "formula": "2 * y"}])
    rows = [(0.5, "high", 3, "5 µL"), (0.25, "low", None, "100% dry"), (1, "mid", -1, ""), (0.75, "low", 8, "")]
    for x, grade, y, note in rows:
        outcome = {"status": "failed"} if y is None else {"values": {"y": y}}
        last, _ = observations.observe(
            db, name, Result(parameters={"x": x, GRADE["name"]: grade}, metadata={"note": note}, **outcome)
        )
    observations.correct(db, name, last.id, Correction(excluded=True))

    def numbers(**query):
        items, total = search(db, name, **query)
        return [each.number for each in items], total

    assert numbers(offset=1, limit=2) == ([3, 2], 4)
    assert numbers(sort=("outcome", "twice")) == ([4, 1, 3, 2], 4)
    assert numbers(sort=("outcome", "y"), descending=False, offset=1) == ([1, 4, 2], 4)
    assert numbers(sort=("parameter", GRADE["name"]), descending=False) == ([2, 4, 3, 1], 4)
    found = {text: numbers(text=text)[0] for text in ("µl", "%", "LOW", "excluded", "failed", "note", "16")}
    assert found == {"µl": [1], "%": [2], "LOW": [4, 2], "excluded": [4], "failed": [2], "note": [], "16": [4]}
    assert [each.number for each in observations.spread(db, name, 2)] == [1, 3]
    assert observations.by_ids(db, create(db), [last.id]) == []


def test_a_stale_page_is_told_and_a_current_one_is_never_merged(db):
    name = create(db)
    answer(db, asks.ask(db, name, Ask(count=2)))
    failure = Result(suggestion_id=asks.page(db, name).items[1].id, status="failed")
    first, _ = observations.observe(db, name, failure, seen_results=0)
    with pytest.raises(Problem, match="run 2 have changed"):
        observations.observe(db, name, failure, seen_results=0)
    assert observations.observe(db, name, failure, seen_results=1).created
    assert [each.run for each in observations.of_run(db, name, failure.suggestion_id)] == [2, 2]
    observations.correct(db, name, first.id, Correction(metadata={"note": "one"}), revision=0)
    with pytest.raises(Problem, match="has been corrected"):
        observations.correct(db, name, first.id, Correction(metadata={"note": "two"}), revision=0)


@pytest.mark.parametrize("metadata", [nested(33), {"a": ["\0"]}, {"\\\0": 1}, {"a": "\ud800"}])
def test_metadata_from_any_source_gets_the_checks_of_a_json_body(metadata):
    Result(parameters={}, metadata={"text": "\\u0000", "deep": nested(31)})
    with pytest.raises(ValidationError, match=r"nested|NUL|Unicode"):
        Result(parameters={}, metadata=metadata)


def test_a_new_parameter_reaches_every_stored_point(db):
    name, other = create(db), create(db)
    for each in (name, other):
        observations.observe(db, each, Result(parameters={"x": 0.5}, values={"y": 1}))
    answer(db, asks.ask(db, name, Ask()))
    recipes.add(db, name, Recipes(points=[{"x": 1}]))
    with db.write() as connection:
        points.add_parameter(connection, stored_experiments.get(connection, name), 'µ "%s}', "a'}")
    for each in (*observations.everything(db, name), *asks.page(db, name).items, *recipes.page(db, name).items):
        assert each.parameters == {"x": each.parameters["x"], 'µ "%s}': "a'}"}
    assert observations.everything(db, other)[0].parameters == {"x": 0.5}
