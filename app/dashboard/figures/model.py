"""Plots of what the model believes."""

import math

from app.dashboard.figures import style
from app.dashboard.figures.style import ACCENT, BAND, GUIDE, INK, WARM, Json
from app.dashboard.formatting import estimate, rounded, setting, units
from app.domain.definition import Definition, Parameter, Point, is_numeric
from app.domain.jobs import HeldOut, Slice, Surface
from app.schemas.observations import Observation
from app.schemas.requests import Suggestion

_BLUES = [[0, "#f4f8fb"], [0.35, "#bcd7e8"], [0.7, "#5f9fc7"], [1, "#1b527a"]]


def _parameter(definition: Definition, name: str) -> Parameter:
    return next(parameter for parameter in definition.parameters if parameter.name == name)


def slices(definition: Definition, outcome: str, cuts: list[Slice], anchor: Point) -> list[Json]:
    """All on one scale, so that a parameter without effect looks flat."""
    ends = [end for cut in cuts for end in (*cut.low, *cut.high)] or [0.0]
    margin = (max(ends) - min(ends)) * 0.05
    scale = style.named_axis(definition, outcome, range=[min(ends) - margin, max(ends) + margin])
    return [_slice(definition, cut, anchor, scale) for cut in cuts]


def _slice(definition: Definition, cut: Slice, anchor: Point, scale: Json) -> Json:
    parameter = _parameter(definition, cut.parameter)
    x = style.positions(parameter, cut.values)
    hover = [
        f"{style.label(setting(value, parameter), 80)}: {rounded(mean)} ({rounded(low, 3)} to {rounded(high, 3)})"
        for value, mean, low, high in zip(cut.values, cut.mean, cut.low, cut.high, strict=True)
    ]
    if is_numeric(parameter) and len(x) > 1:
        band = style.line("95%", x + x[::-1], cut.high + cut.low[::-1], width=0) | {"fill": "toself", "fillcolor": BAND}
        traces = [band, style.line("Mean", x, cut.mean) | {"hovertext": hover, "hoverinfo": "text"}]
    else:
        traces = [
            style.points("Mean", x, cut.mean, hover, color=ACCENT) | style.whiskers(cut.mean, cut.low, cut.high, ACCENT)
        ]
    (held,) = style.positions(parameter, [anchor[parameter.name]])
    guide = {"type": "line", "line": GUIDE, "layer": "below", "x0": held, "x1": held, "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(traces, style.parameter_axis(definition, parameter), scale, shapes=[guide])


def leave_one_out(definition: Definition, outcome: str, held_out: list[HeldOut]) -> Json:
    held_out = style.thinned(held_out, 500)
    x, y = [each.measured for each in held_out], [each.mean for each in held_out]
    hover = [f"measured {rounded(each.measured)}, predicted {rounded(each.mean)}" for each in held_out]
    dots = style.points("Result", x, y, hover, color=ACCENT, size=7 if len(x) < 100 else 4)
    dots |= style.whiskers(y, [each.low for each in held_out], [each.high for each in held_out], BAND)
    ends = [min(x + y), max(x + y)]
    unit = f" ({style.label(unit)})" if (unit := units(definition).get(outcome)) else ""
    axes = (style.axis(f"{which} {style.label(outcome, 30)}{unit}") for which in ("Measured", "Predicted"))
    return style.figure([style.line("Perfect", ends, ends, **GUIDE), dots], *axes)


def contour(definition: Definition, surface: Surface, used: list[Observation], pending: list[Suggestion]) -> Json:
    x, y = _parameter(definition, surface.x), _parameter(definition, surface.y)

    def markers(title: str, at: list[Point], hover: list[str], **marker: object) -> Json:
        xs, ys = (style.positions(each, [point[each.name] for point in at]) for each in (x, y))
        return style.points(title, xs, ys, hover, **marker) | {"cliponaxis": False}

    infeasible = style.thinned([each for each in used if each.status == "infeasible"])
    used = style.thinned([each for each in used if each.status == "ok"])
    traces = [
        _field(definition, surface, x, y),
        markers(
            "Result",
            [each.parameters for each in used],
            [style.described(definition, each) for each in used],
            **{"color": "#fff", "line": {"color": INK, "width": 1}, "size": 7 if len(used) < 200 else 4},
        ),
        markers(
            "Infeasible",
            [each.parameters for each in infeasible],
            [style.described(definition, each) for each in infeasible],
            **{"color": INK, "symbol": "x", "size": 9, "line": {"color": "#fff", "width": 1}},
        ),
        markers(
            "Pending",
            [each.parameters for each in pending],
            [f"Run {each.number}" for each in pending],
            **{"color": WARM, "symbol": "diamond", "size": 10, "line": {"color": "#fff", "width": 1}},
        ),
    ]
    axes = [style.parameter_axis(definition, each) | {"showgrid": False} for each in (x, y)]
    if traces[0]["type"] == "contour":  # it ends at the bounds, so Plotly's margin around the markers would be blank
        for axis, side in zip(axes, "xy", strict=True):
            drawn = [value for trace in traces for value in trace[side] if axis["type"] != "log" or value > 0]
            axis["range"] = [math.log10(end) if axis["type"] == "log" else end for end in (min(drawn), max(drawn))]
    return style.figure(traces, *axes, legend=True)


def _field(definition: Definition, surface: Surface, x: Parameter, y: Parameter) -> Json:
    """Contours suggest that there is something between two values, so labels get tiles instead."""
    hover = [
        ["" if mean is None or sd is None else estimate(mean, sd) for mean, sd in zip(means, sds, strict=True)]
        for means, sds in zip(surface.mean, surface.sd, strict=True)
    ]
    title = style.named_axis(definition, surface.outcome)["title"]["text"]
    field = {
        "x": style.positions(x, surface.x_values),
        "y": style.positions(y, surface.y_values),
        "z": surface.mean,
        "hovertext": hover,
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": _BLUES,
        "colorbar": {
            "title": {"text": title, "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
            "exponentformat": "e",
        },
    }
    if is_numeric(x) and is_numeric(y) and min(len(surface.x_values), len(surface.y_values)) > 1:
        return field | {"type": "contour", "connectgaps": False, "line": {"color": "#fff", "width": 0.5}}
    return field | {"type": "heatmap", "xgap": 2 * (not is_numeric(x)), "ygap": 2 * (not is_numeric(y))}
