"""The built wheels, installed outside the checkout. Their dependencies come from the test environment."""

import os
import re
import shutil
import subprocess
import sys
from email import message_from_string
from pathlib import Path

import pytest

from tests.support.campaigns import Campaign
from tests.support.processes import ROOT, Server, clean_environment, holds_torch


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


@pytest.fixture(scope="module")
def client_site(tmp_path_factory):
    install(ROOT / "client", target := tmp_path_factory.mktemp("client-site"))
    return target


@pytest.fixture
def users_folder(tmp_path):
    for module in ("app", "worker"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('The wrong module was imported')")
    return tmp_path


def test_the_wheel_holds_every_file_of_the_packages(site):
    for package in ("app/telescope_app", "worker/telescope_worker", "lookahead", "client/telescope_client"):
        home = site / "telescope_bundled" if package.startswith("client") else site
        source = ROOT / package
        wanted = [path for path in source.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        assert [path for path in wanted if not (home / path.relative_to(source.parent)).exists()] == []


def test_the_wheel_leaves_the_packages_of_other_projects_alone(site, tmp_path):
    names = {path.name for path in site.iterdir()} - {"bin", "__pycache__"}
    assert {name for name in names if not name.startswith("telescope")} == {"lookahead"}
    for package in ("app", "worker"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("OWNER = 'another project'")
    script = "import app, worker, telescope_app.cli, telescope_worker.suggest; print(app.OWNER, worker.OWNER)"
    env = clean_environment() | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, site)))}
    assert run(sys.executable, "-P", "-c", script, env=env).strip() == "another project another project"


def test_the_wheel_runs_the_demo(site, users_folder):
    env = clean_environment() | {"PYTHONPATH": str(site), "TELESCOPE_DATABASE": "sqlite:///mine.db"}
    assert run(sys.executable, "-P", "-c", "import telescope_app as a; print(a.__file__)", env=env).startswith(
        str(site)
    )
    output = run(sys.executable, site / "bin/telescope", "demo", cwd=users_folder, env=env)
    found, optimum = (float(re.search(rf"{row}.* ([\d.]+)", output)[1]) for row in ("Best found", "True optimum"))
    assert optimum == 0.3979 <= found < 1
    assert sorted(path.name for path in users_folder.iterdir()) == ["app.py", "worker.py"]


def test_the_wheel_serves_the_pages_and_its_worker_loads_no_torch(site, users_folder):
    with Server(users_folder, real=True, env={"PYTHONPATH": str(site)}) as server:
        campaign = Campaign(server.http)
        campaign.observe(0.5, 1)
        page = server.http.get(f"/experiments/{campaign.name}").text
        assert "Progress of y" in page
        assets = set(re.findall(r'"(/static/[^"]+)"', page))
        assert any("plotly" in asset for asset in assets)
        assert {server.http.get(asset).status_code for asset in assets} == {200}

        objectives = [{"name": name, "goal": "maximize"} for name in "yz"]
        pair = Campaign(server.ready().http, objectives=objectives, initial_points=4)
        for x in (0.1, 0.3, 0.6, 0.9):
            pair.observe(x, None, values={"y": x, "z": 1 - x**2})
        assert pair.ask()[0]["method"] == "mlmc"
        assert sys.platform == "darwin" or not holds_torch(server.children()[0])


def test_the_wheels_share_no_file_and_each_brings_a_whole_client(site, client_site, tmp_path):
    """So uninstalling either leaves the other whole."""

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}

    def client_used(folder):
        script = "import telescope_client._errors as e, telescope_client as c; print(e.__file__, c.Client.__module__)"
        found, module = run(sys.executable, "-B", "-P", "-c", script, env={"PYTHONPATH": str(folder)}).split()
        assert module.startswith("telescope_client.")
        return Path(found).parent.relative_to(folder).as_posix()

    assert not files(site) & files(client_site)
    for folder in (site, client_site):
        shutil.copytree(
            folder,
            tmp_path,
            dirs_exist_ok=True,
            ignore=shutil.ignore_patterns("telescope_app", "lookahead", "telescope_worker"),
        )
    assert client_used(tmp_path) == "telescope_client"
    for path in files(client_site):  # an uninstall may leave the folder behind
        (tmp_path / path).unlink()
    assert client_used(tmp_path) == "telescope_bundled/telescope_client"


def test_the_client_installs_alone_and_needs_only_httpx(client_site):
    (metadata,) = client_site.glob("*.dist-info/METADATA")
    requirements = message_from_string(metadata.read_text()).get_all("Requires-Dist")
    assert [each for each in requirements if "extra ==" not in each] == ["httpx>=0.27"]
    assert [path.name for path in client_site.iterdir() if path != metadata.parent] == ["telescope_client"]
    assert (client_site / "telescope_client/py.typed").exists()
    script = (
        "import sys, telescope_client as c; print(c.__file__, {'torch', 'numpy', 'telescope_app'} & set(sys.modules))"
    )
    assert (
        run(sys.executable, "-c", script, cwd=client_site).strip()
        == f"{client_site}/telescope_client/__init__.py set()"
    )
