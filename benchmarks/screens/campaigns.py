"""One campaign on one screen, and the saved ones: a file for each method, with a JSON line for each campaign."""

import time
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks import jsonl
from benchmarks.efficiency.stamp import code_stamp
from benchmarks.screens import methods
from benchmarks.screens.tables import MEASURES, MOST_RUNS, Screen


@dataclass(frozen=True)
class Campaign:
    screen: str
    seed: int
    runs: int  # that it made: it ends when it has met every measure, or after `MOST_RUNS`
    met: dict[str, int | None]  # by measure, the run that first met it; None if none did
    seconds: float  # of CPU time
    code: str | None = None  # the stamp of Telescope's source; a peer's campaign has none


def run(method: str, screen: Screen, seed: int) -> Campaign:
    # The substrates share their rows, so one seed for all would give them all the same first runs.
    optimizer = methods.load(method)(screen, zlib.crc32(f"{screen.name} {seed}".encode()) >> 1)
    began, met = time.process_time(), dict.fromkeys(MEASURES)
    while None in met.values() and len(optimizer.tried) < MOST_RUNS:
        optimizer.tell(rows := optimizer.next_rows(1))
        met |= {each: len(optimizer.tried) for each in met if met[each] is None and screen.meets[each][rows].any()}
    seconds = round(time.process_time() - began, 2)
    return Campaign(screen.name, seed, len(optimizer.tried), met, seconds, stamp_of(method))


def stamp_of(method: str) -> str | None:
    return code_stamp() if method == "telescope" else None


def save(folder: Path, method: str, campaign: Campaign) -> None:
    jsonl.append(folder / f"{method}.jsonl", asdict(campaign))


def saved(folder: Path, method: str) -> list[Campaign]:
    """Only those of the code that made the last one."""
    every = [Campaign(**fields) for fields in jsonl.read(folder / f"{method}.jsonl")]
    return [each for each in every if each.code == every[-1].code]
