"""Looking two steps ahead over a table of options, for a goal that is any function of several Gaussian outcomes.

    alpha(x) = gain(x) + discount * E_y[ max over batches of E_f[ (max of the batch's leads - the lead of y)+ ] ]

Here y is the result at x, and f the outcomes given y. The inner expectation has no closed form and a maximum stands
between the two, so the later term is estimated by antithetic multilevel Monte Carlo. Draws of f follow from
unconditional ones by Matheron's rule, so all candidates share their random numbers.

    P  options      C  candidates: the first of them      O  outcomes      N  outer and M  inner samples
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from lookahead.ascent import Deadline
from lookahead.costs import CostModel
from lookahead.domain import Array
from lookahead.estimators import ACHIEVABLE_SHARE
from lookahead.result import LevelSummary, Result
from lookahead.sampling import shifted_sobol
from lookahead.strategy import Strategy
from lookahead.table import Gaussian

CANDIDATES = 6
FIRST_OUTER, FIRST_INNER, FEWEST_OUTER = 32, 8, 8
MOST_OUTER, MOST_INNER = 1_024, 256
SAMPLES_AT_ONCE = 1_024


@dataclass(frozen=True)
class Composite:
    """A goal at P options, of which the most promising come first."""

    outcomes: Sequence[Gaussian]
    # From O x ... x k draws at some rows, and `uniforms` x ... x 1 random numbers, to how far each beats the best.
    leads: Callable[[Array, slice, Array], Array]
    uniforms: int
    gains: Array  # P: the expected lead of each option by itself, which is worth more samples than any level has
    shares: Array  # P: of an option's lead that counts, such as the chance that it can be run
    noisy: bool = False  # count leads of the posterior mean, not of the noisy result


def search_sampled(
    goal: Composite, points: Array, *, strategy: Strategy, seed: int = 0, costs: CostModel | None = None
) -> Result[Array]:
    """Choose one of P x d points, for the most gain or, with costs, for the most gain for cost."""
    started, deadline = time.perf_counter(), Deadline(strategy.time_limit_s)
    first = costs.along(points[:, None])[:, 0] if costs else np.ones(len(points))
    rates = goal.gains / first
    by_turns = np.column_stack([np.argsort(-each, kind="stable") for each in (rates, goal.gains)]).ravel()
    rows = np.array(list(dict.fromkeys(by_turns.tolist()))[:CANDIDATES])
    if strategy.steps == 1 or not goal.outcomes or len(points) == 1:
        return Result(points[rows[:1]], float(goal.gains[rows[0]]), 0.0, [], None, time.perf_counter() - started, False)

    between = costs.between(points[:, None], points) if costs else np.zeros((len(points), len(points)))
    estimator, terms = _Estimator(goal, rows, between, float(rates.max()), strategy, seed), list[Array]()
    for level, (outer, inner) in enumerate(plan := sample_counts(strategy)):
        if level and deadline.passed():
            break
        size = max(min(SAMPLES_AT_ONCE // inner, outer), 1)
        terms.append(np.concatenate([estimator.term(size, inner, level > 0) for _ in range(outer // size)], axis=2))
    later, cost_later = strategy.discount * np.sum([each.mean(axis=2) for each in terms], axis=0).clip(min=0)
    # A mean of few samples must not overrule a gain that is known well: each term counts less its standard error.
    error = strategy.discount * np.sqrt(sum((each[0] - each[0, :1]).var(axis=1) / each.shape[2] for each in terms))
    best = int(((goal.gains[rows] + later - error) / (first[rows] + cost_later)).argmax())
    unit = max(ACHIEVABLE_SHARE * (goal.gains[rows] + later).max(), 1e-300) / strategy.discount
    sizes = [None, *(abs(float(each[0, best].mean())) / unit for each in terms[1:])]
    return Result(
        candidates=points[rows[[best]]],
        value_now=float(goal.gains[rows[best]]),
        value_later=float(later[best]),
        levels=[LevelSummary(*counts, size) for counts, size in zip(plan, sizes, strict=False)],
        error_estimate=math.hypot(error.max() / strategy.discount / unit, sizes[-1] or 0.0),
        seconds=time.perf_counter() - started,
        timed_out=deadline.cut_short,
    )


def sample_counts(strategy: Strategy) -> list[tuple[int, int]]:
    """Return each level's outer and inner samples. A correction's variance falls at least as fast as its cost grows."""
    needed = min(2 ** math.ceil(math.log2(strategy.epsilon**-2)), MOST_OUTER)
    if strategy.levels is not None:
        return list(strategy.levels)
    if strategy.method == "nested_mc":
        return [(needed, min(needed, MOST_INNER))]
    inners = [inner for inner in FIRST_INNER * 2 ** np.arange(6) if inner <= max(needed // 2, 2 * FIRST_INNER)]
    return [(max(max(needed, FIRST_OUTER) >> level, FEWEST_OUTER), int(inner)) for level, inner in enumerate(inners)]


class _Estimator:
    """The later step of C candidates. With costs, the next batch is that with the most gain less `price` times cost."""

    def __init__(
        self, goal: Composite, rows: np.ndarray, between: Array, price: float, strategy: Strategy, seed: int
    ) -> None:
        self._goal, self._rows, self._between, self._price, self._strategy = goal, rows, between, price, strategy
        self._rng = np.random.default_rng(seed)
        self._mean = np.array([each.mean for each in goal.outcomes])
        self._covariance = np.array([each.covariance for each in goal.outcomes])
        self._noise = np.array([each.noise for each in goal.outcomes])[:, None]
        variances, axes = np.linalg.eigh(self._covariance)
        self._roots = (axes * np.sqrt(variances.clip(min=0))[:, None])[:, :, ::-1]  # the widest first, for Sobol's sake

    def term(self, outer: int, inner: int, is_correction: bool) -> Array:
        """Return 2 x C x N gains and costs with M inner samples; for a correction, less those with M / 2."""
        goal, (outcomes, options) = self._goal, self._mean.shape
        results = ndtri(shifted_sobol(self._rng, 1, outer, outcomes)[0]).T[:, :, None, None]
        unit = shifted_sobol(self._rng, outer, inner, goal.uniforms + outcomes * (options + 1))
        uniform, scores = np.moveaxis(unit[..., : goal.uniforms], -1, 0)[..., None], ndtri(unit[..., goal.uniforms :])
        scores = np.moveaxis(scores.reshape(outer, inner, options + 1, outcomes), -1, 0)
        free, errors = scores[..., :-1] @ self._roots.swapaxes(1, 2)[:, None], scores[..., -1:]
        terms = []
        for row in self._rows:
            variances = self._covariance.diagonal(axis1=1, axis2=2).clip(min=1e-300)
            size = np.sqrt(variances[:, [row]] + self._noise)
            slopes = self._covariance[:, row] / size  # O x P: how the means move with the result
            left = (variances - slopes**2).clip(min=1e-300)
            shown = np.sqrt(left / (left + self._noise)) if goal.noisy else np.ones(left.shape)
            mean = self._mean[:, None, None] + slopes[:, None, None] * results
            surprise = (free[..., [row]] + np.sqrt(self._noise)[:, None, None] * errors) / size[:, None, None]
            draws = mean + shown[:, None, None] * (free - slopes[:, None, None] * surprise)
            reached = goal.leads(mean[..., [row]], slice(row, row + 1), uniform)
            leads = (goal.leads(draws, slice(None), uniform) - reached).clip(min=0) * goal.shares
            leads[..., row] = 0
            term = self._best_batch(leads, row)
            if is_correction:
                halves = np.split(leads, 2, axis=1)[: 1 + self._strategy.antithetic]
                term -= np.mean([self._best_batch(each, row) for each in halves], axis=0)
            terms.append(term)
        return np.stack(terms, axis=1)

    def _best_batch(self, leads: Array, row: int) -> Array:
        """Return the 2 x N gains and costs of batches that are picked greedily by N x M x P leads."""
        outer, before, total = np.arange(len(leads)), np.full(len(leads), row), np.zeros((2, len(leads)))
        for _ in range(self._strategy.next_batch or 2):
            gains, costs = leads.mean(axis=1), self._between[before]
            before = (gains - self._price * costs).argmax(axis=1)
            total += gains[outer, before], costs[outer, before]
            leads = (leads - leads[outer, :, before][..., None]).clip(min=0)
        return total
