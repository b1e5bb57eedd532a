"""The Python client of Telescope.

experiment = Client("http://lab-server:8000").experiment("coupling")
suggestion = experiment.ask()
experiment.tell(suggestion, {"yield": run(suggestion.parameters)})
"""

from telescope_client._client import Client
from telescope_client._errors import BudgetSpent, SpaceExhausted, TelescopeError, Unavailable
from telescope_client._experiment import Experiment
from telescope_client._types import (
    Best,
    Estimate,
    ImportReport,
    Observation,
    ObservedPoint,
    PredictedPoint,
    Request,
    Suggestion,
)

__all__ = [
    "Best",
    "BudgetSpent",
    "Client",
    "Estimate",
    "Experiment",
    "ImportReport",
    "Observation",
    "ObservedPoint",
    "PredictedPoint",
    "Request",
    "SpaceExhausted",
    "Suggestion",
    "TelescopeError",
    "Unavailable",
]
