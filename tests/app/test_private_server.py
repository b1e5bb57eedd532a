"""The server that one program starts for itself."""

import json
import subprocess
import sys
from contextlib import closing, contextmanager

import httpx
import psutil

from telescope_app.rules import access
from telescope_app.store.database import Database
from tests.support.campaigns import Campaign, ok, refused
from tests.support.engine import GATES
from tests.support.processes import PRIVATE_FAKE, ROOT, Gate, Server, clean_environment, is_gone, wait_until


@contextmanager
def private_server(path):
    """Yields its first line, its process, and its owner's."""
    env = clean_environment() | {"PYTHONPATH": str(ROOT), GATES: str(path.parent), "TELESCOPE_HOST": "elsewhere"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-S", "-c", "input()"], **pipes) as owner:
        command = [*PRIVATE_FAKE, path, str(owner.pid)]
        with subprocess.Popen(command, env=env, **pipes) as server:
            try:
                yield json.loads(server.stdout.readline()), server, owner
            finally:
                server.kill()
                owner.kill()


def test_it_ends_with_its_workers_when_its_owner_is_killed(tmp_path):
    with private_server(tmp_path / "a?b 50%.db") as (address, server, owner):
        with httpx.Client(base_url=address["url"], trust_env=False, timeout=120) as http:
            http.headers["Authorization"] = f"Bearer {address['token']}"
            campaign = Campaign(http, "gated")
            campaign.queue()
            worker = psutil.Process(Gate(tmp_path, campaign.name).arrivals(1)[0])
        owner.kill()
        assert server.wait(60) == 0 and is_gone(worker)
    assert [path.name for path in tmp_path.glob("*.db*")] == ["a?b 50%.db"]


def test_it_shares_a_file_that_has_tokens_with_a_running_server(tmp_path):
    with Server(tmp_path) as shared, closing(Database(shared.database)) as db:
        shared.http.headers["Authorization"] = f"Bearer {access.create_token(db, 'admin')}"
        theirs = Campaign(shared.http, "gated")
        gate, request_id = Gate(tmp_path, theirs.name), theirs.queue()
        gate.arrivals(1)
        with private_server(tmp_path / "telescope.db") as (address, server, _):
            own = {"Authorization": f"Bearer {address['token']}"}
            refused(shared.http.get("/v1/experiments", headers=own), 401, "unauthorized")
            with httpx.Client(base_url=address["url"], trust_env=False, timeout=120) as http:
                refused(http.get("/v1/experiments"), 401, "unauthorized")
                http.headers.update(own)
                ours = Campaign(http)
                assert ours.ask() == ok(shared.http.get(f"{ours.url}/suggestions"))["items"]
            server.stdin.close()
            wait_until(lambda: server.poll() == 0, "the private server to stop")
        gate.open()
        assert theirs.finished(request_id)["suggestions"] and len(gate.arrivals()) == 1


def test_it_says_why_it_cannot_start(tmp_path):
    (path := tmp_path / "results.csv").write_text("x,y\n" * 100)
    with private_server(path) as (answer, server, _):
        assert "not a database" in answer["error"] and server.wait(60) == 1
