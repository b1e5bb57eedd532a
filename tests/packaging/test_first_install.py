"""The first install takes the CPU build of torch. pip is given only the indexes that these tests serve on loopback."""

import os
import socket
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from scripts.prepare_environment import why_unsupported
from tests.support.processes import ROOT

VERSION = (ROOT / "constraints.txt").read_text().partition("\ntorch==")[2].split()[0]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere PyPI's torch has no CUDA")


@pytest.fixture
def indexes(tmp_path):
    """Makes an index that offers these builds of torch, and returns its address."""

    def index(name, *versions):
        (folder := tmp_path / name / "torch").mkdir(parents=True)
        for version in versions:
            with zipfile.ZipFile(folder / f"torch-{version}-py3-none-any.whl", "w") as wheel:
                info = f"torch-{version}.dist-info"
                wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: torch\nVersion: {version}\n")
                wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
                wheel.writestr(f"{info}/RECORD", "")
                wheel.writestr("origin", f"{version} from {name}")
        return f"http://127.0.0.1:{server.server_port}/{name}"

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield index
        server.shutdown()


def prepare(folder, default_index, torch_index):
    """What the script said, and which torch it installed."""
    env = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_CACHE_DIR": "1", "PIP_TARGET": str(folder / "site")}
    env |= {"PIP_INDEX_URL": default_index, "TORCH_INDEX_URL": torch_index}
    said = subprocess.check_output([sys.executable, ROOT / "scripts/prepare_environment.py"], env=env, text=True)
    return said, [path.read_text() for path in folder.glob("site/origin")]


@on_linux
def test_the_cpu_build_comes_from_its_own_index(tmp_path, indexes):
    _, installed = prepare(tmp_path, indexes("pypi", VERSION), indexes("pytorch", f"{VERSION}+cpu", "99+cpu"))
    assert installed == [f"{VERSION}+cpu from pytorch"]


@on_linux
def test_unless_pip_already_finds_one(tmp_path, indexes):
    _, installed = prepare(tmp_path, indexes("pypi", VERSION, f"{VERSION}+cpu"), indexes("pytorch", f"{VERSION}+cpu"))
    assert installed == [f"{VERSION}+cpu from pypi"]


@on_linux
def test_an_index_that_never_answers_is_tried_once_and_passed_over(tmp_path, indexes):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        said, installed = prepare(tmp_path, indexes("pypi", VERSION), f"http://127.0.0.1:{silent.getsockname()[1]}")
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
    assert "out of reach" in said and installed == []


def test_a_python_or_machine_without_wheels_is_named():
    assert "3.11 to 3.14, not 3.15" in why_unsupported((3, 15), "Linux", "x86_64")
    assert "not 3.10" in why_unsupported((3, 10), "Windows", "AMD64")
    assert "Intel Mac" in why_unsupported((3, 12), "Darwin", "x86_64")
    assert why_unsupported((3, 14), "Darwin", "arm64") is None
