"""The settings that are best over their variations, or that might yet prove so."""

from collections.abc import Callable, Iterable

import numpy as np

from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.variations.aggregate import Aggregate, Judged
from telescope_worker.variations.cases import Cases

Merit = Callable[[Judged], Array]  # one or more rows of A values, by each of which the best are kept

SCREENED, SCREENED_VARIATIONS, SCREENING_DRAWS = 512, 6, 32
KEPT, LEADERS = 16, 3  # by each row of merit: settings that pass the screening, and those that are searched around
OPTIMISM = 2.0  # standard deviations
APART = 0.1  # in the unit cube: nearer settings rise and fall together, so one stands for them all


def survey(
    aggregate: Aggregate, domain: Domain, merit: Merit, spreads: list[float], draws: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return settings and their merits. Many are screened on a few variations, and then the best are improved."""
    cases, appraisal = aggregate.cases, aggregate.appraisal
    tried = appraisal.belief.X[-SCREENED:]
    many = domain.listed if domain.listed is not None else domain.sample(SCREENED, rng)
    many = many[cases.distinct(many)]
    if not (is_complete := domain.listed is not None and len(many) <= SCREENED):
        many = np.vstack([*([domain.snap(tried)] if len(tried) else []), rng.permutation(many)[:SCREENED]])
        many = many[cases.distinct(many)]
    # One recipe must be allowed in every case, or else in as many as any is.
    forbidden = cases.forbidden(many).sum(axis=1)
    many = many[forbidden == forbidden.min()]
    if len(many) > 2 * KEPT:
        rough = aggregate.sized(SCREENED_VARIATIONS).judge(many, SCREENING_DRAWS)
        many = _best_by_each(many, [*merit(rough), rough.alternatives.values], KEPT, cases)
    merits = merit(aggregate.judge(many, draws))
    for spread in () if is_complete else spreads:
        leaders = _best_by_each(many, merits, LEADERS, cases)
        centres = np.vstack([leaders, many[[merits[0].argmax()] * KEPT]])
        moved = rng.permutation(domain.neighbours(leaders))[: 2 * KEPT]
        pool = np.vstack([many, domain.near(centres, np.full(many.shape[1], spread), rng), moved])
        new = pool[cases.distinct(pool)][len(many) :]
        if len(new) and len(new := new[cases.forbidden(new).sum(axis=1) <= forbidden.min()]):
            many, merits = np.vstack([many, new]), np.hstack([merits, merit(aggregate.judge(new, draws))])
    return many, merits


def rivals(aggregate: Aggregate, domain: Domain, count: int, rng: np.random.Generator) -> Judged:
    """Judge the best setting together with those most likely to overtake it."""

    def merit(judged: Judged) -> Array:
        believed = judged.alternatives
        return believed.values + np.outer([0, OPTIMISM], believed.scores.std(axis=0))

    settings, (means, hopes) = survey(aggregate, domain, merit, [0.1, 0.03], 4 * SCREENING_DRAWS, rng)
    chosen = [*np.argsort(-means)[: count // 4], *_apart(settings, hopes, count, aggregate.cases), *np.argsort(-hopes)]
    return aggregate.judge(settings[list(dict.fromkeys(chosen))[:count]])


def _best_by_each(settings: Array, merits: Iterable[Array], count: int, cases: Cases) -> Array:
    return settings[sorted({index for row in merits for index in _apart(settings, row, count, cases)})]


def _apart(settings: Array, merits: Array, count: int, cases: Cases) -> list[int]:
    """Return the positions of the best few settings, skipping those close to a better one."""
    left, places, chosen = np.argsort(-merits, kind="stable"), settings[:, ~cases.columns], list[int]()
    radius = np.where(cases.space.smooth, APART, 1e-9)[~cases.columns]
    while len(left) and len(chosen) < count:
        chosen.append(left[0])
        left = left[(np.abs(places[left] - places[left[0]]) >= radius).any(axis=1)]
    return chosen
