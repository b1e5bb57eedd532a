"""The sets of problems. Those that defaults are chosen on share no function with `reporting`."""

from collections.abc import Callable
from math import asin, log, pi
from pathlib import Path
from typing import Any

from benchmarks.efficiency import functions as f
from benchmarks.efficiency import generated, lookup
from benchmarks.efficiency.problem import Landscape, Problem, formula, shifted

UNIT = [(0.0, 1.0)]

EXAMPLE = formula(f.paper_example, [(-10, 10)], 1.40189719, maximize=True)
BRANIN = formula(f.branin, [(-5, 10), (0, 15)], 0.39788735)
GOLDSTEIN_PRICE = formula(f.goldstein_price, [(-2, 2)] * 2, 3)
GRIEWANK = formula(f.griewank, shifted([(-600, 600)] * 2), 0)
CAMEL = formula(f.six_hump_camel, [(-3, 3), (-2, 2)], -1.03162846)
ACKLEY = formula(f.ackley, shifted([(-32.768, 32.768)] * 2), 0)
DROP_WAVE = formula(f.drop_wave, shifted([(-5.12, 5.12)] * 2), -1)
HARTMANN = formula(f.hartmann6, UNIT * 6, -3.32236802)
COSINE = formula(f.cosine_mixture, shifted([(-1, 1)] * 8), 0.8, maximize=True)
SHEKEL = formula(f.shekel2, [(0, 10)] * 2, -11.03084706)
GRAMACY = formula(f.gramacy, UNIT * 2, 0.59978805, constraints=2)
HARTMANN_IN_BALL = formula(f.hartmann6_in_ball, UNIT * 6, HARTMANN.optimum, constraints=1)
BRANIN_CURRIN = formula(f.branin_currin, UNIT * 2, 59.407, reference=(18, 6))  # extrapolated from fine grids
# The first coordinate runs along the front; the optimum of every other one is central.
DTLZ2 = formula(f.dtlz2, [*UNIT, *shifted(UNIT * 5)], 1.1**2 - pi / 4, reference=(1.1, 1.1))

GRAMACY_LEE = formula(f.gramacy_lee, [(0.5, 2.5)], -0.86901114)
BEALE = formula(f.beale, [(-4.5, 4.5)] * 2, 0)
HIMMELBLAU = formula(f.himmelblau, [(-5, 5)] * 2, 0)
RASTRIGIN = formula(f.rastrigin, shifted([(-5.12, 5.12)] * 2), 0)
MICHALEWICZ = formula(f.michalewicz, [(0, pi)] * 2, -1.80130342)
ROSENBROCK = formula(f.rosenbrock, [(-2, 2)] * 3, 0)
STYBLINSKI_TANG = formula(f.styblinski_tang, [(-5, 5)] * 3, -39.16616571 * 3)
TWO_WELLS = formula(f.two_wells, shifted([(-0.5, 0.5)] * 5), -1)
LEVY_2 = formula(f.levy, shifted([(-10, 10)] * 2), 0)
LEVY_8 = formula(f.levy, shifted([(-10, 10)] * 8), 0)
FRINGES = formula(f.fringes, shifted([(-5, 5)] * 2), -1)
HILLSIDE = formula(f.hillside, UNIT * 4, 0)
FORRESTER = formula(f.forrester, UNIT, -6.02074006)
MCCORMICK = formula(f.mccormick, [(-1.5, 4), (-3, 4)], -1.91322296)
BOOTH = formula(f.booth, [(-10, 10)] * 2, 0)
TRID = formula(f.trid, [(-16, 16)] * 4, -16)
MEANDER = formula(f.meander, UNIT * 2, 0)
INTERMEDIATE = formula(f.intermediate, [(-5, 2), (0.1, log(10))], 10 ** (-1 / 9), maximize=True)
GARDNER = formula(f.gardner, [(0, 6)] * 2, asin(0.95) - 1, constraints=1)
PRODUCT_IN_BALL = formula(f.product_in_ball, [(0, 0.8), (0, 1.4)] * 2, -1, constraints=1)
FONSECA_FLEMING = formula(f.fonseca_fleming, shifted([(-2, 2)] * 3), 0.34211559, reference=(1, 1))
ZDT1 = formula(f.zdt1, UNIT * 4, 1.1 * 2.5 - 1 / 3, reference=(1.1, 2.5))

SEEDS = range(20)
TUNING_SEEDS = range(1000, 1010)
NOISE_SEEDS = range(1000, 1016)
MISHAP_SEEDS = range(2000, 2008)
GENERATED_EVALUATIONS = {1: 14, 2: 22, 3: 26, 5: 30}  # by the number of parameters


def _fixed(name: str, group: str, landscape: Landscape, evaluations: int, seeds: range = SEEDS, **rest: Any) -> Problem:
    """A problem whose landscape is the same for every seed. It starts from 2d points, or from one if `short`."""
    starts = 1 if group == "short" else 2 * len(landscape.axes)
    return Problem(name, group, lambda seed, folder: landscape, starts, evaluations, seeds, **rest)


def _measured(
    name: str, load: Callable[[Path, int], Landscape], starts: int, evaluations: int, seeds: range = SEEDS
) -> Problem:
    def landscape(seed: int, folder: Path | None) -> Landscape:
        if folder is None:
            raise ValueError(f"{name} needs the folder that holds its table.")
        return load(folder, seed)

    return Problem(name, "table", landscape, starts, evaluations, seeds, needs_data=True)


def _generated(kind: str, d: int, level: str, noise: float) -> Problem:
    def landscape(seed: int, folder: Path | None) -> Landscape:
        return generated.landscape(kind, d, seed)

    name, group = f"{kind}{d}_{level}", "noisy" if noise else "long"
    return Problem(name, group, landscape, 2 * d, GENERATED_EVALUATIONS[d], NOISE_SEEDS, noise=noise)


def _yields(kind: str, d: int, group: str, mishaps: float) -> Problem:
    def landscape(seed: int, folder: Path | None) -> Landscape:
        return generated.yields(kind, d, seed)

    evaluations = GENERATED_EVALUATIONS[d]
    return Problem(f"{kind}{d}_{group}", group, landscape, 2 * d, evaluations, MISHAP_SEEDS, noise=1.0, mishaps=mishaps)


REPORTING = [
    _fixed("branin_short", "short", BRANIN, 15, range(40)),
    _fixed("goldstein_price", "short", GOLDSTEIN_PRICE, 15, range(40)),
    _fixed("griewank", "short", GRIEWANK, 15, range(40)),
    _fixed("six_hump_camel", "short", CAMEL, 15, range(40)),
    _fixed("paper_example", "long", EXAMPLE, 15),
    _fixed("ackley2", "long", ACKLEY, 30),
    _fixed("drop_wave", "long", DROP_WAVE, 30),
    _fixed("branin", "long", BRANIN, 20),
    _fixed("hartmann6", "long", HARTMANN, 30),
    _fixed("cosine8", "long", COSINE, 30),
    _fixed("ackley2_q2", "pairs", ACKLEY, 20, batch=2),
    _fixed("drop_wave_q2", "pairs", DROP_WAVE, 20, batch=2),
    _fixed("shekel2_q2", "pairs", SHEKEL, 20, batch=2),
    _fixed("branin_noisy", "noisy", BRANIN, 24, noise=2.0),
    _fixed("hartmann6_noisy", "noisy", HARTMANN, 30, noise=0.1),
    _fixed("branin_q4", "batch", BRANIN, 24, batch=4),
    _fixed("hartmann6_q4", "batch", HARTMANN, 32, batch=4),
    _measured("direct_arylation", lambda folder, seed: lookup.direct_arylation(folder), 0, 40),
    _measured("fullerenes", lambda folder, seed: lookup.fullerenes(folder), 6, 14),
    _fixed("gramacy", "constrained", GRAMACY, 20),
    _fixed("hartmann6_constrained", "constrained", HARTMANN_IN_BALL, 25),
    _fixed("branin_currin", "pareto", BRANIN_CURRIN, 20),
    _fixed("dtlz2", "pareto", DTLZ2, 20),
]

TUNING = [
    _fixed("beale", "short", BEALE, 15, TUNING_SEEDS),
    _fixed("himmelblau", "short", HIMMELBLAU, 15, TUNING_SEEDS),
    _fixed("levy2", "short", LEVY_2, 15, TUNING_SEEDS),
    _fixed("gramacy_lee", "long", GRAMACY_LEE, 15, TUNING_SEEDS),
    _fixed("rastrigin2", "long", RASTRIGIN, 30, TUNING_SEEDS),
    _fixed("michalewicz2", "long", MICHALEWICZ, 30, TUNING_SEEDS),
    _fixed("two_wells5", "long", TWO_WELLS, 30, TUNING_SEEDS),
    _fixed("levy8", "long", LEVY_8, 30, TUNING_SEEDS),
    _fixed("fringes", "long", FRINGES, 24, TUNING_SEEDS),
    _fixed("hillside4", "long", HILLSIDE, 12, TUNING_SEEDS),
    _fixed("styblinski_tang3_noisy", "noisy", STYBLINSKI_TANG, 30, TUNING_SEEDS, noise=3.0),
    _fixed("himmelblau_noisy", "noisy", HIMMELBLAU, 24, TUNING_SEEDS, noise=5.0),
    _fixed("two_wells5_noisy", "noisy", TWO_WELLS, 30, TUNING_SEEDS, noise=0.03),
    _fixed("rosenbrock3_q4", "batch", ROSENBROCK, 28, TUNING_SEEDS, batch=4),
    Problem("synthetic_yields", "table", lambda seed, folder: lookup.synthetic_yields(seed), 0, 40, TUNING_SEEDS),
    Problem("rugged_yields", "table", lambda seed, folder: lookup.rugged_yields(seed), 0, 40, TUNING_SEEDS),
    _measured("buchwald_hartwig", lookup.buchwald_hartwig, 0, 40, TUNING_SEEDS),
    _measured("suzuki_miyaura", lookup.suzuki_miyaura, 0, 40, TUNING_SEEDS),
    _fixed("gardner", "constrained", GARDNER, 20, TUNING_SEEDS),
    _fixed("product_in_ball4", "constrained", PRODUCT_IN_BALL, 25, TUNING_SEEDS),
    _fixed("fonseca_fleming3", "pareto", FONSECA_FLEMING, 20, TUNING_SEEDS),
    _fixed("zdt1", "pareto", ZDT1, 20, TUNING_SEEDS),
]

# Regret under noise scatters so widely that a change takes hundreds of runs to judge. Each function comes with a
# standard deviation of about 2% of a random point's median regret, and with four times that.
NOISE = [
    _fixed(f"{name}_{level}", "noisy", landscape, evaluations, NOISE_SEEDS, noise=times * noise)
    for name, landscape, evaluations, noise in [
        ("forrester", FORRESTER, 16, 0.12),
        ("mccormick", MCCORMICK, 24, 0.14),
        ("booth", BOOTH, 20, 4.5),
        ("meander", MEANDER, 24, 0.028),
        ("intermediate", INTERMEDIATE, 20, 0.012),
        ("himmelblau", HIMMELBLAU, 24, 2.3),
        ("michalewicz2", MICHALEWICZ, 30, 0.036),
        ("levy2", LEVY_2, 24, 0.24),
        ("rosenbrock3", ROSENBROCK, 24, 12.5),
        ("styblinski_tang3", STYBLINSKI_TANG, 30, 1.8),
        ("trid4", TRID, 28, 6.7),
        ("hillside4", HILLSIDE, 20, 0.05),
        ("two_wells5", TWO_WELLS, 30, 0.015),
    ]
    for level, times in [("quiet", 1), ("loud", 4)]
]

# The noise is 3% or 8% of a random point's median regret. Further seeds are further functions, without end.
GENERATED = [
    _generated(kind.__name__, d, level, noise)
    for kind in generated.SMOOTH
    for d in GENERATED_EVALUATIONS
    for level, noise in [("quiet", 0.03), ("loud", 0.08)]
]

# The other sets reward a model for smoothing more. These kinks and cliffs show what that costs.
ROUGH = [
    _generated(kind.__name__, d, level, noise)
    for kind in generated.ROUGH
    for d in GENERATED_EVALUATIONS
    for level, noise in [("clean", 0.0), ("noisy", 0.05)]
]

# Yields with a noise of one point. In the first group, one result in twenty is wrong, and nobody says which.
MISHAPS = [
    _yields(kind.__name__, d, group, share)
    for group, share in [("mishaps", 0.05), ("clean", 0.0)]
    for kind in generated.SMOOTH
    for d in (2, 3, 5)
]

# Shows how much of a result comes from the reagents' SMILES, which no peer reads.
NUMBERED = [_measured("direct_arylation", lambda folder, seed: lookup.direct_arylation(folder, numbered=True), 0, 40)]

CANDIDATES = [_measured("cofs", lambda folder, seed: lookup.cofs(folder), 8, 22, range(40))]

# Each seed is another pair of substrates. Only the methods that are named for a source are given one.
TRANSFER = [
    _measured(name, lookup.aryl_halide, 0, runs, range(60))
    for name, runs in [("aryl_halide_4", 4), ("aryl_halide_8", 8), ("aryl_halide", 25)]
]

SETS = {
    "reporting": REPORTING,
    "tuning": TUNING,
    "noise": NOISE,
    "generated": GENERATED,
    "rough": ROUGH,
    "mishaps": MISHAPS,
    "numbered": NUMBERED,
    "candidates": CANDIDATES,
    "transfer": TRANSFER,
}
