"""BLAS's product with a triangular matrix, which takes half the arithmetic of `np.dot` and which Numba lacks."""

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from lookahead.domain import Array
from lookahead.kernels import compiled

# It is linked by name, since code that holds an address cannot be cached.
add_symbol("lookahead_dtrmm", get_cython_function_address("scipy.linalg.cython_blas", "dtrmm"))
_dtrmm = types.ExternalFunction("lookahead_dtrmm", types.void(*[types.voidptr] * 11))

# To Fortran each array is its transpose, so the triangle is Lower and stands on the Left. Its diagonal is Not unit.
_FLAGS = np.frombuffer(b"LNT", np.uint8)


@compiled
def multiply_by_upper(rows: Array, upper: Array, transposed: bool) -> None:
    """Multiply P x n rows, in place, by an n x n upper triangular matrix or by its transpose."""
    assert rows.flags.c_contiguous and upper.flags.c_contiguous and upper.shape == (rows.shape[1], rows.shape[1])
    sizes, one = np.array(rows.shape, np.int32), np.ones(1)
    count, n = sizes[:1].ctypes, sizes[1:].ctypes
    L, N, transpose = _FLAGS[:1].ctypes, _FLAGS[1:].ctypes, _FLAGS[1 + transposed :].ctypes
    _dtrmm(L, L, transpose, N, n, count, one.ctypes, upper.ctypes, n, rows.ctypes, n)
