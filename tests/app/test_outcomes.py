"""Recorded and computed outcomes, and which result counts as the best."""

from tests.support.campaigns import Campaign, X, ok, refused

OUTCOMES = [
    {"name": "yield", "range": [0, 100]},
    {"name": "colour"},
    {"name": "y", "formula": "yield / x", "range": [0, 500]},
]


def report(campaign, x, values, **settings):
    return campaign.post("/observe", {"parameters": {"x": x} | settings, "values": values})


def test_a_computed_outcome_follows_corrections_and_its_formula(http):
    campaign = Campaign(http, outcomes=OUTCOMES)
    result = ok(report(campaign, 0.5, {"yield": 40}), 201)
    path = f"/observations/{result['id']}"
    assert result["values"] == {"yield": 40, "y": 80}
    assert ok(campaign.patch(path, parameters={"x": 0.25}))["values"]["y"] == 160
    best = ok(campaign.get("/best"))
    assert best["observed"]["values"]["y"] == best["predicted"]["mean"] == 160  # though it lacks a recorded outcome
    ok(campaign.patch(outcomes=[*OUTCOMES[:2], {"name": "y", "formula": "yield + 1"}]))
    assert ok(campaign.get(path))["values"]["y"] == ok(campaign.get("/best"))["predicted"]["mean"] == 41
    assert ok(campaign.patch(path, values={"yield": None, "colour": 3}))["values"] == {"colour": 3}
    for response in (report(campaign, 0.5, {"yield": 1, "y": 2}), campaign.patch(path, values={"y": None})):
        assert "values.y: It is computed" in refused(response, 422, "invalid_input")


def test_an_impossible_value_is_kept_with_a_warning_until_it_is_mended(http):
    campaign = Campaign(http, outcomes=OUTCOMES)
    result = ok(report(campaign, 1, {"yield": 712, "colour": 1}), 201)
    assert [warning.partition(" is outside")[0] for warning in result["warnings"]] == ["yield = 712", "y = 712"]
    assert ok(campaign.patch(f"/observations/{result['id']}", values={"yield": 71.2}))["warnings"] == []
    assert "undefined" in ok(report(campaign, 0, {"yield": 0, "colour": 1}), 201)["warnings"][0]


def test_only_the_real_assay_counts_as_the_best(http):
    assay = {"name": "assay", "type": "categorical", "values": ["quick", "real"]}
    campaign = Campaign(http, parameters=[X, assay], fidelity={"parameter": "assay", "target": "real"})
    ok(report(campaign, 0.1, {"y": 9}, assay="quick"), 201)
    best = ok(campaign.get("/best"))
    assert best["observed"] is None and "assay = 'real'" in best["notes"][0]
    ok(report(campaign, 0.2, {"y": 1}, assay="real"), 201)
    assert ok(campaign.get("/best"))["observed"]["values"] == {"y": 1}


def test_the_best_can_be_sought_within_a_condition(http):
    campaign = Campaign(http)
    for x in (0.2, 0.4, 0.8):
        campaign.observe(x, x)
    assert ok(campaign.get("/best"))["notes"] == []
    best = ok(campaign.get("/best", where="x < 0.5"))
    assert best["observed"]["parameters"] == {"x": 0.4} and best["predicted"]["notes"] == ["where x < 0.5"]
    assert "none meets" in ok(campaign.get("/best", where="x < 0.1"))["notes"][0]
    assert "where: " in refused(campaign.get("/best", where="z < 1"), 422, "invalid_input")


def test_a_best_that_is_doubted_or_outside_the_space_says_so(http):
    campaign = Campaign(http)
    campaign.observe(0.2, 70)
    typo = campaign.observe(0.9, 7120)
    assert "suspect" in ok(campaign.get("/best"))["notes"][0]
    ok(campaign.patch(f"/observations/{typo['id']}", values={"y": 71.2}))
    ok(campaign.patch(parameters=[{"name": "x", "high": 0.5}]))
    [note] = ok(campaign.get("/best"))["notes"]
    assert "outside the present space" in note and "x = 0.9" in note
