"""What the server answers. Fields that a newer server adds are passed over."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, TypeVar

Point = dict[str, Any]
Status = Literal["ok", "failed", "infeasible"]
SuggestionState = Literal["pending", "observed", "abandoned"]
Json = dict[str, Any]
T = TypeVar("T")


@dataclass(frozen=True)
class Estimate:
    mean: float
    sd: float


@dataclass(frozen=True)
class Suggestion:
    id: str
    number: int
    parameters: Point
    method: str
    state: SuggestionState
    predicted: dict[str, Estimate] | None
    diagnostics: Json = field(repr=False)
    client_id: str | None = field(repr=False)
    created_at: datetime = field(repr=False)


@dataclass(frozen=True)
class Observation:
    id: str
    number: int
    parameters: Point
    values: dict[str, float]
    errors: dict[str, float]
    status: Status
    excluded: bool
    metadata: Json
    warnings: list[str]
    suggestion_id: str | None = field(repr=False)
    history: list[Json] = field(repr=False)
    created_at: datetime = field(repr=False)


@dataclass(frozen=True)
class Request:
    id: str
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    suggestions: list[Suggestion]
    warnings: list[str]
    error: dict[str, str] | None


@dataclass(frozen=True)
class ObservedPoint:
    id: str = field(repr=False)
    parameters: Point
    values: dict[str, float]
    warnings: list[str] = field(repr=False)


@dataclass(frozen=True)
class PredictedPoint:
    parameters: Point
    mean: float
    sd: float
    outcomes: dict[str, Estimate] = field(repr=False)


@dataclass(frozen=True)
class Best:
    """With several objectives the answer is `pareto`. `notes` says why a field is empty."""

    observed: ObservedPoint | None
    predicted: PredictedPoint | None
    pareto: list[ObservedPoint]
    hypervolume: float | None
    reference_point: dict[str, float] | None = field(repr=False)
    notes: list[str]


@dataclass(frozen=True)
class ImportReport:
    imported: int
    updated: int
    skipped: int
    dry_run: bool
    warnings: list[str]


def build(kind: type[T], document: Json, **nested: Any) -> T:
    known = {each.name: document.get(each.name) for each in fields(kind)}  # type: ignore[arg-type]
    if "created_at" in known:
        known["created_at"] = datetime.fromisoformat(document["created_at"])
    return kind(**known | nested)


def to_estimates(document: Json) -> dict[str, Estimate]:
    return {name: build(Estimate, estimate) for name, estimate in document.items()}


def to_suggestion(document: Json) -> Suggestion:
    predicted = document["predicted"]
    return build(Suggestion, document, predicted=predicted and to_estimates(predicted))


def to_request(document: Json) -> Request:
    return build(Request, document, suggestions=[to_suggestion(each) for each in document["suggestions"]])


def to_best(document: Json) -> Best:
    observed, predicted = document["observed"], document["predicted"]
    return build(
        Best,
        document,
        observed=observed and build(ObservedPoint, observed),
        predicted=predicted and build(PredictedPoint, predicted, outcomes=to_estimates(predicted["outcomes"])),
        pareto=[build(ObservedPoint, point) for point in document["pareto"]],
    )
