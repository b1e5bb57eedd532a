"""Lists that show as tables in a notebook, and turn into DataFrames."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime
from html import escape
from typing import Any, TypeVar

from telescope_client._frames import Columns, Library, to_frame
from telescope_client._types import Candidate, Estimate, Json, Observation, ObservedPoint, QueuedPoint, Suggestion

T = TypeVar("T")
_MOST_ROWS_SHOWN = 100  # a whole plate
_IDS = ("id", "observation_id", "suggestion_id")


class Table(list[T]):
    """A plain list in all else."""

    def to_dataframe(self, library: Library | None = None) -> Any:
        """One row an item. By default it is of pandas if that is installed, and else of Polars."""
        return to_frame(_columns(self), library)

    def _repr_html_(self) -> str | None:
        if not self:
            return None
        columns = _columns(self)
        if isinstance(self[0], Suggestion):
            columns = _joined(columns, _reasons(self))
        return to_html(columns)


def observation_columns(
    observations: Sequence[Observation], parameters: Iterable[str] = (), outcomes: Iterable[str] = ()
) -> Columns:
    """Named as in an export, so that they can be imported again."""
    users = _spread((each.parameters for each in observations), parameters)
    users |= _spread((each.values for each in observations), outcomes)
    errors = {f"{name}_error": cells for name, cells in _spread(each.errors for each in observations).items()}
    metadata = [json.dumps(each.metadata, ensure_ascii=False) if each.metadata else None for each in observations]
    ours = errors | _fields(observations, "status", "excluded")
    ours |= _filled(_fields(observations, "run_cost") | {"metadata": metadata})
    ours |= {"observation_id": [each.id for each in observations]}
    return _joined(users, ours | _fields(observations, "suggestion_id", "created_at"))


def to_html(columns: Columns) -> str:
    shown = {title: cells for title, cells in _filled(columns).items() if title not in _IDS}
    rows = list(zip(*shown.values(), strict=True))
    count = f"<p>{len(rows):,} rows</p>" if len(rows) > _MOST_ROWS_SHOWN else ""
    if count:
        rows[10:-10] = [("…",) * len(shown)]
    head = "".join(f"<th>{escape(title)}</th>" for title in shown)
    body = "".join(f"<tr>{''.join(f'<td>{escape(_text(cell))}</td>' for cell in row)}</tr>" for row in rows)
    # The classes keep a label with dollar signs from being typeset as a formula.
    table = f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return table + count


def _columns(items: Sequence[Any]) -> Columns:
    match items[0] if items else None:
        case None:
            return {}
        case Suggestion():
            return _run_sheet(items)
        case Observation():
            return observation_columns(items)
        case ObservedPoint():
            users = _spread(each.parameters for each in items) | _spread(each.values for each in items)
            users = _joined(users, _spread(each.metadata for each in items))
            return _joined(users, {"observation_id": [each.id for each in items]})
        case Candidate():
            return _joined(_spread(each.parameters for each in items), _spread(each.metadata for each in items))
        case QueuedPoint():
            return _spread(each.parameters for each in items)
        case dict():  # of estimates by outcome
            return _spread(
                {f"{name}_{part}": value for name, estimate in each.items() for part, value in asdict(estimate).items()}
                for each in items
            )
        case _:
            return _fields(items, "number", "kind", "summary", "created_by", "created_at")


def _run_sheet(suggestions: Sequence[Suggestion]) -> Columns:
    """With the outcomes filled in, it can be imported."""
    parameters = _spread(each.parameters for each in suggestions)
    run = {_free_title("run", parameters): [each.number for each in suggestions]}
    ours = _filled(_fields(suggestions, "run_cost")) | {"suggestion_id": [each.id for each in suggestions]}
    return _joined(_joined(run | parameters, ours), _spread(each.metadata for each in suggestions))


def _reasons(suggestions: Sequence[Any]) -> Columns:
    def row(suggestion: Suggestion) -> Json:
        predicted, diagnostics = suggestion.predicted or {}, suggestion.diagnostics
        notes = filter(None, [diagnostics.get("fallback"), *diagnostics.get("notes", [])])
        cells = {f"predicted {name}": each for name, each in predicted.items()}
        return cells | {"method": suggestion.method, "state": suggestion.state, "notes": " ".join(notes) or None}

    return _spread(map(row, suggestions))


def _spread(rows: Iterable[Json], first: Iterable[str] = ()) -> Columns:
    rows = list(rows)
    names = dict.fromkeys([*first, *(name for row in rows for name in row)])
    return {name: [row.get(name) for row in rows] for name in names}


def _fields(items: Sequence[Any], *names: str) -> Columns:
    return {name: [getattr(each, name) for each in items] for name in names}


def _filled(columns: Columns) -> Columns:
    return {title: cells for title, cells in columns.items() if any(cell is not None for cell in cells)}


def _joined(first: Columns, second: Columns) -> Columns:
    joined = dict(first)
    for title, cells in second.items():
        joined[_free_title(title, joined)] = cells
    return joined


def _free_title(title: str, taken: Iterable[str]) -> str:
    """As in the server's files: beside a parameter called Status, our column is _status."""
    folded = {each.casefold() for each in taken}
    while title.casefold() in folded:
        title = f"_{title}"
    return title


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.8g}"
    if isinstance(cell, Estimate):
        decimals = 1 - math.floor(math.log10(cell.sd)) if cell.sd > 0 else 8
        return f"{_text(round(cell.mean, decimals))} ± {_text(round(cell.sd, decimals))}"
    if isinstance(cell, datetime):
        return f"{cell.astimezone():%Y-%m-%d %H:%M}"
    return "" if cell is None else str(cell)


def parameter_columns(parameters: Sequence[Json]) -> Columns:
    def row(parameter: Json) -> Json:
        if "values" in parameter:
            labels = parameter["values"]
            values = ", ".join(map(_text, labels[:10])) + (f" and {len(labels) - 10:,} more" if labels[10:] else "")
        else:
            values = f"{_text(parameter['low'])} to {_text(parameter['high'])}"
            values += f" in steps of {_text(parameter['step'])}" if parameter["step"] else ""
        return {"parameter": parameter["name"], "type": parameter["type"], "values": values, "unit": parameter["unit"]}

    return _spread(map(row, parameters))
