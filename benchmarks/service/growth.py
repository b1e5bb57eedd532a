"""What calls cost as an experiment grows, in CPU seconds of a real server and its worker. Waits are by the clock.

A machine's speed drifts, so `--against` takes each row from another checkout too, right afterwards, and gives the
ratio. That checkout runs on this environment's libraries. Only a run of every row on SQLite is saved.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

import httpx
import numpy as np
import psutil

from benchmarks.service.common import Figure, peak_megabytes, report, seconds
from tests.support.campaigns import Campaign, X, ok
from tests.support.postgres import Postgres
from tests.support.processes import ROOT, Server, wait_until

NAMES = [f"x{index}" for index in range(6)]
MANY, PLATE = 100_000, 384
LONGEST_WAIT = 60  # a single ask is not waited for beyond this


def response(points: np.ndarray) -> np.ndarray:
    return np.sin(4 * points[..., 0]) * points[..., 1] - ((points - 0.3) ** 2 / np.arange(1, 7)).sum(axis=-1)


def results_file(count: int) -> bytes:
    generator = np.random.default_rng(count)
    points = generator.random((count, len(NAMES)))
    table = np.column_stack([points, response(points) + generator.normal(0, 0.02, count)]).round(6)
    return "\n".join(",".join(map(str, row)) for row in [[*NAMES, "y"], *table.tolist()]).encode()


class Subject:
    """One checkout's server, with one worker."""

    def __init__(self, stack: ExitStack, checkout: Path, postgres: Postgres | None) -> None:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        env = {"PYTHONPATH": os.pathsep.join(map(str, (checkout, checkout / "client")))}
        self.server = stack.enter_context(Server(folder, postgres and postgres.new_database(), real=True, env=env))
        self.http = self.server.ready().http
        self.http.timeout = httpx.Timeout(3600)

    def campaign(self, results: int = 0) -> Campaign:
        campaign = Campaign(self.http, parameters=[X | {"name": name} for name in NAMES], seed=0)
        if results:
            ok(campaign.post("/import", results_file(results)))
        return campaign

    @cached_property
    def large(self) -> Campaign:
        return self.campaign(MANY)

    def cpu_seconds(self, action: Callable[[], object]) -> float:
        before = self._cpu_used()
        action()
        return self._cpu_used() - before

    def _cpu_used(self) -> float:
        processes = (psutil.Process(self.server.popen.pid), *self.server.children())
        return sum(sum(process.cpu_times()[:4]) for process in processes)  # with the children that have ended

    def restart(self) -> None:
        self.server.kill()
        self.server.start()
        self.server.ready()


def ask(campaign: Campaign, count: int = 1) -> list[dict]:
    request_id = campaign.queue(count=count)
    while (request := campaign.finished(request_id))["status"] in ("queued", "running"):
        pass
    assert len(request["suggestions"]) == count, request
    return request["suggestions"]


def modelled_ask(campaign: Campaign) -> dict:
    """An ask that was answered by a fallback would be cheap, and no measure of anything."""
    [suggestion] = ask(campaign)
    assert suggestion["method"] != "initial_design", suggestion
    return suggestion


def pending(subject: Subject) -> Iterator[Figure]:
    for count, most in ((200, None), (2_000, 4)):
        campaign = subject.campaign()
        for done in range(0, count, PLATE):  # before any result, when points cost little
            ask(campaign, min(PLATE, count - done))
        ok(campaign.post("/import", results_file(30)))
        cost = subject.cpu_seconds(lambda campaign=campaign: modelled_ask(campaign))
        yield Figure(f"an ask with {count:,} pending", cost, at_most=most)


def results(subject: Subject) -> Iterator[Figure]:
    campaign, asked = subject.campaign(1_728), []
    yield Figure("the first ask on 1,728 results", subject.cpu_seconds(lambda: asked.append(modelled_ask(campaign))))
    value = float(response(np.array([asked[0]["parameters"][name] for name in NAMES])))
    ok(campaign.post("/observe", {"suggestion_id": asked[0]["id"], "values": {"y": value}}), 201)
    yield Figure("a later ask on 1,728 results", subject.cpu_seconds(lambda: modelled_ask(campaign)), at_most=1.5)


def importing(subject: Subject) -> Iterator[Figure]:
    campaign, other, file = subject.campaign(), Campaign(subject.http), results_file(MANY)
    waits, statuses = [], []

    def import_while_observing() -> None:
        with ThreadPoolExecutor(1) as thread:
            imported = thread.submit(campaign.post, "/import", file)
            while not imported.done():
                result = {"parameters": {"x": 0.5}, "values": {"y": len(waits)}}
                started = time.perf_counter()
                statuses.append(other.post("/observe", result).status_code)
                waits.append(time.perf_counter() - started)
                time.sleep(0.25)
        ok(imported.result())

    yield Figure("importing 100,000 rows", subject.cpu_seconds(import_while_observing), at_most=20)
    assert ok(campaign.get())["observations"] == MANY
    subject.large = campaign
    yield Figure("meanwhile, the longest observe, by the clock", max(waits), at_most=2)
    yield Figure("meanwhile, observes refused", sum(status != 201 for status in statuses), at_most=0)


def refusal(subject: Subject) -> Iterator[Figure]:
    campaign, file, answers = subject.campaign(), results_file(MANY + 1), []
    cost = subject.cpu_seconds(lambda: answers.append(campaign.post("/import", file)))
    assert answers[0].is_client_error, answers[0].text
    yield Figure("refusing 100,001 rows", cost, at_most=2)


def large(subject: Subject) -> Iterator[Figure]:
    campaign = subject.large

    def best() -> None:
        wait_until(lambda: ok(campaign.get("/best", wait=300))["predicted"], "the best point", seconds=900)

    def overview() -> None:
        subject.http.get(f"/experiments/{campaign.name}").raise_for_status()

    for name, action in (("an ask", lambda: modelled_ask(campaign)), ("best", best), ("the overview", overview)):
        yield Figure(f"{name} with 100,000 results", subject.cpu_seconds(action), at_most=4)


def page(subject: Subject) -> Iterator[Figure]:
    def view(campaign: Campaign) -> None:
        subject.http.get(f"/experiments/{campaign.name}/results").raise_for_status()

    campaign = subject.large
    subject.restart()  # or the memory would be the import's
    view(subject.campaign(1))  # the first view compiles the templates
    yield Figure("a results page of 100 rows there", subject.cpu_seconds(lambda: view(campaign)), at_most=0.2)
    with peak_megabytes(subject.server) as peaks, ThreadPoolExecutor(3) as viewers:
        list(viewers.map(view, [campaign] * 3))
    yield Figure("the API process with three viewers, MB", peaks["API process"], at_most=200)


def plate(subject: Subject) -> Iterator[Figure]:
    plates, robot = subject.campaign(96), subject.campaign(30)
    backlog = [plates.queue(count=PLATE) for _ in range(20)]  # so that the worker stays busy however fast a plate is
    wait_until(lambda: ok(plates.get(f"/requests/{backlog[0]}"))["status"] != "queued", "the first plate to begin")
    for name in ("the first", "a later"):
        waited = seconds(lambda: robot.post("/suggest", {}, wait=LONGEST_WAIT).raise_for_status())
        yield Figure(f"{name} single ask behind plates of 384, by the clock (cut off at 60)", waited, at_most=8)
    for campaign in (plates, robot):
        subject.http.delete(campaign.url).raise_for_status()
    subject.restart()  # so that no spare worker and no plate carries over into another row


ROWS = {row.__name__: row for row in (pending, results, importing, refusal, large, page, plate)}


def compared(ours: Figure, theirs: Figure) -> list[Figure]:
    figures = [ours, Figure(f"{ours.name}: the other checkout", theirs.value)]
    return [*figures, Figure(f"{ours.name}: ratio", ours.value / theirs.value)] if theirs.value else figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another checkout, to measure beside this one")
    parser.add_argument("--postgres", action="store_true", help="measure on PostgreSQL instead of SQLite")
    options = parser.parse_args()
    if options.against and not any(options.against.glob("app/**/cli.py")):
        parser.error(f"{options.against} is no checkout of Telescope")
    figures: list[Figure] = []
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres()) if options.postgres else None
        subjects = [Subject(stack, each.resolve(), postgres) for each in (ROOT, options.against) if each]
        for name in options.rows:
            for ours, *others in zip(*[list(ROWS[name](subject)) for subject in subjects], strict=True):
                print(f"{ours.name}: {' against '.join(f'{each.value:.3g}' for each in (ours, *others))}", flush=True)
                figures += compared(ours, *others) if others else [ours]
    report("growth", figures, save=set(options.rows) == set(ROWS) and not options.postgres)


if __name__ == "__main__":
    main()
