"""The model over two parameters, with the results on it."""

import math
import statistics
from collections.abc import Sequence

from telescope_app.dashboard.figures import marks, style
from telescope_app.dashboard.figures.style import BAD, BLUES, INK, STAR, WARM, Json
from telescope_app.dashboard.formatting import breaks_a_limit, estimate, exact, setting
from telescope_app.domain.definition import Definition, Parameter, Point, Value, is_numeric
from telescope_app.domain.jobs import Surface
from telescope_app.domain.presence import existing
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion

_OUTLINE = {"color": "#fff", "width": 1}
_LEVELS = 12
# Labels on an axis: characters on a line, and pixels for each line and between labels.
_LABEL_WIDTH, _LINE_HEIGHT, _GAP = 18, 16, 8
_FRAME = 200  # pixels for the toolbar, the colour bar, an axis and the legend


def predictions(surface: Surface) -> list[float]:
    return [mean for row in surface.mean for mean in row if mean is not None]


def is_flat(surface: Surface) -> bool:
    """Whether it varies by no more than rounding, or by a negligible part of its own uncertainty.

    Contours of such a surface are thousands of meaningless paths, or none, on which Plotly fails.
    """
    means, errors = predictions(surface), [sd for row in surface.sd for sd in row if sd is not None]
    return max(means) - min(means) <= max(1e-10 * max(map(abs, means)), 1e-3 * statistics.median(errors))


def figure(
    definition: Definition, surface: Surface, results: list[Observation], pending: list[Suggestion], star: Point
) -> Json:
    """Draw the map of a number across and any parameter up. `star` is the best point, or empty if none is safe."""
    by_name = {each.name: each for each in definition.parameters}
    x, y = by_name[surface.x], by_name[surface.y]

    def markers(title: str, at: list[Point], hover: list[str], **marker: object) -> Json:
        placed = [index for index, point in enumerate(at) if {x.name, y.name} <= existing(definition, point).keys()]
        xs = [at[index][x.name] for index in placed]
        ys = style.positions(y, surface.y_values, [at[index][y.name] for index in placed])
        return style.points(title, xs, ys, [hover[index] for index in placed], **marker)

    def with_status(status: str, title: str, *, outside: bool = False, **marker: object) -> Json:
        chosen = [each for each in results if each.status == status and breaks_a_limit(definition, each) == outside]
        hover = [style.described(definition, each) for each in chosen]
        return markers(title, [each.parameters for each in chosen], hover, **marker)

    pending, size = style.thinned(pending), 7 if len(results) < 200 else 4
    plans = [style.planned(definition, run) for run in pending]
    traces = [
        *_fields(definition, surface, x, y),
        with_status("ok", "Breaks a limit", outside=True, color=BAD, line=_OUTLINE, size=size),
        with_status("ok", "Result", color="#fff", line={"color": INK, "width": 1}, size=size),
        with_status("infeasible", "Infeasible", color=INK, symbol="x", size=9, line=_OUTLINE),
        markers("Pending", [run.parameters for run in pending], plans, color=WARM, symbol="diamond", line=_OUTLINE),
    ]
    best = "Best predicted" + (f" {definition.objectives[0].name}" if len(definition.outcome_names) > 1 else "")
    traces.append(markers(style.label(best), [star], [style.escaped(best)], **STAR))
    across = _axis(definition, x, surface.x_values, [value for trace in traces for value in trace["x"]])
    up = _axis(definition, y, surface.y_values, [value for trace in traces for value in trace["y"]])
    if not is_numeric(y):
        up["range"].reverse()  # labels read from the top down
    return style.figure(traces, across, up, legend=True) | {"room": {"minHeight": _height_for(up)}}


def _axis(definition: Definition, parameter: Parameter, ticks: list[Value], drawn: Sequence[float | None]) -> Json:
    if not is_numeric(parameter):
        labels = {"tickvals": list(range(len(ticks))), "ticktext": [style.label(exact(v), _LABEL_WIDTH) for v in ticks]}
        return style.named_axis(definition, parameter.name, showgrid=False, range=[-0.5, len(ticks) - 0.5], **labels)
    axis = style.named_axis(definition, parameter.name, showgrid=False, **style.scale_of(parameter))
    places = [value for value in drawn if value is not None]
    if axis["type"] == "log":
        places = [math.log10(value) for value in places if value > 0]
    # The field ends at the bounds, so Plotly's own margin around the markers would be blank.
    return axis | ({"range": [min(places), max(places)]} if min(places) < max(places) else {})


def _height_for(axis: Json) -> str:
    """The height that the plot needs, so that no label is dropped or overlaps another."""
    labels = axis.get("ticktext", [])
    each = _GAP + _LINE_HEIGHT * max((text.count("<br>") + 1 for text in labels), default=0)
    return f"{len(labels) * each + _FRAME}px"


def _fields(definition: Definition, surface: Surface, x: Parameter, y: Parameter) -> list[Json]:
    """Contours suggest that there is something between two values, so labels get tiles instead."""
    named, means = style.with_unit(definition, surface.outcome), predictions(surface)
    low, high = min(means), max(means)

    def hover(across: Value, up: Value, mean: float | None, sd: float | None) -> str:
        if mean is None or sd is None:
            return ""
        lines = [f"{named}, predicted: {estimate(mean, sd)}"]
        lines += [f"{each.name}: {setting(at, each)} {each.unit or ''}" for each, at in ((x, across), (y, up))]
        return style.escaped("\n".join(lines))

    texts = [
        [hover(across, up, mean, sd) for across, mean, sd in zip(surface.x_values, row, errors, strict=True)]
        for up, row, errors in zip(surface.y_values, surface.mean, surface.sd, strict=True)
    ]
    grid = {
        "x": surface.x_values,
        "y": style.positions(y, surface.y_values, surface.y_values),
        "z": surface.mean,
    }
    # The colour bar lies above the map, since a phone has no width to spare.
    bar = {"title": {"text": style.label(named), "side": "top"}, "orientation": "h", "thickness": 10, "outlinewidth": 0}
    field = grid | style.hovering(texts)
    field |= {"hoverongaps": False, "colorscale": BLUES, "colorbar": bar | {"exponentformat": "e"}}
    if not (is_numeric(y) and min(len(surface.x_values), len(surface.y_values)) > 1):
        return [field | {"type": "heatmap", "ygap": 2 * (not is_numeric(y))}]
    contour = {"type": "contour", "connectgaps": False}
    traces = [field | contour | {"ncontours": _LEVELS, "line": {"color": "#fff", "width": 0.5}}]
    for mark in marks.marks_of(definition, surface.outcome):
        if low < mark.value < high:
            level = {"coloring": "none", "start": mark.value, "end": mark.value, "size": high - low}
            pen = {"color": style.GOOD if mark.kind == "target" else style.BAD, "width": 2, "dash": "dash"}
            traces.append(grid | contour | {"name": mark.text, "contours": level, "line": pen, "hoverinfo": "skip"})
    return traces
