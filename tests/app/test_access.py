import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest

from telescope_app.api.guard import TOKEN_COOKIE
from telescope_app.rules import access
from telescope_app.store.database import Database
from tests.conftest import DATABASES, new_database
from tests.support.campaigns import Campaign, definition, ok, refused
from tests.support.processes import Server, wait_until


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "evil.example"}, "foreign_host"),
        ({"Host": "localhost.evil.example"}, "foreign_host"),
        ({"Host": "127.0.0.1.evil.example:8000"}, "foreign_host"),
        ({"X-Forwarded-For": "192.0.2.1"}, "foreign_host"),
        ({"Origin": "https://evil.example"}, "foreign_origin"),
        ({"Origin": "http://127.0.0.1:1"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, "foreign_origin"),
    ],
)
def test_without_tokens_a_web_page_cannot_drive_the_server(http, headers, code):
    body = definition()
    assert "telescope token create" in refused(http.post("/v1/experiments", json=body, headers=headers), 403, code)
    refused(http.get("/healthz", headers=headers), 403, code)
    refused(http.get(f"/v1/experiments/{body['name']}"), 404, "not_found")


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "[::1]:8000", "127.0.0.1"])
def test_without_tokens_the_machine_s_own_pages_can(http, host):
    ok(http.post("/v1/experiments", json=definition(), headers={"Host": host, "Origin": f"http://{host}"}), 201)


@pytest.fixture(scope="module", params=DATABASES)
def guarded(request, tmp_path_factory):
    """A server whose first token was made while it ran, and then revoked. It holds one experiment."""
    folder = tmp_path_factory.mktemp("guarded")
    with Server(folder, new_database(request, folder)) as server, closing(Database(server.database)) as server.db:
        server.campaign = Campaign(server.http)
        server.campaign.observe(0.5, 1)
        server.revoked = access.create_token(server.db, "first")
        access.revoke_token(server.db, "first")
        yield server


@pytest.fixture
def holder(guarded):
    """Makes a client with a new token."""
    clients = []

    def make(**rights):
        name = definition()["name"]
        token = access.create_token(guarded.db, name, **rights)
        clients.append(
            httpx.Client(base_url=guarded.url, headers={"Authorization": f"Bearer {token}"}, trust_env=False)
        )
        clients[-1].token, clients[-1].name = token, name
        return clients[-1]

    yield make
    for client in clients:
        client.close()


def operations(client, name):
    """Every documented route, with its path filled in."""
    paths = ok(client.get("/openapi.json"))["paths"]
    filled = {re.sub(r"\{\w+\}", "1", path.replace("{name}", name)): methods for path, methods in paths.items()}
    return [(method.upper(), path) for path, methods in filled.items() for method in methods]


def test_once_a_token_has_existed_only_the_health_checks_are_open(guarded, holder):
    everything = [
        *operations(holder(), guarded.campaign.name),
        ("GET", "/"),
        ("GET", "/docs"),
        ("GET", "/openapi.json"),
    ]
    for headers in ({}, {"Authorization": f"Bearer {guarded.revoked}"}, {"Authorization": "Bearer nonsense"}):
        statuses = {
            path: guarded.http.request(method, path, headers=headers).status_code for method, path in everything
        }
        assert {path for path, status in statuses.items() if status != 401} == {"/healthz", "/readyz"}
    assert guarded.campaign.get().headers["www-authenticate"] == "Bearer"
    assert guarded.http.get("/docs", headers={"Accept": "text/html"}).headers["location"] == "/sign-in?next=/docs"


def test_a_token_works_from_any_host_until_it_is_revoked(guarded, holder):
    client = holder()
    ok(client.get(guarded.campaign.url, headers={"Host": "lab.example"}))
    ok(guarded.http.get("/healthz", headers={"Host": "lab.example"}))
    access.revoke_token(guarded.db, access.identify(guarded.db, client.token).token_name)
    refused(client.get(guarded.campaign.url), 401, "unauthorized")


def test_a_read_only_token_changes_nothing(guarded, holder):
    client = holder(read_only=True)
    for method, path in operations(client, guarded.campaign.name):
        if path.startswith("/v1"):
            status = client.request(method, path, json=definition(), timeout=100).status_code
            assert (status == 403) == (method != "GET" and not path.endswith("/predict")), (method, path, status)


def test_a_run_only_token_asks_and_tells_but_changes_no_plan(guarded, holder):
    client, campaign = holder(run_only=True), Campaign(holder())
    writes = [each for each in operations(client, campaign.name) if each[0] != "GET"]
    allowed = {
        f"{method} {path.removeprefix(campaign.url)}"
        for method, path in writes
        if client.request(method, path, json=definition()).status_code != 403
    }
    assert allowed == {
        "POST /suggest",
        "DELETE /requests/1",
        "POST /suggestions/1/abandon",
        "POST /suggestions/abandon",
        "POST /suggestions/1/readings",
        "POST /plates/1/abandon",
        "POST /observe",
        "PATCH /observations/1",
        "POST /import",
        "POST /predict",
    }
    ok(client.post("/v1/experiments", json=campaign.definition))  # as a restarted robot does


def test_the_record_says_who_did_what(guarded, holder):
    owner, robots = holder(), [holder(run_only=True), holder(run_only=True)]
    campaign = Campaign(owner)

    def report(robot):
        return ok(robot.post(f"{campaign.url}/observe", json={"parameters": {"x": 0.5}, "values": {"y": 1}}), 201)

    with ThreadPoolExecutor(6) as pool:  # results that arrive together share a transaction, but not a name
        results = list(pool.map(report, robots * 6))
    assert [each["created_by"] for each in results] == [robot.name for robot in robots] * 6
    correction = {"values": {"y": 2}, "excluded": True, "reason": "Dead vial"}
    for _ in range(2):
        corrected = ok(robots[0].patch(f"{campaign.url}/observations/{results[0]['id']}", json=correction))
    assert [each["replaced_by"] for each in corrected["history"]] == [robots[0].name]
    ok(robots[1].post(f"{campaign.url}/import", content=b"x,y\n0.1,3\n"))
    ok(campaign.patch(budget=50))
    events = campaign.items("/events")
    assert [(each["kind"], each["created_by"]) for each in events] == [
        ("created", owner.name),
        ("corrected", robots[0].name),
        ("imported", robots[1].name),
        ("changed", owner.name),
    ]
    assert events[1]["summary"] == f"Result {corrected['number']} was corrected in 'y' and excluded. Reason: Dead vial"
    assert ok(campaign.get("/events", after="1", limit=1)) == {"items": events[1:2], "next": "2"}


def test_a_limited_token_reaches_its_own_experiment_alone(guarded, holder):
    own = definition()
    client = holder(experiment=own["name"])
    ok(client.post("/v1/experiments", json=own), 201)
    assert [each["name"] for each in ok(client.get("/v1/experiments"))["items"]] == [own["name"]]
    for method, path in operations(client, guarded.campaign.name):
        if path.startswith("/v1") and (method, path) != ("GET", "/v1/experiments"):
            refused(client.request(method, path, json=definition()), 403, "forbidden")


def test_the_cookie_reads_the_api_but_cannot_write_to_it(guarded, holder):
    cookie = {"Cookie": f"{TOKEN_COOKIE}={holder().token}"}
    ok(guarded.http.get(guarded.campaign.url, headers=cookie))
    refused(guarded.http.post(f"{guarded.campaign.url}/suggest", headers=cookie), 401, "unauthorized")


def test_no_token_is_stored_or_logged(guarded, holder):
    client = holder()
    client.get(f"/v1/experiments/{client.token}", params={"token": client.token}, headers={"X-Request-ID": "careless"})
    wait_until(lambda: "[careless]" in guarded.log)
    with guarded.db.read() as connection:
        stored = str(connection.exec_driver_sql("SELECT * FROM tokens").all())
    assert client.token[4:] not in stored + guarded.log
