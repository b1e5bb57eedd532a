import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.campaigns import Campaign, X, ok, refused

IMPURITY = {"outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2}]}
MIXED = [
    X,
    {"name": "n", "type": "int", "low": 1, "high": 9},
    {"name": "conc", "type": "ordinal", "values": [0.1, 1, 10]},
    {"name": "cat", "type": "categorical", "values": ["A", "B"]},
]


def report(campaign, suggestion, **fields):
    return campaign.post("/observe", {"suggestion_id": suggestion["id"]} | fields)


@pytest.mark.parametrize("y", [1e-12, 1e12, -0.1 - 0.2, 5e-324])
def test_an_observation_comes_back_exactly(http, y):
    campaign = Campaign(http)
    metadata = {"z": [1, None, {"é": "<b>'; DROP TABLE"}], "a": None}
    stored = campaign.observe(1 / 3, y, errors={"y": 0}, metadata=metadata)
    assert (stored["parameters"], stored["values"], stored["metadata"]) == ({"x": 1 / 3}, {"y": y}, metadata)
    assert campaign.items("/observations") == [stored] == [ok(campaign.get(f"/observations/{stored['id']}"))]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"values": {"y": float("nan")}}, "values.y: nan"),
        ({"values": {"y": float("-inf")}}, "values.y: -inf"),
        ({"values": {"y": None}}, "values.y: None"),
        ({"values": {"y": "7"}}, "values.y: '7'"),
        ({"values": {}}, "values: Give a value for 'y'"),
        ({"values": {"y": 1, "colour": 2}}, "values.colour: The experiment declares no such outcome"),
        ({"errors": {"y": -1}}, "errors.y"),
        ({"errors": {"z": 1}}, "errors.z"),
        ({"status": "failed", "values": {}, "errors": {"y": 1}}, "errors.y: A standard error needs its value"),
        ({"parameters": {}}, "parameters.x: Every parameter needs a value"),
        ({"parameters": {"x": 1, "z": 1}}, "parameters.z: There is no such parameter"),
        ({"parameters": {"x": "hot"}}, "parameters.x: 'hot' is text"),
        ({"parameters": {"x": float("nan")}}, "parameters.x: nan"),
        ({"parameters": None}, "Give `suggestion_id`, `run`, or `plate`"),
        ({"metadata": {"a": [float("nan")]}}, "metadata: It holds NaN"),
        ({"metadata": {"a": "x" * 70_000}}, "metadata: It takes"),
        ({"metadata": {"a": "\0"}}, "metadata: '\\x00' holds a NUL"),
        ({"metadata": {"\ud800": 1}}, "metadata: '\\ud800'"),
        ({"status": "fine"}, "status"),
    ],
)
def test_a_bad_result_names_its_field_and_stores_nothing(http, fields, expected):
    campaign = Campaign(http)
    body = json.dumps({"parameters": {"x": 0.5}, "values": {"y": 1}} | fields)
    response = http.post(f"{campaign.url}/observe", content=body, headers={"Content-Type": "application/json"})
    assert expected in refused(response, 422, "invalid_input")
    assert campaign.items("/observations") == []


def test_odd_settings_are_kept_with_warnings_but_an_unknown_label_is_not(http):
    campaign = Campaign(http, parameters=MIXED)
    result = {"parameters": {"x": 1.2, "n": 3.0, "conc": 0.12, "cat": "A"}, "values": {"y": 1}}
    stored = ok(campaign.post("/observe", result), 201)
    assert json.dumps(stored["parameters"]) == '{"x": 1.2, "n": 3, "conc": 0.12, "cat": "A"}'
    assert [warning.split()[0] for warning in stored["warnings"]] == ["x", "conc"]
    result["parameters"]["cat"] = "C"
    assert "'A', 'B'" in refused(campaign.post("/observe", result), 422, "invalid_input")


def test_the_settings_really_achieved_replace_the_suggested(http):
    campaign = Campaign(http, parameters=MIXED)
    [suggestion] = campaign.ask()
    refused(report(campaign, suggestion, values={"z": 1}), 422, "invalid_input")
    assert ok(campaign.get())["pending"] == 1
    stored = ok(report(campaign, suggestion, parameters={"x": 0.25}, values={"y": 1}), 201)
    assert stored["parameters"] == suggestion["parameters"] | {"x": 0.25}
    assert ok(campaign.get(f"/suggestions/{suggestion['id']}"))["state"] == "observed"


def test_a_suggestion_of_another_experiment_is_unknown(http):
    [foreign] = Campaign(http).ask()
    assert foreign["id"] in refused(report(Campaign(http), foreign, values={"y": 1}), 404, "not_found")


def test_a_second_report_on_a_suggestion_never_doubles_it(http):
    campaign = Campaign(http, **IMPURITY)
    [suggestion] = campaign.ask()
    first = ok(report(campaign, suggestion, parameters={"x": 0.25}, values={"y": 1}), 201)
    assert "'impurity'" in first["warnings"][0]
    assert "not stored twice" in ok(report(campaign, suggestion, values={"y": 1}))["warnings"][-1]
    assert first["id"] in refused(report(campaign, suggestion, values={"y": 2}), 409, "already_observed")
    completed = ok(report(campaign, suggestion, values={"impurity": 0.5}))
    assert (completed["values"], completed["warnings"]) == ({"y": 1, "impurity": 0.5}, [])
    assert campaign.items("/observations") == [completed]


def test_a_failed_run_can_be_run_again(http):
    campaign = Campaign(http)
    [suggestion] = campaign.ask()
    ok(report(campaign, suggestion, status="failed"), 201)
    ok(report(campaign, suggestion, status="failed"))
    ok(report(campaign, suggestion, values={"y": 1}), 201)
    assert [each["status"] for each in campaign.items("/observations")] == ["failed", "ok"]


def test_a_late_result_for_an_abandoned_suggestion_is_kept(http):
    campaign = Campaign(http)
    [suggestion] = campaign.ask()
    abandon = f"/suggestions/{suggestion['id']}/abandon"
    assert ok(campaign.post(abandon, key="k"))["state"] == ok(campaign.post(abandon))["state"] == "abandoned"
    assert campaign.items("/suggestions", state="pending") == []
    assert "abandoned" in ok(report(campaign, suggestion, values={"y": 1}), 201)["warnings"][0]
    refused(campaign.post(abandon), 409, "already_observed")
    assert ok(campaign.post(abandon, key="k"))["state"] == "abandoned"
    assert campaign.items("/suggestions")[0]["state"] == "observed"


def test_one_key_stores_one_result_however_it_races(http):
    campaign = Campaign(http)
    result = {"parameters": {"x": 0.5}, "values": {"y": 1}}
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda i: ok(campaign.post("/observe", result, key=f"k{i % 2}"), 201), range(16)))
    assert len({json.dumps(answer) for answer in answers}) == ok(campaign.get())["observations"] == 2
    refused(campaign.post("/observe", result | {"values": {"y": 2}}, key="k0"), 422, "idempotency_key_reused")
    assert ok(campaign.post("/observe", dict(reversed(result.items())), key="k0"), 201) == answers[0]
    ok(Campaign(http).post("/observe", result | {"values": {"y": 2}}, key="k0"), 201)


def test_corrections_keep_their_history(http):
    campaign = Campaign(http, **IMPURITY)
    path = f"/observations/{campaign.observe(1.5, 712, errors={'y': 1})['id']}"
    for _ in range(2):
        ok(campaign.patch(path, parameters={"x": 0.5}, values={"y": 71.2}, reason="typo"))
    ok(campaign.patch(path, values={"impurity": 1, "y": None}))
    latest = ok(campaign.patch(path, excluded=True))
    assert (latest["values"], latest["errors"], latest["excluded"]) == ({"impurity": 1}, {}, True)
    assert [(each["values"], each["reason"]) for each in latest["history"]] == [
        ({"y": 712}, "typo"),
        ({"y": 71.2}, None),
        ({"impurity": 1}, None),
    ]
    assert ok(campaign.get())["observations"] == 0
    refused(campaign.patch(path, values={"impurity": None}), 422, "invalid_input")
    assert campaign.items("/observations") == [latest]
    ok(campaign.patch(path, excluded=False))
    assert ok(campaign.get())["observations"] == 1


def test_pages_neither_skip_nor_repeat(http):
    campaign = Campaign(http)
    ids = [campaign.observe(0.5, y)["id"] for y in range(4)]
    first = ok(campaign.get("/observations", limit=2))
    second = ok(campaign.get("/observations", limit=2, after=first["next"]))
    assert ([each["id"] for each in first["items"] + second["items"]], second["next"]) == (ids, None)
    assert "after" in refused(campaign.get("/observations", after="9" * 30), 422, "invalid_input")


def test_a_result_reported_again_after_its_exclusion_says_so(http):
    campaign = Campaign(http)
    report = {"suggestion_id": campaign.ask()[0]["id"], "values": {"y": 30}}
    first = ok(campaign.post("/observe", report), 201)
    ok(campaign.patch(f"/observations/{first['id']}", excluded=True))
    assert first["warnings"] == [] and "is excluded" in ok(campaign.post("/observe", report), 201)["warnings"][0]
