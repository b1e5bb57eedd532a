"""Record what today's release leaves on disk, for the upgrade tests of every later one."""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from telescope_app.domain.definition import Definition
from telescope_app.rules import (
    access,
    asks,
    candidates,
    experiments,
    files,
    imports,
    observations,
    plates,
    questions,
    readings,
    recipes,
)
from telescope_app.rules import events as event_rules
from telescope_app.schemas.experiments import ExperimentChange
from telescope_app.schemas.observations import Correction, Result
from telescope_app.schemas.plans import Recipes
from telescope_app.schemas.requests import Ask, NewReading
from telescope_app.store import events, jobs
from telescope_app.store.database import Database
from telescope_app.store.migrate import migrate
from telescope_app.tabular import ReadOptions
from telescope_worker.runtime.job import run_job
from tests.support import engine
from tests.support.postgres import Postgres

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
KEYED_ASK = {"count": 3, "client_id": "robot"}

# A second experiment has all that format 0002 added.
PLATE = {
    "name": "plate",
    "parameters": [
        {"name": "T (°C)", "type": "float", "low": 30, "high": 110},
        {"name": "cycles", "type": "int", "low": 0, "high": 9},
        {"name": "loading", "type": "float", "low": 0, "high": 2.5},
        {
            "name": "catalyst",
            "type": "categorical",
            "values": ["P1-L1", "P1-L2"],
            "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"},
            "descriptors": {"P1-L1": {"cone_angle": 118}, "P1-L2": {"cone_angle": 132}},
        },
        {"name": "concentration", "type": "float", "low": 0, "high": 1, "context": True},
        {"name": "assay", "type": "categorical", "values": ["quick", "real"]},
    ],
    "outcomes": [
        {"name": "yield", "unit": "%", "range": [0, 100]},
        {"name": "rate", "formula": "yield / (1 + cycles)"},
    ],
    "objectives": [{"name": "rate", "goal": "maximize"}],
    "constraints": [
        {"expression": "not (catalyst == 'P1-L2' and `T (°C)` > 100)"},
        {"at_most": 1, "of": ["cycles", "loading"]},
    ],
    "cost": {"run": "1 if assay == 'real' else 0.1", "change": {"T (°C)": 0.01}, "budget": 50, "unit": "h"},
    "fidelity": {"parameter": "assay", "target": "real"},
    "learn_from": [NAME],
    "seed": 2,
}
PLATE_ASK = {"count": 2, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": True}
PLATE_CANDIDATES = "T (°C),cycles,loading,catalyst,well\n40,0,0.5,P1-L1,A1\n60.5,2,0,P1-L2,A2\n80,0,1,P1-L1,\n"
PLATE_RECIPE = {"T (°C)": 40, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}
PLATE_FILE = "T (°C),cycles,loading,catalyst,concentration,assay,yield\n50,1,0,P1-L1,0.2,quick,{}\n"

# A third has all that format 0003 added.
SLOTS = [{"name": f"solvent_{slot}", "type": "categorical", "values": ["THF", "MeCN", "DMF"]} for slot in (1, 2)]
HELD_CONSTANT = {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}
SCREEN = {
    "name": "screen",
    "parameters": [
        {"name": "substrate", "type": "categorical", "values": ["s1", "s2"]},
        {"name": "T", "type": "float", "low": 30, "high": 110, "unit": "°C", "tolerance": 3},
        {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "smiles": {"LiCl": "[Li+].[Cl-]"}},
        {"name": "amount", "type": "float", "low": 0.1, "high": 2, "when": "additive != 'none'"},
        *SLOTS,
    ],
    "outcomes": [{"name": "yield", "expected": "T"}],
    "objectives": [{"name": "yield", "goal": "maximize"}],
    "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}],
    "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70},
    "cost": {"run": 1, "change": {"T": 0.1}},
    "learn_from": ["later-*", {"name": NAME, "rename": {"T (°C)": "T"}, "fixed": HELD_CONSTANT}],
    "seed": 3,
}
SCREEN_ASK = {"count": 4, "client_id": "arm", "plate": {"name": "P7", "wells": 6, "skip": ["A2"]}}
SCREEN_READING = {"at": 2, "values": {"yield": 3}}


def shown(db, name=NAME):
    return {
        "experiment": experiments.get(db, name).model_dump(mode="json"),
        "observations": [each.model_dump(mode="json") for each in observations.everything(db, name)],
        "suggestions": asks.page(db, name).model_dump(mode="json")["items"],
    }


def shown_of_plate(db):
    pages = {"candidates": candidates, "queue": recipes, "imports": imports, "events": event_rules}
    return shown(db, "plate") | {name: rules.page(db, "plate").model_dump(mode="json") for name, rules in pages.items()}


def shown_of_screen(db):
    pages = {"plates": plates, "imports": imports, "events": event_rules}
    listed = {name: rules.page(db, "screen").model_dump(mode="json") for name, rules in pages.items()}
    return shown(db, "screen") | listed | {"P7": plates.get(db, "screen", "P7").model_dump(mode="json")}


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
    answer(db, asks.ask(db, NAME, Ask(**KEYED_ASK), key="kept"))
    observed, abandoned, _ = asks.page(db, NAME).items
    failed, _ = observations.observe(db, NAME, Result(suggestion_id=observed.id, status="failed"))
    observations.correct(db, NAME, failed.id, Correction(excluded=True))
    observations.observe(db, NAME, Result(parameters=POINT | {"T (°C)": 120}, status="infeasible"))
    asks.abandon(db, NAME, abandoned.id)
    experiments.change(db, NAME, ExperimentChange(budget=60))
    answer(db, questions.recommend(db, NAME))
    asks.ask(db, NAME, Ask())
    with events.acting("ada"):
        run_plate(db)
        run_screen(db)
    return {
        "token": access.create_token(db, "robot", read_only=True, experiment=NAME),
        "run_only_token": access.create_token(db, "arm", run_only=True),
        "shown": shown(db),
        "plate": shown_of_plate(db),
        "screen": shown_of_screen(db),
    }


def run_plate(db):
    """It ends with a queued recipe, an unfinished ask, one import that is undone and one that is not."""
    experiments.create(db, Definition(**PLATE), key="plate")
    candidates.put_file(db, "plate", PLATE_CANDIDATES.encode(), ReadOptions())
    recipes.add(db, "plate", Recipes(points=[PLATE_RECIPE]), key="kept")
    answer(db, asks.ask(db, "plate", Ask(**PLATE_ASK), key="kept"))
    first, second = asks.page(db, "plate").items
    charged, _ = observations.observe(db, "plate", Result(suggestion_id=first.id, values={"yield": 712}))
    observations.correct(db, "plate", charged.id, Correction(values={"yield": 71.2}, run_cost=1.5, reason="typo"))
    asks.abandon(db, "plate", second.id)
    wrong, _ = (
        files.import_file(db, "plate", PLATE_FILE.format(value).encode(), files.ImportOptions()) for value in (1, 2)
    )
    imports.undo(db, "plate", wrong.id)
    recipes.add(db, "plate", Recipes(points=[PLATE_RECIPE]))
    asks.ask(db, "plate", Ask(**PLATE_ASK))


def run_screen(db):
    """It ends with a stopped run, a running one, a result that an import has corrected, and an unfinished ask."""
    experiments.create(db, Definition(**SCREEN), key="screen")
    answer(db, asks.ask(db, "screen", Ask(**SCREEN_ASK), key="kept"))
    stopped, _, running, abandoned = asks.page(db, "screen").items
    readings.add(db, "screen", stopped.id, NewReading(**SCREEN_READING), key="kept")
    for value in (310, 31):
        readings.add(db, "screen", running.id, NewReading(at=0.5, values={"yield": value}))
    observations.observe(db, "screen", Result(run=1, status="stopped"))
    observations.observe(db, "screen", Result(plate="P7", well="A3", values={"yield": 712}))
    options = files.ImportOptions(plate="P7", conflicts="correct", file_name="P7.csv")
    files.import_file(db, "screen", b"well,yield\nA3,71.2\n", options)
    asks.abandon_many(db, "screen", [abandoned.id])
    answer(db, questions.outlook(db, "screen", running.id))
    asks.ask(db, "screen", Ask(**SCREEN_ASK))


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
        (folder / "plate.csv").write_bytes(files.export(db, "plate"))
        (folder / "screen.csv").write_bytes(files.export(db, "screen"))
    with Postgres() as postgres, closing(Database(url := postgres.new_database())) as db:
        (folder / "postgresql.json").write_text(json.dumps(run_campaign(db)))
        (folder / "postgresql.sql").write_text(postgres.dump(url), "utf-8")


if __name__ == "__main__":
    main()
