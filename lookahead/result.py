"""What a search returns."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

Points = TypeVar("Points")


class LevelSummary(NamedTuple):
    """The outer and inner samples of one level of the estimator, and how far it moved the estimate."""

    outer: int
    inner: int
    correction: float | None  # its size, in the units of epsilon; level 0 has none


@dataclass(frozen=True)
class Result(Generic[Points]):
    """The chosen points, what they are worth, and how precisely that is known.

    Attributes:
        candidates: The q x d points to measure.
        value_now: Their expected improvement, in the outcome's units.
        value_later: The (discounted) improvement expected from the later steps.
        levels: The samples that each level used, and how far it moved the estimate.
        error_estimate: The root-mean-square error, in the units of epsilon; None where nothing measured it.
        seconds: Wall time.
        timed_out: The time limit cut the search short.
        cost_now: What the points cost, in the order given; None without costs.
        cost_later: The (discounted) cost expected of the later steps; None without costs.
    """

    candidates: Points
    value_now: float
    value_later: float
    levels: list[LevelSummary]
    error_estimate: float | None
    seconds: float
    timed_out: bool
    cost_now: float | None = None
    cost_later: float | None = None
