import pytest

from tests.support.campaigns import Campaign, X, ok, refused
from tests.support.processes import Gate

YIELD, COST = {"name": "y", "goal": "maximize"}, {"name": "cost", "goal": "minimize"}


def observe_all(campaign, *outcomes):
    return [ok(campaign.post("/observe", {"parameters": {"x": 0.5}, "values": each}), 201)["id"] for each in outcomes]


def test_without_data_there_is_no_best_and_no_model(http):
    campaign = Campaign(http)
    best = ok(campaign.get("/best"))
    assert (best["observed"], best["predicted"], best["pareto"]) == (None, None, []) and best["notes"]
    refused(campaign.post("/predict", {"points": [{"x": 0}]}), 409, "no_data")
    refused(campaign.get("/insights"), 409, "no_data")


@pytest.mark.parametrize(
    ("goal", "expected"),
    [({"goal": "maximize"}, 9), ({"goal": "minimize"}, 1), ({"goal": "target", "target": 7.4}, 7)],
)
def test_the_best_follows_the_goal(http, goal, expected):
    campaign = Campaign(http, objectives=[YIELD | goal])
    observe_all(campaign, {"y": 1}, {"y": 7}, {"y": 9}, {"y": 8})
    best = ok(campaign.get("/best"))
    assert (best["observed"]["values"]["y"], best["predicted"]["mean"]) == (expected, 6.25)


def test_the_best_is_never_infeasible_failed_excluded_or_unproven(http):
    campaign = Campaign(
        http, objectives=[YIELD | {"worst_acceptable": 2}], outcome_constraints=[{"name": "z", "op": "<=", "value": 2}]
    )
    _, unproven, _, excluded = observe_all(campaign, {"y": 9, "z": 3}, {"y": 5}, {"y": 1, "z": 0}, {"y": 8, "z": 0})
    ok(campaign.patch(f"/observations/{excluded}", excluded=True))
    ok(campaign.post("/observe", {"parameters": {"x": 0}, "values": {"y": 7, "z": 0}, "status": "infeasible"}), 201)
    best = ok(campaign.get("/best"))
    assert best["observed"] is None and "no feasible observation" in best["notes"][0]
    ok(campaign.patch(f"/observations/{unproven}", values={"z": 2}))
    assert ok(campaign.get("/best"))["observed"]["id"] == unproven


def test_the_pareto_set_and_its_hypervolume(http):
    campaign = Campaign(http, objectives=[YIELD | {"worst_acceptable": 0}, COST | {"worst_acceptable": 10}])
    outcomes = [(2, 1), (5, 4), (4, 5), (8, 9), (9, 11)]
    ids = observe_all(campaign, *({"y": y, "cost": cost} for y, cost in outcomes), {"y": 99})
    best = ok(campaign.get("/best"))
    assert [point["id"] for point in best["pareto"]] == [ids[3], ids[1], ids[0]]
    assert best["hypervolume"] == pytest.approx(2 * 9 + 3 * 6 + 3 * 1)
    assert (best["observed"], best["reference_point"]) == (None, {"y": 0, "cost": 10})


def test_an_unset_reference_point_lies_behind_the_worst_result(http):
    campaign = Campaign(http, objectives=[YIELD, {"name": "pH", "goal": "target", "target": 7}])
    observe_all(campaign, {"y": 10, "pH": 5}, {"y": 0, "pH": 8})
    best = ok(campaign.get("/best"))
    assert best["reference_point"] == pytest.approx({"y": -1, "pH": 9.1})
    assert best["hypervolume"] == pytest.approx(11 * 0.1 + 1 * 1)


def test_the_observed_best_does_not_depend_on_a_worker(server):
    for name, note in (("raise", "failed"), ("gated", "not ready")):
        campaign = Campaign(server.http, name)
        campaign.observe(1.5, 3)
        best = ok(campaign.get("/best", wait=100 if name == "raise" else 0))
        Gate(server.folder, campaign.name).open()
        assert best["predicted"] is None and note in best["notes"][0]
        assert "outside its bounds" in best["observed"]["warnings"][0]


def test_predictions(server):
    campaign = Campaign(server.http, "gated")
    campaign.observe(0.5, 3)
    points = {"points": [{"x": 0}, {"x": 1}]}
    queued = ok(campaign.post("/predict", points, wait=0, key="k"), 202)
    Gate(server.folder, campaign.name).open()
    expected = {"predictions": [{"y": {"mean": 3, "sd": 1}}] * 2}
    assert campaign.finished(queued["id"])["result"] == expected
    campaign.observe(0.5, 5)
    assert ok(campaign.post("/predict", points, key="k")) == expected
    assert ok(campaign.post("/predict", points))["predictions"][0]["y"]["mean"] == 4
    assert "points[1].x" in refused(campaign.post("/predict", {"points": [{"x": 0}, {}]}), 422, "invalid_input")


def test_insights_are_computed_once_for_each_state_of_the_data(http):
    campaign = Campaign(http)
    observation = campaign.observe(0.5, 3)
    first = ok(campaign.get("/insights"))
    campaign.ask()
    assert ok(campaign.get("/insights", wait=0)) == first  # the fake engine's answers are partly random
    ok(campaign.patch(f"/observations/{observation['id']}", values={"y": 4}))
    assert ok(campaign.get("/insights"))["stopping"][0]["expected_improvement"] == 4


def test_a_surface_takes_two_parameters(http):
    campaign = Campaign(http, parameters=[X, X | {"name": "µ/z"}])
    ok(campaign.post("/observe", {"parameters": {"x": 0, "µ/z": 0}, "values": {"y": 2}}), 201)
    surface = ok(campaign.get("/surface", x="µ/z", y="x"))
    assert (surface["outcome"], surface["x"], surface["mean"]) == ("y", "µ/z", [[2]])
    for query in ({"x": "x", "y": "x"}, {"x": "x", "y": "w"}, {"x": "x", "y": "µ/z", "outcome": "w"}):
        refused(campaign.get("/surface", **query), 422, "invalid_input")


def test_insights_give_way_to_an_ask_and_are_finished_later(server):
    campaigns = [Campaign(server.http, "gatedinsights") for _ in range(2)]
    gates = [Gate(server.folder, campaign.name) for campaign in campaigns]
    for campaign, gate in zip(campaigns, gates, strict=True):
        campaign.observe(0.5, 3)
        ok(campaign.get("/insights", wait=0), 202)
        gate.arrivals(1)
    [suggestion] = campaigns[0].ask()
    assert suggestion["diagnostics"]["notes"][1] in [f"pid {gate.arrivals()[0]}" for gate in gates]  # still warm
    for gate in gates:
        gate.open()
    assert all(ok(campaign.get("/insights", wait=100))["stopping"] for campaign in campaigns)


def test_one_lucky_case_is_not_shown_as_the_best(http):
    substrate = {"name": "substrate", "type": "categorical", "values": ["easy", "hard"]}
    campaign = Campaign(http, parameters=[X, substrate], across={"parameters": ["substrate"]})
    ok(campaign.post("/observe", {"parameters": {"x": 0.5, "substrate": "easy"}, "values": {"y": 99}}), 201)
    best = ok(campaign.get("/best"))
    assert best["observed"] is None and best["predicted"] and "'substrate'" in best["notes"][0]


@pytest.mark.parametrize("goal", [{"goal": "target", "target": 5}, {"goal": "maximize", "worst_acceptable": 5}])
def test_a_goal_that_no_result_reaches_has_a_note(http, goal):
    campaign = Campaign(http, objectives=[{"name": "y"} | goal])
    campaign.observe(0.1, 1)
    campaign.observe(0.2, 3)
    assert any("of 5: y has been between 1 and 3" in note for note in ok(campaign.get("/best"))["notes"])
    campaign.observe(0.3, 6)
    assert ok(campaign.get("/best"))["notes"] == []


def test_an_expectation_is_asked_about_before_the_first_result(http):
    campaign = Campaign(http, outcomes=[{"name": "y", "expected": "x"}])
    assert ok(campaign.get("/best"))["predicted"] and ok(campaign.get("/insights"))["anchor"]
