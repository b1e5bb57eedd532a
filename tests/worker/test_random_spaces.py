"""Over random spaces that are known to hold a valid point, everything the worker produces is valid."""

from decimal import Decimal

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from telescope_app.domain.admission import admit
from telescope_app.domain.feasibility import violations
from telescope_app.domain.jobs import JobRefused, Snapshot
from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import Space
from tests.worker.builders import assert_valid, define, distinct, limit, listed, measured, real, suggest, whole

QUICK = {"derandomize": True, "deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}


def decimals(*texts):
    return st.sampled_from([Decimal(text) for text in texts])


@st.composite
def parameters(draw, name):
    """A parameter, and one of its values if they are numbers."""
    kind = draw(st.sampled_from(["stepped", "continuous", "int", "numbers", "labels", "categories", "molecules"]))
    if kind == "molecules":
        return listed(name, ["CCO", "CCCO", "c1ccccc1", "none"]), None
    if kind in ("labels", "categories"):
        names = ["low", "mid", "high", "top"][: draw(st.integers(1, 4))]
        return listed(name, names, "ordinal" if kind == "labels" else "categorical"), None
    if kind == "numbers":
        levels = draw(st.lists(decimals("-2", "0.001", "0.057", "0.1", "1", "30"), min_size=1, unique=True))
        return listed(name, map(float, levels), "ordinal"), draw(st.sampled_from(levels))
    low = draw(decimals("0", "-7", "1", "1000") if kind == "int" else decimals("0", "-0.3", "0.001", "8.1", "1e5"))
    step = draw(decimals("1", "2", "5") if kind == "int" else decimals("0.1", "0.003", "0.25", "5.6", "1e-6"))
    steps, log = draw(st.sampled_from([2, 3, 5, 13, 100, 5000])), bool(low > 0) and draw(st.booleans())
    high, value = low + step * (steps + draw(decimals("0", "0.5"))), low + step * draw(st.integers(0, steps))
    if kind == "int":
        return whole(name, int(low), int(high), step=int(step), log=log), value
    return real(name, float(low), float(high), log=log, step=float(step) if kind == "stepped" else None), value


@st.composite
def definitions(draw):
    drawn = [draw(parameters(f"x{index}")) for index in range(draw(st.integers(1, 6)))]
    witness = {parameter["name"]: value for parameter, value in drawn if value is not None}
    constraints = []
    for _ in range(draw(st.integers(0, 3)) if witness else 0):
        factors = decimals("1", "-1", "0.1", "3", "-2.5", "7")
        weights = draw(st.dictionaries(st.sampled_from(list(witness)), factors, min_size=min(2, len(witness))))
        op, slack = draw(st.sampled_from(["<=", ">=", "=="])), draw(decimals("0", "0.05", "2"))
        total = (
            sum(weight * witness[name] for name, weight in weights.items()) + {"<=": 1, ">=": -1, "==": 0}[op] * slack
        )
        constraints.append(limit({name: float(weight) for name, weight in weights.items()}, op, float(total)))
    return define(
        [parameter for parameter, _ in drawn],
        constraints=constraints,
        initial_points=3,
        noise=draw(st.sampled_from(["infer", "none"])),
        strategy={
            "method": draw(st.sampled_from(["mlmc", "myopic"])),
            "batch": draw(st.sampled_from(["sequential", "joint"])),
        },
    )


@settings(max_examples=150, **QUICK)
@given(definitions())
def test_sampled_snapped_and_nearby_points_are_valid(definition):
    admit(definition)
    space, rng = Space(definition), np.random.default_rng(0)
    domain = WholeSpace(space)
    anywhere = rng.uniform(-0.3, 1.3, (12, len(space.owner)))
    points = np.vstack([domain.sample(12, rng), space.snap(anywhere), domain.near(anywhere, 0.1, rng)])
    points = np.vstack([points, domain.neighbours(points[:1])])
    decoded = space.decode(points)
    for point in decoded:
        assert_valid(definition, point)
        assert violations(definition, point) == []
    np.testing.assert_allclose(space.encode(decoded), points, atol=1e-4)


@settings(max_examples=20, **QUICK)
@given(definitions())
def test_suggestions_are_valid_and_distinct(definition):
    start = [item.parameters for item in suggest(Snapshot(definition, []), 3).items]
    rng = np.random.default_rng(0)
    try:
        later = suggest(measured(definition, lambda _: rng.normal(), start, issued=len(start)), 2).items
    except JobRefused as refusal:
        assert (refusal.code, definition.noise) == ("space_exhausted", "none")
        later = []
    for point in start + [item.parameters for item in later]:
        assert_valid(definition, point)
    assert all((item.method, item.diagnostics.fallback) == (definition.strategy.method, None) for item in later)
    new = start + [item.parameters for item in later if not item.diagnostics.notes]
    assert distinct(new) == len(new)
