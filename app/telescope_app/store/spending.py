"""Where an experiment stands against its budgets. The rule itself is in `telescope_app.domain.budget`."""

from dataclasses import dataclass

import sqlalchemy as sa

from telescope_app.domain import budget
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import suggestions

_PENDING = sa.select(sa.func.count(), sa.func.coalesce(sa.func.sum(suggestions.c.run_cost), 0.0)).where(
    suggestions.c.experiment_id == sa.bindparam("experiment_id"), suggestions.c.state == "pending"
)


@dataclass(frozen=True, slots=True)
class Standing:
    """What is left once the pending suggestions have been run. Without such a budget, a remainder is None."""

    experiment: StoredExperiment
    pending: int = 0
    pending_cost: float = 0.0

    @property
    def runs_left(self) -> int | None:
        return budget.runs_left(self.experiment.definition, self.experiment.observations, self.pending)

    @property
    def cost_left(self) -> float | None:
        return budget.cost_left(self.experiment.definition, self.experiment.cost_spent, self.pending_cost)

    @property
    def why_spent(self) -> str | None:
        """The sentence that refuses an ask, or None while the budgets allow one."""
        experiment = self.experiment
        return budget.why_spent(experiment.definition, experiment.observations, self.pending, self.cost_left)

    def after(self, run_cost: float | None) -> "Standing":
        """Return the standing with one more pending suggestion."""
        return Standing(self.experiment, self.pending + 1, self.pending_cost + (run_cost or 0.0))


def standing(connection: sa.Connection, experiment: StoredExperiment) -> Standing:
    return Standing(experiment, *connection.execute(_PENDING, {"experiment_id": experiment.id}).one())
