"""What a worker is given and what it answers. Every number here is in the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel

from telescope_app.domain.definition import Definition, Method, Point, Value

Status = Literal["ok", "failed", "infeasible", "stopped"]
Kind = Literal["suggest", "recommend", "predict", "insights", "surface", "outlook"]
Refusal = Literal["space_exhausted", "budget_spent", "no_data", "too_large", "impossible_ask"]
BACKGROUND_KINDS = ("insights", "surface")  # they wait for every other kind, and give way to it


@dataclass(frozen=True, slots=True)
class Reading:
    """Outcomes that were read while a run went on. `at` is the lab's own measure of progress."""

    at: float
    values: dict[str, float]


@dataclass(frozen=True, slots=True)
class Measurement:
    """An observation as the model sees it. `values` holds the computed outcomes too, and may lack unfinished assays."""

    parameters: Point
    values: dict[str, float]
    errors: dict[str, float] = field(default_factory=dict)
    status: Status = "ok"
    id: str = ""
    readings: Sequence[Reading] = ()  # in the order of their `at`


@dataclass(frozen=True, slots=True)
class CandidateTable:
    """The only points that may be suggested. Parameters that have no column stay free."""

    version: str  # it changes whenever the rows do, so it can key a cache
    columns: Mapping[str, Sequence[Value]]  # by parameter, all of one length


@dataclass(frozen=True, slots=True)
class Source:
    """One earlier campaign. Its results inform the model, but are never the best.

    In a snapshot they are in this experiment's names and units. A label that this experiment lacks stays as it is.
    """

    name: str  # the experiment's
    definition: Definition
    measurements: list[Measurement]
    part: Point = field(default_factory=dict)  # its labels of the parameters that only the source has


@dataclass(frozen=True, slots=True)
class AskOptions:
    """What holds for one ask alone."""

    fixed: Point = field(default_factory=dict)  # the values of `context` parameters included
    where: str | None = None  # a condition that is true of every point
    same: Sequence[str] = ()  # parameters that have one value for the whole batch
    explore: bool = False  # the points that teach the model most, whatever they score


@dataclass(frozen=True, slots=True)
class Snapshot:
    """All that an answer depends on: the same snapshot gives the same answer."""

    definition: Definition
    measurements: list[Measurement]  # oldest first, without the excluded ones
    pending: list[Point] = field(default_factory=list)
    seed: int = 0  # the experiment's; it never changes
    issued: int = 0  # suggestions made so far, in any state: it advances the initial design and varies the seed
    warm_start: dict[str, Any] | None = None  # the last `Proposals`', even across edits; opaque outside the worker
    abandoned: list[Point] = field(default_factory=list)  # suggestions that were given up, oldest first
    candidates: CandidateTable | None = None
    sources: list[Source] = field(default_factory=list)
    previous: Point | None = None  # the run before, from which a changeover is charged
    cost_left: float | None = None  # of `cost.budget`, after the pending runs
    running: list[Measurement] = field(default_factory=list)  # the pending runs that have readings; they have no values


class JobRefused(Exception):
    """The job has no answer, for a reason the user can act on. Trying again would not help."""

    def __init__(self, code: Refusal, detail: str) -> None:
        super().__init__(code, detail)
        self.code, self.detail = code, detail


class Estimate(BaseModel):
    mean: float
    sd: float


class Why(BaseModel):
    """Why a point was suggested."""

    text: str
    chance: float  # of beating the best so far
    nearest: list[str] = []  # the ids of the results most like it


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
    method: Method | Literal["initial_design", "queued", "explore"]
    predicted: dict[str, Estimate] | None = None
    diagnostics: Diagnostics = Diagnostics()
    why: Why | None = None  # null unless a model chose it


class Proposals(BaseModel):
    """The answer to an ask. It is shorter than asked when the space or the budget runs out."""

    items: list[Proposal]
    warm_start: dict[str, Any] | None = None


class CasePrediction(BaseModel):
    """One of the cases of `across`, at the recommended conditions."""

    parameters: Point  # those that name the case
    outcomes: dict[str, Estimate]
    runs: int  # of this case, under any conditions
    chance: float | None = None  # of meeting the threshold and every limit; null if there are none


class Recommendation(BaseModel):
    """The best predicted point. `mean` and `sd` are the objective's; with `across`, those of its aggregate."""

    parameters: Point
    mean: float
    sd: float
    outcomes: dict[str, Estimate]
    feasibility: float | None = None  # the chance of meeting every limit on an outcome; null without limits
    window: dict[str, tuple[float, float]] | None = None  # a box in which every limit is 95% sure to hold
    cases: list[CasePrediction] | None = None
    suspect_ids: list[str] = []  # the observations that the model doubts
    notes: list[str] = []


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


class Effect(BaseModel):
    """The predicted mean at one label or level of a parameter, averaged over the other parameters."""

    value: Value
    mean: float
    sd: float


class Interaction(BaseModel):
    """The share of an outcome's variance that two parameters explain together, beyond their own effects."""

    parameters: tuple[str, str]
    share: float
    sd: float = 0.0


class OutcomeInsights(BaseModel):
    slices: list[Slice]
    importance: dict[str, float]  # shares that sum to 1
    leave_one_out: list[HeldOut]
    leave_one_out_r2: float | None
    importance_sd: dict[str, float] = {}
    effects: dict[str, list[Effect]] = {}  # by parameter
    interactions: list[Interaction] = []  # those that matter, strongest first


class StoppingAdvice(BaseModel):
    """What the best next experiment is expected to add to one objective."""

    outcome: str
    expected_improvement: float
    probability_of_improvement: float
    note: str | None = None


class Suspect(BaseModel):
    """A measured value that the model doubts, beside what the other results lead it to expect."""

    id: str
    outcome: str
    measured: float
    expected: float


class Agreement(BaseModel):
    """How well a cheaper assay, an earlier campaign or an `expected` tracks the real outcome, from -1 to 1."""

    name: Value  # "expected" for an outcome's `expected`
    outcome: str
    correlation: float
    too_early: bool = False  # the results cannot tell yet, so the correlation is little more than assumed
    kind: Literal["assay", "source", "expected"] = "source"
    part: Point = {}  # as in `Source`


class Insights(BaseModel):
    anchor: Point
    outcomes: dict[str, OutcomeInsights]
    stopping: list[StoppingAdvice]
    suspects: list[Suspect] = []
    sources: list[Agreement] = []
    fidelities: list[Agreement] = []
    effects: dict[str, list[Effect]] = {}  # those of the first objective
    interactions: list[Interaction] = []  # likewise
    notes: list[str] = []


class Outlook(BaseModel):
    """How a run that is still going is expected to end."""

    expected: dict[str, Estimate]
    chance: float  # that it ends as a best
    stop: bool
    notes: list[str] = []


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
