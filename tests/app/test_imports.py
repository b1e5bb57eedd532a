"""Filled-in run sheets, and undoing an import."""

import csv
import io

import pytest

from tests.support.campaigns import Campaign, ok, refused

TWO_OUTCOMES = {"outcomes": [{"name": "z"}]}


def sheet(campaign, *results, without=()):
    """The dashboard's sheet of the pending runs, with each run's cells filled in from one of `results`."""
    rows = list(csv.DictReader(io.StringIO(campaign.http.get(f"/experiments/{campaign.name}/run-sheet.csv").text)))
    writer = csv.DictWriter(text := io.StringIO(), [name for name in rows[0] if name not in without], "", "ignore")
    writer.writeheader()
    writer.writerows(row | result for row, result in zip(rows, results, strict=True))
    return text.getvalue().encode()


def counts(report):
    return report["imported"], report["updated"], report["skipped"]


def states(campaign):
    return [each["state"] for each in campaign.items("/suggestions")]


def plan(campaign, *settings):
    ok(campaign.post("/queue", {"points": [{"x": x} for x in settings]}))
    return campaign.ask(count=len(settings))


@pytest.mark.parametrize("without", [(), ("suggestion_id",)], ids=["by id", "by number"])
def test_a_repeated_setting_with_the_same_outcome_is_a_run_of_its_own(http, without):
    campaign = Campaign(http)
    for _ in "12":
        plan(campaign, 0.25, 0.5)
        filled = sheet(campaign, {"y": 0, "status": "Worked"}, {"status": "Failed"}, without=without)
        report = ok(campaign.post("/import", filled))
        assert (counts(report), report["warnings"]) == ((2, 0, 0), [])
    assert states(campaign) == ["observed"] * 4
    assert [each["run"] for each in campaign.items("/observations")] == [1, 2, 3, 4]
    for options in ({}, {"allow_duplicates": True}):
        assert counts(ok(campaign.post("/import", filled, **options))) == (0, 0, 2)


@pytest.mark.parametrize("without", [(), ("suggestion_id", "run")], ids=["named", "unnamed"])
def test_an_excluded_result_does_not_come_back_with_shortened_numbers(http, without):
    campaign = Campaign(http)
    plan(campaign, 1 / 3, 0.5)
    exact = sheet(campaign, {"y": 2000 / 3}, {"y": 1}, without=without)
    shortened = sheet(campaign, {"x": 0.333333, "y": 666.666667}, {"y": 1}, without=without)
    ok(campaign.post("/import", exact))
    ok(campaign.patch(f"/observations/{campaign.items('/observations')[0]['id']}", excluded=True))
    report = ok(campaign.post("/import", shortened))
    assert counts(report) == (0, 0, 2) and "excluded, and stays so" in report["warnings"][0]
    assert ok(campaign.get("/best"))["observed"]["values"] == {"y": 1}


def test_a_sheet_charges_each_run_once_and_an_undo_gives_the_cost_back(http):
    campaign = Campaign(http, cost={"run": 2.125, "budget": 10})
    plan(campaign, 0.25, 0.5)
    filled = sheet(campaign, {"y": 1}, {"y": 2, "run_cost": 3})
    first, again = (ok(campaign.post("/import", filled)) for _ in "12")
    assert counts(again) == (0, 0, 2) and ok(campaign.get())["cost_spent"] == 5.125
    ok(campaign.delete(f"/imports/{first['id']}"))
    assert (ok(campaign.get())["cost_spent"], ok(campaign.get())["cost_left"]) == (0, 10)


def test_an_undo_excludes_the_results_and_reopens_the_runs(http):
    campaign = Campaign(http)
    kept, runs = campaign.observe(0.9, 1), plan(campaign, 0.25, 0.5)
    filled = sheet(campaign, {"y": 50}, {"y": 60})
    ok(campaign.post(f"/suggestions/{runs[1]['id']}/abandon"))
    import_id = ok(campaign.post("/import", filled))["id"]
    undone = ok(campaign.delete(f"/imports/{import_id}"))
    assert undone["undone_at"] and ok(campaign.delete(f"/imports/{import_id}")) == undone
    assert states(campaign) == ["pending", "abandoned"]
    assert [(each["excluded"], len(each["history"])) for each in campaign.items("/observations")][1:] == [(True, 1)] * 2
    assert (ok(campaign.get())["observations"], ok(campaign.get("/best"))["observed"]["id"]) == (1, kept["id"])
    assert [each["kind"] for each in campaign.items("/events")][-2:] == ["imported", "import_undone"]
    assert counts(ok(campaign.post("/import", filled))) == (2, 0, 0)
    assert states(campaign) == ["observed"] * 2


def test_an_undo_takes_back_added_outcomes_but_no_later_correction(http):
    campaign = Campaign(http, **TWO_OUTCOMES)
    campaign.post("/import", b"x,y,z\n0.1,1,\n0.2,2,\n")
    assays = b"x,y,z\n0.1,1,5\n0.2,2,6\n"
    import_id = ok(campaign.post("/import", assays))["id"]
    ok(campaign.patch(f"/observations/{campaign.items('/observations')[1]['id']}", values={"z": 7}))
    ok(campaign.delete(f"/imports/{import_id}"))
    found = [(each["values"], each["excluded"]) for each in campaign.items("/observations")]
    assert found == [({"y": 1}, False), ({"y": 2, "z": 7}, False)]
    assert counts(ok(campaign.post("/import", assays))) == (0, 1, 1)


def test_an_import_is_undone_through_its_own_experiment_alone(http):
    campaign, other = Campaign(http), Campaign(http)
    import_id = ok(campaign.post("/import", b"x,y\n0.1,1\n"))["id"]
    refused(other.delete(f"/imports/{import_id}"), 404, "not_found")
    assert ok(campaign.get())["observations"] == 1


def test_the_options_for_headers_blanks_and_bad_rows_travel_in_the_query(http):
    salt = {"name": "salt", "type": "categorical", "values": ["none", "KI"]}
    campaign = Campaign(http, parameters=[{"name": "x", "type": "float", "low": 0, "high": 1}, salt])
    content = "Share,Additive,y\n0.1,,1\n0.2,KI,≥90\n".encode()
    options = {"rename": ["Share=x", "Additive=salt"], "blank": "salt=none", "bad_rows": "skip"}
    assert ok(campaign.post("/import", content, **options))["warnings"][0].startswith("Row 3: skipped")
    assert [each["parameters"] for each in campaign.items("/observations")] == [{"x": 0.1, "salt": "none"}]


@pytest.mark.parametrize("cell", ['{"a": ' * 300 + "1" + "}" * 300, r'{"a": "\ud800"}', '{"a": NaN}'])
def test_a_metadata_cell_meets_the_checks_of_a_json_body(http, cell):
    campaign, quoted = Campaign(http), cell.replace('"', '""')
    response = campaign.post("/import", f'x,y,metadata\n0.1,1,"{quoted}"\n'.encode())
    assert "Row 2" in refused(response, 422, "invalid_file")
    assert campaign.items("/observations") == []


def test_many_rows_get_the_warnings_that_few_get(http):
    """From some size on, rows are screened by column."""
    grid = {"name": "x", "type": "float", "low": 0, "high": 1, "step": 0.1}
    fields = {"constraints": [{"expression": "x < 0.85"}], "outcomes": [{"name": "y", "range": [0, 9]}]}
    few, many = (Campaign(http, parameters=[grid], **fields) for _ in "12")
    rows = b"0.3,1\n0.35,1\n2,1\n0.9,1\n0.7,10\n"
    ok(few.post("/import", b"x,y\n" + rows))
    ok(many.post("/import", b"x,y\n" + rows * 60))
    expected = [each["warnings"] for each in few.items("/observations")]
    assert [bool(each) for each in expected] == [False, True, True, True, True]
    assert [each["warnings"] for each in many.items("/observations")] == expected * 60
