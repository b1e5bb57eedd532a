"""Plates: a run keeps its well for good, and later asks fill the free ones."""

import pytest

from tests.support.campaigns import Campaign, X, ok, refused

T = {"name": "T", "type": "float", "low": 20, "high": 120}


def wells(runs):
    return [each["well"] for each in runs]


def test_wells_stay_put_and_later_asks_fill_the_free_ones(http):
    campaign = Campaign(http)
    ok(campaign.post("/queue", {"points": [{"x": 0}]}))
    control, second, third = runs = campaign.ask(count=3, plate={"name": "P 7", "wells": 6, "skip": ["a02"]})
    assert wells(runs) == ["A1", "A3", "B1"] and {each["plate"] for each in runs} == {"P 7"}
    ok(campaign.post(f"/suggestions/{second['id']}/abandon"))
    result = campaign.tell(third, 5)
    assert (result["plate"], result["well"]) == ("P 7", "B1")

    answer = ok(campaign.post("/suggest", {"count": 4, "plate": {"name": "P 7"}}))
    assert wells(answer["suggestions"]) == ["B2", "B3"] and "no free well" in answer["warnings"][0]
    assert "no free well" in refused(campaign.post("/suggest", {"plate": {"name": "P 7"}}), 422, "impossible_ask")

    plate = ok(campaign.get("/plates/P 7"))
    assert (plate["size"], plate["skip"], plate["rows"], plate["columns"]) == (6, ["A2"], ["A", "B"], [1, 2, 3])
    assert [plate[name] for name in ("pending", "observed", "abandoned", "free")] == [3, 1, 1, 0]
    shown = [(each["well"], each["control"], each["suggestion"]["id"], each["result"]) for each in plate["wells"][:3]]
    assert shown == [
        ("A1", True, control["id"], None),
        ("A3", False, second["id"], None),
        ("B1", False, third["id"], result),
    ]


def test_plates_are_listed_and_abandoned_one_by_one(http):
    campaign = Campaign(http)
    first = campaign.ask(count=9, plate={"name": "b", "order": "columns"})
    assert wells(first)[-3:] == ["G1", "H1", "A2"]
    campaign.ask(plate={"name": "a", "wells": 384})
    campaign.tell(first[0], 1)
    plate = ok(campaign.post("/plates/b/abandon"))
    assert (plate["pending"], plate["observed"], plate["abandoned"]) == (0, 1, 8)
    page = ok(campaign.get("/plates", limit=1))
    listed = page["items"] + ok(campaign.get("/plates", after=page["next"]))["items"]
    assert [(each["name"], each["size"], each["pending"]) for each in listed] == [("b", 96, 0), ("a", 384, 1)]
    assert [each["details"]["suggestion_numbers"] for each in campaign.items("/events")[1:]] == [list(range(2, 10))]
    assert "'a', 'b'" in refused(campaign.post("/plates/c/abandon"), 404, "not_found")


def test_a_client_resumes_its_plate_and_no_other(http):
    campaign = Campaign(http)
    first = campaign.ask(count=2, client_id="arm", plate={"name": "P1"})
    again = campaign.ask(count=3, client_id="arm", plate={"name": "P1"})
    assert again[:2] == first and wells(again) == ["A1", "A2", "A3"]
    [other] = campaign.ask(client_id="arm", plate={"name": "P2"})
    assert (other["number"], other["well"]) == (4, "A1")


def test_what_a_plate_shares_holds_for_its_later_wells(http):
    campaign = Campaign(http, parameters=[X, T])
    ask = {"count": 2, "same": ["T"], "plate": {"name": "P1"}}
    assert len({each["parameters"]["T"] for each in campaign.ask(**ask) + campaign.ask(**ask)}) == 1


@pytest.mark.parametrize(
    ("plate", "expected"),
    [
        ({"name": "P1", "wells": 24}, "has 6 wells"),
        ({"name": "P1", "skip": ["C1"]}, "lacks 'C1'"),
        ({"name": "P2", "skip": ["7"]}, "plate.skip[0]"),
        ({"name": "P2", "wells": 100}, "plate.wells"),
        ({"name": "P/2"}, "slashes"),
    ],
)
def test_an_impossible_plate_is_refused_and_not_stored(http, plate, expected):
    campaign = Campaign(http)
    campaign.ask(plate={"name": "P1", "wells": 6})
    assert expected in refused(campaign.post("/suggest", {"plate": plate}), 422, "invalid_input")
    assert [each["free"] for each in campaign.items("/plates")] == [5]


def test_many_runs_are_abandoned_together_or_not_at_all(http):
    campaign = Campaign(http)
    runs = campaign.ask(count=3)
    campaign.tell(runs[2], 1)
    ids = [each["id"] for each in runs]
    assert "3" in refused(campaign.post("/suggestions/abandon", {"ids": ids}), 409, "already_observed")
    refused(campaign.post("/suggestions/abandon", {"ids": [ids[0], "unknown"]}), 404, "not_found")
    assert ok(campaign.get())["pending"] == 2
    answer = ok(campaign.post("/suggestions/abandon", {"ids": ids[:2]}))
    assert answer["items"] == campaign.items("/suggestions", state="abandoned") and len(answer["items"]) == 2
