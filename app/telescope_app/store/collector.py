"""Keeping Python's garbage collector out of the way while many rows are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """Rows hold no cycles, yet the collector would search them again and again, and stop every thread to do so.

    Of several threads, only one that found the collector running stops it, so it is never left stopped.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
