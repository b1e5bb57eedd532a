"""What the server answers. Fields that a newer server adds are passed over."""

from dataclasses import MISSING, dataclass, field, fields
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, TypeVar

if TYPE_CHECKING:
    from telescope_client._tables import Table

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
    run_cost: float | None = None
    metadata: Json = field(default_factory=dict)  # the other columns of its row among the candidates

    def _repr_html_(self) -> str | None:
        from telescope_client._tables import Table

        return Table([self])._repr_html_()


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
    run: int | None = field(default=None, repr=False)  # the number of its suggestion
    run_cost: float | None = None
    created_by: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Request:
    id: str
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    suggestions: "Table[Suggestion]"
    warnings: list[str]
    error: dict[str, str] | None


@dataclass(frozen=True)
class ObservedPoint:
    id: str = field(repr=False)
    parameters: Point
    values: dict[str, float]
    warnings: list[str] = field(repr=False)
    metadata: Json = field(default_factory=dict)


@dataclass(frozen=True)
class PredictedPoint:
    parameters: Point
    mean: float
    sd: float
    outcomes: dict[str, Estimate] = field(repr=False)
    feasibility: float | None = None  # the chance of meeting every limit on an outcome
    metadata: Json = field(default_factory=dict)
    suspect_ids: list[str] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Best:
    """With several objectives the answer is `pareto`. `notes` says why a field is empty."""

    observed: ObservedPoint | None
    predicted: PredictedPoint | None
    pareto: "Table[ObservedPoint]"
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
    id: str | None = field(default=None, repr=False, compare=False)  # None in a dry run


@dataclass(frozen=True)
class QueuedPoint:
    id: str
    number: int
    parameters: Point
    created_at: datetime = field(repr=False)


@dataclass(frozen=True)
class Candidate:
    parameters: Point
    metadata: Json


@dataclass(frozen=True)
class CandidateReport:
    """`parameters` are those that the table sets. The others stay free."""

    size: int
    parameters: list[str]
    other_columns: list[str]
    warnings: list[str]
    created_at: datetime = field(repr=False)


@dataclass(frozen=True)
class Event:
    number: int
    kind: str
    summary: str
    details: Json = field(repr=False)
    created_by: str | None
    created_at: datetime


def build(kind: type[T], document: Json, **nested: Any) -> T:
    known = {
        each.name: document.get(each.name)
        for each in fields(kind)  # type: ignore[arg-type]
        if each.name in document or each.default_factory is MISSING  # an older server lacks the newer fields
    }
    if "created_at" in known:
        known["created_at"] = datetime.fromisoformat(document["created_at"])
    return kind(**known | nested)
