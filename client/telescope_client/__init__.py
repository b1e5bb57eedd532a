"""The Python client of Telescope.

experiment = Client("http://lab-server:8000").experiment("coupling")
suggestion = experiment.ask()
experiment.tell(suggestion, {"yield": run(suggestion.parameters)})
"""

from telescope_client._client import Client
from telescope_client._errors import BudgetSpent, SpaceExhausted, TelescopeError, Unavailable
from telescope_client._experiment import Experiment
from telescope_client._tables import Table
from telescope_client._types import (
    Best,
    Candidate,
    CandidateReport,
    Estimate,
    Event,
    ImportReport,
    Observation,
    ObservedPoint,
    PredictedPoint,
    QueuedPoint,
    Request,
    Suggestion,
)

__all__ = [
    "Best",
    "BudgetSpent",
    "Candidate",
    "CandidateReport",
    "Client",
    "Estimate",
    "Event",
    "Experiment",
    "ImportReport",
    "Observation",
    "ObservedPoint",
    "PredictedPoint",
    "QueuedPoint",
    "Request",
    "SpaceExhausted",
    "Suggestion",
    "Table",
    "TelescopeError",
    "Unavailable",
]
