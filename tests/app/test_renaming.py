"""`rename` carries along everything that mentions a name."""

import json

from telescope_app.domain.definition import Definition
from telescope_app.domain.renaming import renamed
from telescope_app.rules import asks, experiments
from telescope_app.schemas.experiments import ExperimentChange
from telescope_app.schemas.requests import Ask
from telescope_app.store.tables import requests
from tests.support.campaigns import Campaign, X, definition, ok

Z = X | {"name": "z"}


def everything(a, b, c, d):
    """A definition that mentions its names wherever one can be."""
    return Definition(
        name="all",
        parameters=[
            X | {"name": a},
            X | {"name": b, "when": f"{a} > 0"},
            {"name": c, "type": "ordinal", "values": [1]},
        ],
        objectives=[{"name": d, "goal": "maximize"}],
        outcomes=[{"name": d, "expected": f"exp({a})"}, {"name": "rate", "formula": f"{d} / {b}"}],
        outcome_constraints=[{"name": d, "op": "<=", "value": 1}],
        constraints=[
            {"expression": f"{a} < {b} or 'p' == 'q'"},
            {"coefficients": {a: 1, b: 2}, "op": "<=", "value": 1},
            {"at_most": 1, "of": [a, b]},
            {"interchangeable": [[a], [b]]},
        ],
        cost={"run": f"1 + {a}", "change": {b: 1}},
        fidelity={"parameter": c, "target": 1},
        across={"parameters": [c]},
        learn_from=["p", {"name": "q", "rename": {"p": a}, "fixed": {b: 0}}],
    )


def test_a_definition_is_renamed_throughout():
    names = {"p": "q", "q": "p", "r": "assay", "s": "exp"}
    assert renamed(everything(*names), names) == everything(*names.values())


def test_what_is_stored_follows(http):
    campaign = Campaign(http, parameters=[X, Z])
    ok(campaign.put("/candidates", {"points": [{"x": 0.25}, {"x": 0.75}]}))
    told = {"parameters": {"x": 0.1, "z": 0.2}, "values": {"y": 3}, "errors": {"y": 0.5}}
    result = ok(campaign.post("/observe", told), 201)
    ok(campaign.patch(f"/observations/{result['id']}", values={"y": 4}))
    [run] = campaign.ask()
    ok(campaign.post(f"/suggestions/{run['id']}/readings", {"at": 1, "values": {"y": 2}}), 201)
    ok(campaign.post("/queue", {"points": [{"x": 0.25, "z": 1}]}))
    paths = ("/observations", "/suggestions", "/queue", "/candidates")
    before = json.dumps([campaign.items(path) for path in paths])

    for _ in range(2):  # a restarted script sends it again
        ok(campaign.patch(rename={"x": "T (°C)", "y": "yield"}, parameters=[{"name": "T (°C)", "high": 2}]))
    expected = json.loads(before.replace('"x"', '"T (°C)"').replace('"y"', '"yield"'))
    assert [campaign.items(path) for path in paths] == expected
    assert ok(campaign.get("/best", wait=100))["observed"]["values"] == {"yield": 4}
    assert {each["parameters"]["T (°C)"] for each in campaign.ask(count=2)} <= {0.25, 0.75}
    [event] = [each for each in campaign.items("/events") if each["kind"] == "changed"]
    assert event["summary"].startswith("Renamed 'x' to 'T (°C)'; 'y' to 'yield'. Changed parameters[0].high")


def test_a_swap_that_is_retried_under_its_key_happens_once(http):
    campaign = Campaign(http, parameters=[X, Z])
    ok(campaign.post("/observe", {"parameters": {"x": 0.1, "z": 0.2}, "values": {"y": 3}}), 201)
    for _ in range(2):
        ok(http.patch(campaign.url, json={"rename": {"x": "z", "z": "x"}}, headers={"Idempotency-Key": "k"}))
    assert campaign.items("/observations")[0]["parameters"] == {"z": 0.1, "x": 0.2}


def test_a_waiting_ask_follows(db):
    name = experiments.create(db, Definition(**definition(parameters=[X, Z])))[0].name
    asks.ask(db, name, Ask(count=2, fixed={"x": 0.5}, where="z < x", same=["z"]))
    experiments.change(db, name, ExperimentChange(rename={"x": "a b", "z": "c"}))
    with db.read() as connection:
        arguments = connection.execute(requests.select()).one().arguments
    assert [arguments[field] for field in ("fixed", "where", "same")] == [{"a b": 0.5}, "c < `a b`", ["c"]]


def test_charges_go_on_following_their_runs(http):
    campaign = Campaign(http, cost={"run": 1, "change": {"x": 10}})
    first, _ = campaign.observe(0, 1), campaign.observe(1, 1)
    ok(campaign.patch(rename={"x": "T"}))
    ok(campaign.patch(f"/observations/{first['id']}", parameters={"T": 0.5}))
    assert [each["run_cost"] for each in campaign.items("/observations")] == [1, 6]
