from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.campaigns import Campaign, X, definition, ok, refused

CATALYST = {"name": "catalyst", "type": "categorical", "values": ["A", "B"]}


def create(http, body, key=None):
    return http.post("/v1/experiments", json=body, headers={"Idempotency-Key": key} if key else {})


def test_the_same_definition_again_is_the_same_experiment(http):
    body = definition()
    first = ok(create(http, body), 201)
    assert ok(create(http, body | {"noise": "infer"})) == first
    assert ok(create(http, body | {"seed": first["seed"]})) == first


def test_of_simultaneous_creations_one_creates(http):
    body = definition()
    with ThreadPoolExecutor(8) as pool:
        statuses = sorted(pool.map(lambda _: create(http, body).status_code, range(8)))
    assert statuses == [200] * 7 + [201]


def test_another_definition_is_told_what_differs(http):
    body = Campaign(http).definition
    detail = refused(create(http, body | {"parameters": [X | {"high": 2}], "budget": 5}), 409, "definition_conflict")
    assert "parameters[0].high is 1.0, not 2.0 (x)" in detail
    assert "budget is None, not 5" in detail


def test_a_script_can_be_restarted_after_a_change(http):
    campaign = Campaign(http, budget=5)
    ok(campaign.patch(budget=9))
    assert ok(create(http, campaign.definition))["budget"] == 9


def test_creation_under_a_key(http):
    body = definition()
    first = ok(create(http, body, key=body["name"]), 201)
    assert ok(create(http, body, key=body["name"]), 201) == first
    refused(create(http, definition(), key=body["name"]), 422, "idempotency_key_reused")


def test_impossible_constraints_are_refused_and_nothing_is_stored(http):
    body = definition(constraints=[{"coefficients": {"x": 1}, "op": ">=", "value": 2}])
    assert "constraints[0]" in refused(create(http, body), 422, "invalid_input")
    refused(http.get(f"/v1/experiments/{body['name']}"), 404, "not_found")


def test_listing_by_pages(http):
    names = {Campaign(http, "zzlisted").name for _ in range(3)}
    first = ok(http.get("/v1/experiments", params={"after": "zzlisted", "limit": 2}))
    second = ok(http.get("/v1/experiments", params={"after": first["next"], "limit": 2}))
    assert [each["name"] for each in first["items"] + second["items"]] == sorted(names)
    assert second["next"] is None


def test_deleting_takes_data_and_keys_along(http):
    campaign = Campaign(http)
    result = {"suggestion_id": campaign.ask()[0]["id"], "values": {"y": 1}}
    ok(campaign.post("/observe", result, key="k"), 201)
    assert http.delete(campaign.url).status_code == 204
    refused(campaign.get(), 404, "not_found")
    assert ok(create(http, campaign.definition), 201)["observations"] == 0
    refused(campaign.post("/observe", result, key="k"), 404, "not_found")


def test_a_change_touches_only_what_it_names(http):
    campaign = Campaign(http, parameters=[X | {"unit": "g"}, CATALYST], budget=9, strategy={"matching": "forward"})
    edits = [{"name": "x", "high": 5}, CATALYST | {"values": ["A", "B", "C"]}]
    changed = ok(campaign.patch(parameters=edits, strategy={"method": "myopic"}))
    assert changed == ok(campaign.get())
    assert [changed["parameters"][0][field] for field in ("low", "high", "unit")] == [0, 5, "g"]
    assert (changed["budget"], changed["strategy"]["matching"], changed["strategy"]["method"]) == (
        9,
        "forward",
        "myopic",
    )
    ok(campaign.post("/observe", {"parameters": {"x": 4, "catalyst": "C"}, "values": {"y": 1}}), 201)
    assert ok(campaign.patch(budget=None))["budget_left"] is None


@pytest.mark.parametrize(("budget", "warnings"), [(1, 1), (2, 1), (3, 0), (None, 0)])
def test_a_new_budget_that_leaves_no_room_says_so(http, budget, warnings):
    campaign = Campaign(http, budget=9)
    campaign.observe(0.9, 1)
    campaign.ask()
    assert ["is spent" in each for each in ok(campaign.patch(budget=budget))["warnings"]] == [True] * warnings


def test_narrowing_keeps_the_data_and_says_so(http):
    campaign = Campaign(http)
    campaign.observe(0.9, 1)
    [stranded] = campaign.ask(client_id="robot")
    changed = ok(campaign.patch(parameters=[{"name": "x", "low": 2, "high": 3}]))
    assert ["1 observation" in changed["warnings"][0], "1 pending" in changed["warnings"][1]] == [True, True]
    assert changed["observations"] == 1
    [fresh] = campaign.ask(client_id="robot")
    assert fresh["id"] != stranded["id"] and 2 <= fresh["parameters"]["x"] <= 3


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"parameters": [{"name": "x", "low": 3}]}, "must be below"),
        ({"parameters": [{"name": "x", "low": None}]}, "parameters[0].low"),
        ({"parameters": [{"name": "z", "low": 0}]}, "There is no parameter 'z'"),
        ({"parameters": [{"name": "x", "type": "int"}]}, "cannot change"),
        ({"parameters": [{"name": "x", "values": [1]}]}, "no such field"),
        ({"constraints": [{"coefficients": {"x": 1}, "op": ">=", "value": 2}]}, "cannot be met"),
        ({"objectives": []}, "objectives: List should have at least 1 item"),
        ({"noise": "none"}, "'noise' cannot change"),
        ({"budgit": 4}, "budgit: There is no such field"),
    ],
)
def test_a_bad_change_changes_nothing(http, change, expected):
    campaign = Campaign(http, parameters=[X, CATALYST])
    before = ok(campaign.get())
    assert expected in refused(campaign.patch(budget=3, **change), 422, "invalid_input")
    assert ok(campaign.get()) == before
