"""Processes that are killed, frozen or stopped, and databases that fail."""

import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import psycopg
import pytest

from telescope_app.domain import limits
from tests.support.campaigns import Campaign, ok, refused
from tests.support.engine import WARM_UP
from tests.support.processes import Gate, Process, Server, is_gone, wait_until


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """A server on SQLite that no other file's tests depend on."""
    with Server(tmp_path_factory.mktemp("alone")) as server:
        yield server


def worker_of(suggestion):
    return int(suggestion["diagnostics"]["notes"][1].removeprefix("pid "))


def test_a_killed_server_loses_nothing_and_leaves_no_worker(alone):
    campaign = Campaign(alone.http, "gated")
    gate, result = Gate(alone.folder, campaign.name), {"parameters": {"x": 0.5}, "values": {"y": 1}}
    acknowledged = ok(campaign.post("/observe", result, key="k"), 201)
    requests = [campaign.queue(), ok(campaign.post("/suggest", key="k", wait=0), 202)["id"]]
    worker = psutil.Process(gate.arrivals(1)[0])
    alone.kill()
    wait_until(lambda: is_gone(worker), "the worker to follow its server")
    gate.open()
    alone.start()
    alone.ready()
    assert [ok(campaign.post("/observe", result, key="k"), 201)] == [acknowledged] == campaign.items("/observations")
    assert ok(campaign.post("/suggest", key="k"))["id"] == requests[1]
    answers = [suggestion for each in requests for suggestion in campaign.finished(each)["suggestions"]]
    assert len(answers) == 2 and answers == campaign.items("/suggestions")


def test_a_killed_worker_s_job_is_run_again(server):
    campaign = Campaign(server.http, "gated")
    gate, request_id = Gate(server.folder, campaign.name), campaign.queue()
    psutil.Process(victim := gate.arrivals(1)[0]).kill()
    gate.open()
    [suggestion] = campaign.finished(request_id)["suggestions"]
    assert worker_of(suggestion) != victim and campaign.items("/suggestions") == [suggestion]


def test_a_job_that_keeps_killing_its_worker_fails_alone(server):
    campaign = Campaign(server.http, "crash")
    assert "died 5 times" in refused(campaign.post("/suggest", wait=200), 500, "worker_crashed")
    campaign.observe(0.5, 1)
    assert Campaign(server.http).ask()


def test_overruns_recycling_and_draining(tmp_path):
    """The warm-up takes longer than a job may, and the memory limit is below any process's size."""
    options = ["--job-timeout", 2, "--worker-memory", 1]
    with Server(tmp_path, None, *options, env={WARM_UP: "2.5"}) as server:
        refused(server.http.get("/readyz"), 503, "not_ready")
        quick, stuck = Campaign(server.http, strategy={"time_limit_s": 60}), Campaign(server.http, "gated")
        first = psutil.Process(worker_of(quick.ask()[0]))
        wait_until(lambda: is_gone(first), "the worn worker to be replaced")
        assert "--job-timeout" in refused(stuck.post("/suggest"), 500, "job_timeout")
        assert not any(psutil.pid_exists(pid) for pid in Gate(tmp_path, stuck.name).arrivals())

        ok(stuck.patch(strategy={"time_limit_s": 100}))
        gate = Gate(tmp_path, stuck.name)
        arrived = len(gate.arrivals())
        with ThreadPoolExecutor() as pool:
            running = pool.submit(stuck.post, "/suggest", wait=100)
            gate.arrivals(arrived + 1)
            queued = pool.submit(quick.post, "/suggest", wait=100)
            wait_until(lambda: 'telescope_queue_depth{status="queued"} 1.0' in server.http.get("/metrics").text)
            workers = server.children()
            server.popen.terminate()
            wait_until(lambda: not server.answers("/healthz"), "the server to stop listening")
            gate.open()
            assert ok(running.result())["status"] == "done" and ok(queued.result(), 202)["status"] == "queued"
        assert server.popen.wait(60) == 0 and all(map(is_gone, workers))


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the file size of a running process")
def test_a_full_disk_gives_503_and_no_restart_is_needed(alone):
    campaign = Campaign(alone.http)
    kept = campaign.observe(0.1, 1)
    process = psutil.Process(alone.popen.pid)
    unlimited = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (1, unlimited[1]))
    result = {"parameters": {"x": 0.2}, "values": {"y": 2}}
    response = campaign.post("/observe", result, key="k")
    assert "disk" in refused(response, 503, "database_unavailable") and response.headers["retry-after"]
    assert ok(campaign.get("/best"))["observed"]["id"] == kept["id"]
    process.rlimit(psutil.RLIMIT_FSIZE, unlimited)
    assert campaign.items("/observations") == [kept]
    ok(campaign.post("/observe", result, key="k"), 201)
    assert campaign.ask()


def test_a_backup_under_load_holds_all_that_was_acknowledged(alone):
    campaign = Campaign(alone.http)
    acknowledged = {campaign.observe(0.5, y)["id"] for y in range(5)}
    with Process(alone.folder, "backup", "copy.db") as backup:
        while backup.popen.poll() is None:
            campaign.observe(0.5, 0)
        assert backup.popen.returncode == 0, backup.log
    with closing(sqlite3.connect(alone.folder / "copy.db")) as copy:
        assert copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        ids = {row[0] for row in copy.execute("SELECT id FROM observations")}
        assert acknowledged <= ids and copy.execute("SELECT sum(recorded) FROM experiments").fetchone() == (len(ids),)


class TestManyHosts:
    @pytest.fixture(scope="class")
    @staticmethod
    def api(postgres, tmp_path_factory):
        with Server(tmp_path_factory.mktemp("hosts"), postgres.new_database(), workers=0) as server:
            yield server

    @staticmethod
    def execute(api, statement):
        with psycopg.connect(api.database, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.description and cursor.fetchall()

    def test_asks_queue_up_to_a_limit_while_no_worker_is_alive(self, api):
        self.execute(api, "DELETE FROM procrastinate_workers")
        refused(api.http.get("/readyz"), 503, "not_ready")
        campaign = Campaign(api.http)
        campaign.queue()
        self.execute(
            api,
            f"""INSERT INTO requests (id, experiment_id, kind, status, data_version, attempts, arguments, created_at)
                SELECT n, experiment_id, kind, status, 0, 0, arguments, created_at
                FROM requests, generate_series(2, {limits.QUEUED_REQUESTS}) n WHERE status = 'queued'""",
        )
        response = campaign.post("/suggest")
        assert refused(response, 429, "queue_full") and response.headers["retry-after"]
        campaign.observe(0.5, 1)
        api.http.delete(campaign.url)

    def test_a_frozen_host_that_wakes_up_stores_no_second_answer(self, api):
        with Process(api.folder, "worker", "--database", api.database) as sleeper:
            campaign = Campaign(api.http, "gated")
            gate, request_id = Gate(api.folder, campaign.name), campaign.queue()
            frozen = [psutil.Process(sleeper.popen.pid), psutil.Process(gate.arrivals(1)[0])]
            for process in frozen:
                process.suspend()
            self.execute(api, "UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 minute'")
            gate.open()
            with Process(api.folder, "worker", "--database", api.database) as relief:
                [suggestion] = campaign.finished(request_id)["suggestions"]
                relief.popen.terminate()
                assert relief.popen.wait(60) == 0
            for process in frozen:
                process.resume()
            assert campaign.items("/suggestions") == [suggestion] and worker_of(suggestion) != frozen[1].pid
            following = campaign.ask()  # only the woken host is left to answer
            assert campaign.items("/suggestions") == [suggestion, *following]
            wait_until(lambda: self.execute(api, "SELECT count(*) FROM procrastinate_jobs") == [(0,)], "pruning")

    def test_an_outage_gives_503_and_no_restart_is_needed(self, api, postgres):
        with Process(api.folder, "worker", "--database", api.database):
            campaign = Campaign(api.http, "gated")
            gate, kept, request_id = Gate(api.folder, campaign.name), campaign.observe(0.5, 1), campaign.queue()
            gate.arrivals(1)
            postgres.crash()
            try:
                gate.open()
                for response in (campaign.post("/suggest"), campaign.get("/observations"), api.http.get("/readyz")):
                    assert refused(response, 503, "database_unavailable") and response.headers["retry-after"]
                ok(api.http.get("/healthz"))
            finally:
                postgres.start()
            assert campaign.items("/observations") == [kept]
            assert campaign.finished(request_id)["suggestions"] == campaign.items("/suggestions") != []
