"""Imported results count once: by well, by rounded settings, and when a sheet comes back mended."""

import csv
import io
from contextlib import closing

import pytest

from telescope_app.domain.expressions import Expression
from telescope_app.rules import imports
from telescope_app.store.database import Database
from tests.support.campaigns import Campaign, ok, refused


def send(campaign, text, **options):
    return ok(campaign.post("/import", text.encode(), **options))


def counts(report):
    return [report[name] for name in ("imported", "updated", "corrected", "skipped")]


def standing(campaign):
    return [
        (each["parameters"]["x"], each["values"]) for each in campaign.items("/observations") if not each["excluded"]
    ]


def pending(campaign):
    return [each["number"] for each in campaign.items("/suggestions", state="pending")]


def plan(campaign, *settings, **ask):
    ok(campaign.post("/queue", {"points": [{"x": x} for x in settings]}))
    return campaign.ask(count=len(settings), **ask)


@pytest.mark.parametrize(("mended", "after"), [("0.2,25", (0.2, {"y": 25})), ("0.25,20", (0.25, {"y": 20}))])
def test_a_mended_sheet_is_a_conflict_that_can_be_applied_and_taken_back(http, mended, after):
    campaign, again = Campaign(http), f"x,y\n0.1,10\n{mended}\n0.3,30\n"
    send(campaign, "x,y\n0.1,10\n0.2,20\n")
    report = send(campaign, again)
    (conflict,) = report["conflicts"]
    assert (conflict["row"], conflict["observation_id"]) == (3, campaign.items("/observations")[1]["id"])
    assert counts(report) == [1, 0, 0, 2] and (before := standing(campaign))[1] == (0.2, {"y": 20})
    for _ in "12":
        applied = send(campaign, again, conflicts="correct", file_name="march.csv")
        assert counts(applied) == [0, 0, 1, 2] and standing(campaign)[1] == after
        assert ok(campaign.delete(f"/imports/{applied['id']}"))["file_name"] == "march.csv"
        assert standing(campaign) == before


def test_a_row_is_a_replicate_only_where_the_file_shows_that(http):
    campaign = Campaign(http)
    send(campaign, "x,y\n0.1,10\n")
    assert counts(send(campaign, "x,y\n0.1,10\n0.1,11\n")) == [1, 0, 0, 1]
    (conflict,) = send(campaign, "x,y\n0.1,12\n", conflicts="correct")["conflicts"]
    assert not conflict["can_apply"] and len(standing(campaign)) == 2
    assert "replicate" in send(campaign, "x,y\n0.1,12\n0.5,1\n0.6,1\n")["warnings"][0]
    assert counts(send(campaign, "x,y\n0.1,13\n", allow_duplicates=True)) == [1, 0, 0, 0]


def test_no_file_undoes_a_correction_by_hand(http):
    campaign = Campaign(http)
    send(campaign, "x,y\n0.1,10\n")
    ok(campaign.patch(f"/observations/{campaign.items('/observations')[0]['id']}", values={"y": 1}))
    assert "corrected in Telescope" in send(campaign, "x,y\n0.1,10\n", conflicts="correct")["warnings"][0]
    assert standing(campaign) == [(0.1, {"y": 1})]


def test_rounded_settings_settle_their_run_once_in_either_order(http):
    campaign, sheet = Campaign(http), "x,y\n0.3333,1\n0.6667,2\n"
    typed, _, _ = plan(campaign, 1 / 3, 2 / 3, 0.9)
    ok(campaign.post("/observe", {"suggestion_id": typed["id"], "values": {"y": 1}}), 201)
    assert counts(send(campaign, sheet)) == [1, 0, 0, 1] and pending(campaign) == [3]
    assert counts(send(campaign, sheet)) == [0, 0, 0, 2]
    assert [each["run"] for each in send(campaign, "x,y\n0.3333,5\n0.6667,6\n")["conflicts"]] == [1, 2]


def test_settings_that_fit_two_runs_settle_neither(http):
    campaign = Campaign(http)
    plan(campaign, 0.501, 0.502)
    assert "runs 1, 2" in send(campaign, "x,y\n0.5,1\n")["conflicts"][0]["detail"] and standing(campaign) == []


def test_results_come_back_by_well_and_the_files_show_the_wells(http):
    campaign = Campaign(http, outcomes=[{"name": "z"}])
    runs = plan(campaign, 0.1, 0.2, 0.3, 0.4, plate={"name": "P7", "wells": 6, "skip": ["A1"]})
    ok(campaign.post(f"/suggestions/{runs[0]['id']}/abandon"))
    sheet = csv.DictReader(io.StringIO(http.get(f"/experiments/{campaign.name}/run-sheet.csv").text))
    assert [(row["plate"], row["well"]) for row in sheet] == [("P7", "A3"), ("P7", "B1"), ("P7", "B2")]
    report = send(campaign, "Well,x,y\nB01,0.3,3\nA03,0.4,2\n", plate="P7")
    assert [(each["row"], each["run"]) for each in report["conflicts"]] == [(3, 2)] and pending(campaign) == [2, 4]
    report = send(campaign, ",1,2,3\nA,0,0,20\nB,30,40,\n", plate="P7", outcome="z")
    assert counts(report) == [2, 1, 0, 1] and "abandoned" in report["conflicts"][0]["detail"]
    assert standing(campaign) == [(0.3, {"y": 3, "z": 30}), (0.2, {"z": 20}), (0.4, {"z": 40})]
    export = campaign.get("/export").text
    assert [row["well"] for row in csv.DictReader(io.StringIO(export))] == ["B1", "A3", "B2"]
    assert counts(send(campaign, export)) == [0, 0, 0, 3]
    assert counts(send(Campaign(http, outcomes=[{"name": "z"}]), export)) == [3, 0, 0, 0]


def test_two_rows_for_one_run_are_joined_unless_they_disagree(http):
    campaign = Campaign(http, outcomes=[{"name": "z"}])
    plan(campaign, 0.1, 0.2)
    report = send(campaign, "run,y,z\n1,1,\n1,,2\n2,3,\n2,4,\n", conflicts="correct")
    assert [each["row"] for each in report["conflicts"]] == [4, 5]
    assert (standing(campaign), pending(campaign)) == ([(0.1, {"y": 1, "z": 2})], [2])


def test_a_run_is_charged_once_and_by_what_was_really_run(http):
    campaign, options = Campaign(http, cost={"run": "5 + 10 * x"}), {"rename": ["a=y", "b=y"]}
    plan(campaign, 0.1)
    sheet = "suggestion_id,x,a,b,run_cost\n{},0.3,21.5,22,6\n".format(campaign.items("/suggestions")[0]["id"])
    assert counts(send(campaign, sheet, **options)) == [2, 0, 0, 0] and ok(campaign.get())["cost_spent"] == 8
    assert counts(send(campaign, sheet, **options)) == [0, 0, 0, 2]
    assert counts(send(campaign, "run,a,b\n1,21.5,23\n", conflicts="correct", **options)) == [0, 0, 1, 1]
    assert standing(campaign) == [(0.3, {"y": 21.5}), (0.3, {"y": 23})]


def test_a_note_and_a_status_written_later_are_stored_and_taken_back(http):
    campaign = Campaign(http)
    plan(campaign, 0.1)
    send(campaign, "run,y\n1,5\n")
    assert counts(send(campaign, "run,y,notes\n1,5,cloudy\n")) == [0, 1, 0, 0]
    stopped = send(campaign, "run,y,status\n1,5,stopped\n", conflicts="correct")
    assert campaign.items("/observations")[0]["status"] == "stopped"
    ok(campaign.delete(f"/imports/{stopped['id']}"))
    (stored,) = campaign.items("/observations")
    assert (stored["status"], stored["metadata"]) == ("ok", {"notes": "cloudy"})


def test_a_frame_travels_as_json(http):
    campaign = Campaign(http)
    assert ok(campaign.post("/import", {"columns": ["x", "y"], "rows": [[0.125, 1]]}))["imported"] == 1
    assert "Row 2 has 1 cells" in refused(
        campaign.post("/import", {"columns": ["x", "y"], "rows": [[1]]}), 422, "invalid_input"
    )


def test_an_export_brings_no_charge_for_an_import_that_was_undone(http):
    campaign, copy = (Campaign(http, cost={"run": 1}) for _ in "12")
    first = send(campaign, "x,y,run_cost\n0.1,1,5")
    ok(campaign.delete(f"/imports/{first['id']}"))
    assert send(copy, campaign.get("/export").text)["imported"] == 1 and ok(copy.get())["cost_spent"] == 0


def test_a_reader_does_not_revive_a_well_that_failed(http):
    campaign = Campaign(http)
    failed, _ = plan(campaign, 0.1, 0.2, plate={"name": "P7", "wells": 6})
    ok(campaign.post("/observe", {"suggestion_id": failed["id"], "status": "failed"}), 201)
    assert "failed" in send(campaign, "well,y\nA1,0\nA2,5\n", plate="P7")["conflicts"][0]["detail"]
    assert standing(campaign) == [(0.1, {}), (0.2, {"y": 5})]


def test_a_replicate_may_have_the_value_that_a_result_once_had(http):
    campaign = Campaign(http)
    send(campaign, "x,y\n0.1,10\n")
    send(campaign, "x,y\n0.1,12\n", conflicts="correct")
    assert send(campaign, "x,y\n0.1,10\n0.1,12\n")["conflicts"] == []
    assert standing(campaign) == [(0.1, {"y": 12}), (0.1, {"y": 10})]


def test_undoing_many_corrections_checks_the_constraints_by_columns(server, http, monkeypatch):
    campaign, rows = Campaign(http, constraints=[{"expression": "x * x < 0.99"}]), range(251)
    send(campaign, "x,y\n" + "".join(f"{row / 250},1\n" for row in rows))
    warnings = [each["warnings"] for each in campaign.items("/observations")]
    sheet = "observation_id,x,y\n" + "".join(f"{each['id']},0.5,2\n" for each in campaign.items("/observations"))
    mended = send(campaign, sheet, conflicts="correct")
    assert mended["corrected"] == len(rows)

    calls, evaluate = [], Expression.evaluate
    monkeypatch.setattr(Expression, "evaluate", lambda *given, **named: calls.append(1) or evaluate(*given, **named))
    with closing(Database(server.database)) as db:
        imports.undo(db, campaign.name, mended["id"])
    assert 0 < len(calls) < 10
    assert standing(campaign) == [(row / 250, {"y": 1}) for row in rows]
    assert [each["warnings"] for each in campaign.items("/observations")] == warnings and sum(map(bool, warnings)) == 2
