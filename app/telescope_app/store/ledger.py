"""Reading an experiment's ledger, and keeping its computed charges true. Writers hold the experiment's lock."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import costs
from telescope_app.domain.ledger import Ledger
from telescope_app.domain.running_order import Run, predecessors
from telescope_app.store import experiments, suggestions
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import observations
from telescope_app.store.tables import suggestions as suggestions_table

_OF_RUN = (*suggestions_table.c["number", "client_id"], suggestions_table.c.created_at.label("suggested_at"))
_PENDING = sa.select(suggestions_table.c.parameters, sa.null(), *_OF_RUN).where(suggestions_table.c.state == "pending")
_RESULTS = (
    sa.select(*observations.c["parameters", "created_at"], *_OF_RUN, *observations.c["id", "tariff", "run_cost"])
    .outerjoin_from(observations, suggestions_table, suggestions_table.c.id == observations.c.suggestion_id)
    .where(~(observations.c.excluded & observations.c.refunded))
)
_IS_HISTORY = observations.c.import_id.is_not(None) & observations.c.suggestion_id.is_(None)
_CHARGE = observations.update().where(observations.c.id == sa.bindparam("observation_id"))


def spent(experiment: StoredExperiment) -> Ledger:
    """Return the ledger of the results alone, which needs no query."""
    return Ledger.opened(experiment.definition, experiment.observations, experiment.cost_spent)


def read(connection: sa.Connection, experiment: StoredExperiment, client_id: str | None = None) -> Ledger:
    """Return the ledger that this client's next ask meets. Pending runs count at what they would be charged now."""
    definition = experiment.definition
    if definition.cost is None:
        return spent(experiment).promising([0.0] * suggestions.count_pending(connection, experiment), None)
    results = _results(connection, experiment) if costs.has_changeovers(definition) else []
    pending = _pending(connection, experiment)
    following = Run({}, None, experiment.issued + 1, client_id)
    *before, previous = predecessors([*map(_run, results), *pending, following])[len(results) :]
    prices = costs.prices_after(definition, [run.parameters for run in pending], before)
    return spent(experiment).promising(prices, previous)


def recharge(connection: sa.Connection, experiment: StoredExperiment) -> dict[str, float]:
    """Charge each result from what was really run before it, and return the charges that have changed, by id.

    Call it after any change to results or to the state of a run. A charge that the lab stated stays as it is, and so
    does one that was computed from other prices.
    """
    definition = experiment.definition
    if not costs.has_changeovers(definition):
        return {}
    results, tariff = _results(connection, experiment), costs.tariff(definition)
    before = predecessors([*map(_run, results), *_pending(connection, experiment)])
    prices = costs.prices_after(definition, [row.parameters for row in results], before[: len(results)])
    pairs = zip(results, prices, strict=True)
    if changed := {row.id: price for row, price in pairs if row.tariff == tariff and row.run_cost != price}:
        connection.execute(_CHARGE, [{"observation_id": each, "run_cost": price} for each, price in changed.items()])
        experiments.recount_cost(connection, experiment.id)
    return changed


def refund(connection: sa.Connection, experiment: StoredExperiment, import_id: str) -> None:
    """Give back what the results of an undone import were charged. Unlike spoiled runs, they never happened."""
    undone = (observations.c.experiment_id == experiment.id) & (observations.c.import_id == import_id)
    connection.execute(observations.update().where(undone).values(refunded=True))
    experiments.recount_cost(connection, experiment.id)


def _run(result: sa.Row[Any]) -> Run:
    return Run(result.parameters, result.created_at, result.number, result.client_id, result.suggested_at)


def _pending(connection: sa.Connection, experiment: StoredExperiment) -> list[Run]:
    return [Run(*row) for row in connection.execute(_PENDING.where(suggestions_table.c.experiment_id == experiment.id))]


def _results(connection: sa.Connection, experiment: StoredExperiment) -> Sequence[sa.Row[Any]]:
    """Return the runs that were made, as reported. Of imported history, only the row that the campaign began from."""
    query = _RESULTS.where(observations.c.experiment_id == experiment.id)
    results = connection.execute(query.where(~_IS_HISTORY).order_by(observations.c.number)).all()
    history = query.where(_IS_HISTORY).order_by(observations.c.number.desc()).limit(1)
    if results:
        history = history.where(observations.c.created_at <= results[0].created_at)
    return [*connection.execute(history), *results]
