"""A unit cannot change under numbers that are stored in it."""

import pytest

from tests.support.campaigns import Campaign, X, ok, refused

HEAT = X | {"unit": "°C"}
Y = {"name": "y", "goal": "maximize", "unit": "g"}
TO_KELVIN = {"parameters": [{"name": "x", "unit": "K"}]}
TO_KILOS = {"objectives": [Y | {"unit": "kg"}]}


@pytest.mark.parametrize(
    ("fields", "change", "named"),
    [
        ({"constraints": [{"expression": "x <= 0.66"}]}, TO_KELVIN, "constraints[0]"),
        ({"constraints": [{"coefficients": {"x": 1}, "op": "<=", "value": 0.6}]}, TO_KELVIN, "constraints[0]"),
        ({"cost": {"run": "1 + x"}}, TO_KELVIN, "cost.run"),
        ({"cost": {"change": {"x": 2}}}, TO_KELVIN, "cost.change"),
        ({"outcomes": [{"name": "y", "expected": "exp(x)"}]}, TO_KELVIN, "outcomes[0].expected"),
        ({"parameters": [HEAT, X | {"name": "z", "when": "x > 0.5"}]}, TO_KELVIN, "parameters[1].when"),
        ({"outcomes": [{"name": "twice", "formula": "2 * y"}]}, TO_KILOS, "outcomes[0].formula"),
        ({"outcome_constraints": [{"name": "y", "op": "<=", "value": 5}]}, TO_KILOS, "outcome_constraints[0]"),
        (
            {"objectives": [Y | {"worst_acceptable": 3}]},
            {"objectives": [Y | {"worst_acceptable": 3, "unit": "kg"}]},
            "worst_acceptable",
        ),
    ],
)
def test_a_rule_holds_the_unit(http, fields, change, named):
    campaign = Campaign(http, **{"parameters": [HEAT], "objectives": [Y]} | fields)
    assert f"`{named}`" in refused(campaign.patch(**change), 422, "invalid_input")
    ok(campaign.patch(relabel=True, **change))


@pytest.mark.parametrize(
    ("store", "named"),
    [
        (lambda campaign: campaign.observe(0.5, 1), "results"),
        (lambda campaign: campaign.ask(), "suggestions"),
        (lambda campaign: campaign.post("/queue", {"points": [{"x": 0.5}]}), "queued points"),
        (lambda campaign: campaign.put("/candidates", {"points": [{"x": 0.5}]}), "the candidates"),
    ],
)
def test_a_stored_point_holds_the_unit(http, store, named):
    campaign = Campaign(http, parameters=[HEAT])
    store(campaign)
    detail = refused(campaign.patch(**TO_KELVIN), 422, "invalid_input")
    assert detail.startswith(f"parameters[0].unit: The unit of 'x' cannot change from °C to K: the numbers in {named} ")
    refused(campaign.patch(parameters=[{"name": "x", "unit": None}]), 422, "invalid_input")
    refused(campaign.patch(rename={"x": "T"}, parameters=[{"name": "T", "unit": "K"}]), 422, "invalid_input")
    assert ok(campaign.patch(parameters=[{"name": "x", "unit": "deg C"}]))["warnings"] == []
    assert ok(campaign.patch(parameters=[{"name": "x", "unit": "K", "relabel": True}]))["parameters"][0]["unit"] == "K"


def test_a_reading_or_a_charge_holds_the_unit(http):
    campaign = Campaign(http, objectives=[Y], cost={"run": 2, "unit": "min"})
    [run] = campaign.ask()
    ok(campaign.post(f"/suggestions/{run['id']}/readings", {"at": 1, "values": {"y": 2}}), 201)
    assert "objectives[0].unit" in refused(campaign.patch(**TO_KILOS), 422, "invalid_input")
    assert "cost.unit" in refused(campaign.patch(cost={"unit": "h"}), 422, "invalid_input")
    assert ok(campaign.patch(cost={"unit": "h", "relabel": True}))["cost"]["unit"] == "h"


@pytest.mark.parametrize(("parameter", "status"), [(X, 422), (HEAT, 200)])
def test_a_source_holds_the_unit_unless_it_can_be_converted(http, parameter, status):
    source = Campaign(http, parameters=[parameter])
    source.observe(0.5, 1)
    ok(Campaign(http, parameters=[HEAT], learn_from=[source.name]).patch(**TO_KELVIN), status)


def test_a_unit_changes_freely_with_the_rules_that_rest_on_it(http):
    campaign = Campaign(http, parameters=[HEAT], constraints=[{"expression": "x <= 0.5"}])
    edit = {"name": "x", "unit": "K", "low": 273, "high": 274}
    ok(campaign.patch(parameters=[edit], constraints=[{"expression": "x <= 273.5"}]))


def test_an_outcome_that_is_sent_without_its_unit_keeps_it(http):
    campaign = Campaign(http, objectives=[Y])
    campaign.observe(0.5, 1)
    assert ok(campaign.patch(objectives=[{"name": "y", "goal": "minimize"}]))["objectives"][0]["unit"] == "g"
