"""The settings of a search."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

MAX_BATCH = 8


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """The defaults are the paper's main method: EI now plus 2-point EI next, by antithetic MLMC with point matching.

    Attributes:
        method: `mlmc` corrects the maximizer level by level, `mlmc_value` maximizes the multilevel value function,
            and `nested_mc` is the single-level baseline with N = M = 1 / epsilon^2.
        steps: How many steps count, this one included. With 1 the search is greedy and samples nothing ahead.
        next_batch: Points imagined at the second of two steps; 2 unless given. Three steps take one point each.
        matching: Which local maximizers are subtracted from which; see `lookahead.matching`.
        antithetic: The coarse problem averages both halves of the inner samples, instead of using the first alone.
        discount: The weight of each step's gain, relative to the step before.
        epsilon: The root-mean-square error to aim for: in lengthscales for a maximizer, and as a share of
            the achievable gain for a value.
        time_limit_s: Past this the search returns its best point so far, which then depends on the machine's speed.
        variance_reduction: False gives the paper's plain estimator, with independent samples and sampled improvement.
        levels: Fixed (outer, inner) sample counts for each level, in place of those that follow from epsilon.
    """

    method: Literal["mlmc", "mlmc_value", "nested_mc"] = "mlmc"
    steps: int = 2
    next_batch: int | None = None
    matching: Literal["point", "forward", "backward"] = "point"
    antithetic: bool = True
    discount: float = 1.0
    epsilon: float = 0.2
    time_limit_s: float | None = None
    variance_reduction: bool = True
    levels: tuple[tuple[int, int], ...] | None = None

    def __post_init__(self) -> None:
        choices = {
            "method": ("mlmc", "mlmc_value", "nested_mc"),
            "steps": (1, 2, 3),
            "next_batch": (None, *range(1, MAX_BATCH + 1)),
            "matching": ("point", "forward", "backward"),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} is {getattr(self, name)!r}; choose one of {allowed}")
        for name in ("discount", "epsilon"):
            if not 0 < getattr(self, name) <= 1:
                raise ValueError(f"{name} is {getattr(self, name)!r}; it must be above 0 and at most 1")
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise ValueError(f"time_limit_s is {self.time_limit_s!r}; it must be above 0")
        if self.steps == 3 and self.next_batch not in (None, 1):
            raise ValueError(f"next_batch is {self.next_batch}, but three steps take one point each")
        if self.levels is not None:
            self._check_levels(self.levels)

    def _check_levels(self, levels: tuple[tuple[int, int], ...]) -> None:
        if not levels or any(count < 1 for level in levels for count in level):
            raise ValueError(f"levels is {levels}; give at least one (outer, inner) pair of positive counts")
        if any(finer[1] != 2 * coarser[1] for coarser, finer in pairwise(levels)):
            raise ValueError(f"levels is {levels}; the inner count must double from each level to the next")
        if self.method == "nested_mc" and len(levels) > 1:
            raise ValueError(f"levels is {levels}, but nested_mc has a single level")
