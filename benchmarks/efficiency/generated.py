"""Random functions, a new one for each seed, so that a change can be judged on cases it was not chosen on.

Each is minimized over the unit cube, and scaled so that its minimum is 0 and a random point's median is 1. The minimum
may lie anywhere, a bound included.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.efficiency.problem import Landscape, formula

Surface = Callable[[np.ndarray], np.ndarray]  # of one point, or of each row

WAVES = 60
BEST_YIELD = 90.0
SURVEYED, POLISHED = 4_000, (0, 1, 2, 3, 5, 10, 20, 40, 80, 160)  # descents start from the points of these ranks


def hills(rng: np.random.Generator, d: int) -> Surface:
    """Up to four Gaussian wells in a plain."""
    count = rng.integers(1, 5)
    centres, depths = rng.random((count, d)), rng.uniform(0.5, 1, count)
    widths = rng.uniform(0.08, 0.28, (count, d)) * d**0.5
    return lambda x: -np.exp(-(((x[..., None, :] - centres) / widths) ** 2).sum(axis=-1) / 2) @ depths


def valleys(rng: np.random.Generator, d: int) -> Surface:
    """A weighted sum of squared residuals, as in a calibration: curved valleys that cross at the minimum."""
    root = rng.uniform(0.03, 0.97, d)
    terms = _residuals(rng, root, d + rng.integers(2), lengthscales=(0.2, 0.7), decades=1)
    bowl = rng.uniform(0, 0.1)
    return lambda x: bowl * ((x - root) ** 2).mean(axis=-1) + sum(w * (each(x) - at) ** 2 for w, each, at in terms)


def peak(rng: np.random.Generator, d: int) -> Surface:
    """One tilted optimum that falls away faster on one side, as a yield does, and levels off."""
    centre, rotation = rng.random(d), _rotation(rng, d)
    widths, ceiling = rng.uniform(0.12, 0.5, d) * d**0.5, 10 ** rng.uniform(0, 1.5)
    skews = rng.choice([-1, 1], d) * rng.uniform(0.05, 1.2, d)

    def surface(x: np.ndarray) -> np.ndarray:
        skewed = (x - centre) @ rotation / widths * skews
        return -np.expm1(-((np.expm1(skewed) - skewed) / skews**2).sum(axis=-1) / ceiling)

    return surface


def field(rng: np.random.Generator, d: int) -> Surface:
    """A random field in a shallow bowl, with its poor values stretched."""
    waves, centre = _waves(rng, rng.uniform(0.15, 0.35, d)), rng.uniform(0.2, 0.8, d)
    bowl, stretch = rng.uniform(0, 10), rng.uniform(0.01, 0.7)
    return lambda x: np.exp(stretch * (waves(x) + bowl * ((x - centre) ** 2).mean(axis=-1)))


def cone(rng: np.random.Generator, d: int) -> Surface:
    """A tilted, lopsided funnel that ends in a point."""
    centre, rotation = rng.random(d), _rotation(rng, d)
    widths, skews = rng.uniform(0.12, 0.5, d) * d**0.5, rng.uniform(-0.6, 0.6, d)

    def surface(x: np.ndarray) -> np.ndarray:
        offsets = (x - centre) @ rotation / widths
        return np.log1p(np.linalg.norm(offsets + skews * np.abs(offsets), axis=-1))

    return surface


def creases(rng: np.random.Generator, d: int) -> Surface:
    """Like `valleys`, but of absolute residuals, so that each valley has a sharp floor."""
    terms = _residuals(rng, rng.uniform(0.03, 0.97, d), d + 1, lengthscales=(0.3, 0.8), decades=0.7)
    return lambda x: sum(w * np.abs(each(x) - at) for w, each, at in terms)


def cliff(rng: np.random.Generator, d: int) -> Surface:
    """A yield that rises gently, and collapses beyond a slanted edge near its peak, as when a product decomposes."""
    centre, widths = rng.uniform(0.1, 0.9, d), rng.uniform(0.2, 0.7, d) * d**0.5
    across = _rotation(rng, d)[0] * rng.choice([-1, 1])
    edge, steepness = rng.uniform(-0.1, 0.1), rng.uniform(15, 50)

    def surface(x: np.ndarray) -> np.ndarray:
        intact = expit(steepness * (edge - (x - centre) @ across))
        return -intact * np.exp(-(((x - centre) / widths) ** 2).sum(axis=-1) / 2)

    return surface


SMOOTH, ROUGH = (hills, valleys, peak, field), (cone, creases, cliff)
KINKED = (cone, creases)  # descent stalls short of their minimum, which is 0 by construction
KINDS = {kind.__name__: kind for kind in SMOOTH + ROUGH}  # its order seeds the functions, so add kinds at the end


@lru_cache(64)
def landscape(kind: str, d: int, seed: int) -> Landscape:
    rng = np.random.default_rng([list(KINDS).index(kind), d, seed])
    surface, survey = KINDS[kind](rng, d), rng.random((SURVEYED, d))
    values = surface(survey)
    lowest = 0.0 if KINDS[kind] in KINKED else _lowest(surface, survey[np.argsort(values)[list(POLISHED)]])
    scale = np.median(values) - lowest
    return formula(lambda x: (surface(x) - lowest) / scale, [(0, 1)] * d, 0)


def yields(kind: str, d: int, seed: int) -> Landscape:
    """The same function as a yield to maximize: 90 at best, and 45 at the median point."""
    shortfall = landscape(kind, d, seed)
    return Landscape(shortfall.axes, lambda point: BEST_YIELD * 0.5 ** shortfall.function(point), BEST_YIELD, True)


def _lowest(surface: Surface, starts: np.ndarray) -> float:
    return min(minimize(surface, start, bounds=[(0, 1)] * len(start), tol=1e-12).fun for start in starts)


def _rotation(rng: np.random.Generator, d: int) -> np.ndarray:
    return np.linalg.qr(rng.normal(size=(d, d)))[0]


def _residuals(
    rng: np.random.Generator, root: np.ndarray, count: int, *, lengthscales: tuple[float, float], decades: float
) -> list[tuple[float, Surface, np.ndarray]]:
    """For each: a weight up to so many decades below 1, a random surface, and its value at the root."""
    surfaces = [_waves(rng, np.full(len(root), rng.uniform(*lengthscales))) for _ in range(count)]
    return [(10 ** rng.uniform(-decades, 0), each, each(root)) for each in surfaces]


def _waves(rng: np.random.Generator, lengthscales: np.ndarray) -> Surface:
    """Nearly a draw from a Gaussian process. The lengthscales grow with the root of their number."""
    d = len(lengthscales)
    frequencies = rng.normal(size=(WAVES, d)) / (lengthscales * d**0.5)
    phases, amplitudes = rng.uniform(0, 2 * np.pi, WAVES), rng.normal(0, (2 / WAVES) ** 0.5, WAVES)
    return lambda x: np.cos(x @ frequencies.T + phases) @ amplitudes
