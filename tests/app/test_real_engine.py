"""The installed command and the real numerics, from a folder that holds a user's own app.py and worker.py."""

from tests.support.campaigns import Campaign, X, ok, refused


def test_a_campaign_from_the_first_point_to_the_model_s_answers(real_server):
    space = [X | {"step": 0.01}, {"name": "catalyst", "type": "categorical", "values": ["A", "B"]}]
    campaign = Campaign(real_server.http, parameters=space, initial_points=4, seed=1)
    for _ in range(9):
        [suggestion] = campaign.ask()
        x, catalyst = suggestion["parameters"].values()
        result = {
            "suggestion_id": suggestion["id"],
            "values": {"y": 100 - 200 * (x - 0.3) ** 2 - 20 * (catalyst == "A")},
        }
        assert ok(campaign.post("/observe", result), 201)["warnings"] == []
    assert [each["method"] for each in campaign.items("/suggestions")] == ["initial_design"] * 4 + ["mlmc"] * 5
    best = ok(campaign.get("/best", wait=100))
    assert best["observed"]["values"]["y"] > 95 and best["predicted"]["parameters"]["catalyst"] == "B"
    [prediction] = ok(campaign.post("/predict", {"points": [best["observed"]["parameters"]]}, wait=100))["predictions"]
    assert abs(prediction["y"]["mean"] - best["observed"]["values"]["y"]) < 5
    assert ok(campaign.get("/insights", wait=100))["outcomes"]["y"]["importance"].keys() == {"x", "catalyst"}
    assert ok(campaign.get("/surface", x="x", y="catalyst", wait=100))["y_values"] == ["A", "B"]


def test_whatever_observe_accepts_the_model_can_learn_from(real_server):
    space = [X | {"low": 0.01, "log": True}, {"name": "n", "type": "int", "low": 1, "high": 9}]
    campaign = Campaign(real_server.http, parameters=space, initial_points=2)
    for x, n, y in [(0, 2.5, 1), (-1, 0, 2), (1e100, 3, 3), (0.5, 4, -1e100), (0.2, 5, 2.5)]:
        ok(campaign.post("/observe", {"parameters": {"x": x, "n": n}, "values": {"y": y}}), 201)
    [suggestion] = campaign.ask()
    assert (suggestion["method"], suggestion["diagnostics"]["fallback"]) == ("mlmc", None)
    assert ok(campaign.get("/best", wait=100))["predicted"]


def test_a_used_up_grid_is_refused(real_server):
    campaign = Campaign(real_server.http, parameters=[{"name": "x", "type": "int", "low": 1, "high": 3}], noise="none")
    assert sorted(each["parameters"]["x"] for each in campaign.ask(count=5)) == [1, 2, 3]
    refused(campaign.post("/suggest"), 409, "space_exhausted")
