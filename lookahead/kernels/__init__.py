"""The compiled inner loops. `lookahead.reference` states in torch what they compute, and a test holds the two equal.

On the small arrays of a search, a call into torch costs more than its arithmetic; these loops fuse the
value and its gradient into one call.

    O  processes: the objectives, then the constraints     P  points
    n  observations                                        d  coordinates
    S  paths through the tree of imagined experiments      K  points along a path
    M  samples of the outcomes along a path
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numba

Function = TypeVar("Function", bound=Callable)

# Reordered sums let the loops vectorize; infinities and NaNs keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}


def compiled(function: Function, **options: bool) -> Function:
    """Compile on first use and cache on disk, or only in memory where no folder is writable."""
    try:
        return numba.njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS, **options)(function)


def leaf(function: Function) -> Function:
    """For the innermost functions, which allocate nothing: counting references would cost more than their work."""
    return compiled(function, _nrt=False, forceinline=True)


def _drop_stale_caches() -> None:
    """Numba notices an edit to a function's own file, but not to the files of the functions that it calls."""
    folder = Path(__file__).parent
    edited = max(source.stat().st_mtime for source in folder.glob("*.py"))
    for index in folder.glob("__pycache__/*.nbi"):
        with contextlib.suppress(OSError):
            if index.stat().st_mtime < edited:
                index.unlink()


_drop_stale_caches()
