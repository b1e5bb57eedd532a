"""What the server answers. A type that comes in lists says in `_columns` how they look as a table."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self

from telescope_client._frames import Columns
from telescope_client._tables import Table, attributes, cell_text, estimate_columns, filled, joined, led_by, spread

Point = dict[str, Any]  # it lacks the parameters whose `when` is false
Status = Literal["ok", "failed", "infeasible", "stopped"]
SuggestionState = Literal["pending", "observed", "abandoned"]
Json = dict[str, Any]


@dataclass(frozen=True)
class Estimate:
    mean: float
    sd: float

    def _rounded(self) -> str:
        decimals = 1 - math.floor(math.log10(self.sd)) if self.sd > 0 else 8
        return f"{cell_text(round(self.mean, decimals))} ± {cell_text(round(self.sd, decimals))}"


@dataclass(frozen=True)
class Why:
    """Why the model chose a point."""

    text: str
    chance: float  # of beating the best so far
    nearest: list[str] = field(repr=False)  # the ids of the results most like it


@dataclass(frozen=True)
class Reading:
    """Outcomes that were read while a run went on. `at` is the lab's own measure of progress."""

    at: float
    values: dict[str, float]

    @classmethod
    def _columns(cls, readings: Sequence[Self]) -> Columns:
        return led_by(attributes(readings, "at"), spread(each.values for each in readings))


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
    plate: str | None = None
    well: str | None = None
    why: Why | None = field(default=None, repr=False)  # None unless a model chose it
    readings: Table[Reading] = field(default_factory=Table, repr=False)

    def _repr_html_(self) -> str | None:
        return Table([self])._repr_html_()

    @classmethod
    def _columns(cls, suggestions: Sequence[Self]) -> Columns:
        """Make a run sheet, which can be imported once its outcomes are filled in."""
        place = {"run": [each.number for each in suggestions]} | filled(attributes(suggestions, "plate", "well"))
        return joined(
            led_by(place, spread(each.parameters for each in suggestions)),
            filled(attributes(suggestions, "run_cost")),
            {"suggestion_id": [each.id for each in suggestions]},
            spread(each.metadata for each in suggestions),
        )

    @classmethod
    def _remarks(cls, suggestions: Sequence[Self]) -> Columns:
        def row(suggestion: Suggestion) -> Json:
            predicted, diagnostics, why = suggestion.predicted or {}, suggestion.diagnostics, suggestion.why
            notes = " ".join(filter(None, [diagnostics["fallback"], *diagnostics["notes"]]))
            cells: Json = {f"predicted {name}": each._rounded() for name, each in predicted.items()}
            cells |= {"method": suggestion.method, "state": suggestion.state}
            return cells | {"why": why and why.text, "notes": notes or None}

        return spread(map(row, suggestions))


@dataclass(frozen=True)
class Request:
    id: str
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    suggestions: Table[Suggestion]
    warnings: list[str]
    error: dict[str, str] | None


@dataclass(frozen=True)
class Outlook:
    """How a run that is still going is expected to end."""

    expected: dict[str, Estimate]
    chance: float  # that it ends as a best
    stop: bool
    notes: list[str]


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
    plate: str | None = field(default=None, repr=False)
    well: str | None = field(default=None, repr=False)

    @classmethod
    def _columns(cls, results: Sequence[Self], parameters: Iterable[str] = (), outcomes: Iterable[str] = ()) -> Columns:
        """Name the columns as an export does, so that they can be imported again."""
        metadata = [json.dumps(each.metadata, ensure_ascii=False) if each.metadata else None for each in results]
        return joined(
            spread((each.parameters for each in results), parameters),
            spread((each.values for each in results), outcomes),
            {f"{name}_error": cells for name, cells in spread(each.errors for each in results).items()},
            attributes(results, "status", "excluded"),
            filled(attributes(results, "plate", "well", "run_cost") | {"metadata": metadata}),
            {"observation_id": [each.id for each in results]},
            attributes(results, "suggestion_id", "created_at"),
        )


@dataclass(frozen=True)
class Well:
    well: str
    control: bool  # its run came from the queue
    suggestion: Suggestion
    result: Observation | None

    @classmethod
    def _columns(cls, wells: Sequence[Self]) -> Columns:
        """Show what was really run in each well, or else what is planned."""
        runs = [each.suggestion for each in wells]
        settings = spread((each.result or each.suggestion).parameters for each in wells)
        values = spread(each.result.values if each.result else {} for each in wells)
        return joined(
            led_by({"run": [each.number for each in runs]} | attributes(runs, "plate", "well"), settings | values),
            {"status": [each.result and each.result.status for each in wells]},
            attributes(runs, "state"),
            attributes(wells, "control"),
        )


@dataclass(frozen=True)
class PlateSummary:
    """A plate, and how many of its wells are in each state."""

    name: str
    number: int = field(repr=False)
    size: int
    skip: list[str] = field(repr=False)
    pending: int
    observed: int
    abandoned: int
    free: int
    created_at: datetime = field(repr=False)

    @classmethod
    def _columns(cls, plates: Sequence[Self]) -> Columns:
        return attributes(plates, "name", "size", "pending", "observed", "abandoned", "free", "created_at")


@dataclass(frozen=True)
class Plate(PlateSummary):
    """A plate, with the wells that hold a run."""

    rows: list[str] = field(repr=False)
    columns: list[int] = field(repr=False)
    wells: Table[Well] = field(repr=False)

    def _repr_html_(self) -> str | None:
        return self.wells._repr_html_()


@dataclass(frozen=True)
class ObservedPoint:
    id: str = field(repr=False)
    parameters: Point
    values: dict[str, float]
    warnings: list[str] = field(repr=False)
    metadata: Json = field(default_factory=dict)

    @classmethod
    def _columns(cls, points: Sequence[Self]) -> Columns:
        return joined(
            spread(each.parameters for each in points),
            spread(each.values for each in points),
            spread(each.metadata for each in points),
            {"observation_id": [each.id for each in points]},
        )


@dataclass(frozen=True)
class CasePrediction:
    """One of the cases of `across`, at the recommended conditions."""

    parameters: Point  # those that name the case
    outcomes: dict[str, Estimate]
    runs: int  # of this case, under any conditions
    chance: float | None  # of meeting the threshold and every limit

    @classmethod
    def _columns(cls, cases: Sequence[Self]) -> Columns:
        return joined(
            spread(each.parameters for each in cases),
            estimate_columns(each.outcomes for each in cases),
            filled(attributes(cases, "runs", "chance")),
        )


@dataclass(frozen=True)
class PredictedPoint:
    """The model's best settings. With `across`, `mean` and `sd` are of the aggregate."""

    parameters: Point
    mean: float
    sd: float
    outcomes: dict[str, Estimate] = field(repr=False)
    feasibility: float | None = None  # the chance of meeting every limit on an outcome
    metadata: Json = field(default_factory=dict)
    suspect_ids: list[str] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list, repr=False)
    window: dict[str, list[float]] | None = None  # each number's low and high, between which the limits are 95% sure
    cases: Table[CasePrediction] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Best:
    """With several objectives the answer is `pareto`. `notes` says why a field is empty."""

    observed: ObservedPoint | None
    predicted: PredictedPoint | None
    pareto: Table[ObservedPoint]
    hypervolume: float | None
    reference_point: dict[str, float] | None = field(repr=False)
    notes: list[str]


@dataclass(frozen=True)
class Conflict:
    """A file's row that contradicts a stored result, or the run in its well."""

    row: int
    observation_id: str | None = field(repr=False)
    run: int | None
    detail: str
    can_apply: bool  # with `conflicts="correct"`; if not, `detail` says what to do

    @classmethod
    def _columns(cls, conflicts: Sequence[Self]) -> Columns:
        return attributes(conflicts, "row", "run", "detail", "can_apply", "observation_id")


@dataclass(frozen=True)
class ImportReport:
    imported: int
    updated: int
    skipped: int
    dry_run: bool
    warnings: list[str]
    id: str | None = field(default=None, repr=False, compare=False)  # None in a dry run
    corrected: int = 0
    conflicts: Table[Conflict] = field(default_factory=Table)


@dataclass(frozen=True)
class LabelReport:
    """What a file of labels gave a parameter."""

    parameter: str
    labels: int  # in all, now
    added: int
    structures: int
    descriptors: list[str] = field(repr=False)
    warnings: list[str]
    dry_run: bool


@dataclass(frozen=True)
class SourceReport:
    """What was matched in one earlier experiment, and what was left out."""

    name: str
    entry: str = field(repr=False)  # the name or pattern in `learn_from` that takes it in
    used: bool
    reason: str | None  # why it is not used
    observations: int
    parameters: dict[str, str]  # our name for each of its own
    outcomes: dict[str, str]
    fixed: Point
    converted: dict[str, list[str]]  # by our name: its unit, and ours
    labels: dict[str, Json] = field(repr=False)  # by our parameter: its labels that we call otherwise
    other_labels: dict[str, list[Any]] = field(repr=False)  # by our parameter: its labels that we lack
    split_by: list[str]  # its parameters whose labels are each an earlier campaign
    left_out: list[str]
    lacking: list[str]  # our parameters that need `rename` or `fixed`

    @classmethod
    def _columns(cls, sources: Sequence[Self]) -> Columns:
        names = attributes(sources, "parameters", "outcomes", "split_by", "left_out", "lacking")
        listed = {title: [", ".join(cell) or None for cell in cells] for title, cells in names.items()}
        return attributes(sources, "name", "used", "observations") | listed | attributes(sources, "reason")


@dataclass(frozen=True)
class QueuedPoint:
    id: str
    number: int
    parameters: Point
    created_at: datetime = field(repr=False)

    @classmethod
    def _columns(cls, points: Sequence[Self]) -> Columns:
        return spread(each.parameters for each in points)


@dataclass(frozen=True)
class Candidate:
    parameters: Point
    metadata: Json

    @classmethod
    def _columns(cls, rows: Sequence[Self]) -> Columns:
        return joined(spread(each.parameters for each in rows), spread(each.metadata for each in rows))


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

    @classmethod
    def _columns(cls, events: Sequence[Self]) -> Columns:
        return attributes(events, "number", "kind", "summary", "created_by", "created_at")
