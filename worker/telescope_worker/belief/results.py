"""One outcome's results as arrays, from every assay."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from telescope_worker.space.axes import Array, Indices, Mask


@dataclass(frozen=True)
class Rows:
    """A table whose fields are arrays with one row for each of its entries."""

    def __getitem__(self, rows: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Results(Rows):
    """Values as they were reported, in the user's units."""

    X: Array  # n x d encoded points
    task: Indices  # 0 for the real assay
    place: Indices  # the same for replicates: results at one point
    origin: Indices  # the position among the snapshot's measurements
    values: Array
    errors: Array  # standard errors; NaN where none was stated


def places_of(X: Array) -> Indices:
    """Number the distinct points. Rows sort far faster as bytes than as numbers."""
    rows = np.ascontiguousarray(X + 0.0)  # adding zero turns -0.0 into 0.0
    return np.unique(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel(), return_inverse=True)[1]
