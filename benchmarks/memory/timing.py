"""What an ask costs with up to 200 sources of 100 results each, from reading the database to the suggestion."""

import resource
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.efficiency.methods.telescope import warm_up_once
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Snapshot
from telescope_app.rules import experiments, files
from telescope_app.store import experiments as stored_experiments
from telescope_app.store.database import Database, sqlite_url
from telescope_app.store.migrate import migrate
from telescope_worker.analysis.best import predict
from telescope_worker.runtime import snapshots
from telescope_worker.suggest import suggest

REAGENTS, LABELS = ("ligand", "base", "solvent"), 10
SOURCES, RESULTS, OWN_RESULTS, REPEATS = 200, 100, 12, 5
PATTERNS = {0: [], 20: ["old-*0"], SOURCES: ["old-*"]}  # by the number of sources that they take in


def figures() -> dict[str, float]:
    """Return the CPU seconds of a first ask and of a repeated one, which follows a new result, and the memory used."""
    warm_up_once()
    rng, found = np.random.default_rng(0), {}
    shared = rng.normal(0, 10, (len(REAGENTS), LABELS))
    with TemporaryDirectory() as folder, closing(Database(sqlite_url(Path(folder, "lab.db")))) as db:
        migrate(db)
        for number in range(SOURCES):
            _create(db, f"old-{number}", [])
            _run(db, f"old-{number}", rng.normal(shared, 4), RESULTS, rng)
        effects = rng.normal(shared, 4)
        for count, patterns in PATTERNS.items():
            _create(db, name := f"new-{count}", patterns)
            seconds, warm_start = [], None
            for repeat in range(REPEATS + 1):
                _run(db, name, effects, 1 if repeat else OWN_RESULTS, rng)
                began = time.process_time()
                with db.snapshot() as connection:
                    snapshot = snapshots.for_question(connection, stored_experiments.get(connection, name), None)
                warm_start = suggest(replace(snapshot, warm_start=warm_start), 1).warm_start
                seconds.append(time.process_time() - began)
            found[f"First ask with {count} sources, s"] = seconds[0]
            found[f"Repeated ask with {count} sources, s"] = float(np.median(seconds[1:]))
    found["Peak memory, MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    found["Of 5 sources, those whose last result moves a prediction"] = _heard(snapshot)
    return {name: round(figure, 3) for name, figure in found.items()}


def _create(db: Database, name: str, learn_from: list[str]) -> None:
    labels = [f"L{number}" for number in range(LABELS)]
    parameters = [{"name": each, "type": "categorical", "values": labels} for each in REAGENTS]
    parameters.append({"name": "T", "type": "float", "low": 30, "high": 110})
    fields = {"parameters": parameters, "objectives": [{"name": "yield", "goal": "maximize"}], "learn_from": learn_from}
    experiments.create(db, Definition.model_validate({"name": name, "seed": 0, **fields}))


def _run(db: Database, name: str, effects: np.ndarray, count: int, rng: np.random.Generator) -> None:
    lines = [",".join([*REAGENTS, "T", "yield"])]
    for labels, heat in zip(
        rng.integers(LABELS, size=(count, len(REAGENTS))), rng.uniform(30, 110, count), strict=True
    ):
        value = rng.normal(50, 3) + effects[range(len(REAGENTS)), labels].sum() - ((heat - 80) / 10) ** 2
        lines.append(",".join([*(f"L{label}" for label in labels), f"{heat:.2f}", f"{value:.2f}"]))
    files.import_file(db, name, "\n".join(lines).encode(), files.ImportOptions())


def _heard(snapshot: Snapshot) -> int:
    """Check that no source and no result is passed over, by changing one result in sources from first to last."""
    indices = np.linspace(0, len(snapshot.sources) - 1, 5).astype(int).tolist()
    points = [snapshot.sources[index].measurements[-1].parameters for index in indices]
    before, heard = predict(snapshot, points), 0
    for index in indices:
        *others, last = (source := snapshot.sources[index]).measurements
        sources = list(snapshot.sources)
        sources[index] = replace(
            source, measurements=[*others, replace(last, values={"yield": last.values["yield"] + 5})]
        )
        heard += predict(replace(snapshot, sources=sources), points) != before
    return heard
