"""Schemathesis, on the server's own OpenAPI document: no 5xx, and no answer that breaks the schema."""

import json
from functools import cache

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from telescope_app.domain.definition import EXAMPLE
from tests.support.campaigns import Campaign, ok

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def live_ids(http):
    """Random ids would meet nothing but 404s."""
    campaign = Campaign(http, **EXAMPLE | {"name": "fuzzed", "budget": None})
    request = ok(campaign.post("/suggest", {"count": 2, "plate": {"name": "P1"}}))
    observed, pending = request["suggestions"]
    observation = ok(campaign.post("/observe", {"suggestion_id": observed["id"], "values": {"yield": 1}}), 201)
    ids = {"request_id": request["id"], "suggestion_id": pending["id"], "observation_id": observation["id"]}
    [recipe] = ok(campaign.post("/queue", {"points": [pending["parameters"]]}))["items"]
    imported = ok(campaign.post("/import", b"temperature,catalyst,yield\n40,P1-L1,2\n"))
    return ids | {
        "name": campaign.name,
        "plate": "P1",
        "parameter": "catalyst",
        "recipe_id": recipe["id"],
        "import_id": imported["id"],
    }


def drawn(strategy):
    cases = []

    @given(strategy)
    @settings(max_examples=8, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    def keep(case):
        cases.append(case)

    keep()
    return cases


@cache
def generated(document, mode):
    """Each operation's calls. Drawing them is the slow part, so the databases share them."""
    operations = [each.ok() for each in schemathesis.openapi.from_dict(json.loads(document)).get_all_operations()]
    usable = [each for each in operations if each.body or each.query or not mode.is_negative]
    return [drawn(each.as_strategy(generation_mode=mode)) for each in usable]


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
def test_generated_calls_get_documented_answers(server, mode):
    statuses = set()
    for cases in generated(server.http.get("/openapi.json").text, mode):
        ids = live_ids(server.http)
        for case in cases:
            case.path_parameters = {name: ids[name] for name in case.path_parameters or {}}
            statuses.add(case.call_and_validate(base_url=server.url, checks=CHECKS, timeout=120).status_code)
    assert ({422} if mode.is_negative else {200, 204, 422}) <= statuses


def test_every_body_has_an_example_that_works(http):
    document = ok(http.get("/openapi.json"))
    examples = {
        name: schema["examples"][0]
        for name, schema in document["components"]["schemas"].items()
        if "examples" in schema
    }
    campaign = Campaign(http, **examples.pop("Definition") | {"name": "example"})
    [run] = campaign.ask(**examples.pop("Ask"))
    ok(campaign.post(f"/suggestions/{run['id']}/readings", examples.pop("NewReading")), 201)
    ok(campaign.post("/suggestions/abandon", examples.pop("SuggestionIds") | {"ids": [run["id"]]}))
    observation = ok(campaign.post("/observe", examples.pop("Result")), 201)
    ok(campaign.patch(f"/observations/{observation['id']}", **examples.pop("Correction")))
    ok(campaign.post("/predict", examples.pop("Points")))
    ok(campaign.post("/queue", examples.pop("Recipes")))
    ok(campaign.post("/copy", examples.pop("Copy") | {"name": f"{campaign.name}-2"}), 201)
    ok(campaign.patch(**examples.pop("ExperimentChange")))
    assert examples == {}
