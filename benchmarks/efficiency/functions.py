"""Test functions of one point, from the optimization literature. A constraint is met at or below zero."""

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

_HARTMANN_WEIGHTS = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMANN_RATES = np.array(
    [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
)
_HARTMANN_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)
_SHEKEL_CENTRES = np.array([[4, 4], [1, 1], [8, 8], [6, 6], [3, 7], [2, 9], [5, 3], [8, 1], [6, 2], [7, 3.6]])
_SHEKEL_WIDTHS = np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5]) / 10


def paper_example(x: np.ndarray) -> float:
    """The paper's one-dimensional example, which is maximized."""
    return exp(-((x[0] - 2) ** 2)) + exp(-((x[0] - 6) ** 2) / 10) + 1 / (x[0] ** 2 + 1)


def branin(x: np.ndarray) -> float:
    return (x[1] - 5.1 * x[0] ** 2 / (4 * pi**2) + 5 * x[0] / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def goldstein_price(x: np.ndarray) -> float:
    a, b = x
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    second = 30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2)
    return first * second


def griewank(x: np.ndarray) -> float:
    return 1 + x @ x / 4000 - cos(x / sqrt(np.arange(1, len(x) + 1))).prod()


def six_hump_camel(x: np.ndarray) -> float:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def ackley(x: np.ndarray) -> float:
    return 20 + np.e - 20 * exp(-0.2 * sqrt(np.mean(x**2))) - exp(np.mean(cos(2 * pi * x)))


def drop_wave(x: np.ndarray) -> float:
    return -(1 + cos(12 * sqrt(x @ x))) / (0.5 * x @ x + 2)


def hartmann6(x: np.ndarray) -> float:
    return -_HARTMANN_WEIGHTS @ exp(-(_HARTMANN_RATES * (x - _HARTMANN_CENTRES) ** 2).sum(axis=1))


def cosine_mixture(x: np.ndarray) -> float:
    """Maximized."""
    return 0.1 * cos(5 * pi * x).sum() - x @ x


def shekel2(x: np.ndarray) -> float:
    """Shekel's ten wells, in the first two of their four coordinates."""
    return -(1 / (((x - _SHEKEL_CENTRES) ** 2).sum(axis=1) + _SHEKEL_WIDTHS)).sum()


def gramacy(x: np.ndarray) -> list[float]:
    a, b = x
    return [a + b, 1.5 - a - 2 * b - 0.5 * sin(2 * pi * (a**2 - 2 * b)), a**2 + b**2 - 1.5]


def hartmann6_in_ball(x: np.ndarray) -> list[float]:
    return [hartmann6(x), sqrt(x @ x) - 1]


def branin_currin(x: np.ndarray) -> list[float]:
    a, b = x
    rise = 1 - exp(-1 / (2 * b)) if b > 0 else 1.0
    currin = rise * np.polyval([2300, 1900, 2092, 60], a) / np.polyval([100, 500, 4, 20], a)
    return [branin(15 * x - [5, 0]), currin]


def dtlz2(x: np.ndarray) -> list[float]:
    radius = 1 + ((x[1:] - 0.5) ** 2).sum()
    return [radius * cos(x[0] * pi / 2), radius * sin(x[0] * pi / 2)]


def gramacy_lee(x: np.ndarray) -> float:
    return sin(10 * pi * x[0]) / (2 * x[0]) + (x[0] - 1) ** 4


def beale(x: np.ndarray) -> float:
    return ((np.array([1.5, 2.25, 2.625]) - x[0] * (1 - x[1] ** np.arange(1, 4))) ** 2).sum()


def himmelblau(x: np.ndarray) -> float:
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def rosenbrock(x: np.ndarray) -> float:
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()


def rastrigin(x: np.ndarray) -> float:
    return (10 + x**2 - 10 * cos(2 * pi * x)).sum()


def michalewicz(x: np.ndarray) -> float:
    return -(sin(x) * sin(np.arange(1, len(x) + 1) * x**2 / pi) ** 20).sum()


def styblinski_tang(x: np.ndarray) -> float:
    return (x**4 - 16 * x**2 + 5 * x).sum() / 2


def levy(x: np.ndarray) -> float:
    w = (x + 3) / 4
    middle = ((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2)).sum()
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def two_wells(x: np.ndarray) -> float:
    """A well of depth 1 at the origin, and a wider one of depth 0.7. Later coordinates matter less."""
    rates = np.geomspace(12, 1, len(x))
    decoy = 0.4 * (-1.0) ** np.arange(len(x))
    return -max(exp(-rates @ x**2), 0.7 * exp(-0.6 * rates[::-1] @ (x - decoy) ** 2))


def fringes(x: np.ndarray) -> float:
    """Elliptical rings that fade away from the origin."""
    return -(cos(5 * sqrt(x[0] ** 2 + 2 * x[1] ** 2)) ** 2) * exp(-(x @ x) / 8)


def hillside(x: np.ndarray) -> float:
    """Lowest on an edge of the unit cube, as when hotter and longer are simply better."""
    return (1 - x[0]) * (1 + sin(5 * x[2]) ** 2) + x[1] * exp(x[3]) + 3 * ((x[2:] - 0.7 * x[0] + x[1] / 3) ** 2).sum()


def forrester(x: np.ndarray) -> float:
    return (6 * x[0] - 2) ** 2 * sin(12 * x[0] - 4)


def mccormick(x: np.ndarray) -> float:
    a, b = x
    return sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1


def booth(x: np.ndarray) -> float:
    a, b = x
    return (a + 2 * b - 7) ** 2 + (2 * a + b - 5) ** 2


def trid(x: np.ndarray) -> float:
    return ((x - 1) ** 2).sum() - x[1:] @ x[:-1]


def meander(x: np.ndarray) -> float:
    """A winding valley whose floor dips twice, once close to a bound of the unit square."""
    return 12 * (x[1] - 0.5 - 0.3 * sin(5 * x[0])) ** 2 + sin(pi * (x[0] - 0.93) / 0.6) ** 2


def intermediate(x: np.ndarray) -> float:
    """Maximized: the yield of B in A -> B -> C, by the logarithms of the time and of the first rate over the second."""
    time, ratio = exp(x)
    return ratio / (ratio - 1) * (exp(-time) - exp(-ratio * time))


def gardner(x: np.ndarray) -> list[float]:
    """Under 2% of the domain is feasible."""
    return [sin(x[0]) + x[1], sin(x[0]) * sin(x[1]) + 0.95]


def product_in_ball(x: np.ndarray) -> list[float]:
    return [-(sqrt(len(x)) * x).prod(), x @ x - 1]


def fonseca_fleming(x: np.ndarray) -> list[float]:
    return [1 - exp(-((x - side / sqrt(len(x))) ** 2).sum()) for side in (1, -1)]


def zdt1(x: np.ndarray) -> list[float]:
    distance = 1 + 9 * x[1:].mean()
    return [x[0], distance - sqrt(x[0] * distance)]
