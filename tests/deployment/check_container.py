"""Builds the image with buildah, which needs no engine, and runs a campaign in it. Outside CI: `make container`.

BASE_IMAGE and TORCH_INDEX_URL are passed to the build, as is whatever BUILD_FLAGS holds. BASE_ROOT names a folder, such
as debootstrap makes, to be the base image. The container shares the host's network, so it is told to use loopback.
So where no registry can be reached, folders can stand in for the base image and for the index of torch:

    debootstrap --variant=minbase --include=python3-venv,python-is-python3,ca-certificates bookworm /tmp/base-root
    BASE_ROOT=/tmp/base-root TORCH_INDEX_URL=file:///index BUILD_FLAGS="--volume $HOME/index:/index:ro" make container
"""

import json
import os
import shlex
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest

from telescope_app.demo import MINIMUM, branin
from telescope_client import Client
from tests.support.processes import ROOT, wait_until

USER = 10001
SPACE = [{"name": "x1", "type": "float", "low": -5, "high": 10}, {"name": "x2", "type": "float", "low": 0, "high": 15}]


class Container:
    """A container of a freshly built image. All that buildah stores is in `folder`, as is the volume."""

    def __init__(self, folder):
        self.data, self.log = folder / "data", folder / "log"
        self._buildah = ["buildah", "--storage-driver=vfs", f"--root={folder}/storage", f"--runroot={folder}/run"]
        arguments = {name: os.environ[name] for name in ("BASE_IMAGE", "TORCH_INDEX_URL") if os.environ.get(name)}
        if root := os.environ.get("BASE_ROOT"):
            self._call("add", base := self._call("from", "scratch"), root, "/")
            self._call("config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", base)
            self._call("commit", "--rm", "--format=docker", base, "localhost/base")
            arguments["BASE_IMAGE"] = "localhost/base"
        flags = [f"--build-arg={name}={value}" for name, value in arguments.items()]
        flags += shlex.split(os.environ.get("BUILD_FLAGS", ""))
        build = ["build", "--isolation=chroot", "--format=docker", "--tag=localhost/telescope", *flags, ROOT]
        subprocess.run([*self._buildah, *build], check=True)
        self.config = json.loads(self._call("inspect", "--type=image", "localhost/telescope"))["Docker"]["config"]
        self._name = self._call("from", "localhost/telescope")
        self.data.mkdir()
        shutil.chown(self.data, USER)

    def run(self, *command, **env):
        return subprocess.run(self._command(command, env), capture_output=True, text=True)

    @contextmanager
    def running(self, *command, **env):
        """Afterwards the command gets SIGTERM, as from `docker stop`. Yields its process."""
        with self.log.open("w") as log, subprocess.Popen(self._command(command, env), stderr=log) as buildah:
            inside = wait_until(lambda: self._process_inside(buildah), "the command to start")
            try:
                yield inside
            finally:
                with suppress(psutil.NoSuchProcess):
                    inside.terminate()

    def _process_inside(self, buildah):
        assert buildah.poll() is None, self.log.read_text()
        with suppress(psutil.NoSuchProcess):
            found = psutil.Process(buildah.pid).children(recursive=True)
            return next((each for each in found if each.name() == "telescope"), None)

    def _command(self, command, env):
        flags = [f"--volume={self.data}:/data", *(f"--env={name}={value}" for name, value in env.items())]
        return [*self._buildah, "run", "--isolation=chroot", *flags, self._name, "--", *command]

    def _call(self, *arguments):
        return subprocess.check_output([*self._buildah, *arguments], text=True).strip()


@pytest.fixture(scope="module")
def container(tmp_path_factory):
    folder = tmp_path_factory.mktemp("container")
    try:
        yield Container(folder)
    finally:
        shutil.rmtree(folder / "storage", ignore_errors=True)  # several GB


def is_ready(http):
    with suppress(httpx.ConnectError):
        return http.get("/readyz").is_success


def test_it_has_the_cpu_build_of_torch_and_can_draw_molecules(container):
    found = container.run("python", "-c", "import torch, rdkit.Chem.Draw.rdMolDraw2D; print(torch.__version__)")
    assert found.stdout.strip().endswith("+cpu"), found.stderr


def test_a_first_start_and_a_campaign_that_outlasts_a_restart(container):
    serve, (_, *health_check) = container.config["Cmd"], container.config["Healthcheck"]["Test"]
    refusal = container.run(*serve)
    assert refusal.returncode == 1 and "telescope token create" in refusal.stderr
    token = container.run("telescope", "token", "create", "admin").stdout.strip()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = {"TELESCOPE_HOST": "127.0.0.1", "TELESCOPE_PORT": probe.getsockname()[1]}
    url = f"http://127.0.0.1:{address['TELESCOPE_PORT']}"
    assert container.run(*health_check, **address).returncode != 0
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as http:
        client = Client(url, token=token, http=http)
        with container.running(*serve, **address) as server:
            wait_until(lambda: is_ready(http), "a warm worker", seconds=600)
            assert {each.uids().effective for each in (server, *server.children())} == {USER}
            assert container.run(*health_check, **address).returncode == 0
            experiment = client.create_experiment(
                "branin", SPACE, [{"name": "y", "goal": "minimize"}], budget=30, seed=0
            )
            for _ in range(30):
                suggestion = experiment.ask()
                experiment.tell(suggestion, {"y": branin(**suggestion.parameters)})
            assert "mlmc" in {each.method for each in experiment.suggestions()}
            assert "Progress of y" in http.get("/experiments/branin", headers={"Authorization": f"Bearer {token}"}).text
        assert "Stopped" in container.log.read_text()
        with container.running(*serve, **address):
            values = [each.values["y"] for each in client.experiment("branin").observations()]
    assert len(values) == 30 and min(values) < MINIMUM + 0.5
