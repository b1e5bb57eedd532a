"""Turns the values that scientists' programs hold into JSON."""

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any


def to_json(value: Any) -> str:
    return json.dumps(value, default=jsonable, separators=(",", ":"))  # a large DataFrame comes near the limit on size


def jsonable(value: Any) -> Any:
    """Convert what `json` cannot: results often come as NumPy or torch numbers, and labels as a DataFrame's column."""
    if isinstance(value, Mapping):
        return dict(value)
    if is_narrow_float(value):  # it stands for the decimal that it prints as: widened, 0.1 would fall off its grid
        return [jsonable(each) for each in value.__array__()] if value.ndim else float(str(value))
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "to_list"):
        return value.to_list()
    if isinstance(value, range):
        return list(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{value!r} cannot be sent as JSON. Convert it to a number, text, a list or a dict.")


def is_narrow_float(value: Any) -> bool:
    """Tell a number or an array of NumPy's float32 or float16."""
    return str(getattr(value, "dtype", None)) in ("float32", "float16")
