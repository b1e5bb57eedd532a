import json

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.rules import events, experiments
from telescope_app.store import experiments as stored_experiments
from tests.support.campaigns import Campaign, X, definition, ok, refused

LIGAND = {"name": "ligand", "type": "categorical", "values": ["A", "B", "typo"]}
SMILES = {"A": "CCO", "B": "CCN", "typo": "CCC"}
SALT = {"name": "salt", "type": "float", "low": 0, "high": 5}
SCORE = {"name": "score", "formula": "y * 2"}


def observe(campaign, values=None, **parameters):
    return ok(campaign.post("/observe", {"parameters": parameters, "values": values or {"y": 1}}), 201)


def warnings(campaign, **change):
    return " ".join(ok(campaign.patch(**change))["warnings"])


def test_a_new_parameter_reaches_history_and_pending_runs(http):
    campaign = Campaign(http)
    result = campaign.observe(0.5, 1)
    ok(campaign.patch(f"/observations/{result['id']}", values={"y": 3}))
    [pending] = campaign.ask()
    change = {"parameters": [SALT | {"earlier": 2}]}
    assert ok(campaign.patch(**change)) == ok(campaign.patch(**change))
    ok(campaign.post("/observe", {"suggestion_id": pending["id"], "values": {"y": 2}}), 201)
    assert [each["parameters"]["salt"] for each in campaign.items("/observations")] == [2, 2]
    assert campaign.items("/observations")[0]["history"][0]["parameters"] == {"x": 0.5, "salt": 2}
    assert campaign.ask()[0]["parameters"].keys() == {"x", "salt"}
    assert "only for a new" in refused(campaign.patch(parameters=[SALT | {"earlier": 3}]), 422, "invalid_input")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"parameters": [SALT]}, "parameters[0].earlier: There is no parameter 'salt'"),
        ({"parameters": [SALT | {"earlier": "none"}]}, "parameters[0].earlier: 'none' is text"),
        ({"parameters": [SALT | {"earlier": 0, "high": None}]}, "parameters[0].high: This field is required"),
        ({"parameters": [SALT | {"earlier": 0, "name": "y"}]}, "parameters[0].name: Among parameters and outcomes"),
        ({"parameters": [{"name": "ligand", "values": ["B", "typo"]}]}, "not removed while results use it"),
        ({"parameters": [{"name": "ligand", "values": ["A", "typo"]}]}, "constraints[0].expression: Character 11"),
        ({"parameters": [{"name": "ligand", "smiles": {"A": "C(("}}]}, "parameters[0].smiles: 'C(('"),
        ({"rename": {"z": "w"}}, "rename.z: There is no parameter or outcome 'z'"),
        ({"rename": {"x": "y"}}, "rename: After it, the name 'y' appears 2 times"),
        ({"objectives": [{"name": "yield", "goal": "maximize"}]}, "If that is its new name, say so in `rename`"),
        ({"parameters": [SALT | {"when": "ligand == 'A'"}]}, "parameters[0].earlier: 'salt' would exist in 1 stored"),
        ({"outcomes": []}, "has the formula of 'score'"),
        ({"outcomes": [SCORE, {"name": "y", "formula": "x"}]}, "outcomes[1].formula: Results have measured values"),
        ({"cost": {"run": "x - 0.5"}}, "cost.run: A run must cost more than 0"),
        ({"learn_from": ["nowhere"]}, "learn_from[0]: There is no experiment 'nowhere'"),
    ],
)
def test_a_change_that_would_harm_changes_nothing(http, change, expected):
    campaign = Campaign(
        http,
        parameters=[X, LIGAND],
        constraints=[{"expression": "ligand != 'B' or x < 0.5"}],
        outcomes=[SCORE],
        outcome_constraints=[{"name": "score", "op": ">=", "value": 0}],
    )
    observe(campaign, x=0.5, ligand="A")
    before = ok(campaign.get())
    assert expected in refused(campaign.patch(budget=3, **change), 422, "invalid_input")
    assert ok(campaign.get()) == before


def test_a_label_goes_with_its_structure_once_nothing_uses_it(http):
    campaign = Campaign(http, parameters=[X, LIGAND | {"smiles": SMILES}])
    [pending] = campaign.ask(fixed={"ligand": "typo"})
    change = {"parameters": [{"name": "ligand", "values": ["A", "B", "C"], "smiles": {"C": "c1ccccc1"}}]}
    assert "abandon" in refused(campaign.patch(**change), 422, "invalid_input")
    ok(campaign.post(f"/suggestions/{pending['id']}/abandon"))
    assert ok(campaign.patch(**change))["parameters"][1]["smiles"] == {"A": "CCO", "B": "CCN", "C": "c1ccccc1"}
    assert campaign.ask()[0]["parameters"]["ligand"] in "ABC"
    assert ok(campaign.patch(parameters=[{"name": "ligand", "smiles": None}]))["parameters"][1]["smiles"] is None


def test_a_new_objective_keeps_the_old_one_and_is_computed_for_earlier_results(http):
    campaign = Campaign(http, objectives=[{"name": "y", "goal": "maximize", "unit": "%"}])
    campaign.observe(0.5, 3)
    changed = ok(campaign.patch(objectives=[{"name": "score", "goal": "maximize"}], outcomes=[SCORE]))
    assert [(each["name"], each["unit"]) for each in changed["outcomes"]] == [("score", None), ("y", "%")]
    assert campaign.items("/observations")[0]["values"] == {"y": 3, "score": 6}
    limit = {"name": "purity", "op": ">=", "value": 90}
    assert "1 observation(s) have no value for 'purity'" in warnings(campaign, outcome_constraints=[limit])
    assert len(ok(campaign.patch(outcome_constraints=[]))["outcomes"]) == 2


def test_what_quietly_changes_the_meaning_of_results_draws_a_warning(http):
    campaign = Campaign(http, parameters=[X | {"step": 0.1, "unit": "g"}])
    campaign.observe(0.5, 120)
    assert warnings(campaign, parameters=[{"name": "x", "low": 0.3}]) == ""
    assert "shifted to 0.25, 0.35, 0.45" in warnings(campaign, parameters=[{"name": "x", "low": 0.25}])
    ok(campaign.put("/candidates", {"points": [{"x": 0.25}, {"x": 0.95}]}))
    assert "1 candidate(s) lie outside" in warnings(campaign, parameters=[{"name": "x", "high": 0.85}])
    assert "outside its `range`" in warnings(campaign, outcomes=[{"name": "y", "range": [0, 100]}])


def test_another_objective_is_taken_once_the_old_one_is_listed(http):
    campaign = Campaign(http)
    campaign.observe(0.5, 3)
    change = {"objectives": [{"name": "purity", "goal": "maximize"}], "outcomes": [{"name": "y"}]}
    assert "have no value for 'purity'" in warnings(campaign, **change)


def test_a_conditional_parameter_is_filled_in_only_where_it_exists(http):
    campaign = Campaign(http, parameters=[X, LIGAND])
    for ligand in "AB":
        observe(campaign, x=0.5, ligand=ligand)

    def salts():
        return [each["parameters"].get("salt") for each in campaign.items("/observations")]

    ok(campaign.patch(parameters=[SALT | {"when": "ligand == 'typo'"}]))
    assert salts() == [None, None]
    wider = {"name": "salt", "when": "ligand != 'A'"}
    assert "parameters[0].earlier" in refused(campaign.patch(parameters=[wider]), 422, "invalid_input")
    ok(campaign.patch(parameters=[wider | {"earlier": 2}]))
    assert salts() == [None, 2]
    ok(campaign.patch(parameters=[{"name": "salt", "when": None, "earlier": 0}]))
    assert salts() == [0, 2]
    assert "1 observation(s) give 'salt' where it no longer exists" in warnings(campaign, parameters=[wider])


def test_cases_tolerances_and_hunches_come_and_go(http):
    campaign = Campaign(http, parameters=[X, LIGAND | {"smiles": SMILES}])
    change = {"across": {"parameters": ["ligand"]}, "outcomes": [{"name": "y", "expected": "x"}]}
    edits = [{"name": "x", "tolerance": 0.1}, {"name": "ligand", "smiles": {"typo": None}}]
    ok(campaign.patch(parameters=edits, **change))
    copied = ok(campaign.post("/copy", {"name": campaign.name + "-2"}), 201)
    x, ligand = copied["parameters"]
    assert (x["tolerance"], list(ligand["smiles"]), copied["across"]["aggregate"]) == (0.1, ["A", "B"], "mean")
    assert copied["outcomes"][0]["expected"] == "x"
    changed = ok(campaign.patch(across=None, parameters=[{"name": "x", "tolerance": None}]))
    assert (changed["across"], changed["parameters"][0]["tolerance"]) == (None, None)


def test_every_changed_field_is_recorded(http):
    parameters = [X | {"name": f"x{number}"} for number in range(60)]
    campaign = Campaign(http, parameters=parameters)
    ok(campaign.patch(parameters=[{"name": each["name"], "low": -1, "high": 2} for each in parameters]))
    changes = campaign.items("/events")[-1]["details"]["changes"]
    assert len(changes) == 120
    assert changes[-1] == {"field": "parameters[59].high", "name": "x59", "before": 1, "after": 2}


def test_a_table_of_descriptors_is_merged_logged_briefly_and_read_once(db):
    name = experiments.create(db, Definition(**definition(parameters=[LIGAND])))[0].name
    labels = ["A", *(f"L{number}" for number in range(40))]
    table = {label: {f"d{column}": row * column for column in range(30)} for row, label in enumerate(labels)}
    experiments.describe_labels(db, name, "ligand", ["tried"], {}, {}, dry_run=True)
    experiments.describe_labels(db, name, "ligand", labels, {"A": "CCO"}, table)
    [ligand] = experiments.describe_labels(db, name, "ligand", ["A"], {}, {"A": {"d0": 7}}).parameters
    assert ligand.values == ["A", "B", "typo", *labels[1:]] and ligand.smiles == {"A": "CCO"}
    assert ligand.descriptors == table | {"A": table["A"] | {"d0": 7}}
    _, large, small = (each.details for each in events.page(db, name).items)
    assert large["changes"][-1]["after"] == "30 for 41 labels (41 changed)" and len(json.dumps(large)) < 1000
    assert [(each["before"], each["after"]) for each in small["changes"]] == [(0, 7)]
    with db.read() as connection:
        assert (
            stored_experiments.get(connection, name).definition is stored_experiments.get(connection, name).definition
        )


def test_the_cost_changes_field_by_field_and_shows_what_is_left(http):
    campaign = Campaign(http, cost={"run": 4, "budget": 10, "unit": "min"})
    campaign.observe(0.5, 1, run_cost=7)
    assert [ok(campaign.get())[field] for field in ("cost_spent", "cost_left")] == [7, 3]
    assert "cost budget of 9 min is spent" in warnings(campaign, cost={"budget": 9})
    changed = ok(campaign.patch(cost={"budget": 20}))
    assert (changed["cost"]["run"], changed["cost_left"], changed["warnings"]) == (4, 13, [])
    assert ok(campaign.patch(cost=None))["cost_left"] is None


def test_a_change_is_recorded_once_with_what_it_was(http):
    campaign = Campaign(http, budget=5)
    for _ in range(2):
        ok(campaign.patch(budget=9))
    created, changed = campaign.items("/events")
    assert (created["kind"], changed["summary"]) == ("created", "Changed budget from 5 to 9.")


@pytest.mark.parametrize("with_observations", [False, True])
def test_a_copy_has_the_present_definition_and_candidates_and_a_life_of_its_own(http, with_observations):
    campaign = Campaign(http, budget=5)
    ok(http.put(campaign.url + "/candidates", json={"points": [{"x": 0.25}, {"x": 0.5}]}))
    campaign.observe(0.5, 1)
    campaign.ask()
    ok(campaign.patch(budget=9))
    body = {"name": campaign.name + "-2", "observations": with_observations}
    made = ok(campaign.post("/copy", body, key="k"), 201)
    assert (made["budget"], made["observations"], made["pending"]) == (9, with_observations, 0)
    assert ok(campaign.post("/copy", body, key="k"), 201) == made
    refused(campaign.post("/copy", body), 409, "definition_conflict")
    candidates = ok(campaign.get("/candidates"))
    http.delete(campaign.url)
    assert ok(http.get(campaign.url + "-2/candidates")) == candidates
    assert len(ok(http.get(campaign.url + "-2/observations"))["items"]) == with_observations
