"""The dashboard's figures as finished SVG, for the report.

Plotly draws only in a browser, and a report must also show where scripts do not run, as in the preview of a mail.
"""

import html
import math
from dataclasses import dataclass
from itertools import groupby, pairwise

from markupsafe import Markup

from telescope_app.dashboard.figures.style import Json
from telescope_app.dashboard.figures.tiles import Shades
from telescope_app.dashboard.formatting import rounded

_SIZES = {"": (480, 320), "small": (260, 180), "tall": (720, 400)}
_CHARACTER, _LINE = 6.4, 14  # the room that text takes
_GRID, _TEXT = "#e4e9ee", "#5a6775"
# Each symbol is a path around the origin, one unit across.
_CIRCLE = "M-.5 0a.5 .5 0 1 0 1 0a.5 .5 0 1 0-1 0"
_SYMBOLS = {
    "circle": _CIRCLE,
    "circle-open": _CIRCLE,
    "diamond": "M0-.65 .65 0 0 .65-.65 0Z",
    "x": "M0-.2 .3-.5 .5-.3 .2 0 .5 .3 .3 .5 0 .2-.3 .5-.5 .3-.2 0-.5-.3-.3-.5Z",
    "star": "M0-.7 .16-.22 .67-.22 .25 .08 .41 .57 0 .27-.41 .57-.25 .08-.67-.22-.16-.22Z",
}


@dataclass(frozen=True, slots=True)
class _Axis:
    """Places the values from `low` to `high` between two pixels. On a log axis those two are powers of ten."""

    layout: Json
    low: float
    high: float
    start: float = 0
    stop: float = 1

    @classmethod
    def around(cls, layout: Json, values: list[float]) -> "_Axis":
        if "range" in layout:
            return cls(layout, *layout["range"])
        values = [math.log10(each) for each in values if each > 0] if layout["type"] == "log" else values
        low, high = min(values, default=0), max(values, default=1)
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 1
        return cls(layout, 0 if layout.get("rangemode") == "tozero" else low - margin, high + margin)

    def between(self, start: float, stop: float) -> "_Axis":
        return _Axis(self.layout, self.low, self.high, start, stop)

    def at(self, value: float) -> float:
        """Return a value's pixel. One that is off the axis, as a result outside the bounds may be, lies at its end."""
        is_log = self.layout["type"] == "log"
        scaled = (math.log10(value) if value > 0 else -math.inf) if is_log else value
        return self.share((scaled - self.low) / (self.high - self.low))

    def share(self, share: float) -> float:
        return round(self.start + min(max(share, 0), 1) * (self.stop - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        if "tickvals" in self.layout:
            return list(zip(self.layout["tickvals"], self.layout["ticktext"], strict=True))
        is_log, low, high = self.layout["type"] == "log", self.low, self.high
        if is_log and high - low >= 2:
            powers = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 4))
            return [(10.0**power, f"{10.0**power:g}") for power in powers]
        low, high = (10**low, 10**high) if is_log else (low, high)
        decade = 10 ** math.floor(math.log10((high - low) / 5))
        step = next(n * decade for n in (1, 2, 5, 10) if n * decade >= (high - low) / 5)
        step = max(step, 1) if self.layout.get("dtick") == 1 and not is_log else step  # a count has no halves
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [(count * step, rounded(count * step, 12)) for count in counts]


def as_svg(figure: Json, size: str = "") -> Markup:
    """Draw a figure of `style.figure`. Contours become tiles."""
    layout, traces = figure["layout"], figure["data"]
    x, y = (_Axis.around(layout[f"{side}axis"], _values(figure, side)) for side in "xy")
    width, height = _SIZES[size]
    height = max(height, int(figure.get("room", {}).get("minHeight", "0").removesuffix("px")) - 120)
    left = 10 + _CHARACTER * max((len(line) for _, text in y.ticks() for line in _lines(text)), default=0)
    x = x.between(left + _LINE * len(_title(y)), width - 14)
    y = y.between(height - 22 - _LINE * len(_title(x)), 10)
    parts = _frame(x, y)
    for trace in traces:
        on_y = _Axis({"type": "linear"}, 0, 1, y.start, y.stop) if trace.get("yaxis") == "y2" else y
        parts += _tiles(trace, x, y) if "z" in trace else _scatter(trace, x, on_y)
    parts += [_rule(shape, x, y) for shape in layout.get("shapes", [])]
    picture = _tag("svg", *parts, viewBox=f"0 0 {width} {height}", font_size=11, fill=_TEXT)
    return picture + (_legend(traces) if layout["showlegend"] else "")


def _values(figure: Json, side: str) -> list[float]:
    """Return all that the axis must have room for."""
    values = [shape[f"{side}0"] for shape in figure["layout"].get("shapes", []) if f"{side}ref" not in shape]
    for trace in (trace for trace in figure["data"] if f"{side}axis" not in trace):
        values += [each for each in trace[side] if each is not None]
        values += [end for _, *ends in _whiskers(trace) for end in ends] if side == "y" else []
    return values


def _whiskers(trace: Json) -> list[tuple[float, float, float]]:
    errors = trace.get("error_y", {})
    rows = zip(trace["x"], trace["y"], errors.get("arrayminus", []), errors.get("array", []), strict=False)
    return [(at, middle - below, middle + above) for at, middle, below, above in rows]


def _frame(x: _Axis, y: _Axis) -> list[Markup]:
    parts = []
    for value, text in x.ticks():
        parts.append(_tag("path", d=f"M{x.at(value)} {y.start}V{y.stop}", stroke=_GRID))
        parts.append(_text(_lines(text), x.at(value), y.start + 12))
    for value, text in y.ticks():
        parts.append(_tag("path", d=f"M{x.start} {y.at(value)}H{x.stop}", stroke=_GRID))
        parts.append(_text(_lines(text), x.start - 6, y.at(value), anchor="end"))
    parts.append(_text(_title(x), x.share(0.5), y.start + 22 + _LINE * len(_title(x)) / 2))
    return [*parts, _tag("g", _text(_title(y), -y.share(0.5), _LINE * len(_title(y)) / 2), transform="rotate(-90)")]


def _scatter(trace: Json, x: _Axis, y: _Axis) -> list[Markup]:
    pairs = zip(trace["x"], trace["y"], strict=True)
    pieces = [
        [(x.at(a), y.at(b)) for a, b in piece] for is_gap, piece in groupby(pairs, lambda p: None in p) if not is_gap
    ]
    parts = []
    if bars := "".join(f"M{x.at(at)} {y.at(low)}V{y.at(high)}" for at, low, high in _whiskers(trace)):
        parts.append(_tag("path", d=bars, stroke=trace["error_y"]["color"]))
    if "lines" in trace["mode"]:
        move = "H{}V{}" if trace["line"].get("shape") == "hv" else "L{} {}"
        path = "".join((move if i else "M{} {}").format(*at) for piece in pieces for i, at in enumerate(piece))
        parts.append(_line(path, trace["line"], trace.get("fillcolor", "none")))
    if "markers" in trace["mode"]:
        parts += [_marker(trace["marker"], *at) for piece in pieces for at in piece]
    return parts


def _tiles(trace: Json, x: _Axis, y: _Axis) -> list[Markup]:
    if "colorbar" not in trace:  # the contour of a limit
        return []

    def spans(axis: _Axis, values: list[float]) -> list[tuple[float, float]]:
        middles = [round((axis.at(first) + axis.at(second)) / 2, 1) for first, second in pairwise(values)]
        return list(
            pairwise([axis.start, *middles, axis.stop] if axis.low < axis.high else [axis.stop, *middles, axis.start])
        )

    shades = _shades(trace)
    return [
        _tag("path", d=f"M{left} {low}H{right}V{high}H{left}Z", fill=shades.color(value), shape_rendering="crispEdges")
        for (low, high), row in zip(spans(y, trace["y"]), trace["z"], strict=True)
        for (left, right), value in zip(spans(x, trace["x"]), row, strict=True)
        if value is not None
    ]


def _shades(trace: Json) -> Shades:
    return Shades.between(value for row in trace["z"] for value in row if value is not None)


def _rule(shape: Json, x: _Axis, y: _Axis) -> Markup:
    if "xref" in shape:
        path, corner = f"M{x.start} {y.at(shape['y0'])}H{x.stop}", (x.stop, y.at(shape["y0"]) - 8)
    else:
        path, corner = f"M{x.at(shape['x0'])} {y.start}V{y.stop}", (x.at(shape["x0"]) - 3, y.stop + 8)
    words = _text(_lines(shape["label"]["text"]), *corner, anchor="end")
    return _line(path, shape["line"]) + _tag("g", words, fill=shape["line"]["color"])


def _legend(traces: list[Json]) -> Markup:
    entries = []
    for trace in traces:
        if "colorbar" in trace:
            shades = _shades(trace)
            ends = [_tag("b", shades.text(end), style=shades.style(end)) for end in (shades.low, shades.high)]
            entries.append(_tag("li", "Predicted from ", ends[0], " to ", ends[1]))
        elif "z" not in trace and trace.get("showlegend", True):
            sign = _marker(trace["marker"], 10, 10) if "marker" in trace else _line("M0 10H20", trace["line"])
            entries.append(_tag("li", _tag("svg", sign, viewBox="0 0 20 20"), " ".join(_lines(trace["name"]))))
    return _tag("ul", *entries, **{"class": "key"})


def _marker(marker: Json, x: float, y: float) -> Markup:
    symbol, size = marker.get("symbol", "circle"), marker["size"]
    is_open = symbol.endswith("-open")
    return _tag(
        "path",
        d=_SYMBOLS[symbol],
        transform=f"translate({x} {y})scale({size})",
        fill="none" if is_open else marker["color"],
        stroke=marker["color"] if is_open else marker.get("line", {}).get("color", "none"),
        stroke_width=round(1 / size, 2),
    )


def _line(path: str, pen: Json, fill: str = "none") -> Markup:
    dashes = {"dot": "2 3", "dash": "6 4"}.get(pen.get("dash", ""), "none")
    return _tag("path", d=path, fill=fill, stroke=pen["color"], stroke_width=pen["width"], stroke_dasharray=dashes)


def _text(lines: list[str], x: float, y: float, anchor: str = "middle") -> Markup:
    top = y + 4 - _LINE * (len(lines) - 1) / 2
    return Markup().join(
        _tag("text", line, x=round(x, 1), y=round(top + _LINE * row, 1), text_anchor=anchor)
        for row, line in enumerate(lines)
    )


def _title(axis: _Axis) -> list[str]:
    return _lines(axis.layout["title"]["text"])


def _lines(label: str) -> list[str]:
    """Undo `style.label`, which writes a text for Plotly."""
    return [html.unescape(line) for line in label.split("<br>") if line]


def _tag(name: str, *content: str, **attributes: object) -> Markup:
    """Write an element. Its attributes, and any content that is not `Markup` already, are escaped."""
    written = Markup().join(
        Markup(' {}="{}"').format(key.replace("_", "-"), value) for key, value in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, written, Markup().join(content))
