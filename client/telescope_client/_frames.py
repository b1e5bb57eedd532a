"""DataFrames of pandas and Polars. Neither is imported until one is asked for."""

import importlib
import math
import numbers
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any, Literal, Protocol, TypeGuard

Library = Literal["pandas", "polars"]
Columns = dict[str, list[Any]]


class DataFrame(Protocol):
    """Of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return _is(value, "pandas", "DataFrame") or _is(value, "polars", "DataFrame") or _is(value, "polars", "LazyFrame")


def from_frame(frame: Any) -> Columns:
    """Its cells as Python's own values, with None for each kind of missing one."""
    titled = _from_pandas(frame) if _is(frame, "pandas", "DataFrame") else _from_polars(frame)
    columns: Columns = {}
    for title, cells in titled:
        if title in columns:
            raise ValueError(f"The DataFrame has two columns named {title!r}. Rename or drop one.")
        columns[title] = [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
    return columns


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
        # A float32 is the decimal that it prints as: widened, 0.1 would fall off its grid.
        is_narrow = column.dtype.kind == "f" and column.dtype.itemsize < 8
        cells = column.to_numpy(f"f{column.dtype.itemsize}", na_value=math.nan) if is_narrow else column.tolist()
        cells = [float(str(cell)) for cell in cells] if is_narrow else cells
        titled.append((str(title), [None if gap else cell for cell, gap in zip(cells, column.isna(), strict=True)]))
    return titled


def _from_polars(frame: Any) -> list[tuple[str, list[Any]]]:
    polars = sys.modules["polars"]
    frame = frame.lazy().with_columns(polars.col(polars.Float32).cast(polars.String).cast(polars.Float64)).collect()
    return list(frame.to_dict(as_series=False).items())


def _of_one_type(cells: list[Any]) -> list[Any]:
    """Polars has no column of mixed types, but a parameter's labels may be numbers and text."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if len(kinds) < 2:
        return cells
    convert = float if all(issubclass(kind, numbers.Real) for kind in kinds) else str
    return [None if cell is None else convert(cell) for cell in cells]
