"""Record what today's release leaves on disk, for the upgrade tests of every later one."""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from app.domain.definition import Definition
from app.rules import access, asks, experiments, files, observations, questions
from app.schemas.experiments import ExperimentChange
from app.schemas.observations import Correction, Result
from app.schemas.requests import Ask
from app.store import jobs
from app.store.database import Database
from app.store.migrate import migrate
from tests.support import engine
from tests.support.postgres import Postgres
from worker.runtime.job import run_job

NAME = "coupling"
POINT = {"T (°C)": 88.5, "loading": 0.1 + 0.2, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}
KEYED_RESULT = {
    "parameters": POINT,
    "values": {"yield": 712},
    "errors": {"yield": 1.5},
    "metadata": {"by": ["=µ", None]},
}
DEFINITION = {
    "name": NAME,
    "parameters": [
        {"name": "T (°C)", "type": "float", "low": 30, "high": 110, "step": 0.5, "unit": "°C"},
        {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "log": True},
        {"name": "cycles", "type": "int", "low": 1, "high": 9},
        {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153]},
        {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"]},
    ],
    "objectives": [
        {"name": "yield", "goal": "maximize", "worst_acceptable": 10},
        {"name": "pH", "goal": "target", "target": 7.4},
    ],
    "constraints": [{"coefficients": {"T (°C)": 1, "cycles": 5}, "op": "<=", "value": 130}],
    "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2}],
    "budget": 40,
    "initial_points": 6,
    "seed": 1,
    "strategy": {"next_batch": 2, "epsilon": 0.1, "time_limit_s": 5},
}


def shown(db):
    return {
        "experiment": experiments.get(db, NAME).model_dump(mode="json"),
        "observations": [each.model_dump(mode="json") for each in observations.everything(db, NAME)],
        "suggestions": asks.page(db, NAME).model_dump(mode="json")["items"],
    }


def answer(db, request):
    with db.write() as connection:
        job = jobs.claim(connection, request.id, "1:a")
    run_job(db, engine.load(), job)


def run_campaign(db):
    """One of everything that can be stored."""
    migrate(db)
    experiments.create(db, Definition(**DEFINITION), key="kept")
    first, _ = observations.observe(db, NAME, Result(**KEYED_RESULT), key="kept")
    observations.correct(
        db, NAME, first.id, Correction(values={"yield": 71.2, "pH": 7, "impurity": 1e-12}, reason="typo")
    )
    answer(db, asks.ask(db, NAME, Ask(count=3, client_id="robot"), key="kept"))
    observed, abandoned, _ = asks.page(db, NAME).items
    failed, _ = observations.observe(db, NAME, Result(suggestion_id=observed.id, status="failed"))
    observations.correct(db, NAME, failed.id, Correction(excluded=True))
    observations.observe(db, NAME, Result(parameters=POINT | {"T (°C)": 120}, status="infeasible"))
    asks.abandon(db, NAME, abandoned.id)
    experiments.change(db, NAME, ExperimentChange(budget=60))
    answer(db, questions.recommend(db, NAME))
    asks.ask(db, NAME, Ask())
    return {"token": access.create_token(db, "robot", read_only=True, experiment=NAME), "shown": shown(db)}


def main():
    with tempfile.TemporaryDirectory() as scratch, closing(Database(f"sqlite:///{scratch}/a.db")) as db:
        recorded = run_campaign(db)
        with closing(sqlite3.connect(db.url.database)) as connection:
            [revision] = connection.execute("SELECT * FROM alembic_version").fetchone()
            folder = Path(__file__).parents[1] / "app" / "formats" / revision
            folder.mkdir(parents=True)
            (folder / "sqlite.sql").write_text("\n".join(connection.iterdump()), "utf-8")
        (folder / "sqlite.json").write_text(json.dumps(recorded))
        (folder / "export.csv").write_bytes(files.export(db, NAME))
    with Postgres() as postgres, closing(Database(url := postgres.new_database())) as db:
        (folder / "postgresql.json").write_text(json.dumps(run_campaign(db)))
        (folder / "postgresql.sql").write_text(postgres.dump(url), "utf-8")


if __name__ == "__main__":
    main()
