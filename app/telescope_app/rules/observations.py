"""Reporting, correcting and listing results."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.presence import absence_warnings
from telescope_app.domain.problems import Problem
from telescope_app.rules import charges, paging, settling
from telescope_app.rules.checks import checked_content, checked_point, warnings_about
from telescope_app.rules.corrections import completion, contradictions, revise
from telescope_app.schemas.common import Page
from telescope_app.schemas.observations import Content, Correction, Observation, Result
from telescope_app.store import events, experiments, ledger, observations, suggestions
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Answer, Keys
from telescope_app.store.tables import new_id, now


class Report(NamedTuple):
    result: Result
    key: str | None
    by: str | None = None  # the token's name: reports of several callers share a transaction
    seen_results: int | None = None  # see `observe`


class Receipt(NamedTuple):
    observation: Observation  # on disk
    created: bool  # it is new, rather than an earlier one repeated or completed


class _MustGoAlone(Exception):
    """A report is on the same run as an earlier one of its group, and must see what that one stores."""


def observe(
    db: Database, name: str, result: Result, key: str | None = None, *, seen_results: int | None = None
) -> Receipt:
    """Store a result.

    A page passes `seen_results`: how many results of the suggestion it showed, without the excluded ones. If that
    still holds, the result is a new one and is never merged with another. If not, the page is out of date.
    """
    return _observe_together(db, name, [Report(result, key, events.actor(), seen_results)])[0]


def observe_each(db: Database, name: str, reports: list[Report]) -> Sequence[Receipt | Exception]:
    """What `observe` would return or raise for each report in turn, but in one transaction where that is possible."""
    keys = [each.key for each in reports if each.key is not None]
    if len(set(keys)) == len(keys):  # otherwise one must see what another has stored
        try:
            return _observe_together(db, name, reports)
        except Exception as error:
            if len(reports) == 1 or isinstance(error, Unavailable):
                return [error] * len(reports)
    # Nothing was stored, and a faulty report must not take the others with it.
    return [outcome for report in reports for outcome in observe_each(db, name, [report])]


def _observe_together(db: Database, name: str, reports: list[Report]) -> list[Receipt]:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        keys = Keys(connection, f"{experiment.id}/observe", [(each.key, each.result) for each in reports])
        known = keys.earlier_answers()
        receipts, new = list[Receipt](), dict[int, Observation]()  # the new ones by their place among the receipts
        for report in reports:
            if earlier := known.get(report.key):
                receipts.append(Receipt(Observation.model_validate(earlier["observation"]), earlier["created"]))
                continue
            with events.acting(report.by):
                receipts.append(_record(connection, experiment, report, list(new.values())))
            if receipts[-1].created:
                new[len(receipts) - 1] = receipts[-1].observation
        if new:
            for place, observation in zip(new, _store(connection, experiment, list(new.values())), strict=True):
                receipts[place] = Receipt(observation, created=True)
        answers: dict[str | None, Answer] = {
            report.key: {"observation": observation.model_dump(mode="json"), "created": created}
            for report, (observation, created) in zip(reports, receipts, strict=True)
            if report.key is not None and report.key not in known
        }
        keys.remember(experiment.id, answers)
    return receipts


def _store(connection: sa.Connection, experiment: StoredExperiment, new: list[Observation]) -> list[Observation]:
    """Store and charge new observations, and return them as they are shown."""
    observations.add(connection, experiment, new)
    recharged, account = ledger.recharge(connection, experiment), ledger.spent(experiment)
    for observation in new:
        observation.run_cost = recharged.get(observation.id, observation.run_cost)
        if overrun := account.overrun(1, observation.run_cost or 0.0):
            observation.warnings.append(overrun)
            observations.set_warnings(connection, observation)
        account = account.promising([observation.run_cost or 0.0], None)
    return observations.with_computed(experiment.definition, new)


def correct(
    db: Database, name: str, observation_id: str, correction: Correction, *, revision: int | None = None
) -> Observation:
    """Correct a result. A page passes the length of the history that it showed as `revision`, in case it is stale."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        old = observations.get(connection, experiment, observation_id)
        if revision not in (None, len(old.history)):
            raise Problem("changed_meanwhile", f"Result {old.number} has been corrected since it was read.")
        return revise(connection, experiment, old, correction)


def get(db: Database, name: str, observation_id: str) -> Observation:
    with db.read() as connection:
        return observations.get(connection, experiments.get(connection, name), observation_id)


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> Page[Observation]:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        found = observations.in_order(connection, experiment, paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda observation: observation.number)


def by_ids(db: Database, name: str, ids: Collection[str]) -> list[Observation]:
    """Return those that exist, oldest first."""
    with db.read() as connection:
        return observations.by_ids(connection, experiments.get(connection, name), ids)


def of_run(db: Database, name: str, suggestion_id: str) -> list[Observation]:
    """Return the results of a suggestion, oldest first, the excluded ones too."""
    with db.read() as connection:
        return observations.of_suggestion(connection, experiments.get(connection, name), suggestion_id)


def spread(db: Database, name: str, most: int) -> list[Observation]:
    """Return at most `most` results that are not excluded, evenly spaced over the campaign."""
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        chunks = observations.scan(connection, experiment, "number", "excluded")
        numbers = [number for chunk in chunks for number, excluded in zip(*chunk, strict=True) if not excluded]
        return observations.by_numbers(connection, experiment, numbers[:: max(1, math.ceil(len(numbers) / most))])


def measurements(db: Database, name: str) -> list[Measurement]:
    """Return the results as the model sees them."""
    with db.snapshot() as connection:
        return observations.measurements(connection, experiments.get(connection, name))


def everything(db: Database, name: str) -> list[Observation]:
    """Oldest first, the excluded ones too."""
    return page(db, name, limits.OBSERVATIONS).items


def stream(db: Database, name: str, up_to: int) -> Iterator[Observation]:
    """The first `up_to`, a page at a time."""
    for after in range(0, up_to, limits.PAGE):
        yield from page(db, name, min(limits.PAGE, up_to - after), str(after)).items


def new_observation(
    definition: Definition, content: Content, number: int, suggestion_id: str | None, created_at: datetime | None = None
) -> Observation:
    """`content` has been through `checked_content`."""
    return Observation(
        **vars(content),
        id=new_id(),
        number=number,
        suggestion_id=suggestion_id,
        warnings=warnings_about(definition, content),
        history=[],
        created_at=created_at or now(),
        created_by=events.actor(),
    )


def require_room(experiment: StoredExperiment, more: int) -> None:
    if experiment.recorded + more > limits.OBSERVATIONS:
        raise Problem(
            "limit_reached",
            f"An experiment holds at most {limits.OBSERVATIONS} observations, and this one has "
            f"{experiment.recorded}. Start another.",
        )


def _record(
    connection: sa.Connection, experiment: StoredExperiment, report: Report, unstored: Sequence[Observation]
) -> Receipt:
    """Make an observation or complete an earlier one. The caller stores a new one, after those still `unstored`."""
    definition, result = experiment.definition, report.result
    suggestion, notes = settling.run_of(connection, experiment, result)
    settings, earlier = result.parameters or {}, None
    if suggestion:
        if any(each.suggestion_id == suggestion.id for each in unstored):
            raise _MustGoAlone
        standing = settling.standing_results(connection, experiment, suggestion)
        if report.seen_results not in (None, len(standing)):
            raise Problem(
                "changed_meanwhile", f"The results of run {suggestion.number} have changed since they were read."
            )
        earlier = standing[-1] if standing and report.seen_results is None else None
        settings = (earlier if earlier and earlier.status == "ok" else suggestion).parameters | settings
        notes += settling.notes_on(suggestion, standing)
        suggestions.set_state(connection, suggestion.id, "observed")
    point = checked_point(definition, settings)
    content = checked_content(definition, Content(**{**vars(result), "parameters": point, "excluded": False}))
    if earlier and not (earlier.status == "failed" and content.status != "failed"):  # a rerun after a failure is new
        return Receipt(_complete(connection, experiment, earlier, content), created=False)

    require_room(experiment, len(unstored) + 1)
    number = experiment.recorded + len(unstored) + 1
    observation = new_observation(definition, content, number, suggestion.id if suggestion else None)
    if suggestion:
        observation.run, observation.plate, observation.well = suggestion.number, suggestion.plate, suggestion.well
    if result.run_cost is None:
        charges.compute(definition, observation)
    observation.warnings += notes + absence_warnings(definition, point | (result.parameters or {}))
    return Receipt(observation, created=True)


def _complete(
    connection: sa.Connection, experiment: StoredExperiment, earlier: Observation, later: Content
) -> Observation:
    if contradictions(earlier, later):
        raise Problem(
            "already_observed",
            f"suggestion_id: This suggestion has another result already, the observation {earlier.id}. To correct "
            "it, PATCH that observation. To add a replicate, send `parameters` without `suggestion_id`.",
        )
    completed = revise(connection, experiment, earlier, completion(later))
    if completed is earlier:
        completed.warnings.append("This suggestion has this result already. It was not stored twice.")
    return completed
