"""Plates on direct arylation: what one costs each optimizer, and how Telescope's do under a lab's rules."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks.efficiency.tables import markdown_table
from benchmarks.screens import methods
from benchmarks.screens.tables import Screen, direct_arylation
from telescope_app.domain.jobs import AskOptions

EARLIER_RESULTS, PLATES, WELLS = 96, 3, 24
HOTTEST, TOO_VOLATILE = 120.0, "CCCC#N"  # butyronitrile boils at 117 °C


def seconds_for_a_plate(method: str, folder: Path, wells: int, most_seconds: int) -> float | None:
    """CPU time after 96 random results, in a process of its own. None if the limit ended it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(_timed_ask, method, folder, wells, most_seconds).result()
        except BrokenProcessPool:
            return None


def _timed_ask(method: str, folder: Path, wells: int, most_seconds: int) -> float:
    screen = direct_arylation(folder)
    optimizer = methods.load(method)(screen, 0)
    optimizer.tell(optimizer.rng.choice(len(screen.points), EARLIER_RESULTS, replace=False).tolist())
    began = time.process_time()
    resource.setrlimit(resource.RLIMIT_CPU, (int(began) + most_seconds,) * 2)
    with threadpool_limits(1):
        optimizer.ask(wells)
    return time.process_time() - began


def under_rules(folder: Path, seeds: int) -> str:
    """Three plates, each at one temperature, with one forbidden pair, and without a ligand that the seed picks."""
    screen, rows = direct_arylation(folder), []
    for name, campaign in (("Telescope", _our_plates), ("Random plates", _random_plates)):
        broken, yields = 0, []
        for seed in range(seeds):
            ligand = screen.levels["ligand"][seed % len(screen.levels["ligand"])]
            plates, allowed = np.array(campaign(screen, seed, ligand)), _allowed(screen, ligand)
            temperatures = screen.settings["temperature"].to_numpy()[plates]
            broken += int((~allowed[plates] | (temperatures != temperatures[:, :1])).sum())
            yields.append((screen.results[plates].max(), screen.results[plates].mean()))
        figures = [f"{np.mean(column):.1f} ± {stats.sem(column):.1f}" for column in zip(*yields, strict=True)]
        rows.append([name, *figures, broken])
    return markdown_table(["Method", "Best yield", "Mean yield", "Wells that break a rule"], rows)


def _allowed(screen: Screen, ligand: str) -> np.ndarray:
    settings = screen.settings
    boils = (settings["solvent"] == TOO_VOLATILE) & (settings["temperature"] == HOTTEST)
    return (~boils & (settings["ligand"] != ligand)).to_numpy()


def _our_plates(screen: Screen, seed: int, ligand: str) -> list[list[int]]:
    from benchmarks.screens.methods.telescope import Telescope

    rule = {"expression": f"not (solvent == '{TOO_VOLATILE}' and temperature == {HOTTEST})"}
    optimizer, plates = Telescope(screen, seed, constraints=[rule]), []
    optimizer.options = AskOptions(where=f"ligand != '{ligand}'", same=("temperature",))
    for _ in range(PLATES):
        plates.append([screen.points.index(point) for point in optimizer.ask(WELLS)])
        optimizer.tell(plates[-1])
    return plates


def _random_plates(screen: Screen, seed: int, ligand: str) -> list[list[int]]:
    rng, is_open, plates = np.random.default_rng(seed), _allowed(screen, ligand).copy(), []
    for temperature in rng.choice(screen.levels["temperature"], PLATES):
        rows = np.flatnonzero(is_open & (screen.settings["temperature"] == temperature))
        plates.append(rng.choice(rows, WELLS, replace=False).tolist())
        is_open[plates[-1]] = False
    return plates
