"""The job function: read a snapshot, compute with no transaction open, and store the answer if it is still wanted."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from app.domain.jobs import JobRefused, Proposals, Snapshot
from app.store import experiments, jobs, observations, suggestions
from app.store.database import Database, Unavailable
from app.store.experiments import StoredExperiment
from app.store.jobs import Job
from worker.runtime.engine import Engine

logger = logging.getLogger(__name__)

Computing = Callable[[], AbstractContextManager[object]]


def run_job(db: Database, engine: Engine, job: Job, computing: Computing = nullcontext) -> None:
    """Finish the request, unless its claim is lost. `computing` wraps the stretches that may be interrupted."""
    run = _Run(db, engine, job, computing)
    try:
        attempt = run.ask if job.kind == "suggest" else run.question
        while not attempt():
            logger.info("Request %s starts again: its experiment changed under it", job.id)
    except JobRefused as refusal:
        run.fail(refusal.code, refusal.detail)
    except Unavailable:
        raise
    except Exception as error:
        logger.exception("Request %s failed", job.id)
        run.fail(
            "job_failed",
            f"The computation failed with {type(error).__name__}. No data was lost. "
            f"The server's log has the details, under the request {job.id}.",
        )


class _Run:
    """`ask` and `question` return False when their answer is out of date before it is stored."""

    def __init__(self, db: Database, engine: Engine, job: Job, computing: Computing) -> None:
        self._db, self._engine, self._job, self._computing = db, engine, job, computing
        self._started = time.monotonic()

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def fail(self, code: str, detail: str) -> None:
        with self._db.write() as connection:
            jobs.fail(connection, self._job, code, detail, self._seconds)

    def ask(self) -> bool:
        count, client_id = self._job.arguments["count"], self._job.arguments["client_id"]
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
            snapshot = _snapshot(connection, before, with_pending=True)
            held = suggestions.held_by(connection, before, client_id, count)
        proposals, refusal = self._propose(snapshot, _within_budget(before, len(snapshot.pending), count - len(held)))
        with self._db.write() as connection:
            if not (after := self._experiment(connection, lock=True)):
                return True
            # New observations do not count as a change, or a busy lab would never get an answer.
            if (after.space_version, after.issued) != (before.space_version, before.issued):
                return False
            if after.definition.budget != before.definition.budget:
                return False
            if held != suggestions.held_by(connection, after, client_id, count):
                return False
            if not proposals.items and not held:
                raise refusal or JobRefused("budget_spent", before.why_no_room(len(snapshot.pending)))
            self._store(connection, after, held, proposals, len(snapshot.pending))
        return True

    def _propose(self, snapshot: Snapshot, count: int) -> tuple[Proposals, JobRefused | None]:
        if count == 0:
            return Proposals(items=[]), None
        try:
            with self._computing():
                proposals = self._engine.suggest(snapshot, count)
        except JobRefused as refusal:  # the client's own pending points may still make an answer
            return Proposals(items=[]), refusal
        return Proposals.model_validate(_as_json(proposals)), None

    def _store(
        self, connection: sa.Connection, experiment: StoredExperiment, held: list[str], new: Proposals, pending: int
    ) -> None:
        ids = held + suggestions.add(connection, experiment, new.items, self._job.arguments["client_id"])
        if new.warm_start is not None:
            experiments.update(connection, experiment.id, warm_start=new.warm_start)
        warnings = []
        if len(ids) < (count := self._job.arguments["count"]):
            cause = "the budget allows" if experiment.room(pending + len(new.items)) == 0 else "the space holds"
            warnings.append(f"Only {len(ids)} of the {count} points asked for are given: {cause} no more.")
        fallbacks = sum(item.diagnostics.fallback is not None for item in new.items)
        jobs.complete(connection, self._job, {"suggestion_ids": ids, "warnings": warnings}, self._seconds, fallbacks)

    def question(self) -> bool:
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
            snapshot = _snapshot(connection, before, with_pending=False)  # so that the answer can be reused
        with self._computing():
            answer = self._answer(snapshot)
        result = _as_json(answer)
        with self._db.write() as connection:
            if not (after := self._experiment(connection, lock=True)):
                return True
            if after.space_version != before.space_version:
                return False
            jobs.complete(connection, self._job, result, self._seconds, data_version=before.data_version)
        return True

    def _answer(self, snapshot: Snapshot) -> object:
        arguments = self._job.arguments
        match self._job.kind:
            case "recommend":
                return {"predicted": self._engine.recommend(snapshot)}
            case "predict":
                return {"predictions": self._engine.predict(snapshot, arguments["points"])}
            case "surface":
                return self._engine.surface(snapshot, arguments["outcome"], arguments["x"], arguments["y"])
            case _:
                return self._engine.insights(snapshot)

    def _experiment(self, connection: sa.Connection, *, lock: bool = False) -> StoredExperiment | None:
        """None once the request is cancelled, deleted, or handed to another worker."""
        experiment = experiments.by_id(connection, self._job.experiment_id, lock=lock)
        return experiment if jobs.is_held(connection, self._job, lock=lock) else None


def _snapshot(connection: sa.Connection, experiment: StoredExperiment, *, with_pending: bool) -> Snapshot:
    return Snapshot(
        definition=experiment.definition,
        measurements=observations.measurements(connection, experiment),
        pending=suggestions.pending_points(connection, experiment) if with_pending else [],
        seed=experiment.definition.seed or 0,
        issued=experiment.issued if with_pending else 0,
        warm_start=experiments.warm_start(connection, experiment.id),
    )


def _within_budget(experiment: StoredExperiment, pending: int, count: int) -> int:
    room = experiment.room(pending)
    return count if room is None else min(count, room)


def _as_json(answer: object) -> dict[str, Any]:
    """Raises on NaN: once stored, it would break every listing that holds it."""
    return json.loads(json.dumps(to_jsonable_python(answer), allow_nan=False))
