import json

import pytest

from tests.support.campaigns import Campaign, ok, refused

TWO_OUTCOMES = {"outcome_constraints": [{"name": "z", "op": "<=", "value": 2}]}
FILE = b"x,y\n0.1,1\n0.1,1\n0.3,3\n"


def counts(response):
    report = ok(response)
    return report["imported"], report["updated"], report["skipped"]


def test_a_dry_run_reports_what_the_import_then_does(http):
    campaign = Campaign(http)
    data = b"x,y\n0.5,\n" + b"".join(b"%d,1\n" % x for x in range(2, 502))
    dry = ok(campaign.post("/import", data, dry_run=True))
    assert campaign.items("/observations") == []
    assert ok(campaign.post("/import", data)) | {"id": None} == dry | {"dry_run": False}
    assert dry["imported"] == len(campaign.items("/observations")) == 500
    assert len(dry["warnings"]) == 2 and "Row 3: x = 2.0 is outside" in dry["warnings"][1]
    assert "499 more" in dry["warnings"][1]


def test_one_bad_row_imports_nothing(http):
    campaign = Campaign(http)
    assert "Row 5" in refused(campaign.post("/import", FILE + b"hot,4\n"), 422, "invalid_file")
    bulky = json.dumps({"note": "x" * 70_000}).replace('"', '""').encode()
    data = b'x,y,metadata\n0.1,1,\n0.2,2,"%s"\n' % bulky
    assert "Row 3: metadata" in refused(campaign.post("/import", data), 422, "invalid_file")
    assert campaign.items("/observations") == []


def test_the_same_rows_again_are_skipped_with_a_warning(http):
    campaign = Campaign(http)
    assert counts(campaign.post("/import", FILE)) == (3, 0, 0)
    again = campaign.post("/import", b"Y;X\n3;0,3\n1;0,1\n1;0,1\n")
    assert counts(again) == (0, 0, 3) and "allow_duplicates" in again.json()["warnings"][0]
    assert counts(campaign.post("/import", FILE + b"0.1,1\n0.4,4\n")) == (2, 0, 3)
    assert counts(campaign.post("/import", FILE, allow_duplicates=True)) == (3, 0, 0)


def test_an_old_file_does_not_undo_a_correction(http):
    campaign = Campaign(http)
    campaign.post("/import", FILE)
    ok(campaign.patch(f"/observations/{campaign.items('/observations')[2]['id']}", values={"y": 30}))
    assert counts(campaign.post("/import", FILE)) == (0, 0, 3)
    assert campaign.items("/observations")[2]["values"] == {"y": 30}


def test_a_row_that_has_gained_an_assay_completes_its_observation(http):
    campaign = Campaign(http, **TWO_OUTCOMES)
    campaign.post("/import", b"x,y,z\n0.1,1,\n0.2,2,\n")
    assert counts(campaign.post("/import", b"x,y,z\n0.1,1,0.5\n0.2,2,\n")) == (0, 1, 1)
    assert [each["values"] for each in campaign.items("/observations")] == [{"y": 1, "z": 0.5}, {"y": 2}]


@pytest.mark.parametrize(("saved", "updated"), [("0.333333333333333", 1), ("0.333333333", 1), ("0.33", 0)])
def test_an_assay_is_added_to_a_row_whose_numbers_a_spreadsheet_has_shortened(http, saved, updated):
    campaign = Campaign(http, **TWO_OUTCOMES)
    stored = campaign.observe(1 / 3, 1 / 3)
    report = campaign.post("/import", f"observation_id,x,y,z\n{stored['id']},{saved},{saved},1\n".encode())
    assert counts(report) == (0, updated, 1 - updated)
    assert len(report.json()["conflicts"]) == 1 - updated
    (after,) = campaign.items("/observations")
    assert (after["parameters"], after["values"]["y"], "z" in after["values"]) == ({"x": 1 / 3}, 1 / 3, updated)


def test_an_error_is_added_later_and_what_a_correction_removed_stays_removed(http):
    campaign, data = Campaign(http, **TWO_OUTCOMES), b"x,y,z,y_error\n0.1,1,2,0.5\n"
    campaign.post("/import", b"x,y,z\n0.1,1,2\n")
    assert counts(campaign.post("/import", data)) == (0, 1, 0)
    (stored,) = campaign.items("/observations")
    assert stored["errors"] == {"y": 0.5}
    ok(campaign.patch(f"/observations/{stored['id']}", values={"z": None}))
    assert counts(campaign.post("/import", data)) == (0, 0, 1)


def test_edits_in_a_file_that_change_nothing_stored_are_pointed_out(http):
    campaign = Campaign(http)
    campaign.post("/import", b"x,y\n0.1,10\n0.2,810\n")
    excluded, mended = ok(campaign.post("/import", b"x,y,excluded\n0.1,10,true\n0.2,81,\n"))["warnings"]
    assert "excludes no stored observation" in excluded
    assert mended.startswith("Not stored: 1 conflict, from row 3.")


def test_an_import_under_a_key(http):
    campaign = Campaign(http)
    assert [counts(campaign.post("/import", FILE, key="k", allow_duplicates=True)) for _ in "12"] == [(3, 0, 0)] * 2
    refused(campaign.post("/import", FILE + b"1,1\n", key="k", allow_duplicates=True), 422, "idempotency_key_reused")
    assert ok(campaign.get())["observations"] == 3


def test_a_filled_in_run_sheet_settles_its_suggestions(http):
    campaign = Campaign(http)
    first, second = campaign.ask(count=2)
    assert counts(campaign.post("/import", f"suggestion_id,x,y\n{first['id']},0.5,1\n".encode())) == (1, 0, 0)
    assert campaign.items("/suggestions", state="pending") == [second]
    changed = campaign.post("/import", f"suggestion_id,x,y\n{first['id']},0.5,2\n".encode())
    assert counts(changed) == (0, 0, 1) and changed.json()["conflicts"][0]["run"] == 1


def test_the_export_reads_back_to_the_same_observations(http):
    source, copy = Campaign(http, **TWO_OUTCOMES), Campaign(http, **TWO_OUTCOMES)
    source.observe(1 / 3, -1e-12, errors={"y": 0.1}, metadata={"note": '=1+1, "µ"\nnext line', "none": None})
    ok(source.post("/observe", {"parameters": {"x": 0}, "status": "infeasible"}), 201)
    ok(source.patch(f"/observations/{source.observe(2, 5)['id']}", excluded=True))
    export = source.get("/export")
    assert export.headers["content-type"] == "text/csv; charset=utf-8"
    assert counts(copy.post("/import", export.content)) == (3, 0, 0)
    own = {"id": 0, "history": 0, "import_id": 0}
    original, copied = ([each | own for each in c.items("/observations")] for c in (source, copy))
    assert copied == original
    assert ok(copy.get())["observations"] == 2
    assert counts(source.post("/import", export.content)) == (0, 0, 3)


def test_options_reach_the_reader_and_unknown_ones_are_refused(http):
    campaign = Campaign(http)
    assert counts(campaign.post("/import", b"1,0.5\n", columns="y,x")) == (1, 0, 0)
    assert "dryrun" in refused(campaign.post("/import", FILE, dryrun=True), 422, "invalid_input")
    assert "--data-binary" in refused(
        http.post(f"{campaign.url}/import", files={"f": FILE}), 415, "unsupported_media_type"
    )
    assert [each["parameters"] for each in campaign.items("/observations")] == [{"x": 0.5}]
