"""`Client.local`, on the fake engine."""

import multiprocessing
import os
import pickle
import sys
from importlib import metadata

import httpx
import optuna
import psutil
import pytest

from telescope_client import Client, TelescopeError, Unavailable, _local
from telescope_client.optuna import TelescopeSampler
from tests.support.campaigns import definition
from tests.support.processes import PRIVATE_FAKE, ROOT, is_gone


@pytest.fixture(autouse=True)
def fake_engine(monkeypatch):
    monkeypatch.setattr(_local, "COMMAND", PRIVATE_FAKE)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


def process_of(client):
    return psutil.Process(client._connection.server._process.pid)


def tell(experiment, x):
    return experiment.tell({"x": x}, {"y": x}).values["y"]


@pytest.mark.skipif(sys.platform == "win32", reason="It forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_it_serves_other_processes_lasts_as_long_as_it_is_used_and_keeps_its_data(tmp_path):
    client = Client.local(tmp_path / "lab.db")
    server, experiment = process_of(client), client.create_experiment(**definition())
    assert os.getpgid(server.pid) != os.getpgrp()  # or interrupting a notebook's cell would stop it
    del client
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.starmap(tell, [(experiment, 0), (experiment, 1)]) == [0, 1]
        name = experiment.name
        assert experiment.ask()
        processes = [server, *server.children()]
        del experiment
        assert all(map(is_gone, processes))
    assert [path.name for path in tmp_path.glob("*.db*")] == ["lab.db"]

    with Client.local(tmp_path / "lab.db") as client:
        assert len(client.experiment(name).observations()) == 2
        process_of(client).kill()
        with pytest.raises(Unavailable, match="ended with status -9"):
            client.experiments()
    with pytest.raises(Unavailable, match="has been closed"):
        client.experiments()


def test_only_the_holder_of_its_url_gets_in(tmp_path):
    with Client.local(tmp_path / "lab.db") as client, Client.local(tmp_path / "other.db") as other:
        experiment = client.create_experiment(**definition())
        address, _, secret = client.url.partition("/?token=")
        assert secret not in repr(client)
        with Client(client.url) as again:
            assert again.experiment(experiment.name).url == experiment.url
        with Client(address) as stranger, pytest.raises(TelescopeError, match=r"private .*client\.url"):
            stranger.experiments()

        with httpx.Client(headers={"Accept": "text/html"}, follow_redirects=True, trust_env=False) as browser:
            for refused in (address, f"{address}/metrics", f"{address}/?{httpx.URL(other.url).query.decode()}"):
                page = browser.get(refused)
                assert page.url.path == "/sign-in" and "client.url" in page.text and experiment.name not in page.text
            assert browser.get(experiment.url).url == f"{address}/experiments/{experiment.name}"
            assert browser.get(other.url).url.path == "/"
            assert experiment.name in browser.get(address).text  # the other server's cookie has not replaced this one's


def test_a_pickled_study_outlives_its_server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Client.local("lab.db") as client:
        study = optuna.create_study(sampler=TelescopeSampler(client))
        study.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=2)
        copy = pickle.loads(pickle.dumps(study))
        assert (first_url := copy.sampler.experiment(copy).url) == study.sampler.experiment(study).url
    monkeypatch.chdir(tmp_path.parent)
    with copy.sampler._client:
        copy.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=1)
        experiment = copy.sampler.experiment(copy)
        assert len(experiment.suggestions("observed")) == 2 and experiment.url != first_url


def test_it_says_why_it_cannot_start(tmp_path, monkeypatch):
    (path := tmp_path / "results.csv").write_text("x,y\n" * 100)
    with pytest.raises(TelescopeError, match="not a database"):
        Client.local(path)
    monkeypatch.setattr(_local, "COMMAND", [sys.executable, "-S", "-c", "import missing_package"])
    with pytest.raises(TelescopeError, match="No module named 'missing_package'"):
        Client.local(path)
    monkeypatch.setattr(metadata.Distribution, "discover", lambda **_: iter(()))
    with pytest.raises(ModuleNotFoundError, match=r"pip install \."):
        Client.local(path)
