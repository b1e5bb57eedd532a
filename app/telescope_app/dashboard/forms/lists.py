"""Lists as people type them. However one is split, the form reads it back before it is stored."""

import re
from collections.abc import Iterable

# The commas of 1,4-dioxane and N,N'-dimethylurea separate nothing.
_LOCANTS = r"(?<![\w.])(?:\d+|[NOSP])'*(?:,(?:\d+|[NOSP])'*)+-"
_UP_TO_A_COMMA = re.compile(rf"(?:{_LOCANTS}|\([^()]*\)|[^,])+")


def lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def split(text: str) -> list[str]:
    """Split at the plainest separator in use, so that `0,5; 1` has two items."""
    text = text.strip()
    separator = next((mark for mark in ("\n", "\t", ";") if mark in text), None)
    if separator:
        items = text.split(separator)
    elif re.fullmatch(r"[-+\d.,\s]+", text) and ", " in text:
        items = text.split(", ")
    else:
        items = _UP_TO_A_COMMA.findall(text)
    return [item.strip() for item in items if item.strip()]


def split_known(text: str, known: Iterable[str]) -> list[str]:
    """Split a list of names or labels. One that is known stays whole, whatever separators it holds."""
    longest_first = "|".join(map(re.escape, sorted(known, key=len, reverse=True))) or "(?!)"
    items = re.findall(rf"(?:{longest_first})(?= *(?:[,;\t\n]|$))|[^,;\s][^,;\t\n]*", text.strip())
    return [item.strip() for item in items]
