"""Readings, stopped runs, and the way of an outlook to the worker."""

import json

from tests.support.campaigns import Campaign, ok, refused


def read(campaign, run, at, y, key=None):
    return ok(campaign.post(f"/suggestions/{run['id']}/readings", {"at": at, "values": {"y": y}}, key), 201)


def outlook(campaign, run):
    return ok(campaign.get(f"/suggestions/{run['id']}/outlook"))


def test_readings_come_in_any_order_and_can_be_mended(http):
    campaign = Campaign(http, outcomes=[{"name": "twice", "formula": "2 * y"}])
    [run] = campaign.ask()
    for at, y, key in [(5, 310, "first"), (0.5, 3, None), (2, 99, None), (5, 31, None), (2, None, None)]:
        read(campaign, run, at, y, key)
    shown = read(campaign, run, 5, 310, "first")
    assert shown["readings"] == [{"at": 0.5, "values": {"y": 3}}, {"at": 5, "values": {"y": 31}}]
    assert shown == ok(campaign.get(f"/suggestions/{run['id']}")) and shown["state"] == "pending"
    assert [each["details"]["before"] for each in campaign.items("/events")[1:]] == [{"y": 310}, {"y": 99}]
    for values in ({"z": 1}, {"twice": 1}, {"y": "1"}, {}):
        refused(campaign.post(f"/suggestions/{run['id']}/readings", {"at": 1, "values": values}), 422, "invalid_input")


def test_an_outlook_follows_every_reading(http):
    campaign = Campaign(http)
    run, other, finished = campaign.ask(count=3)
    assert outlook(campaign, run)["expected"] == {}
    for y in (3, 30):
        read(campaign, run, 1, y)
        assert outlook(campaign, run)["expected"]["y"]["mean"] == y
    read(campaign, other, 1, 1)
    campaign.tell(finished, 9)
    for at in (1, 2):
        read(campaign, finished, at, 1)
    assert json.loads(outlook(campaign, run)["notes"][0]) == [2, 1]
    ok(campaign.post(f"/suggestions/{other['id']}/abandon"))
    assert json.loads(outlook(campaign, run)["notes"][0]) == [2]
    refused(campaign.get(f"/suggestions/{finished['id']}/outlook"), 409, "already_observed")


def test_a_stopped_run_ends_and_is_never_the_best(http):
    campaign = Campaign(http, budget=3)
    first, second, third = campaign.ask(count=3)
    ok(campaign.post("/observe", {"suggestion_id": first["id"], "status": "stopped"}), 201)
    campaign.tell(second, 99, status="stopped")
    best = campaign.tell(third, 1)
    assert ok(campaign.get("/best"))["observed"]["id"] == best["id"]
    assert [ok(campaign.get())[name] for name in ("pending", "budget_left")] == [0, 0]
