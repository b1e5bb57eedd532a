"""Reporting, correcting and listing results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from app.domain import limits
from app.domain.definition import Definition
from app.domain.problems import Problem, invalid
from app.rules import paging
from app.rules.checks import checked_content, warnings_about
from app.schemas.common import Page
from app.schemas.observations import Content, Correction, Observation, Result, Revision, check_metadata
from app.store import events, experiments, observations, suggestions
from app.store.database import Database, Unavailable
from app.store.experiments import StoredExperiment
from app.store.idempotency import Answer, Keys
from app.store.tables import new_id, now


class Report(NamedTuple):
    result: Result
    key: str | None
    by: str | None = None  # the token's name: reports of several callers share a transaction


class Receipt(NamedTuple):
    observation: Observation  # on disk
    created: bool  # it is new, rather than an earlier one repeated or completed


def observe(db: Database, name: str, result: Result, key: str | None = None) -> Receipt:
    return _observe_together(db, name, [Report(result, key, events.actor())])[0]


def observe_each(db: Database, name: str, reports: list[Report]) -> Sequence[Receipt | Exception]:
    """What `observe` would return or raise for each report in turn, but in one transaction where that is possible."""
    marks = [mark for result, key, _ in reports for mark in (key, result.suggestion_id) if mark is not None]
    if len(reports) == 1 or len(set(marks)) == len(marks):  # otherwise one must see what another has stored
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
        keys = Keys(connection, f"{experiment.id}/observe", [(key, result) for result, key, _ in reports])
        known = keys.earlier_answers()
        receipts, new, answers = [], list[Observation](), dict[str | None, Answer]()
        for result, key, by in reports:
            if earlier := known.get(key):
                receipts.append(Receipt(Observation.model_validate(earlier["observation"]), earlier["created"]))
                continue
            with events.acting(by):
                observation, created = _record(
                    connection, replace(experiment, recorded=experiment.recorded + len(new)), result
                )
            receipts.append(Receipt(observation, created))
            new += [observation] * created
            answers[key] = {"observation": observation.model_dump(mode="json"), "created": created}
        if new:
            observations.add(connection, experiment, new)
        keys.remember(experiment.id, answers)
    return receipts


def correct(db: Database, name: str, observation_id: str, correction: Correction) -> Observation:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        return _revise(connection, experiment, observations.get(connection, experiment, observation_id), correction)


def get(db: Database, name: str, observation_id: str) -> Observation:
    with db.read() as connection:
        return observations.get(connection, experiments.get(connection, name), observation_id)


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> Page[Observation]:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        found = observations.in_order(connection, experiment, paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda observation: observation.number)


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


def _record(connection: sa.Connection, experiment: StoredExperiment, result: Result) -> tuple[Observation, bool]:
    """The observation, and whether it is new. The caller stores a new one."""
    definition = experiment.definition
    settings, earlier, notes = result.parameters or {}, None, []
    if result.suggestion_id is not None:
        suggestion = suggestions.get(connection, experiment, result.suggestion_id)
        earlier = standing_result(connection, suggestion.id) if suggestion.state == "observed" else None
        settings = (earlier if earlier and earlier.status == "ok" else suggestion).parameters | settings
        if suggestion.state == "abandoned":
            notes.append("Its suggestion had been abandoned. The result is kept all the same.")
        if suggestion.state == "observed" and earlier is None:
            notes.append("The earlier result of its suggestion is excluded. This one is new, and is not.")
        suggestions.set_state(connection, suggestion.id, "observed")
    content = checked_content(definition, Content(**{**vars(result), "parameters": settings, "excluded": False}))
    if earlier and not (earlier.status == "failed" and content.status != "failed"):  # a rerun after a failure is new
        return _complete(connection, experiment, earlier, content), False

    require_room(experiment, 1)
    if experiment.room(pending=0) == 0:
        notes.append(f"The budget of {definition.budget} was spent already. The result is kept all the same.")
    observation = new_observation(definition, content, experiment.recorded + 1, result.suggestion_id)
    observation.warnings += notes
    return observation, True


def standing_result(connection: sa.Connection, suggestion_id: str) -> Observation | None:
    results = [each for each in observations.of_suggestion(connection, suggestion_id) if not each.excluded]
    return results[-1] if results else None


def contradictions(earlier: Content, later: Content) -> list[str]:
    """The names of whatever a second report on a run states differently from the first."""
    pairs = [(getattr(earlier, field), getattr(later, field)) for field in ("parameters", "values", "errors")]
    names = [name for old, new in pairs for name, value in new.items() if old.get(name, value) != value]
    return list(dict.fromkeys(names + ["status"] * (earlier.status != later.status)))


def completion(later: Content) -> Correction:
    return Correction(**later.model_dump(include={"values", "errors", "metadata"}), reason="Reported later.")


def _complete(
    connection: sa.Connection, experiment: StoredExperiment, earlier: Observation, later: Content
) -> Observation:
    if contradictions(earlier, later):
        raise Problem(
            "already_observed",
            f"suggestion_id: This suggestion has another result already, the observation {earlier.id}. To correct "
            "it, PATCH that observation. To add a replicate, send `parameters` without `suggestion_id`.",
        )
    completed = _revise(connection, experiment, earlier, completion(later))
    if completed is earlier:
        completed.warnings.append("This suggestion has this result already. It was not stored twice.")
    return completed


def _revise(
    connection: sa.Connection, experiment: StoredExperiment, old: Observation, correction: Correction
) -> Observation:
    new = revised(experiment.definition, old, correction)
    if new is not old:
        observations.replace(connection, experiment, old, new)
    return new


def revised(definition: Definition, old: Observation, correction: Correction) -> Observation:
    """`old` itself if nothing changes, so that a correction sent twice counts once."""
    before = Content(**vars(old))
    after = checked_content(definition, _corrected(before, correction))
    if after == before:
        return old
    if len(old.history) >= limits.REVISIONS:
        raise Problem("limit_reached", f"An observation can be corrected at most {limits.REVISIONS} times.")
    revision = Revision(**vars(before), replaced_at=now(), reason=correction.reason, replaced_by=events.actor())
    history = [*old.history, revision]
    return old.model_copy(update={**vars(after), "warnings": warnings_about(definition, after), "history": history})


def _corrected(old: Content, correction: Correction) -> Content:
    removed = {name: None for name, value in correction.values.items() if value is None}
    try:
        metadata = check_metadata(_merged(old.metadata, correction.metadata))
    except ValueError as error:
        raise invalid("metadata", str(error)) from None
    return Content(
        parameters=old.parameters | correction.parameters,
        values=_merged(old.values, correction.values),
        errors=_merged(old.errors, removed | correction.errors),
        status=correction.status or old.status,
        metadata=metadata,
        excluded=old.excluded if correction.excluded is None else correction.excluded,
        run_cost=old.run_cost if correction.run_cost is None else correction.run_cost,
    )


def _merged(old: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in (old | changes).items() if value is not None or name not in changes}
