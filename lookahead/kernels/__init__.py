"""The compiled inner loops. `lookahead.reference` states in torch what they compute, and a test holds the two equal.

On the small arrays of a search, a call into torch costs more than its arithmetic; these loops fuse the
value and its gradient into one call. A name that begins with `d_` holds the value's derivative in the rest of the name.

    O  posteriors: the objectives, then the constraints    P  points
    n  observations                                        d  coordinates
    S  paths through the tree of fantasies                 K  points along a path
    M  samples of the outcomes along a path
"""

import contextlib
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

import numba

Function = TypeVar("Function", bound=Callable)

# Reordered sums let the loops vectorize; infinities and NaNs keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}

_SOURCES = b"".join(source.read_bytes() for source in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def compiled(function: Function, **options: bool) -> Function:
    """Compile on first use and cache on disk, or only in memory where no folder is writable.

    Numba checks only the date and size of a function's own file, so it would reuse code that has an outdated callee
    compiled in. It names its cache files after the function, so a digest of all the kernels goes into that name.
    """
    function.__qualname__ += f"_{_DIGEST}"
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS, **options)(function)
    # The cache only saves time, so a file that cannot be read or written must not fail the call. Numba has no option.
    dispatcher._cache._guard_against_spurious_io_errors = lambda: contextlib.suppress(OSError)
    _delete_outdated(dispatcher.stats.cache_path)
    return dispatcher


def leaf(function: Function) -> Function:
    """Compile an innermost function, which allocates nothing: counting references would cost more than its work."""
    return compiled(function, _nrt=False, forceinline=True)


@cache
def _delete_outdated(folder: str) -> None:
    """Free the space of other versions' compiled kernels. Numba keeps a folder for this package alone."""
    for file in Path(folder).glob("*.nb[ic]"):
        if _DIGEST not in file.name:
            with contextlib.suppress(OSError):
                file.unlink()
