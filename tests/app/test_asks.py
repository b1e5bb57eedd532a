from concurrent.futures import ThreadPoolExecutor

from tests.support.campaigns import Campaign, ok, refused
from tests.support.processes import Gate, wait_until

GRID = [{"name": "x", "type": "int", "low": 1, "high": 3}]


def ids(suggestions):
    return [suggestion["id"] for suggestion in suggestions]


def held_up(server, **fields):
    """An experiment with one ask that a worker is in the middle of."""
    campaign = Campaign(server.http, "gated", **fields)
    gate, request_id = Gate(server.folder, campaign.name), campaign.queue()
    gate.arrivals(1)
    return campaign, gate, request_id


def test_an_ask_needs_no_body_and_passes_on_the_warm_start(http):
    campaign = Campaign(http)
    first = ok(campaign.post("/suggest"))
    assert (first["status"], len(first["suggestions"])) == ("done", 1)
    assert campaign.ask()[0]["diagnostics"]["notes"][0] == "call 2"


def test_the_warm_start_outlasts_an_edit_of_the_space(http):
    campaign = Campaign(http)
    campaign.ask()
    ok(campaign.patch("", parameters=[{"name": "x", "high": 0.9}]))
    assert campaign.ask()[0]["diagnostics"]["notes"][0] == "call 2"


def test_concurrent_asks_get_distinct_points(http):
    campaign = Campaign(http)
    with ThreadPoolExecutor(8) as pool:
        points = [
            each["parameters"]["x"] for batch in pool.map(lambda _: campaign.ask(count=2), range(8)) for each in batch
        ]
    assert len(set(points)) == 16 == len(campaign.items("/suggestions", state="pending"))


def test_a_slow_ask_is_followed_by_its_location(server):
    campaign = Campaign(server.http, "gated")
    response = campaign.post("/suggest", wait=0.05, key="k")
    assert ok(response, 202)["suggestions"] == [] and response.headers["retry-after"] == "1"
    assert ok(campaign.post("/suggest", wait=0, key="k"), 202)["id"] == response.json()["id"]
    Gate(server.folder, campaign.name).open()
    finished = ok(server.http.get(response.headers["location"], params={"wait": 100}))
    assert finished == ok(campaign.post("/suggest", {"count": 1}, key="k"))
    assert finished["suggestions"] == campaign.items("/suggestions") != []
    refused(campaign.post("/suggest", {"count": 2}, key="k"), 422, "idempotency_key_reused")


def test_experiments_run_side_by_side_but_one_experiment_s_asks_in_turn(server):
    campaign, gate, first = held_up(server)
    second = campaign.queue()
    assert Campaign(server.http).ask()
    assert [ok(campaign.get(f"/requests/{each}"))["status"] for each in (first, second)] == ["running", "queued"]
    gate.open()
    assert campaign.finished(second)["status"] == "done"


def test_a_rebooted_client_gets_its_own_suggestions_first(http):
    campaign = Campaign(http)
    own = campaign.ask(count=2, client_id="robot")
    assert not set(ids(own)) & set(ids(campaign.ask(client_id="other") + campaign.ask()))
    assert ids(campaign.ask(count=2, client_id="robot")) == ids(own)
    ok(campaign.post("/observe", {"suggestion_id": own[0]["id"], "values": {"y": 1}}), 201)
    topped_up = ids(campaign.ask(count=2, client_id="robot"))
    assert topped_up[0] == own[1]["id"] and topped_up[1] not in ids(own)


def test_a_client_that_reboots_in_mid_ask_gets_one_point(server):
    campaign = Campaign(server.http, "gated")
    requests = [campaign.queue(client_id="robot") for _ in range(2)]
    Gate(server.folder, campaign.name).open()
    assert [campaign.finished(each)["suggestions"] for each in requests] == [campaign.items("/suggestions")] * 2


def test_the_budget_counts_earlier_data_and_pending_points(http):
    campaign = Campaign(http, budget=3)
    campaign.observe(0.5, 1)
    short = ok(campaign.post("/suggest", {"count": 5, "client_id": "robot"}))
    assert len(short["suggestions"]) == 2 and "budget" in short["warnings"][0]
    assert "2 pending" in refused(campaign.post("/suggest"), 409, "budget_spent")
    assert campaign.ask(count=5, client_id="robot") == short["suggestions"]
    ok(campaign.post(f"/suggestions/{short['suggestions'][0]['id']}/abandon"))
    assert len(campaign.ask(count=5)) == 1
    ok(campaign.patch(budget=4))
    assert len(campaign.ask(count=5)) == 1


def test_queued_asks_cannot_overspend_the_budget(server):
    campaign, gate, _ = held_up(server, budget=1)
    second = campaign.queue()
    gate.open()
    assert campaign.finished(second)["error"]["code"] == "budget_spent"
    assert len(campaign.items("/suggestions")) == 1


def test_a_used_up_space_gives_a_short_batch_and_then_a_refusal(http):
    campaign = Campaign(http, parameters=GRID, noise="none")
    short = ok(campaign.post("/suggest", {"count": 5}))
    assert len(short["suggestions"]) == 3 and "space" in short["warnings"][0]
    refused(campaign.post("/suggest"), 409, "space_exhausted")


def test_a_failure_never_travels_in_a_success(http):
    for name in ("raise", "nan"):
        campaign = Campaign(http, name)
        assert "log" in refused(campaign.post("/suggest", key="k"), 500, "job_failed")
        refused(campaign.post("/suggest", key="k", wait=0), 500, "job_failed")
        assert campaign.items("/suggestions") == []


def test_cancelling_frees_the_worker_and_stores_nothing(server):
    campaign, gate, request_id = held_up(server)
    url = f"{campaign.url}/requests/{request_id}"
    assert ok(server.http.delete(url))["status"] == ok(server.http.delete(url))["status"] == "cancelled"
    following = campaign.queue()
    gate.arrivals(2)
    wait_until(lambda: f"{request_id} (suggest, attempt 1): deferred" in server.log)
    gate.open()
    assert campaign.finished(following)["suggestions"] == campaign.items("/suggestions")
    refused(server.http.delete(f"{campaign.url}/requests/{following}"), 409, "already_finished")


def test_deleting_the_experiment_ends_the_wait(server):
    campaign = Campaign(server.http, "gated")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(campaign.post, "/suggest", wait=100)
        Gate(server.folder, campaign.name).arrivals(1)
        server.http.delete(campaign.url)
        refused(waiting.result(), 404, "not_found")


def test_an_observation_does_not_discard_a_running_job(server):
    campaign, gate, request_id = held_up(server)
    campaign.observe(0.5, 1)
    gate.open()
    assert campaign.finished(request_id)["status"] == "done"
    assert len(gate.arrivals()) == 1


def test_a_change_to_the_space_does(server):
    campaign, gate, request_id = held_up(server)
    ok(campaign.patch(parameters=[{"name": "x", "low": 5, "high": 6}]))
    gate.open()
    [suggestion] = campaign.finished(request_id)["suggestions"]
    assert 5 <= suggestion["parameters"]["x"] <= 6
