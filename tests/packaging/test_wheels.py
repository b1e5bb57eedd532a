"""The built wheels, installed outside the checkout. Their dependencies come from the test environment."""

import re
import shutil
import subprocess
import sys
from email import message_from_string

import pytest

from tests.support.campaigns import Campaign
from tests.support.processes import ROOT, Server, clean_environment


def run(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def install(project, target):
    """pip builds a wheel, and installs from that."""
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", target]
    run(sys.executable, "-m", "pip", "install", *flags, project)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    install(ROOT, target)
    # Lend it the checkout's compiled kernels, which are valid for sources with the same time stamps.
    kernels = ROOT / "lookahead/kernels"
    for source in (target / "lookahead/kernels").glob("*.py"):
        shutil.copystat(kernels / source.name, source)
    if (kernels / "__pycache__").exists():
        shutil.copytree(kernels / "__pycache__", target / "lookahead/kernels/__pycache__")
    return target


@pytest.fixture
def users_folder(tmp_path):
    for module in ("app", "worker"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('The wrong module was imported')")
    return tmp_path


def test_the_wheel_holds_every_file_of_the_packages(site):
    for package in ("app", "worker", "lookahead", "client/telescope_client"):
        source = ROOT / package
        wanted = [path for path in source.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        assert [path for path in wanted if not (site / path.relative_to(source.parent)).exists()] == []


def test_the_wheel_runs_the_demo(site, users_folder):
    env = clean_environment() | {"PYTHONPATH": str(site), "TELESCOPE_DATABASE": "sqlite:///mine.db"}
    assert run(sys.executable, "-P", "-c", "import app; print(app.__file__)", env=env).startswith(str(site))
    output = run(sys.executable, site / "bin/telescope", "demo", cwd=users_folder, env=env)
    found, optimum = (float(re.search(rf"{row}.* ([\d.]+)", output)[1]) for row in ("Best found", "True optimum"))
    assert optimum == 0.3979 <= found < 1
    assert sorted(path.name for path in users_folder.iterdir()) == ["app.py", "worker.py"]


def test_the_wheel_serves_the_pages(site, users_folder):
    with Server(users_folder, real=True, env={"PYTHONPATH": str(site)}) as server:
        campaign = Campaign(server.http)
        campaign.observe(0.5, 1)
        page = server.http.get(f"/experiments/{campaign.name}").text
        assert "Progress of y" in page
        assets = set(re.findall(r'"(/static/[^"]+)"', page))
        assert any("plotly" in asset for asset in assets)
        assert {server.http.get(asset).status_code for asset in assets} == {200}


def test_the_client_installs_alone_and_needs_only_httpx(tmp_path):
    install(ROOT / "client", tmp_path)
    (metadata,) = tmp_path.glob("*.dist-info/METADATA")
    assert message_from_string(metadata.read_text()).get_all("Requires-Dist") == ["httpx>=0.27"]
    assert [path.name for path in tmp_path.iterdir() if path != metadata.parent] == ["telescope_client"]
    assert (tmp_path / "telescope_client/py.typed").exists()
    script = "import sys, telescope_client as c; print(c.__file__, {'torch', 'numpy', 'app'} & set(sys.modules))"
    assert run(sys.executable, "-c", script, cwd=tmp_path).strip() == f"{tmp_path}/telescope_client/__init__.py set()"
