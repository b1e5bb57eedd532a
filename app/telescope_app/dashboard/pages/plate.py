"""The map of a stored plate, coloured by one setting or, as a heat map, by one outcome."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from fastapi import Response

from telescope_app.dashboard.figures.tiles import Shades
from telescope_app.dashboard.findings import Context
from telescope_app.dashboard.formatting import measured, settings
from telescope_app.dashboard.pages.standing import all_plates
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from telescope_app.domain.definition import Definition, Parameter, is_numeric
from telescope_app.rules import plates
from telescope_app.schemas.plates import Plate

router = page_router(EXPERIMENT)


@dataclass(frozen=True, slots=True)
class Filling:
    """How a setting or a result appears in its well."""

    code: str  # a label would not fit, so it gets a letter, which the key explains
    style: str
    text: str  # in full


@router.get("/plate")
def plate_map(visit: InExperiment, plate: str = "", show: str = "") -> Response:
    """Show the newest plate unless one is named, and its results if it has any."""
    definition, names = visit.experiment, [each.name for each in all_plates(visit)]
    if not (plate or names):
        return visit.render("plate.html", plate=None)
    found = plates.get(visit.db, visit.name, plate or names[-1])
    parameters = {each.name: each for each in definition.parameters}
    outcomes = [name for name in definition.outcome_names if _values(found, name)]
    choices = [*outcomes, *parameters]
    show = show if show in choices else choices[0]
    colouring = _heat_map(found, show) if show in outcomes else _by_setting(definition, found, parameters[show])
    wells = {each.well: each for each in found.wells}
    return visit.render("plate.html", plate=found, names=names, wells=wells, choices=choices, shown=show, **colouring)


def _values(plate: Plate, outcome: str) -> dict[str, float]:
    """Return the outcome in each well whose run has worked."""
    results = {each.well: each.result for each in plate.wells if each.result and each.result.status == "ok"}
    return {well: result.values[outcome] for well, result in results.items() if outcome in result.values}


def _heat_map(plate: Plate, outcome: str) -> Context:
    """Shade each well by its result. The averages in the margins, which leave out controls, show a bad row or edge."""
    values = _values(plate, outcome)
    shades = Shades.between(values.values())
    lines: dict[str | int, list[float]] = defaultdict(list)  # by a row's letter and by a column's number
    for well in (each.well for each in plate.wells if each.well in values and not each.control):
        lines[well[0]].append(values[well])
        lines[int(well[1:])].append(values[well])
    averages = {line: fmean(its_values) for line, its_values in lines.items()}
    fillings = {
        well: Filling(shades.text(value), shades.style(value), measured(value)) for well, value in values.items()
    }
    return {"fillings": fillings, "shades": shades, "averages": averages, "is_heat_map": True, "key": []}


def _by_setting(definition: Definition, plate: Plate, parameter: Parameter) -> Context:
    """Numbers darken as they grow. The hues of labels are a golden angle apart, so that neighbours differ."""
    stated = {each.well: settings(definition, each.suggestion.parameters).get(parameter.name) for each in plate.wells}
    texts = {well: text for well, text in stated.items() if text is not None}
    if is_numeric(parameter):
        shades = Shades.between(map(float, texts.values()))
        by_text = {text: Filling(text, shades.style(float(text)), text) for text in texts.values()}
    else:
        by_text = {
            text: Filling(_letters(index), f"background: hsl({(205 + 137.5 * index) % 360:.0f} 60% 82%)", text)
            for index, text in enumerate(sorted(set(texts.values()), key=str.casefold))
        }
    fillings = {well: by_text[text] for well, text in texts.items()}
    return {"fillings": fillings, "is_heat_map": False, "key": [] if is_numeric(parameter) else list(by_text.values())}


def _letters(index: int) -> str:
    """Count a, b … z, aa, ab: in lower case, since capitals name the rows."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("a") + index % 26)
