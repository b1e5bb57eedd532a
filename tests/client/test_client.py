"""The client against real servers on the fake engine, and against a mock for the faults of a network."""

import inspect
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, is_dataclass

import httpx
import numpy as np
import pytest

import telescope_client
from telescope_client import (
    BudgetSpent,
    Client,
    Experiment,
    SpaceExhausted,
    TelescopeError,
    Unavailable,
    _connection,
    _routes,
)
from tests.support.campaigns import X, definition
from tests.support.processes import Gate, Server


class Faulty(httpx.HTTPTransport):
    """Loses the first reply to every call, after the server has acted on it."""

    def __init__(self):
        super().__init__()
        self.sent = 0

    def handle_request(self, request):
        response = super().handle_request(request)
        self.sent += 1
        if self.sent % 2:
            response.close()
            raise httpx.ReadError("lost")
        return response


def mocked(answer, **options):
    return Client("http://127.0.0.1", http=httpx.Client(transport=httpx.MockTransport(answer)), **options)


def test_a_campaign_through_every_method(client, tmp_path, monkeypatch):
    monkeypatch.setattr(_connection, "_PAGE", 2)
    experiment = client.create_experiment(**definition(parameters=[X, X | {"name": "w"}], budget=5))
    first, second, third = experiment.ask_batch(3, client_id="robot")
    assert experiment.ask(client_id="robot").id == first.id
    result = experiment.tell(first, {"y": np.float32(2)}, parameters={"x": np.float64(1.5)}, errors={"y": 0.1})
    assert "outside" in result.warnings[0]
    experiment.tell(second.id, status="failed", metadata={"tip": np.arange(2)})
    assert experiment.abandon(third).state == "abandoned"
    experiment.tell({"x": 0.5, "w": 0}, {"y": 4})
    assert experiment.correct(result, {"y": 6}, reason="typo").history[0]["values"] == {"y": 2}
    assert [each.state for each in experiment.suggestions()] == ["observed", "observed", "abandoned"]

    best = experiment.best()
    assert (best.observed.id, best.predicted.mean) == (result.id, 5)
    assert experiment.predict([{"x": 0, "w": 0}])[0]["y"].mean == 5
    assert experiment.insights()["stopping"][0]["outcome"] == "y"
    assert experiment.surface("x", "w")["outcome"] == "y"

    experiment.export(tmp_path / "all.csv")
    copy = client.create_experiment(**definition(parameters=[X, X | {"name": "w"}]))
    assert copy.import_file(tmp_path / "all.csv", dry_run=True).imported == 3
    assert copy.import_file(tmp_path / "all.csv").imported == 3
    assert [each.metadata for each in copy.observations()] == [{}, {"tip": [0, 1]}, {}]
    assert copy.import_file(b"0,5;1;2", columns=["x", "w", "y"]).imported == 1

    assert experiment.update(budget=3)["budget_left"] == 0
    with pytest.raises(BudgetSpent):
        experiment.ask()
    copy.delete()
    monkeypatch.undo()
    names = [each.name for each in client.experiments()]
    assert experiment.name in names
    assert copy.name not in names


def test_plans_costs_and_events(client):
    kinds = {"name": "kind", "type": "categorical", "values": ["a", "b=c", "none"]}
    experiment = client.create_experiment(**definition("echo", parameters=[X, kinds], cost={"run": 2}))
    options = {"fixed": {"x": 0.25}, "where": "kind != 'a'", "explore": True}
    one = experiment.ask(**options)
    request = experiment.submit(1, same="kind", **options)
    for suggestion, same in ((one, []), (experiment.request(request, wait=100).suggestions[0], ["kind"])):
        assert json.loads(suggestion.diagnostics["notes"][-1]).items() >= (options | {"same": same}).items()
    assert len({each.parameters["kind"] for each in experiment.ask_batch(4, same=["kind"])}) == 1
    result = experiment.tell(one, {"y": 1}, run_cost=3)
    assert (one.run_cost, result.run_cost, result.run) == (2, 3, 1)
    assert experiment.correct(result, run_cost=0) == experiment.observation(result) != result
    assert experiment.suggestion(one).state == "observed"

    first, second, third = experiment.queue([{"x": x, "kind": "a"} for x in (0.1, 0.2, 0.3)])
    experiment.unqueue(first)
    assert experiment.ask().parameters == second.parameters
    assert experiment.queued() == [third]
    experiment.clear_queue()
    assert experiment.queued() == []

    assert experiment.set_candidates([{"kind": "a", "shelf": 4}]).other_columns == ["shelf"]
    assert experiment.ask().metadata == experiment.candidates()[0].metadata == {"shelf": 4}
    assert (
        experiment.set_candidates(b"K,x\n,1\nz,0", rename={"K": "kind"}, blank={"kind": "b=c"}, bad_rows="skip").size
        == 1
    )
    experiment.clear_candidates()
    with pytest.raises(TelescopeError, match="not_found"):
        experiment.candidates()

    file = b"x,pos,kind,y\n9,0.5,,7\n9,oops,a,8"
    report = experiment.import_file(file, rename={"x": None, "pos": "x"}, blank={"kind": "none"}, bad_rows="skip")
    assert experiment.best().observed.parameters == {"x": 0.5, "kind": "none"}
    assert experiment.best(where="x < 0.4").observed.id == result.id
    assert len(experiment.copy(f"{experiment.name}-2", observations=True).observations()) == 2
    assert experiment.copy(f"{experiment.name}-3").observations() == []
    experiment.undo_import(report)
    assert experiment.best().observed.id == result.id
    assert [each.kind for each in experiment.events()][-2:] == ["imported", "import_undone"]


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_the_client_keeps_up_with_the_apis_fields(server):
    api = server.http.get("/openapi.json").json()
    schemas = api["components"]["schemas"]
    schemas["QueuedPoint"] = schemas["Recipe"]
    for name in set(telescope_client.__all__) - {"Request"}:  # which the client shows only for an ask
        if is_dataclass(kind := getattr(telescope_client, name)):
            assert {each.name for each in fields(kind)} == schemas[name]["properties"].keys(), name

    def arguments(method):
        return inspect.signature(method).parameters.keys()

    for name, method in (
        ("Ask", Experiment.ask_batch),
        ("Result", Experiment.tell),
        ("Correction", Experiment.correct),
    ):
        assert schemas[name]["properties"].keys() - arguments(method) <= {"suggestion_id"}
    for verb, route, method in (
        ("post", "import", Experiment.import_file),
        ("put", "candidates", Experiment.set_candidates),
        ("put", "parameters/{parameter}/labels", Experiment.set_labels),
        ("get", "best", Experiment.best),
    ):
        taken = api["paths"][f"/v1/experiments/{{name}}/{route}"][verb]["parameters"]
        assert {each["name"] for each in taken if each["in"] == "query"} - arguments(method) <= {"wait"}


def test_a_refusal_carries_its_code_and_cause(client):
    experiment = client.create_experiment(**definition())
    with pytest.raises(TelescopeError, match=r"values\.y") as refusal:
        experiment.tell({"x": 0}, {"y": float("nan")})
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (copy.code, copy.status) == ("invalid_input", 422)
    with pytest.raises(TelescopeError, match="not_found"):
        client.experiment("no/such?one")


def test_a_202_is_followed_to_its_end(client, monkeypatch):
    monkeypatch.setattr(_routes, "LONG_POLL_S", 0.01)
    experiment = client.create_experiment(**definition("slow", parameters=[X | {"type": "int"}]))
    for suggestion in experiment.ask_batch(3):
        experiment.tell(suggestion, {"y": 3})
    assert experiment.predict([{"x": 0}])[0]["y"].mean == 3
    with pytest.raises(SpaceExhausted):
        experiment.ask()


def test_an_ask_that_times_out_leaves_nothing_pending(client, server):
    experiment = client.create_experiment(**definition("gated"))
    with pytest.raises(TimeoutError):
        experiment.ask(timeout=0.1)
    request = experiment.submit()
    assert experiment.request(request).status in ("queued", "running")
    Gate(server.folder, experiment.name).open()
    assert experiment.request(request, wait=100).suggestions == experiment.suggestions()


def test_the_best_waits_for_a_slow_model(client, server, monkeypatch):
    monkeypatch.setattr(_routes, "LONG_POLL_S", 0.02)
    experiment = client.create_experiment(**definition("gated"))
    experiment.tell({"x": 0}, {"y": 3})
    with ThreadPoolExecutor() as pool:
        patient, hasty = pool.submit(experiment.best), experiment.best(timeout=0.3)
        Gate(server.folder, experiment.name).open()
    assert hasty.observed and hasty.predicted is None and "not ready" in hasty.notes[0]
    assert patient.result().predicted.mean == 3


def test_lost_replies_double_nothing(server, monkeypatch):
    monkeypatch.setattr(_connection, "_FIRST_PAUSE_S", 0.001)
    experiment = Client(server.url, http=httpx.Client(transport=Faulty())).create_experiment(**definition())
    experiment.ask()
    experiment.correct(experiment.tell({"x": 0}, {"y": 1}), {"y": 2})
    assert len(experiment.suggestions()) == 1
    assert [len(each.history) for each in experiment.observations()] == [1]
    experiment.undo_import(experiment.import_file(b"x,y\n1,1"))
    experiment.queue([{"x": 0}, {"x": 1}])
    experiment.unqueue(experiment.queued()[0])
    assert [each.parameters for each in experiment.queued()] == [{"x": 1}]
    experiment.update(parameters=[X | {"name": "w", "earlier": 0}])
    experiment.update(rename={"x": "w", "w": "x"})
    assert experiment.queued()[0].parameters == {"w": 1, "x": 0}
    assert len(experiment.copy(f"{experiment.name}-2", observations=True).info()["parameters"]) == 2
    experiment.delete()


def test_an_ask_survives_a_restart_of_the_server(tmp_path):
    with Server(tmp_path) as server, ThreadPoolExecutor() as pool:
        experiment = Client(server.url, http=server.ready().http, retry_for=120).create_experiment(
            **definition("gated")
        )
        asked = pool.submit(experiment.ask)
        (gate := Gate(tmp_path, experiment.name)).arrivals(at_least=1)
        server.kill()
        gate.open()
        server.start()
        assert [asked.result()] == experiment.suggestions()


def test_retries_back_off_obey_retry_after_and_end(monkeypatch):
    pauses, keys = [], set()
    clock = type("Clock", (), {"sleep": pauses.append, "monotonic": lambda: sum(pauses)})
    monkeypatch.setattr(_connection, "time", clock)

    def answer(request):
        keys.add(request.headers["Idempotency-Key"])
        return httpx.Response(503, headers={} if pauses else {"Retry-After": "7"}, text="<html>")

    with pytest.raises(Unavailable, match="503") as failure:
        mocked(answer, retry_for=60).create_experiment(**definition())
    assert keys == {failure.value.idempotency_key}
    assert (pauses[0], sum(pauses)) == (7, pytest.approx(60))
    assert pauses[1] < 0.5 < pauses[4] < max(pauses[1:]) <= 5


def test_the_token_comes_from_the_environment_and_a_refusal_is_not_retried(monkeypatch):
    monkeypatch.setenv("TELESCOPE_TOKEN", "secret\n")
    seen = []

    def answer(request):
        seen.append(request.headers["Authorization"])
        return httpx.Response(301, headers={"Location": "https://127.0.0.1/"})

    with pytest.raises(TelescopeError, match=r"301 .* to https://"):
        mocked(answer).experiments()
    assert seen == ["Bearer secret"]


def test_a_barcode_serves_as_a_key_or_is_refused_by_name():
    keys = []

    def answer(request):
        keys.append(request.headers["Idempotency-Key"])
        return httpx.Response(200, json={})

    connection = mocked(answer)._connection
    for barcode in (12345, "BC123\r"):
        connection.call("POST", "/", key=barcode)
    with pytest.raises(ValueError, match="idempotency_key"):
        connection.call("POST", "/", key="Probe-µ1")
    assert keys == ["12345", "BC123"]
