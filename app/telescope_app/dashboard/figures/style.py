"""What all plots share. Plotly reads tags in its labels, so every user's text passes through `label` or `escaped`."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any, TypeVar

from telescope_app.dashboard.formatting import measured, settings
from telescope_app.domain.definition import (
    Definition,
    FloatParameter,
    IntParameter,
    Parameter,
    Point,
    Value,
    is_numeric,
)
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion

Json = dict[str, Any]
T = TypeVar("T")

ACCENT, BAND, FAINT, WARM, INK = "#1f5f8b", "rgba(31,95,139,0.16)", "#97a4b1", "#c9741a", "#1c2733"
GOOD, BAD = "#1d6a45", "#a32a22"
BLUES = [(0, "#f4f8fb"), (0.35, "#bcd7e8"), (0.7, "#5f9fc7"), (1, "#1b527a")]
GUIDE = {"color": FAINT, "width": 1, "dash": "dot"}
STAR = {"symbol": "star", "size": 16, "color": "#f2b418", "line": {"color": INK, "width": 1}}
MOST_MARKERS = 2_000  # more would only slow the page
_MOST_LINES = 4  # of a label on an axis
_MOST_SETTINGS = 16  # in a hover


def escaped(text: object) -> str:
    return html.escape(str(text), quote=False)


def label(text: object, width: int = 36) -> str:
    """Wrapped rather than cut. One of many lines loses its middle, since long names tend to differ at their ends."""
    lines = textwrap.wrap(str(text), width) or [""]
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES - 2], "…", str(text)[-width:]]
    return "<br>".join(map(escaped, lines))


def with_unit(definition: Definition, name: str) -> str:
    return f"{name} ({unit})" if (unit := definition.unit_of(name)) else name


def axis(title: str = "", **options: Any) -> Json:
    style = {"gridcolor": "#edf0f3", "linecolor": "#c6cfd8", "zeroline": False, "automargin": True, "type": "linear"}
    named = {"text": label(title), "standoff": 8} if title else {"text": ""}
    return {"title": named, "exponentformat": "e", **style, **options}


def named_axis(definition: Definition, name: str, **options: Any) -> Json:
    return axis(with_unit(definition, name), **options)


def scale_of(parameter: Parameter) -> Json:
    """The options of a number's axis. Over a decade or two Plotly would label every digit, and they would collide."""
    if not (isinstance(parameter, FloatParameter | IntParameter) and parameter.log):
        return {}
    decades = math.log10(parameter.high / parameter.low)
    ticks = {"dtick": "D2" if decades < 2 else 1, "minorloglabels": "complete"} if 0.7 < decades < 5 else {}
    return {"type": "log", **ticks}


def positions(parameter: Parameter, ticks: Sequence[Value], values: Sequence[Value | None]) -> list[Any]:
    """Labels are placed by their index among the `ticks`. One that is not among them, or is absent, has no place."""
    if is_numeric(parameter):
        return list(values)
    index: dict[Value | None, int] = {value: position for position, value in enumerate(ticks)}
    return [index.get(value) for value in values]


def points(name: str, x: Sequence[Any], y: Sequence[Any], hover: Sequence[str], **marker: Any) -> Json:
    trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "cliponaxis": False}
    return trace | hovering(hover) | {"marker": {"size": 7, **marker}}


def hovering(texts: Sequence[Any]) -> Json:
    """plots.js shows these texts itself, as Plotly's labels are cut off at the edge of the plot."""
    return {"hovertext": texts, "hoverinfo": "none"}


def line(name: str, x: Sequence[Any], y: Sequence[Any], **style: Any) -> Json:
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "hoverinfo": "skip"}
    return trace | {"line": {"color": ACCENT, "width": 2, **style}}


def whiskers(middle: Sequence[float], low: Sequence[float], high: Sequence[float], color: str) -> Json:
    above = [top - mid for top, mid in zip(high, middle, strict=True)]
    below = [mid - bottom for mid, bottom in zip(middle, low, strict=True)]
    return {"error_y": {"array": above, "arrayminus": below, "color": color, "thickness": 1.2, "width": 0}}


def rule(side: str, at: Any, text: str = "", color: str = FAINT) -> Json:
    """A line across the whole plot, at a value of the axis `side`."""
    other = "y" if side == "x" else "x"
    place = {f"{side}0": at, f"{side}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    words: Json = {"text": text, "font": {"color": color, "size": 11}, "textposition": "end", "yanchor": "bottom"}
    if side == "x":
        words |= {"textangle": 0, "xanchor": "right", "yanchor": "top"}
    style = GUIDE if color == FAINT else GUIDE | {"color": color, "dash": "dash"}
    return place | {"type": "line", "line": style, "label": words}


def figure(traces: list[Json], x: Json, y: Json, *, legend: bool = False, **layout: Any) -> Json:
    return {
        "data": [trace for trace in traces if trace["x"]],
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#5a6775"},
            "margin": {"l": 10, "r": 14, "t": 30, "b": 10},  # the toolbar has the top margin to itself
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"},
            "hovermode": "closest",
            **layout,
        },
    }


def thinned(items: list[T], most: int = MOST_MARKERS) -> list[T]:
    """At most so many, evenly spread, and always the last."""
    return items[::-1][:: (len(items) - 1) // most + 1 or 1][::-1]


def described(definition: Definition, result: Observation) -> str:
    """The text shown over a result's marker."""
    title = f"Result {result.number}" + (f", run {result.run}" if result.run else "")
    lines = [_stated(definition, name, measured(value)) for name, value in result.values.items()]
    return _hover(
        definition, [title if result.status == "ok" else f"{title}: {result.status}", *lines], result.parameters
    )


def planned(definition: Definition, run: Suggestion, *lines: str) -> str:
    """The text shown over a pending run's marker."""
    return _hover(definition, [f"Run {run.number}, pending", *lines], run.parameters)


def _hover(definition: Definition, lines: list[str], point: Point) -> str:
    stated = [_stated(definition, name, text) for name, text in settings(definition, point).items()]
    more = [f"and {len(stated) - _MOST_SETTINGS} more"] if len(stated) > _MOST_SETTINGS else []
    return escaped("\n".join([*lines, *stated[:_MOST_SETTINGS], *more]))


def _stated(definition: Definition, name: str, text: str) -> str:
    return f"{name}: {text} {definition.unit_of(name) or ''}".rstrip()
