"""The job function: read a snapshot, compute with no transaction open, and store the answer if it is still wanted."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from telescope_app.domain import asking, budget, costs
from telescope_app.domain.jobs import JobRefused, Refusal, Snapshot
from telescope_app.domain.problems import Problem
from telescope_app.schemas.requests import Ask
from telescope_app.store import candidates, experiments, jobs, recipes, spending, suggestions
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.jobs import Job
from telescope_app.store.spending import Standing
from telescope_worker.runtime import batches, snapshots
from telescope_worker.runtime.batches import Batch, Order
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
        wanted = Ask.model_validate({k: v for k, v in self._job.arguments.items() if k in Ask.model_fields})
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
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
            held = suggestions.held_by(connection, after, wanted.client_id, order.options, wanted.count)
            if held != order.held:
                return False
            self._store(connection, spending.standing(connection, after), order, batch, wanted.client_id)
        return True

    def _store(
        self, connection: sa.Connection, standing: Standing, order: Order, batch: Batch, client_id: str | None
    ) -> None:
        """Charge the new points along their order, and keep those that the cost budget allows as it stands now."""
        experiment, definition = standing.experiment, standing.experiment.definition
        prices = costs.prices(definition, [each.parameters for each in batch.proposals], order.snapshot.previous)
        new = batch.proposals[: budget.affordable(prices, standing.cost_left)]
        for price in prices[: len(new)]:
            standing = standing.after(price)
        if not new and not order.held:
            raise batch.refusal or JobRefused(*_shortage(standing, too_dear=bool(batch.proposals)))
        others = candidates.metadata_in(connection, order.candidates, [each.parameters for each in new])
        extras = [
            {"run_cost": price if definition.cost else None, "metadata": metadata}
            for price, metadata in zip(prices[: len(new)], others, strict=True)
        ]
        ids = [each.id for each in order.held] + suggestions.add(connection, experiment, new, client_id, extras)
        if handed_out := batch.recipe_ids[: len(new)]:
            recipes.remove(connection, experiment.id, handed_out)
        if batch.warm_start is not None:
            experiments.update(connection, experiment.id, warm_start=batch.warm_start)
        warnings = batch.warnings + snapshots.unused_sources(order.snapshot)
        if len(ids) < order.count:
            cause = _why_short(standing, batch, too_dear=len(new) < len(batch.proposals))
            warnings.insert(0, f"Only {len(ids)} of the {order.count} points asked for are given: {cause}")
        fallbacks = sum(item.diagnostics.fallback is not None for item in new)
        jobs.complete(connection, self._job, {"suggestion_ids": ids, "warnings": warnings}, self._seconds, fallbacks)

    def question(self) -> bool:
        with self._db.snapshot() as connection:
            if not (before := self._experiment(connection)):
                return True
            snapshot = snapshots.for_question(connection, before, candidates.find(connection, before.id))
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
                return {"predicted": self._engine.recommend(snapshot, arguments.get("where"))}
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


def _order(connection: sa.Connection, experiment: StoredExperiment, wanted: Ask) -> Order:
    try:
        options = asking.check_options(experiment.definition, wanted.options)
    except Problem as problem:  # the definition has changed since the ask was taken
        raise JobRefused("impossible_ask", problem.detail) from None
    standing, table = spending.standing(connection, experiment), candidates.find(connection, experiment.id)
    return Order(
        count=wanted.count,
        options=options,
        snapshot=snapshots.for_ask(connection, standing, table, wanted.client_id),
        standing=standing,
        held=suggestions.held_by(connection, experiment, wanted.client_id, options, wanted.count),
        recipes=recipes.in_order(connection, experiment.id),
        candidates=table,
    )


def _terms(experiment: StoredExperiment) -> tuple[object, ...]:
    """Return what must not change while an ask is being answered."""
    return experiment.space_version, experiment.issued, experiment.definition.budget, experiment.definition.cost


def _shortage(standing: Standing, too_dear: bool) -> tuple[Refusal, str]:
    """Return why an ask gets no point at all, when the engine has not said so itself."""
    if standing.why_spent:
        return "budget_spent", standing.why_spent
    if too_dear and standing.cost_left is not None:
        return "budget_spent", budget.why_too_dear(standing.experiment.definition, standing.cost_left, standing.pending)
    return "space_exhausted", "No point is left to suggest."


def _why_short(standing: Standing, batch: Batch, too_dear: bool) -> str:
    if standing.why_spent or too_dear or (batch.refusal and batch.refusal.code == "budget_spent"):
        return "the budget allows no more."
    if batch.refusal and batch.refusal.code != "space_exhausted":
        return batch.refusal.detail
    return "the space holds no more." if standing.cost_left is None else "the budget or the space allows no more."


def _as_json(answer: object) -> dict[str, Any]:
    """Raises on NaN: once stored, it would break every listing that holds it."""
    return json.loads(json.dumps(to_jsonable_python(answer), allow_nan=False))
