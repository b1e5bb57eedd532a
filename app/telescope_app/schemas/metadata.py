"""The free-form JSON that travels with a result. It must be possible to store it and to send it back."""

import json
from typing import Annotated, Any

from pydantic import AfterValidator

from telescope_app.domain import limits


def check_metadata(metadata: dict[str, Any]) -> dict[str, Any]:
    """Raise a ValueError unless new metadata keeps the limits, whether it came in a JSON body, a file or a form."""
    if not metadata:
        return metadata
    if _is_deeper(metadata, limits.NESTING):
        raise ValueError(f"It is nested more than {limits.NESTING} levels deep. Flatten it.")
    # JSON spells a NUL as \u0000. The same letters after an escaped backslash are only text.
    if "\\u0000" in json.dumps(metadata).replace("\\\\", ""):
        raise ValueError("It holds a NUL character. Remove it.")
    return check_size(metadata)


def check_size(metadata: dict[str, Any]) -> dict[str, Any]:
    try:
        size = len(json.dumps(metadata, allow_nan=False, ensure_ascii=False).encode())
    except UnicodeEncodeError:
        raise ValueError("It holds an incomplete Unicode character. Remove it.") from None
    except ValueError:
        raise ValueError("It holds NaN or an infinity, which JSON cannot. Send null or text instead.") from None
    if size > limits.METADATA_BYTES:
        raise ValueError(f"It takes {size} bytes, and the limit is {limits.METADATA_BYTES}. Store a link instead.")
    return metadata


def _is_deeper(value: Any, levels: int) -> bool:
    level = [value]
    for _ in range(levels + 1):
        if not (nested := [each for each in level if isinstance(each, dict | list)]):
            return False
        level = [item for each in nested for item in (each.values() if isinstance(each, dict) else each)]
    return True


Metadata = Annotated[dict[str, Any], AfterValidator(check_metadata)]
