"""Asking, and the checks that every answer to an ask must pass."""

from itertools import pairwise
from math import isclose

from tests.combinations.answers import check_prediction, check_same_predictions
from tests.combinations.campaign import WAIT
from tests.combinations.lab import evaluate


def ask(campaign, body, has_model):
    """The suggestions, once they are checked. There are none only if the budget or the options leave no room."""
    lab, start, earlier = campaign.lab, campaign.processor_seconds(), campaign.items("/suggestions")
    response = campaign.send("POST", "/suggest", params=WAIT, json=body)
    seconds = campaign.processor_seconds() - start
    assert response.status_code in (200, 409, 422), f"{body}: {response.text}"
    runs = response.json().get("suggestions", [])
    if runs and has_model:
        campaign.figures["seconds a point"] = max(seconds / len(runs), campaign.figures.get("seconds a point", 0))
    with campaign.checking("the size of a batch"):
        assert len(runs) <= body["count"], f"{len(runs)} runs for {body}"
        if len(runs) < body["count"]:
            said = response.json().get("detail") or response.json()["warnings"]
            assert said and _may_be_short(campaign, body), f"{len(runs)} runs for {body}: {said}"
    with campaign.checking("rules"):
        for run in runs:
            assert not (broken := lab.broken_rules(run["parameters"])), f"{run['parameters']} breaks {broken}"
        _check_options(body, runs)
        _check_repeats(lab, earlier, runs)
    with campaign.checking("budgets"):
        _check_budgets(campaign, runs)
    with campaign.checking("methods"):
        _check_methods(lab, body, runs, has_model)
    with campaign.checking("a suggestion's prediction"):
        if foretold := [run for run in runs if run["predicted"]]:
            predictions = campaign.predict([run["parameters"] for run in foretold])
            for run, prediction in zip(foretold, predictions, strict=True):
                check_prediction(lab, run["parameters"], run["predicted"])
                check_same_predictions(run["predicted"], prediction)
    return runs


def _may_be_short(campaign, body):
    lab, state = campaign.lab, campaign.call("GET")
    if "budget" in lab.definition and state["budget_left"] <= state["pending"]:
        return True
    points = lab.points(100, "room", body.get("fixed"))
    if lab.has("cost_budget"):
        quoted = sum(run["run_cost"] for run in campaign.items("/suggestions") if run["state"] == "pending")
        if state["cost_left"] - quoted < max(lab.price(point, before) for before, point in pairwise(points)):
            return True
    # The service chooses the value that `same` holds, and a table may have few rows with it.
    if lab.candidates and lab.candidates[0].keys() & set(body.get("same", ())):
        return True
    return len({str(each) for each in points if evaluate(body.get("where", "True"), each)}) < body["count"] + 4


def _check_options(body, runs):
    points = [run["parameters"] for run in runs if run["method"] != "queued"]
    for point in points:
        assert body.get("fixed", {}).items() <= point.items(), f"{point} for {body}"
        assert evaluate(body.get("where", "True"), point), f"{point} for {body}"
    for name in body.get("same", ()):
        assert len({point.get(name) for point in points}) <= 1, f"{name} differs in {points}"
    if plate := body.get("plate"):
        rows, columns = {12: ("ABC", 4), 96: ("ABCDEFGH", 12)}[plate["wells"]]
        wells = [(row, column) for row in rows for column in range(1, columns + 1)]
        wells.sort(key=lambda well: well[::-1] if plate["order"] == "columns" else well)
        free = [name for row, column in wells if (name := f"{row}{column}") not in plate["skip"]]
        assert [run["well"] for run in runs] == free[: len(runs)], f"the wells {[run['well'] for run in runs]}"


def _check_repeats(lab, earlier, runs):
    """No pending recipe comes again, in any order. A finished one does only as a replicate that says so."""
    taken = [run["parameters"] for run in earlier if run["state"] == "pending"]
    finished = [run["parameters"] for run in earlier if run["state"] == "observed"]
    for run in (each for each in runs if each["method"] != "queued"):
        orders, notes = lab.orders(run["parameters"]), " ".join(run["diagnostics"]["notes"])
        assert not any(each in taken for each in orders), f"{orders[0]} is pending already"
        if any(each in finished for each in orders):
            assert "replicate" in notes or lab.has("failed"), f"{orders[0]} has been run"
        taken.append(run["parameters"])


def _check_budgets(campaign, runs):
    lab, live = campaign.lab, [run for run in campaign.items("/suggestions") if run["state"] != "abandoned"]
    planned = len(campaign.items("/observations")) + sum(run["state"] == "pending" for run in live)
    assert not runs or planned <= lab.definition.get("budget", planned), f"{planned} runs are planned"
    if runs and (cost := lab.definition.get("cost")):
        for before, run in pairwise(runs):
            price = lab.price(run["parameters"], before["parameters"])
            assert isclose(run["run_cost"], price), f"run {run['number']} is quoted {run['run_cost']}, not {price}"
        spent = campaign.call("GET")["cost_spent"]
        done = sum(lab.price(run["parameters"]) for run in live if run["state"] == "observed")
        assert spent >= done - 1e-9, f"{spent} is spent on runs that cost {done}"
        total = spent + sum(run["run_cost"] for run in live if run["state"] == "pending")
        assert total <= cost.get("budget", total) + 1e-9, f"the plan costs {total}"


def _check_methods(lab, body, runs, has_model):
    """Nothing has failed, and a greedy choice that was not asked for says why it was made."""
    wanted = "explore" if body.get("explore") else lab.definition["strategy"].get("method", "mlmc")
    for run in runs:
        method, diagnostics = run["method"], run["diagnostics"]
        if fallback := diagnostics["fallback"]:
            assert fallback.startswith("The budget ends") and (lab.has("budget") or lab.has("cost_budget")), fallback
        if method == "initial_design":
            assert not has_model, f"run {run['number']} only fills the space: {diagnostics['notes']}"
        elif method != "queued":
            assert method == wanted or fallback or diagnostics["notes"], (
                f"{method} in place of {wanted}, without a word"
            )
            assert run["predicted"] and run["why"]["text"] and 0 <= run["why"]["chance"] <= 1, f"no reason in {run}"
