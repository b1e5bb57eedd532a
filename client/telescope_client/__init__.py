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
    CasePrediction,
    Conflict,
    Estimate,
    Event,
    ImportReport,
    LabelReport,
    Observation,
    ObservedPoint,
    Outlook,
    Plate,
    PlateSummary,
    PredictedPoint,
    QueuedPoint,
    Reading,
    Request,
    SourceReport,
    Suggestion,
    Well,
    Why,
)

__all__ = [
    "Best",
    "BudgetSpent",
    "Candidate",
    "CandidateReport",
    "CasePrediction",
    "Client",
    "Conflict",
    "Estimate",
    "Event",
    "Experiment",
    "ImportReport",
    "LabelReport",
    "Observation",
    "ObservedPoint",
    "Outlook",
    "Plate",
    "PlateSummary",
    "PredictedPoint",
    "QueuedPoint",
    "Reading",
    "Request",
    "SourceReport",
    "SpaceExhausted",
    "Suggestion",
    "Table",
    "TelescopeError",
    "Unavailable",
    "Well",
    "Why",
]
