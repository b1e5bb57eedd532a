"""The Compose file as Compose itself reads it, and its commands run as plain processes. Outside CI: `make compose`."""

import json
import os
import shutil
import subprocess

from tests.support.campaigns import Campaign
from tests.support.processes import ROOT, Process, Server, wait_until


def read_by_compose(**env):
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    command = [*compose, "--env-file", os.devnull, "config", "--format", "json"]
    env |= {name: value for name, value in os.environ.items() if name in ("PATH", "HOME")}
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def test_a_missing_password_gets_an_instruction():
    assert "Set POSTGRES_PASSWORD" in read_by_compose().stderr


def test_its_commands_make_a_working_service(postgres, tmp_path):
    services = json.loads(read_by_compose(POSTGRES_PASSWORD="a@b").stdout)["services"]
    assert {services[name]["environment"]["PGPASSWORD"] for name in ("api", "worker")} == {"a@b"}
    (_, _, *api_options), (_, *worker_command) = services["api"]["command"], services["worker"]["command"]
    assert "--wait-for-token" in api_options  # or a first start would end in a restart loop
    url = postgres.new_database()
    with (
        Process(tmp_path, *worker_command, env={"TELESCOPE_DATABASE": url}),
        Server(tmp_path, url, *api_options) as api,
    ):
        wait_until(lambda: api.answers("/readyz"), "the worker")
        assert Campaign(api.http).ask() and not api.children()
