"""However a result names its run, it settles that run once."""

import random

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.domain.rounding import PendingRuns, is_rounding_of
from telescope_app.rules import asks, experiments, observations
from telescope_app.rules.observations import Report
from telescope_app.schemas.observations import Result
from telescope_app.schemas.requests import Ask
from tests.support.campaigns import Campaign, X, definition, ok, refused
from tests.support.record_format import answer


def pending(http, *settings, **ask):
    campaign = Campaign(http)
    ok(campaign.post("/queue", {"points": [{"x": x} for x in settings]}))
    return campaign, campaign.ask(count=len(settings), **ask)


@pytest.mark.parametrize("naming", [{"run": 2}, {"plate": "P1", "well": "a02"}, {"parameters": {"x": 0.735}}])
def test_a_run_is_settled_once(http, naming):
    campaign, (_, run) = pending(http, 0.2, 0.73456, plate={"name": "P1"})
    result = ok(campaign.post("/observe", naming | {"values": {"y": 1}}), 201)
    assert (result["suggestion_id"], result["well"]) == (run["id"], "A2")
    assert ok(campaign.post("/observe", {"suggestion_id": run["id"], "values": {"y": 1}}))["id"] == result["id"]
    assert [ok(campaign.get())[name] for name in ("observations", "pending")] == [1, 1]


def test_a_run_that_is_named_wrongly_is_refused(http):
    campaign, (run, _) = pending(http, 0.2, 0.7, plate={"name": "P1"})
    for naming, status, code in [
        ({"run": 3}, 404, "not_found"),
        ({"plate": "P1", "well": "A3"}, 404, "not_found"),
        ({"well": "A1"}, 422, "invalid_input"),
        ({"suggestion_id": run["id"], "run": 2}, 422, "invalid_input"),
    ]:
        refused(campaign.post("/observe", naming | {"values": {"y": 1}}), status, code)
    assert ok(campaign.get())["pending"] == 2


def test_other_settings_settle_nothing_and_doubt_is_told(http):
    campaign, _ = pending(http, 0.46, 0.7301, 0.7302, 0.1, 0.1)
    assert [campaign.observe(x, 1)["run"] for x in (0.5, 0, 0.461)] == [None] * 3
    doubtful = campaign.observe(0.73, 1)
    assert doubtful["run"] is None and "runs 2, 3" in doubtful["warnings"][0]
    assert [campaign.observe(0.1, 1)["run"] for _ in range(3)] == [4, 5, None]


def test_the_index_finds_what_a_search_of_every_run_finds():
    parameters = [X, X | {"name": "c", "low": 0.001, "log": True}, {"name": "n", "type": "int", "low": 0, "high": 1}]
    space, rng = Definition(**definition(parameters=parameters)), random.Random(1)
    runs = {str(n): {"x": rng.random(), "c": 10 ** rng.uniform(-3, 0), "n": n % 2} for n in range(200)}
    index = PendingRuns(space, runs)
    for run, point in runs.items():
        typed = point | {"x": round(point["x"], 2), "c": float(f"{point['c']:.2g}")}
        assert run in index.candidates(typed)
        assert index.candidates(typed) == [each for each in runs if is_rounding_of(space, typed, runs[each])]


def test_reports_on_one_run_that_share_a_transaction_count_once(db):
    name = experiments.create(db, Definition(**definition()))[0].name
    answer(db, asks.ask(db, name, Ask()))
    [run] = asks.page(db, name).items
    namings = [{"parameters": run.parameters}, {"run": 1}, {"suggestion_id": run.id}]
    receipts = observations.observe_each(db, name, [Report(Result(**each, values={"y": 1}), None) for each in namings])
    assert [each.created for each in receipts] == [True, False, False]


def include(campaign, result):
    return campaign.patch(f"/observations/{result['id']}", excluded=False)


def undone(campaign, file):
    campaign.delete(f"/imports/{ok(campaign.post('/import', file))['id']}")
    return campaign.items("/observations")


def test_a_result_of_an_undone_import_settles_its_run_again_unless_another_has(http):
    campaign, (_, second) = pending(http, 0.2, 0.7)
    alone, replaced = undone(campaign, b"run,x,y\n1,0.2,5\n2,0.7,6\n")
    ok(include(campaign, alone))
    assert [each["number"] for each in campaign.items("/suggestions", state="pending")] == [2]
    mended = campaign.tell(second, 60)
    assert "as result 3" in refused(include(campaign, replaced), 409, "already_observed")
    ok(campaign.patch(f"/observations/{mended['id']}", excluded=True))
    ok(include(campaign, replaced))
    refused(include(campaign, mended), 409, "already_observed")


def test_a_row_that_was_imported_anew_cannot_stand_twice(http):
    campaign = Campaign(http)
    again, *replicates = undone(campaign, b"x,y\n0.2,5\n0.7,6\n0.7,6\n")
    ok(campaign.post("/import", b"x,y\n0.2,5\n"))
    refused(include(campaign, again), 409, "already_observed")
    for each in replicates:
        ok(include(campaign, each))
    assert ok(campaign.get())["observations"] == 3


def test_a_conditional_setting_is_needed_only_where_it_exists(http):
    additive = {"name": "additive", "type": "categorical", "values": ["none", "LiCl"]}
    campaign = Campaign(http, parameters=[additive, X | {"when": "additive != 'none'"}])
    ok(campaign.post("/queue", {"points": [{"additive": "none"}, {"additive": "LiCl", "x": 0.5}]}))
    _, dosed = campaign.ask(count=2)
    dummy = ok(campaign.post("/observe", {"parameters": {"additive": "none", "x": 0}, "values": {"y": 1}}), 201)
    assert (dummy["run"], dummy["parameters"]) == (1, {"additive": "none"}) and "left out" in dummy["warnings"][0]
    undosed = campaign.tell(dosed, 2, parameters={"additive": "none"})
    assert (undosed["parameters"], undosed["warnings"]) == ({"additive": "none"}, [])
    mend = campaign.patch(f"/observations/{dummy['id']}", parameters={"additive": "LiCl"})
    assert "parameters.x" in refused(mend, 422, "invalid_input")
    assert ok(campaign.get("/best", where="x > 0"))["observed"] is None
    ok(campaign.post("/predict", {"points": [{"additive": "none", "x": None}]}))
