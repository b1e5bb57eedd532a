"""The plate map: which run goes into which well, coloured by one parameter at a time."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Query, Response

from telescope_app.dashboard.formatting import settings
from telescope_app.dashboard.pages.standing import pending_runs
from telescope_app.dashboard.plates import SHAPES, Plates
from telescope_app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, page_router
from telescope_app.domain import limits
from telescope_app.domain.definition import Parameter, is_numeric
from telescope_app.domain.problems import Problem
from telescope_app.rules import asks
from telescope_app.schemas.requests import Suggestion

router = page_router(EXPERIMENT)

_MOST_RUNS = 4 * limits.BATCH


@dataclass(frozen=True, slots=True)
class Filling:
    """How a setting appears in its wells. A label would not fit there, so it gets a code, which a key explains."""

    code: str
    color: str


@router.get("/plate")
def plate(
    visit: InExperiment,
    wells: int | None = None,
    first: Annotated[int | None, Query(ge=1, lt=10**9)] = None,
    fill: Literal["rows", "columns"] = "rows",
    show: str = "",
) -> Response:
    if wells is not None and wells not in SHAPES:
        raise Problem("invalid_input", "A plate has 24, 96 or 384 wells.")
    pending = pending_runs(visit)
    first = first or (_start_of_batch(visit, pending[0]) if pending else None)
    if first is None or not (runs := _from(visit, first, _MOST_RUNS)):
        return visit.render("plate.html", runs=[], first=first)
    # Whole batches count, so that the plate does not shrink as its runs are reported.
    batches = {runs[0].created_at} | {run.created_at for run in runs if run.state == "pending"}
    last = max(run.number for run in runs if run.created_at in batches)
    wells = wells or next((size for size in SHAPES if last - first < size), max(SHAPES))
    plates = Plates(wells, first, fill == "columns")
    runs = [run for run in runs if plates.plate_of(run.number) <= plates.plate_of(last)]
    parameter = next(
        (each for each in visit.experiment.parameters if each.name == show), visit.experiment.parameters[0]
    )
    texts = {run.number: settings(visit.experiment, run.parameters).get(parameter.name, "0") for run in runs}
    return visit.render(
        "plate.html",
        runs=runs,
        plates=plates,
        sizes=list(SHAPES),
        by_well={(plates.plate_of(run.number), plates.well_of(run.number)): run for run in runs},
        parameter=parameter,
        texts=texts,
        fillings=_fillings(parameter, list(texts.values())),
        left_out=sum(not first <= run.number <= runs[-1].number for run in pending),
    )


def _from(visit: ExperimentVisit, first: int, count: int) -> list[Suggestion]:
    return asks.page(visit.db, visit.name, None, count, str(first - 1)).items


def _start_of_batch(visit: ExperimentVisit, run: Suggestion) -> int:
    """The runs of one ask were stored at the same moment."""
    earlier = _from(visit, max(1, run.number - limits.BATCH + 1), limits.BATCH)
    return min(each.number for each in earlier if each.created_at == run.created_at)


def _fillings(parameter: Parameter, texts: list[str]) -> dict[str, Filling]:
    """Numbers darken as they grow. The hues of labels are a golden angle apart, so that neighbours differ."""
    if not is_numeric(parameter):
        labels = sorted(set(texts), key=str.casefold)
        return {
            text: Filling(_letters(index), f"hsl({(205 + 137.5 * index) % 360:.0f} 60% 82%)")
            for index, text in enumerate(labels)
        }
    low, high = min(map(float, texts)), max(map(float, texts))
    shares = {text: (float(text) - low) / (high - low or 1) for text in texts}
    return {text: Filling(text, f"hsl(205 55% {96 - 30 * share:.0f}%)") for text, share in shares.items()}


def _letters(index: int) -> str:
    """Count a, b … z, aa, ab: in lower case, since capitals name the rows."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("a") + index % 26)
