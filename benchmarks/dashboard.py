"""An experiment's page with 1,000 observations, in Chromium with an empty cache and no model computed beforehand."""

import argparse
import random
import statistics
import time

from playwright.sync_api import Browser

from benchmarks.service.common import Figure, real_server, report
from telescope_client import Client, Experiment
from tests.support.browser import chromium, watched_page

OBSERVATIONS = 1_000
NAMES = [f"x{index}" for index in range(6)]
# What has appeared, and how the page shows that it has.
MILESTONES = {
    "the page is shown": "#best",
    "the progress plot is drawn": ".js-plotly-plot .scatterlayer .point",
    "the model's plots are drawn": "#surface .contourlayer .contour",
}


def filled_experiment(client: Client, seed: int) -> Experiment:
    parameters = [{"name": name, "type": "float", "low": 0, "high": 1} for name in NAMES]
    experiment = client.create_experiment(f"page-{seed}", parameters, [{"name": "y", "goal": "minimize"}])
    generator, lines = random.Random(seed), [",".join([*NAMES, "y"])]
    for _ in range(OBSERVATIONS):
        point = [generator.random() for _ in NAMES]
        y = sum((x - 0.3) ** 2 / weight for weight, x in enumerate(point, start=1)) + generator.gauss(0, 0.02)
        lines.append(",".join(map(str, [*point, y])))
    experiment.import_file("\n".join(lines).encode())
    return experiment


def seconds_to_milestones(browser: Browser, url: str, experiment: Experiment) -> list[float]:
    with watched_page(browser, url) as page:
        started, seconds = time.perf_counter(), []
        page.goto(f"/experiments/{experiment.name}", wait_until="commit")
        for selector in MILESTONES.values():
            page.wait_for_function("found => document.querySelector(found)?.checkVisibility()", arg=selector)
            seconds.append(time.perf_counter() - started)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    seeds = range(parser.parse_args().repeats)
    with real_server() as (server, client), chromium() as browser:
        runs = [seconds_to_milestones(browser, server.url, filled_experiment(client, seed)) for seed in seeds]
    figures = [
        Figure(f"median seconds until {milestone}", statistics.median(seconds), at_most=limit)
        for milestone, seconds, limit in zip(MILESTONES, zip(*runs, strict=True), (1, None, None), strict=True)
    ]
    report("dashboard", figures)


if __name__ == "__main__":
    main()
