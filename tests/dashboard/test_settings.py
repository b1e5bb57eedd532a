"""Changing settings, the log of it, and the queue. Over plain HTTP, on the fake engine."""

import pytest

from tests.support.campaigns import Campaign, X, ok

SALT = {"name": "salt", "type": "categorical", "values": ["none", "NaBr", "KI"]}
DOSE = X | {"name": "dose", "when": "salt != 'none'"}

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


def send(visitor, campaign, page, typed=(), rows=(), action=None):
    home = f"/experiments/{campaign.name}"
    return visitor.open(f"{home}/{page}").submit(f"{home}/{action or page}", typed, rows)


def log_of(visitor, campaign):
    return visitor.open(f"/experiments/{campaign.name}/events").text


def test_an_outcome_is_renamed_with_its_results_and_not_by_retyping_it(http, visitor):
    campaign = Campaign(http, outcomes=[{"name": "twice", "formula": "2 * y"}])
    campaign.observe(0.5, 3)
    retyped = send(visitor, campaign, "settings", {"objectives/name": "yield", "outcomes/formula": "2 * yield"})
    assert retyped.marked == ["objectives/name"]
    assert "`" not in retyped.text
    assert send(visitor, campaign, "settings", {"old": "y", "new": "x"}, action="rename").marked == ["new"]
    assert (
        "y is now called yield"
        in send(visitor, campaign, "settings", {"old": "y", "new": "yield"}, action="rename").text
    )
    assert campaign.items("/observations")[0]["values"] == {"yield": 3, "twice": 6}
    assert "renamed: y → yield" in log_of(visitor, campaign)


def test_a_new_unit_is_refused_until_the_old_one_is_called_a_slip(http, visitor):
    campaign = Campaign(http, parameters=[X | {"unit": "h"}])
    campaign.observe(0.5, 3)
    assert "The settings are saved" in send(visitor, campaign, "settings", {"parameters/unit": "hours"}).text
    refused = send(visitor, campaign, "settings", {"parameters/unit": "min"})
    assert refused.marked == ["parameters/unit"]
    assert "“hours” was a slip" in refused.text
    assert "relabel" not in refused.text
    asked = refused.submit(refused.path, {"parameters/unit_slip": "on"})
    assert "a stored 5 hours will read 5 min" in asked.text
    asked.confirm(asked.path)
    assert ok(campaign.get())["parameters"][0]["unit"] == "min"


def test_refusals_that_rest_on_stored_results_come_with_the_other_faults(http, visitor):
    campaign = Campaign(http, parameters=[X | {"unit": "h"}, SALT])
    campaign.observe(0.5, 3, parameters={"x": 0.5, "salt": "KI"})
    typed = {"budget": "many", "parameters/unit": "min", ("parameters/values", 1): "none\nNaBr"}
    assert send(visitor, campaign, "settings", typed).marked == ["budget", "parameters/unit", "parameters/values"]


def test_the_new_fields_are_set_logged_and_taken_back(http, visitor):
    amine = SALT | {"name": "amine", "values": ["a1", "a2"]}
    campaign = Campaign(http, parameters=[X, SALT, X | {"name": "dose"}, amine])
    before = ok(campaign.get())
    typed = {"parameters/tolerance": "0,1", ("parameters/only", 2): "salt", ("parameters/only_relation", 2): "!="}
    typed |= {("parameters/only_value", 2): "none", "across.aggregate": "worst"}
    rows = [("cases", {"parameter": "amine"}), ("hunches", {"parameter": "salt", "value": "KI"})]
    asked = send(visitor, campaign, "settings", typed, rows)
    saved = asked.confirm(asked.path)
    now = ok(campaign.get())
    assert (now["parameters"][0]["tolerance"], now["parameters"][2]["when"]) == (0.1, "salt != 'none'")
    assert (now["across"]["aggregate"], now["outcomes"][0]["expected"]) == ("worst", "(1 if salt == 'KI' else 0)")
    for line in ("x, may stray by: none → 0.1", "dose, exists only when: none → salt != 'none'", "aggregate worst"):
        assert line in log_of(visitor, campaign)
    emptied = dict.fromkeys(typed.keys() - {"across.aggregate", ("parameters/only_relation", 2)}, "")
    saved.submit(saved.path, emptied | dict.fromkeys(("cases/parameter", "hunches/parameter", "hunches/value"), ""))
    assert ok(campaign.get()) == before


def test_the_log_leaves_out_no_change(http, visitor):
    labels = [f"a rather long label {number}" for number in range(40)]
    numbers = [X | {"name": f"p{number}"} for number in range(35)]
    campaign = Campaign(http, parameters=[SALT | {"values": labels}, *numbers])
    edits = [
        {"name": "salt", "values": [*labels[:-1], "newcomer"]},
        *({"name": each["name"], "high": 2} for each in numbers),
    ]
    ok(campaign.patch(parameters=edits))
    text = log_of(visitor, campaign)
    assert "salt, values, removed: a rather long label 39 → none" in text
    assert "salt, values, added: none → newcomer" in text
    assert all(f"{each['name']}, to: 1 → 2" in text for each in numbers)


def test_experiments_that_share_the_parameters_are_proposed(http, visitor):
    shared = [X | {"name": "annealing"}, SALT | {"name": "dopant"}]
    earlier = Campaign(http, parameters=shared)
    ok(earlier.post("/observe", {"parameters": {"annealing": 0.5, "dopant": "KI"}, "values": {"y": 1}}), 201)
    campaign = Campaign(http, parameters=shared)
    assert (
        f"{earlier.name} has 1 result, with annealing, dopant, y"
        in visitor.open(f"/experiments/{campaign.name}/settings").text
    )
    shown = send(visitor, campaign, "settings", {"learn": earlier.name})
    assert ok(campaign.get())["learn_from"] == []
    asked = shown.submit(shown.path)
    asked.confirm(asked.path)
    assert ok(campaign.get())["learn_from"] == [earlier.name]


def test_a_recipe_has_a_conditional_setting_just_where_it_exists(http, visitor):
    campaign = Campaign(http, parameters=[SALT, DOSE])
    assert send(visitor, campaign, "queue", {"parameters.salt": "KI"}).marked == ["parameters.dose"]
    refused = send(visitor, campaign, "queue", {"parameters.salt": "none", "parameters.dose": "0.5"})
    assert refused.marked == ["parameters.dose"]
    assert "Only when salt is not none." in refused.text
    refused.submit(refused.path, {"parameters.dose": ""})
    assert [each["parameters"] for each in campaign.items("/queue")] == [{"salt": "none"}]


def test_a_pattern_says_what_it_takes_in_and_a_wrong_name_is_marked_beside_other_faults(http, visitor):
    for _ in range(2):
        Campaign(http, "annealed")
    campaign = Campaign(http)
    refused = send(visitor, campaign, "settings", {"parameters/low": "7"}, [("learn_from", {"name": "annealed"})])
    assert refused.marked == ["parameters/low", "learn_from/name"]
    asked = refused.submit(refused.path, {"parameters/low": "0", "learn_from/name": "annealed-*"})
    assert "annealed-* takes in 2 experiments now" in asked.text
    asked.confirm(asked.path)
    assert ok(campaign.get())["learn_from"] == ["annealed-*"]
