"""The client against real servers on the fake engine, and against a mock for the faults of a network."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest

from telescope_client import BudgetSpent, Client, SpaceExhausted, TelescopeError, Unavailable, _connection, _experiment
from tests.support.campaigns import X, definition
from tests.support.processes import Gate, Server


@pytest.fixture
def client(server):
    return Client(server.url, http=server.http)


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


def test_a_refusal_carries_its_code_and_cause(client):
    experiment = client.create_experiment(**definition())
    with pytest.raises(TelescopeError, match=r"values\.y") as refusal:
        experiment.tell({"x": 0}, {"y": float("nan")})
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (copy.code, copy.status) == ("invalid_input", 422)
    with pytest.raises(TelescopeError, match="not_found"):
        client.experiment("no/such?one")


def test_a_202_is_followed_to_its_end(client, monkeypatch):
    monkeypatch.setattr(_experiment, "LONG_POLL_S", 0.01)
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


def test_lost_replies_double_nothing(server, monkeypatch):
    monkeypatch.setattr(_connection, "_FIRST_PAUSE_S", 0.001)
    experiment = Client(server.url, http=httpx.Client(transport=Faulty())).create_experiment(**definition())
    experiment.ask()
    experiment.correct(experiment.tell({"x": 0}, {"y": 1}), {"y": 2})
    assert len(experiment.suggestions()) == 1
    assert [len(each.history) for each in experiment.observations()] == [1]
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
