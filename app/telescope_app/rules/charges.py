"""What a result is charged when the lab does not state its cost."""

from telescope_app.domain import costs
from telescope_app.domain.definition import Definition
from telescope_app.schemas.observations import Observation


def compute(definition: Definition, observation: Observation) -> None:
    """Charge a result by the settings that were really run. `store.ledger.recharge` then adds its changeover."""
    if definition.cost:
        [observation.run_cost] = costs.prices(definition, [observation.parameters], None)
        observation.tariff = costs.tariff(definition)
