"""The nginx example of docs/deployment.md, run with TLS on loopback. Outside CI: `make proxy`."""

import re
import socket
import ssl
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx
import pytest

from telescope_app.domain import limits
from telescope_app.rules import access
from telescope_app.store.database import Database
from tests.support.campaigns import Campaign, ok, refused
from tests.support.processes import ROOT, Gate, Server, wait_until

_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def documented_configuration(folder, port, upstream):
    """The example as it stands, but for its addresses and its files."""
    site = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)[1]
    for documented, ours in (
        ("443", f"127.0.0.1:{port}"),
        ("/etc/ssl", str(folder)),
        ("http://127.0.0.1:8000", upstream),
    ):
        assert documented in site
        site = site.replace(documented, ours)
    paths = "".join(f"{name}_temp_path {folder}/{name};\n" for name in _TEMPORARY)
    process = f"daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr; events {{}}"
    return f"{process}\nhttp {{\naccess_log off;\n{paths}{site}}}\n"


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """A client of the proxy, the server behind it, and a token."""
    folder = tmp_path_factory.mktemp("proxy")
    certificate = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=telescope.example"]
    certificate += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "telescope.key", "-out", "telescope.pem"]
    subprocess.run(["openssl", *certificate], cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    trust = ssl.create_default_context(cafile=folder / "telescope.pem")
    with Server(folder) as server, closing(Database(server.database)) as db:
        (folder / "nginx.conf").write_text(documented_configuration(folder, port, server.url))
        with (
            subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx,
            httpx.Client(base_url=f"https://127.0.0.1:{port}", verify=trust, trust_env=False, timeout=600) as http,
        ):
            try:
                wait_until(lambda: is_ready(http), "nginx and the server")
                yield http, server, access.create_token(db, "admin")
            finally:
                nginx.terminate()


def is_ready(http):
    with suppress(httpx.ConnectError):
        return http.get("/readyz").is_success


@pytest.fixture
def http(proxied):
    client, _, token = proxied
    client.headers["Authorization"] = f"Bearer {token}"
    yield client
    del client.headers["Authorization"]


def test_signing_in(proxied):
    http, _, token = proxied
    page = http.get("/new", headers={"Accept": "text/html"}, follow_redirects=True)
    assert str(page.url) == f"{http.base_url}/sign-in?next=/new"
    form = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page.text)) | {"token": token}
    answer = http.post("/sign-in", data=form, follow_redirects=True)
    assert (answer.status_code, answer.url.scheme, answer.url.path) == (200, "https", "/new")
    assert {cookie.name for cookie in http.cookies.jar if cookie.secure} == {"telescope_csrf", "telescope_token"}
    http.cookies.clear()


def test_the_longest_wait_ends_with_the_servers_own_answer(http, proxied):
    campaign, started = Campaign(http, "gated", strategy={"time_limit_s": 600}), time.monotonic()
    request = ok(campaign.post("/suggest", wait=limits.WAIT_SECONDS), 202)
    assert time.monotonic() - started >= limits.WAIT_SECONDS
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(campaign.finished, request["id"])
        Gate(proxied[1].folder, campaign.name).open()
        assert len(waiting.result()["suggestions"]) == 1


def test_an_import_near_the_limits(http):
    campaign, note = Campaign(http), "n" * 300
    body = "x,y,note\n" + "".join(f"{row / limits.IMPORT_ROWS},{row},{note}\n" for row in range(limits.IMPORT_ROWS))
    assert 0.9 * limits.IMPORT_BYTES < len(body) < limits.IMPORT_BYTES
    ok(campaign.post("/import", body.encode()))
    assert ok(campaign.get())["observations"] == limits.IMPORT_ROWS


def test_an_upload_that_is_refused_unread_gets_its_reason(http):
    campaign = Campaign(http)
    for _ in range(10):  # a connection that closes early only sometimes loses the answer
        refused(campaign.post("/import", b"x" * (limits.IMPORT_BYTES + 1)), 413, "body_too_large")
        refused(http.post("/v1/experiments/missing/import", content=b"x" * limits.IMPORT_BYTES), 404, "not_found")
