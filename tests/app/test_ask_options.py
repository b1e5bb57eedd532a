"""What holds for one ask alone, and the queue of recipes."""

import json

import pytest

from tests.support.campaigns import Campaign, X, ok, refused

SOLVENT = {"name": "solvent", "type": "categorical", "values": ["THF", "MeOH", "DMF"]}
HUMIDITY = {"name": "humidity", "type": "float", "low": 20, "high": 80, "context": True}


def ids(suggestions):
    return [each["id"] for each in suggestions]


def column(suggestions, name):
    return [each["parameters"][name] for each in suggestions]


def test_the_worker_gets_the_options_and_the_abandoned_points(http):
    campaign = Campaign(http, "echo", parameters=[X, SOLVENT, {**X, "name": "z"}])
    [given_up] = campaign.ask()
    ok(campaign.post(f"/suggestions/{given_up['id']}/abandon"))
    options = {"fixed": {"z": 1}, "where": "solvent != 'THF'", "same": ["solvent"], "explore": True}
    seen = json.loads(campaign.ask(count=2, **options)[0]["diagnostics"]["notes"][-1])
    assert {name: seen[name] for name in options} == options
    assert (seen["abandoned"], seen["pending"]) == ([given_up["parameters"]], [])


@pytest.mark.parametrize(
    ("ask", "code", "named"),
    [
        ({"fixed": {"colour": 1}}, "invalid_input", "colour"),
        ({"fixed": {"solvent": "water"}}, "invalid_input", "water"),
        ({"where": "solvent == 'water'"}, "invalid_input", "water"),
        ({"same": ["colour"]}, "invalid_input", "colour"),
        ({"where": "x > 2"}, "impossible_ask", "x > 2"),
        ({"fixed": {"solvent": "MeOH", "x": 0.9}}, "impossible_ask", "constraints[0]"),
    ],
)
def test_a_faulty_or_impossible_ask_is_refused_by_name(http, ask, code, named):
    rule = {"expression": "not (solvent == 'MeOH' and x > 0.5)"}
    campaign = Campaign(http, parameters=[X, SOLVENT], constraints=[rule])
    assert named in refused(campaign.post("/suggest", ask), 422, code)
    assert campaign.items("/suggestions") == []


def test_held_suggestions_come_back_only_if_they_fit_the_ask(http):
    campaign = Campaign(http, parameters=[X, SOLVENT])
    [in_thf] = campaign.ask(client_id="robot", fixed={"solvent": "THF"})
    in_dmf = campaign.ask(client_id="robot", count=2, fixed={"solvent": "DMF"})
    assert column(in_dmf, "solvent") == ["DMF", "DMF"]
    assert ids(campaign.ask(client_id="robot", where="solvent != 'THF'")) == ids(in_dmf[:1])
    assert ids(campaign.ask(client_id="robot")) == ids([in_thf])
    plate = campaign.ask(client_id="robot", count=4, same=["solvent"])
    assert ids(plate[:2]) == ids(in_dmf) and column(plate, "solvent") == ["DMF"] * 4
    [exploring] = campaign.ask(client_id="robot", explore=True)
    assert exploring["number"] == 6 and ids(campaign.ask(client_id="robot", explore=True)) == ids([exploring])


def test_a_context_that_is_not_given_is_the_last_observed_one(http):
    campaign = Campaign(http, parameters=[X, HUMIDITY])
    [first] = campaign.ask()
    assert "none has been observed" in first["diagnostics"]["notes"][-1]
    campaign.tell(first, 1, parameters={"humidity": 61.5})
    [assumed] = campaign.ask(client_id="robot")
    assert assumed["parameters"]["humidity"] == 61.5 and "last observed" in assumed["diagnostics"]["notes"][-1]
    [given] = campaign.ask(fixed={"humidity": 30})
    assert given["parameters"]["humidity"] == 30 and "humidity" not in " ".join(given["diagnostics"]["notes"])
    campaign.tell(given, 2)
    assert ids(campaign.ask(client_id="robot")) == ids([assumed])


def test_a_context_outside_its_bounds_does_not_stop_the_campaign(http):
    campaign = Campaign(http, parameters=[X, HUMIDITY | {"step": 5}])
    ok(campaign.post("/observe", {"parameters": {"x": 0.5, "humidity": 91.2}, "values": {"y": 1}}), 201)
    [suggestion] = campaign.ask()
    assert "91.2" in suggestion["diagnostics"]["notes"][-1]


def test_queued_points_come_first_once_and_in_order(http):
    campaign = Campaign(http, "echo")
    campaign.observe(0.9, 4)
    points = {"points": [{"x": 0.25}, {"x": 0.5}, {"x": 0.25}]}
    assert ok(campaign.post("/queue", points, key="once")) == ok(campaign.post("/queue", points, key="once"))
    [first] = campaign.ask()
    assert (first["method"], first["parameters"], first["predicted"]["y"]["mean"]) == ("queued", {"x": 0.25}, 4)
    assert column(campaign.items("/queue"), "x") == [0.5, 0.25]
    rest = campaign.ask(count=3)
    assert [each["method"] for each in rest] == ["queued", "queued", "mlmc"]
    assert json.loads(rest[-1]["diagnostics"]["notes"][-1])["pending"] == points["points"]
    assert campaign.items("/queue") == []


def test_a_queued_point_that_does_not_fit_the_ask_goes_on_waiting(http):
    campaign = Campaign(http, parameters=[X, SOLVENT, HUMIDITY], budget=4)
    recipes = [{"x": x, "solvent": solvent} for x, solvent in ((0, "THF"), (0.1, "DMF"), (0.2, "MeOH"), (0.3, "DMF"))]
    ok(campaign.post("/queue", {"points": recipes}))
    ask = {"count": 3, "where": "solvent != 'THF'", "same": ["solvent"], "fixed": {"humidity": 33}}
    answer = ok(campaign.post("/suggest", ask))
    plate = answer["suggestions"]
    assert (column(plate, "x")[:2], column(plate, "solvent"), column(plate, "humidity")) == (
        [0.1, 0.3],
        ["DMF"] * 3,
        [33] * 3,
    )
    assert "2 queued point(s)" in answer["warnings"][0]
    assert column(campaign.ask(count=2), "x") == [0]  # the budget has room for one
    assert column(campaign.items("/queue"), "x") == [0.2]


def test_the_queue_takes_valid_points_alone_and_can_be_emptied(http):
    campaign = Campaign(http)
    assert "points[1]" in refused(campaign.post("/queue", {"points": [{"x": 0}, {"x": 2}]}), 422, "invalid_input")
    assert campaign.items("/queue") == []
    first, *_ = ok(campaign.post("/queue", {"points": [{"x": 0}, {"x": 0.5}, {"x": 1}]}))["items"]
    assert campaign.delete(f"/queue/{first['id']}").status_code == 204
    refused(campaign.delete(f"/queue/{first['id']}"), 404, "not_found")
    assert column(campaign.items("/queue"), "x") == [0.5, 1]
    assert campaign.delete("/queue").status_code == 204
    assert campaign.ask()[0]["method"] == "mlmc"
