"""Asking what to try next, and what becomes of the suggestions."""

from collections.abc import Sequence

import sqlalchemy as sa

from telescope_app.domain import asking, vocabulary
from telescope_app.domain.expressions import ExpressionError
from telescope_app.domain.feasibility import Rule, rules_of
from telescope_app.domain.ledger import Ledger
from telescope_app.domain.problems import Problem, listed
from telescope_app.domain.satisfiability import witness
from telescope_app.rules import paging
from telescope_app.rules.requests import submit
from telescope_app.schemas.common import Page
from telescope_app.schemas.requests import Ask, Request, Suggestion, SuggestionState
from telescope_app.store import events, experiments, ledger, plates, requests, suggestions
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once


def ask(db: Database, name: str, wanted: Ask, key: str | None = None) -> Request:
    """The request, on disk. It is finished at once only if no new point has to be computed."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/suggest", key, wanted)
        if earlier := once.earlier_answer():
            return requests.get(connection, experiment, earlier["request_id"])
        request_id = _open_request(connection, experiment, wanted)
        once.remember(experiment.id, {"request_id": request_id})
        request = requests.get(connection, experiment, request_id)
    db.on_queued()
    return request


def _open_request(connection: sa.Connection, experiment: StoredExperiment, wanted: Ask) -> str:
    options = asking.check_options(experiment.definition, wanted.options)
    wells = plates.free_wells(connection, experiment, wanted.plate) if wanted.plate else None
    held = suggestions.held_by(connection, experiment, wanted, options)
    if len(held) == wanted.count:
        request_id = requests.add(connection, experiment, "suggest", wanted.model_dump())
        requests.finish(connection, request_id, "done", result={"suggestion_ids": [each.id for each in held]})
        return request_id
    if not held and (reason := ledger.read(connection, experiment).why_spent):
        raise Problem("budget_spent", reason)
    if not held and wells == []:
        raise Problem("impossible_ask", plates.FULL)
    arguments = wanted.model_dump() | {"time_limit_s": experiment.definition.strategy.time_limit_s}
    return submit(connection, experiment, "suggest", arguments)


def unfinished(db: Database, name: str) -> list[Request]:
    with db.read() as connection:
        return requests.unfinished_asks(connection, experiments.get(connection, name))


def account(db: Database, name: str) -> Ledger:
    """Return what is left of the budgets once the pending runs have been made."""
    with db.snapshot() as connection:
        return ledger.read(connection, experiments.get(connection, name))


def why_spent(db: Database, name: str) -> str | None:
    """Return the sentence with which a budget would refuse an ask now, or None if it might be answered."""
    found = account(db, name)
    return found.why_spent or (None if _pays_for_some_run(found) else found.why_too_dear)


def _pays_for_some_run(account: Ledger) -> bool:
    """Search a price formula briefly for a valid point that is cheap enough."""
    definition = account.definition
    if account.cost_left is None or definition.cost is None or not isinstance(definition.cost.run, str):
        return True
    try:
        is_cheap = vocabulary.condition(definition, f"({definition.cost.run}) <= {account.spendable!r}")
    except ExpressionError:  # the formula is at the limit of length or depth
        return True
    rules = [Rule.of(definition, "cost.run", "", is_cheap), *rules_of(definition)]
    return witness(definition.parameters, rules, thorough=False) is not None


def abandon(db: Database, name: str, suggestion_id: str, key: str | None = None) -> Suggestion:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/abandon", key, suggestion_id)
        if earlier := once.earlier_answer():
            return Suggestion.model_validate(earlier)
        suggestion = suggestions.get(connection, experiment, suggestion_id)
        give_up(connection, experiment, [suggestion])
        once.remember(experiment.id, suggestion.model_dump(mode="json"))
    return suggestion


def abandon_many(db: Database, name: str, ids: Sequence[str], key: str | None = None) -> Page[Suggestion]:
    """Abandon all of these suggestions, or none if one is unknown or has a result."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/abandon-many", key, list(ids))
        if earlier := once.earlier_answer():
            return Page[Suggestion].model_validate(earlier)
        runs = [suggestions.get(connection, experiment, each) for each in dict.fromkeys(ids)]
        give_up(connection, experiment, runs)
        answer = Page[Suggestion](items=runs, next=None)
        once.remember(experiment.id, answer.model_dump(mode="json"))
    return answer


def give_up(connection: sa.Connection, experiment: StoredExperiment, runs: Sequence[Suggestion]) -> None:
    """Mark runs as abandoned, in the store and in `runs`, with one event for them all."""
    if observed := [each.number for each in runs if each.state == "observed"]:
        raise Problem(
            "already_observed",
            f"A run with a result cannot be abandoned: {listed(observed)}. Exclude the observation instead.",
        )
    if not (pending := [each for each in runs if each.state == "pending"]):
        return
    for each in pending:
        each.state = "abandoned"
        suggestions.set_state(connection, each.id, each.state)
    ids, numbers = [each.id for each in pending], [each.number for each in pending]
    details: dict[str, object] = {"suggestion_ids": ids, "suggestion_numbers": numbers}
    summary = f"Runs {listed(numbers)} were abandoned."
    if len(pending) == 1:
        details |= {"suggestion_id": ids[0], "suggestion_number": numbers[0]}
        summary = f"Run {numbers[0]} was abandoned."
    events.record(connection, experiment.id, "abandoned", summary, **details)
    ledger.recharge(connection, experiment)
    if any(each.readings for each in pending):  # the model has been learning from them
        experiments.count(connection, experiment.id, 0, 0)


def suggestion(db: Database, name: str, suggestion_id: str) -> Suggestion:
    with db.read() as connection:
        return suggestions.get(connection, experiments.get(connection, name), suggestion_id)


def page(
    db: Database, name: str, state: SuggestionState | None = None, limit: int = 100, after: str | None = None
) -> Page[Suggestion]:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        found = suggestions.in_order(connection, experiment, state, paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda suggestion: suggestion.number)
