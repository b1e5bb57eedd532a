"""Candidate tables: how they are taken, kept and handed out."""

import pytest

from tests.support.campaigns import Campaign, X, ok, refused

LIGAND = {"name": "ligand", "type": "categorical", "values": ["µ-L", "PPh3", 7]}
CYCLES = {"name": "cycles", "type": "int", "low": 1, "high": 9}


def test_a_table_reads_back_exactly_and_its_other_columns_travel(http):
    campaign = Campaign(http, parameters=[X, LIGAND, CYCLES])
    settings = [{"x": n / 2503, "ligand": LIGAND["values"][n % 3], "cycles": n % 9 + 1} for n in range(2500)]
    report = ok(campaign.put("/candidates", {"points": [each | {"cat": f"A{n}"} for n, each in enumerate(settings)]}))
    assert (report["size"], report["other_columns"], report["warnings"]) == (2500, ["cat"], [])
    rows = campaign.items("/candidates")
    assert rows == [{"parameters": each, "metadata": {"cat": f"A{n}"}} for n, each in enumerate(settings)]
    assert type(rows[0]["parameters"]["cycles"]) is int
    suggestions = campaign.ask(count=8)
    for each in suggestions:
        assert each["metadata"] == {"cat": f"A{settings.index(each['parameters'])}"}
    campaign.tell(suggestions[0], 1)
    best = ok(campaign.get("/best"))
    assert best["observed"]["metadata"] == suggestions[0]["metadata"] and best["predicted"]["metadata"]


def test_a_file_may_leave_parameters_free(http):
    campaign = Campaign(http, parameters=[X, CYCLES])
    file = b"Catalogue,n\nB-1,2\nB-2,12\nB-3,2\n,5\n"
    report = ok(campaign.put("/candidates", file, rename="n=cycles"))
    assert (report["size"], report["parameters"]) == (3, ["cycles"])
    warnings = " ".join(report["warnings"])
    assert "outside the space, and are not suggested: row 3" in warnings and "left out: row 4" in warnings
    assert warnings.count("leaves 'x' free") == 1
    [suggestion] = campaign.ask(where="cycles == 2")
    assert suggestion["metadata"] == {"Catalogue": "B-1"}
    assert campaign.ask(where="cycles == 5")[0]["metadata"] == {}


@pytest.mark.parametrize(
    ("points", "named"),
    [
        ([{"x": 0.5}, {"x": "high"}], "points[1].x"),
        ([{"x": 0.5}, {"x": True}], "points[1].x"),
        ([{"x": 0.5, "ligand": "PPh3"}, {"x": 0.1}], "points[1].ligand"),
        ([{"ligand": "XPhos"}], "XPhos"),
        ([{"X": 0.5}], "No column is named after a parameter"),
        ([{"x": 3}], "outside its bounds"),
        ([{"x": 0.5, "rain": 1}], "context"),
        ([], "points"),
    ],
)
def test_a_faulty_table_is_refused_and_the_old_one_stays(http, points, named):
    campaign = Campaign(http, parameters=[X, LIGAND, {**X, "name": "rain", "context": True}])
    ok(campaign.put("/candidates", {"points": [{"x": 0.25}]}))
    assert named in refused(campaign.put("/candidates", {"points": points}), 422, "invalid_input")
    assert campaign.items("/candidates") == [{"parameters": {"x": 0.25}, "metadata": {}}]


def test_a_new_table_holds_for_answers_held_suggestions_and_the_queue(http):
    campaign = Campaign(http)
    campaign.observe(0.9, 1)
    ok(campaign.post("/queue", {"points": [{"x": 0.1}, {"x": 0.2}]}))
    campaign.ask(client_id="robot")
    before = ok(campaign.get("/best"))["predicted"]["parameters"]
    ok(campaign.put("/candidates", {"points": [{"x": 0.75}]}))
    assert ok(campaign.get("/best"))["predicted"]["parameters"] == {"x": 0.75} != before
    assert campaign.ask(client_id="robot")[0]["parameters"] == {"x": 0.75}
    assert "candidate table" in refused(campaign.post("/queue", {"points": [{"x": 0.3}]}), 422, "invalid_input")
    assert campaign.delete("/candidates").status_code == 204
    refused(campaign.get("/candidates"), 404, "not_found")
    assert ok(campaign.get("/best"))["predicted"]["parameters"] == before
    assert campaign.ask()[0]["parameters"] == {"x": 0.2}
