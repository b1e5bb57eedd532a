"""DataFrames of pandas and Polars. Neither is imported until one is asked for."""

import importlib
import json
import math
import numbers
import sys
from collections.abc import Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from importlib.util import find_spec
from typing import Any, Literal, Protocol, TypeGuard

from telescope_client._encoding import is_narrow_float, jsonable

Library = Literal["pandas", "polars"]
Columns = dict[str, list[Any]]


class DataFrame(Protocol):
    """Of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


Points = Sequence[Mapping[str, Any]] | DataFrame


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return _is(value, "pandas", "DataFrame") or _is(value, "polars", "DataFrame") or _is(value, "polars", "LazyFrame")


def from_frame(frame: Any) -> Columns:
    """Give its cells as Python's own values, with None for each kind of missing one."""
    titled = _from_pandas(frame) if _is(frame, "pandas", "DataFrame") else _from_polars(frame)
    columns: Columns = {}
    for title, cells in titled:
        if title in columns:
            raise ValueError(f"The DataFrame has two columns named {title!r}. Rename or drop one.")
        columns[title] = [None if is_gap(cell) else _plain(cell) for cell in cells]
    return columns


def to_json_table(frame: Any) -> dict[str, Any]:
    """Give the JSON that stands for a file. The server takes its cells as they are, and guesses nothing."""
    columns = from_frame(frame)
    return {
        "columns": list(columns),
        "rows": [list(map(_json_cell, row)) for row in zip(*columns.values(), strict=True)],
    }


def is_gap(cell: Any) -> bool:
    """Tell None and NaN, and the NA and NaT of pandas."""
    if isinstance(cell, str):
        return False
    if isinstance(cell, float | numbers.Real | Decimal):
        return cell != cell
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def to_frame(columns: Mapping[str, list[Any]], library: Library | None) -> Any:
    """Without a `library`, pandas if it is installed, and else Polars."""
    library = library or ("pandas" if find_spec("pandas") else "polars" if find_spec("polars") else None)
    if library is None:
        raise ModuleNotFoundError("A DataFrame needs pandas or Polars: `pip install pandas`.", name="pandas")
    if library not in ("pandas", "polars"):
        raise ValueError(f"`library` is 'pandas' or 'polars', not {library!r}.")
    module = importlib.import_module(library)
    if library == "pandas":
        return module.DataFrame(columns)
    return module.DataFrame({title: _of_one_type(cells) for title, cells in columns.items()})


def _is(value: object, library: Library, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def _from_pandas(frame: Any) -> list[tuple[str, list[Any]]]:
    if frame.columns.nlevels > 1:
        raise ValueError("The DataFrame has several rows of column names. Give each column one name.")
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=named)
    titled = []
    for title, column in frame.items():
        dense = column.sparse.to_dense() if hasattr(column, "sparse") else column
        array = dense.to_numpy()
        # `tolist` would widen a float32, and the array has floats in place of integers that have gaps.
        titled.append((str(title), list(array) if is_narrow_float(array) else dense.tolist()))
    return titled


def _from_polars(frame: Any) -> list[tuple[str, list[Any]]]:
    polars = sys.modules["polars"]
    frame = frame.lazy().with_columns(polars.col(polars.Float32).cast(polars.String).cast(polars.Float64)).collect()
    return list(frame.to_dict(as_series=False).items())


def _plain(cell: Any) -> Any:
    """Turn a number of NumPy's or a Decimal into one of Python's."""
    return jsonable(cell) if hasattr(cell, "dtype") or isinstance(cell, Decimal) else cell


def _json_cell(cell: Any) -> Any:
    """Turn all but finite numbers and booleans into text, so that the server can name an infinity's row and column."""
    if cell is None or isinstance(cell, str | int) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    if isinstance(cell, dict | list):
        return json.dumps(cell, default=jsonable, ensure_ascii=False)
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _of_one_type(cells: list[Any]) -> list[Any]:
    """Polars has no column of mixed types, but a parameter's labels may be numbers and text."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if len(kinds) < 2:
        return cells
    convert = float if all(issubclass(kind, numbers.Real) for kind in kinds) else str
    return [None if cell is None else convert(cell) for cell in cells]
