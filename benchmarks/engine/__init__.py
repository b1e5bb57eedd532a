"""Benchmarks of the engine alone, on fixed models. Everything runs on one thread."""

import json
import os
from pathlib import Path

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

RESULTS = Path(__file__).parents[1] / "results" / "engine"
IMAGES = Path(__file__).parents[2] / "docs" / "images"


def save(name: str, results: object) -> None:
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / f"{name}.json").write_text(json.dumps(results) + "\n")


def load(name: str) -> dict:
    path = RESULTS / f"{name}.json"
    return json.loads(path.read_text()) if path.exists() else {}
