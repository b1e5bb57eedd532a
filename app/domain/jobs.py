"""What a worker is given and what it answers. Every number here is in the user's units."""

from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel

from app.domain.definition import Definition, Method, Point, Value

Status = Literal["ok", "failed", "infeasible"]
Kind = Literal["suggest", "recommend", "predict", "insights", "surface"]
BACKGROUND_KINDS = ("insights", "surface")  # they wait for every other kind, and give way to it


@dataclass(frozen=True, slots=True)
class Measurement:
    """An observation as the model sees it. `values` may lack outcomes whose assays are unfinished."""

    parameters: Point
    values: dict[str, float]
    errors: dict[str, float] = field(default_factory=dict)
    status: Status = "ok"
    id: str = ""


@dataclass(frozen=True, slots=True)
class Snapshot:
    """All that an answer depends on: the same snapshot gives the same answer."""

    definition: Definition
    measurements: list[Measurement]  # oldest first, without the excluded ones
    pending: list[Point] = field(default_factory=list)
    seed: int = 0  # the experiment's; it never changes
    issued: int = 0  # suggestions made so far, in any state: it advances the initial design and varies the seed
    warm_start: dict[str, Any] | None = None  # the last `Proposals`', even across edits; opaque outside the worker


class JobRefused(Exception):
    """The job has no answer, for a reason the user can act on. Trying again would not help."""

    def __init__(self, code: Literal["space_exhausted", "budget_spent", "no_data", "too_large"], detail: str) -> None:
        super().__init__(code, detail)
        self.code, self.detail = code, detail


class Estimate(BaseModel):
    mean: float
    sd: float


class LevelReport(BaseModel):
    outer: int
    inner: int
    correction: float | None = None  # its size; level 0 has none


class Diagnostics(BaseModel):
    levels: list[LevelReport] = []
    seconds: float = 0.0
    fallback: str | None = None
    steps: int | None = None  # how far it really looked; a budget that runs out shortens this
    error_estimate: float | None = None
    share_now: float | None = None  # of the point's value, the part gained at once; the rest is gained later
    notes: list[str] = []  # such as a deliberate replicate, or a time limit that was reached


class Proposal(BaseModel):
    parameters: Point
    method: Method | Literal["initial_design"]
    predicted: dict[str, Estimate] | None = None
    diagnostics: Diagnostics = Diagnostics()


class Proposals(BaseModel):
    """The answer to an ask. It is shorter than asked when the space or the budget runs out."""

    items: list[Proposal]
    warm_start: dict[str, Any] | None = None


class Recommendation(BaseModel):
    """The best predicted point. `mean` and `sd` are the objective's."""

    parameters: Point
    mean: float
    sd: float
    outcomes: dict[str, Estimate]


class Slice(BaseModel):
    """The model along one parameter, the others held at the anchor. The band holds 95%."""

    parameter: str
    values: list[Value]
    mean: list[float]
    low: list[float]
    high: list[float]


class HeldOut(BaseModel):
    """A measured point's outcome, beside what the model predicts without it."""

    measured: float
    mean: float
    low: float
    high: float


class OutcomeInsights(BaseModel):
    slices: list[Slice]
    importance: dict[str, float]  # shares that sum to 1
    leave_one_out: list[HeldOut]
    leave_one_out_r2: float | None


class StoppingAdvice(BaseModel):
    """What the best next experiment is expected to add to one objective."""

    outcome: str
    expected_improvement: float
    probability_of_improvement: float


class Insights(BaseModel):
    anchor: Point
    outcomes: dict[str, OutcomeInsights]
    stopping: list[StoppingAdvice]


class Surface(BaseModel):
    """The model over two parameters, the others held at the anchor. Rows follow y; an infeasible cell is null."""

    outcome: str
    x: str
    y: str
    x_values: list[Value]
    y_values: list[Value]
    mean: list[list[float | None]]
    sd: list[list[float | None]]
    anchor: Point
