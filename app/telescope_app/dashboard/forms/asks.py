"""The form that asks for runs, with what holds for this ask alone."""

import re
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain import limits, plates
from telescope_app.domain.asking import checked_where
from telescope_app.domain.definition import Definition, Parameter
from telescope_app.domain.expressions import quoted_label, quoted_name
from telescope_app.domain.feasibility import violations
from telescope_app.domain.problems import shown
from telescope_app.schemas.plates import PlateSummary
from telescope_app.schemas.requests import Ask

_ALL_WELLS = plates.wells(max(plates.SHAPES))


def read_ask(form: Form, definition: Definition, stored: list[PlateSummary]) -> Ask:
    """An empty count asks for one run, or for every free well of the plate."""
    plate = _read_plate(form)
    count = form.number("count") if form.text("count") else _free_wells(plate, stored) if plate else 1
    if count not in range(1, limits.BATCH + 1):
        form.errors.setdefault("count", f"Ask for 1 to {limits.BATCH} runs.")
    parameters = definition.parameters
    held = [each for each in parameters if form.text(f"fixed.{each.name}")]
    fixed: dict[str, Any] = {each.name: read_setting(form, f"fixed.{each.name}", each) for each in held}
    conditions = [text for index, each in enumerate(parameters) if (text := _leaving_out(form, index, each))]
    if typed := form.text("where"):
        conditions.insert(0, f"({typed})" if conditions else typed)
    same = [each.name for each in parameters if form.text(f"same.{each.name}") and each not in held]
    document = {
        "count": count,
        "fixed": fixed,
        "where": " and ".join(conditions) or None,
        "same": same,
        "explore": bool(form.text("explore")),
        "plate": plate,
    }
    for each in (each for each in held if not each.context and f"fixed.{each.name}" not in form.errors):
        if broken := violations(definition, {each.name: fixed[each.name]}):
            form.errors[f"fixed.{each.name}"] = " ".join(broken)
    if typed:
        with form.attempt():
            checked_where(definition, typed)  # by itself, so that a fault's place counts from what was typed
    form.origins |= {f"same[{index}]": (form, f"same.{name}") for index, name in enumerate(same)}
    form.require_readable()
    return Ask.model_validate(document)


def _read_plate(form: Form) -> dict[str, Any] | None:
    if not form.text("plate.name"):
        if form.text("plate.wells") or form.text("plate.skip") or form.text("plate.order") == "columns":
            form.errors["plate.name"] = "Name the plate, such as P1."
        return None
    return {
        "name": form.text("plate.name"),
        "wells": form.number("plate.wells"),
        "skip": _read_wells(form, "plate.skip"),
        "order": form.text("plate.order") or "rows",
    }


def _read_wells(form: Form, field: str) -> list[str]:
    """Read wells such as `A1, H12`. Two that are joined by a dash or a colon are the corners of a block."""
    wells: list[str] = []
    for item in re.findall(r"[^\s,;]+", re.sub(r"\s*(?:[-\u2013:]|\bto\b)\s*", ":", form.text(field))):
        corners = [corner for text in item.split(":", 1) if (corner := plates.well_name(text)) in _ALL_WELLS]
        if len(corners) != len(item.split(":", 1)):
            form.errors[field] = f"{shown(item)} is no well. Type wells such as A1, H12, or a block such as A1:H1."
            return []
        rows, columns = [well[0] for well in corners], [int(well[1:]) for well in corners]
        wells += [
            well
            for well in _ALL_WELLS
            if min(rows) <= well[0] <= max(rows) and min(columns) <= int(well[1:]) <= max(columns)
        ]
    return list(dict.fromkeys(wells))


def _free_wells(plate: dict[str, Any], stored: list[PlateSummary]) -> int:
    """Count the wells that an ask can fill. If there are none, the rules refuse an ask for one and say why."""
    known = next((each for each in stored if each.name == plate["name"]), None)
    free, skipped = (known.free, known.skip) if known else (plate["wells"] or plates.USUAL_SIZE, [])
    return max(1, free - len(set(plate["skip"]) - set(skipped)))


def _leaving_out(form: Form, index: int, parameter: Parameter) -> str | None:
    """The condition that keeps out the labels that were ticked."""
    values = getattr(parameter, "values", [])
    ticks = {value: f"without.{index}.{exact(value)}" for value in values}
    if not (left_out := [value for value in values if form.text(ticks[value])]):
        return None
    if len(left_out) == len(values):
        form.errors[ticks[values[-1]]] = "Every one is left out. Keep at least one."
    if form.text(field := f"fixed.{parameter.name}") in map(exact, left_out):
        form.errors[field] = "It is held and left out at once."
    return f"{quoted_name(parameter.name)} not in [{', '.join(map(quoted_label, left_out))}]"
