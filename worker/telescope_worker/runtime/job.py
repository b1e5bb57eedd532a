"""The job function: read a snapshot, compute with no transaction open, and store the answer if it is still wanted."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from telescope_app.domain import asking
from telescope_app.domain.jobs import JobRefused, Snapshot
from telescope_app.domain.ledger import Ledger
from telescope_app.domain.problems import Problem
from telescope_app.schemas.requests import Ask
from telescope_app.store import candidates, experiments, jobs, ledger, plates, recipes, sources, suggestions
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.jobs import Job
from telescope_worker.runtime import batches, snapshots
from telescope_worker.runtime.batches import Draft, Order
from telescope_worker.runtime.engine import Engine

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
        detail = f"The computation failed with {type(error).__name__}. No data was lost."
        run.fail("job_failed", f"{detail} The server's log has the details, under the request {job.id}.")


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
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
            arguments = jobs.arguments(connection, self._job)
            wanted = Ask.model_validate({k: v for k, v in arguments.items() if k in Ask.model_fields})
            order = _order(connection, before, wanted)
        with self._computing():
            batch = batches.make(self._engine, order)
        _as_json({"proposals": batch.proposals, "warm_start": batch.warm_start})  # only as a check
        with self._db.write() as connection:
            if not (after := self._experiment(connection, lock=True)):
                return True
            # New observations do not count as a change, or a busy lab would never get an answer.
            if _terms(after) != _terms(before) or not recipes.exist(connection, batch.recipe_ids):
                return False
            held = suggestions.held_by(connection, after, wanted, order.options)
            if [each.id for each in held] != [each.id for each in order.held]:
                return False
            self._store(connection, after, order, batch)
        return True

    def _store(self, connection: sa.Connection, experiment: StoredExperiment, order: Order, batch: Draft) -> None:
        """Price the new points along their order, and keep those that the cost budget allows as it stands now."""
        wanted, points = order.ask, [each.parameters for each in batch.proposals]
        account = ledger.read(connection, experiment, wanted.client_id)
        prices = account.prices(points)
        new = batch.proposals[: account.affordable(prices)]
        shortage = _shortage(account.after(points[: len(new)]), order, batch, len(new))
        if not new and not order.held:
            raise shortage
        extras: list[dict[str, Any]] = [
            {"run_cost": prices[index] if experiment.definition.cost else None, "metadata": metadata}
            for index, metadata in enumerate(candidates.metadata_in(connection, order.candidates, points[: len(new)]))
        ]
        if wanted.plate and order.wells:
            plates.keep(connection, experiment, wanted.plate)
            for extra, well in zip(extras, order.wells, strict=False):
                extra |= {"plate": wanted.plate.name, "well": well}
        ids = [each.id for each in order.held] + suggestions.add(connection, experiment, new, wanted.client_id, extras)
        if handed_out := batch.recipe_ids[: len(new)]:
            recipes.remove(connection, experiment.id, handed_out)
        if batch.warm_start is not None:
            experiments.update(connection, experiment.id, warm_start=batch.warm_start)
        warnings = batch.warnings + sources.warnings(connection, experiment)
        if len(ids) < wanted.count:
            warnings.insert(0, f"Only {len(ids)} of the {wanted.count} points asked for are given. {shortage.detail}")
        fallbacks = sum(item.diagnostics.fallback is not None for item in new)
        jobs.complete(connection, self._job, {"suggestion_ids": ids, "warnings": warnings}, self._seconds, fallbacks)

    def question(self) -> bool:
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
            table, arguments = candidates.find(connection, before.id), jobs.arguments(connection, self._job)
            snapshot = snapshots.for_question(connection, before, table, arguments.get("suggestion_id"))
        with self._computing():
            answer = self._answer(snapshot, arguments)
        result = _as_json(answer)
        with self._db.write() as connection:
            if not (after := self._experiment(connection, lock=True)):
                return True
            if after.space_version != before.space_version:
                return False
            jobs.complete(connection, self._job, result, self._seconds, data_version=before.data_version)
        return True

    def _answer(self, snapshot: Snapshot, arguments: dict[str, Any]) -> object:
        match self._job.kind:
            case "recommend":
                return {"predicted": self._engine.recommend(snapshot, arguments.get("where"))}
            case "predict":
                return {"predictions": self._engine.predict(snapshot, arguments["points"])}
            case "surface":
                return self._engine.surface(snapshot, arguments["outcome"], arguments["x"], arguments["y"])
            case "outlook":
                return self._engine.outlook(snapshot, arguments["suggestion_id"])
            case _:
                return self._engine.insights(snapshot)

    def _experiment(self, connection: sa.Connection, *, lock: bool = False) -> StoredExperiment | None:
        """None once the request is cancelled, deleted, or handed to another worker."""
        experiment = experiments.by_id(connection, self._job.experiment_id, lock=lock)
        return experiment if jobs.is_held(connection, self._job, lock=lock) else None


def _order(connection: sa.Connection, experiment: StoredExperiment, wanted: Ask) -> Order:
    try:
        options = asking.check_options(experiment.definition, wanted.options)
        wells = plates.free_wells(connection, experiment, wanted.plate) if wanted.plate else None
    except Problem as problem:  # the definition or the plate has changed since the ask was taken
        raise JobRefused("impossible_ask", problem.detail) from None
    table, queue = candidates.find(connection, experiment.id), recipes.in_order(connection, experiment.id)
    held = suggestions.held_by(connection, experiment, wanted, options)
    beside = suggestions.on_plate(connection, experiment, wanted.plate.name) if wanted.plate and wanted.same else []
    companion = next((each.parameters for each in held + beside[::-1] if each.state == "pending"), None)
    snapshot = snapshots.for_ask(connection, experiment, table, wanted.client_id)
    return Order(wanted, options, snapshot, held, queue, table, wells, companion)


def _terms(experiment: StoredExperiment) -> tuple[object, ...]:
    """Return what must not change while an ask is being answered."""
    return experiment.space_version, experiment.issued, experiment.definition.budget, experiment.definition.cost


def _shortage(account: Ledger, order: Order, batch: Draft, given: int) -> JobRefused:
    """Return why there are no more new points than `given`, should the ask want more."""
    if account.why_spent or given < len(batch.proposals):
        return JobRefused("budget_spent", account.why_spent or account.why_too_dear)
    if order.wells is not None and given == len(order.wells):
        return JobRefused("impossible_ask", plates.FULL)
    either = "" if account.cost_left is None else ", or none that the cost budget pays for"
    return batch.refusal or JobRefused("space_exhausted", f"The space holds no more points{either}.")


def _as_json(answer: object) -> dict[str, Any]:
    """Raises on NaN: once stored, it would break every listing that holds it."""
    return json.loads(json.dumps(to_jsonable_python(answer), allow_nan=False))
