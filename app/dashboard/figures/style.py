"""What all plots share. Plotly reads tags in its labels, so every user's text passes through `label`."""

import html
import math
from collections.abc import Sequence
from typing import Any, TypeVar

from app.dashboard.formatting import measured, setting, units
from app.domain.definition import Definition, FloatParameter, IntParameter, Parameter, Value, is_numeric
from app.schemas.observations import Observation

Json = dict[str, Any]
T = TypeVar("T")

ACCENT, BAND, FAINT, WARM, INK = "#1f5f8b", "rgba(31,95,139,0.16)", "#97a4b1", "#c9741a", "#1c2733"
GUIDE = {"color": FAINT, "width": 1, "dash": "dot"}
MOST_MARKERS = 2_000  # more would only slow the page


def label(text: object, longest: int = 48) -> str:
    text = str(text)
    return html.escape(text if len(text) <= longest else text[: longest - 1] + "…", quote=False)


def axis(title: str = "", **options: Any) -> Json:
    style = {"gridcolor": "#edf0f3", "linecolor": "#c6cfd8", "zeroline": False, "automargin": True, "type": "linear"}
    return {"title": {"text": title, "standoff": 8}, "exponentformat": "e", **style, **options}


def named_axis(definition: Definition, name: str, **options: Any) -> Json:
    unit = units(definition).get(name)
    return axis(label(name) + (f" ({label(unit)})" if unit else ""), **options)


def parameter_axis(definition: Definition, parameter: Parameter) -> Json:
    if isinstance(parameter, FloatParameter | IntParameter) and parameter.log:
        return named_axis(definition, parameter.name, type="log", **_log_ticks(parameter.low, parameter.high))
    if is_numeric(parameter):
        return named_axis(definition, parameter.name)
    labels = [label(value, 14) for value in getattr(parameter, "values", [])]
    ticks = thinned(list(enumerate(labels)), 30)
    tickvals, ticktext = zip(*ticks, strict=True)
    return named_axis(definition, parameter.name, tickvals=tickvals, ticktext=ticktext, showgrid=False)


def _log_ticks(low: float, high: float) -> Json:
    """Over a decade or two Plotly would label every digit, and the labels would collide."""
    decades = math.log10(high / low)
    if not 0.7 < decades < 5:
        return {}
    return {"dtick": "D2" if decades < 2 else 1, "minorloglabels": "complete"}


def positions(parameter: Parameter, values: Sequence[Value]) -> list[Any]:
    """Labels are placed by their index, so that two which are shortened alike stay apart."""
    if is_numeric(parameter):
        return list(values)
    index = {value: position for position, value in enumerate(getattr(parameter, "values", []))}
    return [index.get(value) for value in values]


def points(name: str, x: Sequence[Any], y: Sequence[Any], hover: Sequence[str], **marker: Any) -> Json:
    trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y}
    return trace | {"hovertext": hover, "hoverinfo": "text", "marker": {"size": 7, **marker}}


def line(name: str, x: Sequence[Any], y: Sequence[Any], **style: Any) -> Json:
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "hoverinfo": "skip"}
    return trace | {"line": {"color": ACCENT, "width": 2, **style}}


def whiskers(middle: Sequence[float], low: Sequence[float], high: Sequence[float], color: str) -> Json:
    above = [top - mid for top, mid in zip(high, middle, strict=True)]
    below = [mid - bottom for mid, bottom in zip(middle, low, strict=True)]
    return {"error_y": {"array": above, "arrayminus": below, "color": color, "thickness": 1.2, "width": 0}}


def figure(traces: list[Json], x: Json, y: Json, *, legend: bool = False, **layout: Any) -> Json:
    return {
        "data": [trace for trace in traces if trace["x"]],
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#5a6775"},
            "margin": {"l": 10, "r": 14, "t": 34 if legend else 12, "b": 10},
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "#fff", "bordercolor": FAINT, "font": {"color": INK}, "align": "left"},
            **layout,
        },
    }


def thinned(items: list[T], most: int = MOST_MARKERS) -> list[T]:
    return items[:: len(items) // (most + 1) + 1]


def described(definition: Definition, observation: Observation) -> str:
    """The text shown over a result's marker."""
    lines = [f"{label(name)}: {measured(value)}" for name, value in observation.values.items()]
    for each in definition.parameters[:8]:
        lines.append(f"{label(each.name)}: {label(setting(observation.parameters[each.name], each))}")
    return "<br>".join([f"<b>Result {observation.number}</b>", *lines])
