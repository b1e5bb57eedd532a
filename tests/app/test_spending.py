"""What runs are charged, the cost budget, and the earlier campaigns that cost nothing."""

import json
from itertools import permutations

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.domain.ledger import Ledger
from telescope_app.rules import asks, experiments, observations
from telescope_app.schemas.observations import Result
from tests.support.campaigns import Campaign, X, definition, ok, refused


def seen(suggestion):
    return json.loads(suggestion["diagnostics"]["notes"][2])


def spent(campaign):
    shown = ok(campaign.get())
    return shown["cost_spent"], shown["cost_left"]


def test_a_run_is_charged_from_the_clients_own_run_before(http):
    campaign = Campaign(http, "echo", cost={"run": "2 + x", "change": {"x": 10}, "budget": 100})
    assert campaign.observe(0.5, 1)["run_cost"] == 2.5
    ok(campaign.post("/queue", {"points": [{"x": 1}, {"x": 0.25}, {"x": 0}]}))
    assert [each["run_cost"] for each in campaign.ask(count=2, client_id="a")] == [3 + 5, 2.25 + 7.5]
    assert campaign.ask(client_id="b")[0]["run_cost"] == 2 + 5
    third = campaign.ask(count=3, client_id="a")[2]
    assert (seen(third)["previous"], seen(third)["cost_left"]) == ({"x": 0.25}, 100 - 2.5 - 8 - 9.75 - 7)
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
    ok(campaign.post("/import", b"x,y\n0.7,1\n"))
    assert spent(campaign) == (12.5, 7.5)
    ok(campaign.patch(f"/observations/{own['id']}", excluded=True))
    assert spent(campaign) == (12.5, 7.5)
    ok(campaign.patch(f"/observations/{own['id']}", run_cost=0))
    ok(campaign.post("/observe", {"suggestion_id": first["id"], "values": {"y": 1}, "run_cost": 1}))
    assert spent(campaign) == (8.5, 11.5)


def planned(http, *settings, **cost):
    """A campaign in which moving x costs 100 a unit, and its pending runs at these settings."""
    campaign = Campaign(http, "echo", cost={"run": 1, "change": {"x": 100}} | cost)
    ok(campaign.post("/queue", {"points": [{"x": x} for x in settings]}))
    return campaign, campaign.ask(count=len(settings))


def charges(campaign):
    return {each["run"]: each["run_cost"] for each in campaign.items("/observations")}


def test_a_run_is_charged_by_the_settings_that_were_really_run(http):
    campaign, [run] = planned(http, 0.1, run="5 + 100 * x", change={})
    result = campaign.tell(run, 1, parameters={"x": 0.3})
    assert (run["run_cost"], result["run_cost"]) == (15, 35)
    path = f"/observations/{result['id']}"
    assert ok(campaign.patch(path, parameters={"x": 0.2}))["run_cost"] == spent(campaign)[0] == 25
    ok(campaign.patch(path, run_cost=7))
    assert ok(campaign.patch(path, parameters={"x": 0.9}))["run_cost"] == 7


@pytest.mark.parametrize("typed", list(permutations(range(3)))[3:])
def test_the_order_of_typing_changes_no_charge(http, typed):
    campaign, runs = planned(http, 0.1, 0.9, 0.2)
    for index in typed:
        campaign.tell(runs[index], 1, parameters={"x": 0.8} if index == 1 else {})
    assert (charges(campaign), spent(campaign)[0]) == ({1: 1, 2: 71, 3: 61}, 133)
    assert seen(campaign.ask()[0])["previous"] == {"x": 0.2}


@pytest.mark.parametrize("abandoned_first", [True, False])
def test_an_abandoned_run_is_no_predecessor_unless_it_is_run_after_all(http, abandoned_first):
    campaign, (first, second, third) = planned(http, 0.1, 0.9, 0.2)
    steps = [lambda: ok(campaign.post(f"/suggestions/{second['id']}/abandon")), lambda: campaign.tell(third, 1)]
    for step in steps[:: 1 if abandoned_first else -1]:
        step()
    campaign.tell(first, 1)
    assert (charges(campaign), spent(campaign)[0]) == ({1: 1, 3: 11}, 12)
    campaign.tell(second, 1)
    assert charges(campaign) == {1: 1, 2: 81, 3: 71}


def test_a_pending_run_is_promised_what_it_would_be_charged_now(http):
    campaign, (_, second, _) = planned(http, 0.1, 0.9, 0.9, budget=200)
    ok(campaign.post(f"/suggestions/{second['id']}/abandon"))
    assert seen(campaign.ask()[0])["cost_left"] == 200 - 1 - 81


def test_own_and_spoiled_runs_move_the_rig_and_new_prices_leave_old_charges(http):
    campaign, (first, second) = planned(http, 0.1, 0.2, budget=100)
    ok(campaign.patch(f"/observations/{campaign.tell(first, 1)['id']}", excluded=True))
    assert campaign.observe(0.7, 1)["run_cost"] == 61
    last = campaign.tell(second, 1)
    assert last["run_cost"] == 51 and "past the cost budget" in last["warnings"][-1]
    ok(campaign.patch(cost={"change": {"x": 10}}))
    assert campaign.observe(0.4, 1)["run_cost"] == 3
    assert spent(campaign) == (1 + 61 + 51 + 3, 0)


def test_an_import_pays_for_the_runs_that_it_settles_until_it_is_undone(http):
    campaign, (first, second) = planned(http, 0.1, 0.2)
    imported = ok(campaign.post("/import", f"suggestion_id,x,y\n{second['id']},0.5,1\n{first['id']},0.1,1\n".encode()))
    assert (charges(campaign), spent(campaign)[0]) == ({1: 1, 2: 41}, 42)
    campaign.delete(f"/imports/{imported['id']}")
    assert spent(campaign)[0] == 0


def test_an_absent_setting_changes_over_as_nothing(http):
    additive = {"name": "additive", "type": "categorical", "values": ["none", "LiCl"]}
    grade = {"name": "grade", "type": "categorical", "values": ["dry", "wet"], "when": "additive != 'none'"}
    parameters = [additive, grade, X | {"when": "additive != 'none'"}]
    campaign = Campaign(http, parameters=parameters, cost={"run": 1, "change": {"x": 10, "grade": 100}})
    points = [{"additive": "none"}, {"additive": "none", "x": None}, {"additive": "LiCl", "grade": "dry", "x": 0.5}]
    results = [ok(campaign.post("/observe", {"parameters": each, "values": {"y": 1}}), 201) for each in points]
    assert [each["run_cost"] for each in results] == [1, 1, 106]
    corrected = ok(campaign.patch(f"/observations/{results[2]['id']}", parameters={"additive": "none"}))
    assert (corrected["parameters"], corrected["run_cost"]) == ({"additive": "none"}, 1)


def test_a_cost_budget_can_be_spent_to_the_last_unit():
    ledger = Ledger.opened(Definition(**definition(cost={"run": 0.1, "budget": 1})), 9, sum([0.1] * 9))
    assert (ledger.why_spent, ledger.affordable([0.1, 0.1])) == (None, 1)
    assert "is spent" in ledger.after([{"x": 0}]).why_spent


def test_a_budget_that_pays_for_no_point_is_spent_before_anyone_asks(db):
    name = experiments.create(db, Definition(**definition(cost={"run": "5 + x", "budget": 16})))[0].name
    reasons = []
    for _ in range(3):
        observations.observe(db, name, Result(parameters={"x": 0.25}, values={"y": 1}))
        reasons.append(asks.why_spent(db, name))
    assert reasons[:2] == [None, None] and "the 0.25 left" in reasons[2]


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
