"""What runs are charged, the cost budget, and the earlier campaigns that cost nothing."""

import json

from tests.support.campaigns import Campaign, ok, refused


def seen(suggestion):
    return json.loads(suggestion["diagnostics"]["notes"][2])


def spent(campaign):
    shown = ok(campaign.get())
    return shown["cost_spent"], shown["cost_left"]


def test_a_run_is_charged_from_the_clients_own_run_before(http):
    campaign = Campaign(http, "echo", cost={"run": "2 + x", "change": {"x": 10}, "budget": 100})
    assert campaign.observe(0.5, 1)["run_cost"] is None
    ok(campaign.post("/queue", {"points": [{"x": 1}, {"x": 0.25}, {"x": 0}]}))
    assert [each["run_cost"] for each in campaign.ask(count=2, client_id="a")] == [3 + 5, 2.25 + 7.5]
    assert campaign.ask(client_id="b")[0]["run_cost"] == 2 + 5
    third = campaign.ask(count=3, client_id="a")[2]
    assert (seen(third)["previous"], seen(third)["cost_left"]) == ({"x": 0.25}, 100 - 8 - 9.75 - 7)
    x = third["parameters"]["x"]
    assert abs(third["run_cost"] - (2 + x + 10 * abs(x - 0.25))) < 1e-9


def test_the_spending_follows_results_and_their_corrections(http):
    campaign = Campaign(http, cost={"run": 3, "budget": 20})
    first, second = campaign.ask(count=2)
    assert campaign.tell(first, 1)["run_cost"] == 3
    mistyped = campaign.tell(second, 1, run_cost=1e30)
    assert "past the cost budget" in mistyped["warnings"][0]
    ok(campaign.patch(f"/observations/{mistyped['id']}", run_cost=4.5))
    own = campaign.observe(0.5, 1, run_cost=2)
    campaign.observe(0.6, 1)
    assert spent(campaign) == (9.5, 10.5)
    ok(campaign.patch(f"/observations/{own['id']}", excluded=True))
    ok(campaign.post("/observe", {"suggestion_id": first["id"], "values": {"y": 1}, "run_cost": 1}))
    assert spent(campaign) == (5.5, 14.5)


def test_no_ask_plans_past_the_cost_budget(http):
    campaign = Campaign(http, cost={"run": "3 + 0.1 * x", "budget": 10})
    answer = ok(campaign.post("/suggest", {"count": 5}))
    assert len(answer["suggestions"]) == 3 and "budget" in answer["warnings"][0]
    ok(campaign.post("/queue", {"points": [{"x": 0}]}))
    assert "cost budget" in refused(campaign.post("/suggest"), 409, "budget_spent")
    ok(campaign.post(f"/suggestions/{answer['suggestions'][0]['id']}/abandon"))
    assert campaign.ask()[0]["method"] == "queued"


def test_answers_follow_a_source_and_outlive_it(http):
    source = Campaign(http)
    first = source.observe(0.1, 10)
    campaign = Campaign(http, "echo", learn_from=[source.name], budget=5)

    def predicted():
        return ok(campaign.post("/predict", {"points": [{"x": 0.5}]}))["predictions"][0]["y"]["mean"]

    assert predicted() == 10 and ok(campaign.get("/best"))["observed"] is None
    campaign.observe(0.2, 2)
    assert predicted() == 6
    ok(source.patch(f"/observations/{first['id']}", values={"y": 20}))
    assert predicted() == 11
    assert seen(campaign.ask()[0])["sources"] == {source.name: [{"y": 20}]}
    source.delete()
    assert predicted() == 2 and ok(campaign.post("/suggest"))["warnings"] == []


def test_a_source_that_no_longer_matches_is_named_in_each_ask(http):
    source = Campaign(http)
    campaign = Campaign(http, "echo", learn_from=[source.name])
    ok(source.patch(objectives=[{"name": "z", "goal": "maximize"}]))
    answer = ok(campaign.post("/suggest"))
    assert source.name in answer["warnings"][0] and seen(answer["suggestions"][0])["sources"] == {}
