"""Plates, abandoning, readings and a spent budget, by the pages' forms on the fake engine."""

import re

import pytest

from tests.support.campaigns import Campaign, X, ok
from tests.support.processes import wait_until


def home(campaign):
    return f"/experiments/{campaign.name}"


def ask(visitor, campaign, typed):
    return visitor.open(home(campaign)).submit(home(campaign) + "/ask", typed)


def wells(page):
    return dict(re.findall(r'title="([A-P]\d+): ([^"]*)"', page.html))


def test_a_plate_is_filled_by_clicks_and_keeps_its_wells(http, visitor):
    campaign = Campaign(http)
    ok(campaign.post("/queue", {"points": [{"x": 0.5}]}))
    ask(visitor, campaign, {"plate.name": "P 7&", "plate.wells": "12", "plate.skip": "a01 - B1; c4"})
    runs = wait_until(lambda: campaign.items("/suggestions"))
    assert [run["well"] for run in runs] == ["A2", "A3", "A4", "B2", "B3", "B4", "C1", "C2", "C3"]
    before = wells(visitor.open(home(campaign) + "/plate"))
    assert (before["A1"], before["A2"]) == ("left empty", "run 1, control, 0.5")

    for run, y in zip(runs, (100, 10, 30), strict=False):
        campaign.tell(run, y)
    ok(campaign.post(f"/suggestions/{runs[3]['id']}/abandon"))
    campaign.ask(count=2, plate={"name": "P8"})
    heat = visitor.open(home(campaign) + "/plate", plate="P 7&")
    assert [wells(heat)[well] for well in ("A3", "B2", "B3")] == ["run 2, 10", "run 4, abandoned", "run 5"]
    assert "A 1 100 2 10 3 30 20 B" in heat.text  # the row's average leaves out the control
    sheet = visitor.open(home(campaign) + "/run-sheet", plate="P 7&").text
    assert "5 P 7& B3" in sheet
    assert "P8" not in sheet


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"plate.wells": "24"}, "plate.name"),
        ({"plate.name": "a/b"}, "plate.name"),
        ({"plate.name": "P1", "plate.skip": "A1, 12"}, "plate.skip"),
        ({"plate.name": "P1", "plate.wells": "24", "plate.skip": "H12"}, "plate.skip"),
    ],
)
def test_a_slip_about_the_plate_is_marked(http, visitor, typed, field):
    campaign = Campaign(http)
    assert ask(visitor, campaign, typed).marked == [field]
    assert not campaign.items("/plates")


def test_many_runs_are_abandoned_but_not_one_that_was_reported_meanwhile(http, visitor):
    campaign = Campaign(http)
    runs, path = campaign.ask(count=4), home(campaign) + "/abandon"
    page = visitor.open(path)
    campaign.tell(runs[0], 1)
    told = page.submit(path, {f"run.{run['id']}": "on" for run in runs[:3]}).text
    assert re.search("2 runs abandoned.*were not abandoned: 1", told)
    assert [run["state"] for run in campaign.items("/suggestions")] == ["observed", "abandoned", "abandoned", "pending"]


@pytest.mark.parametrize("budget", [{"budget": 2}, {"cost": {"run": 8, "budget": 20}}])
def test_a_spent_budget_invites_no_more_runs(http, visitor, budget):
    campaign = Campaign(http, **budget)
    assert "Suggest runs" in visitor.open(home(campaign)).text
    runs = campaign.ask(count=2)
    assert "The pending runs use up the budget" in visitor.open(home(campaign)).text
    for run in runs:
        campaign.tell(run, 1)
    page = visitor.open(home(campaign)).text
    assert "The budget is spent" in page
    assert not re.search("Suggest runs|Ask for", page)


def test_the_reason_stands_beside_each_run(http, visitor):
    campaign = Campaign(http)
    runs = campaign.ask(count=2)
    reason = runs[0]["why"]["text"]
    assert visitor.open(home(campaign)).text.count(reason) == 2
    assert reason in visitor.open(f"{home(campaign)}/runs/{runs[0]['id']}").text


def test_readings_are_entered_mended_and_drawn_and_the_run_is_stopped(http, visitor):
    campaign = Campaign(http)
    (run,) = campaign.ask()
    here = f"{home(campaign)}/runs/{run['id']}"

    def save(page, *rows):
        typed = {
            (f"readings/{field}", n): text
            for n, *row in rows
            for field, text in zip(("at", "values.y"), row, strict=True)
        }
        return page.submit(here + "/readings", typed)

    def stored():
        return [(each["at"], each["values"]["y"]) for each in campaign.items("/suggestions")[0]["readings"]]

    page = save(save(visitor.open(here), (0, "1", "3,5")), (1, "20", "8"))
    assert stored() == [(1, 3.5), (20, 8)]
    assert save(page, (2, "1", "9")).marked == ["readings/at"]
    ok(campaign.post(f"/suggestions/{run['id']}/readings", {"at": 1, "values": {"y": 4}}), 201)
    page = save(page, (1, "2", "8"))  # it still shows 3.5, which must not come back
    assert stored() == [(1, 4), (2, 8)]
    assert '"name":"This run","x":[1.0,2.0,null],"y":[4.0,8.0,null]' in page.html
    save(page, (0, "1", ""))
    assert stored() == [(2, 8)]

    assert "Runs under way" in visitor.open(home(campaign)).text
    outlook = wait_until(lambda: (part := visitor.open(here + "/outlook")).status == 200 and part)
    assert "y should end at" in outlook.text
    for _ in range(2):
        outlook.submit(here + "/stop")
    assert [each["status"] for each in campaign.items("/observations")] == ["stopped"]


def test_a_conditional_setting_is_asked_for_only_where_it_exists(http, visitor):
    route = {"name": "route", "type": "categorical", "values": ["heat", "light"]}
    campaign = Campaign(http, parameters=[route, X | {"when": "route == 'light'"}])
    adding = home(campaign) + "/results/new"
    assert visitor.open(adding).submit(adding, {"parameters.route": "light", "values.y": "1"}).marked == [
        "parameters.x"
    ]
    visitor.open(adding).submit(adding, {"parameters.route": "light", "parameters.x": "0.5", "values.y": "1"})
    editing = f"{home(campaign)}/results/{campaign.items('/observations')[0]['id']}"
    visitor.open(editing).submit(editing, {"parameters.route": "heat"})
    assert campaign.items("/observations")[0]["parameters"] == {"route": "heat"}
    ok(campaign.post("/queue", {"points": [{"route": "heat"}]}))
    campaign.ask(count=2, plate={"name": "P1"})
    for path in ("", "/results", "/run-sheet", "/abandon", "/plate?show=x"):
        assert visitor.open(home(campaign) + path).status == 200
