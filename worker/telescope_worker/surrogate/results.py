"""One outcome's results as arrays, from every view of it."""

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
    view: Indices  # 0 for the real assay
    place: Indices  # the same for replicates: results at one point and in one view
    origin: Indices  # the position among the snapshot's measurements; -1 for a result of an earlier campaign
    values: Array
    errors: Array  # standard errors; NaN where none was stated


def places_of(X: Array, view: Indices) -> Indices:
    """Number the distinct pairs of a point and a view. Rows sort far faster as bytes than as numbers."""
    rows = np.ascontiguousarray(np.column_stack([X + 0.0, view]))  # adding zero turns -0.0 into 0.0
    return np.unique(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel(), return_inverse=True)[1]
