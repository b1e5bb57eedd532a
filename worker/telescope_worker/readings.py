"""How the readings of a run foretell its end, as learned from the campaign's finished runs.

No shape of curve is assumed. Each finished run is read off at the times of the run in question, and its final value is
regressed on that. The forecast is the regression's Student-t predictive distribution, which is wide while the runs are
few, and widens for a curve that is unlike them all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_app.domain.outcomes import with_computed
from telescope_worker.space.axes import Array

LATEST_RUNS = 60  # bounds the work, and is plenty for two or three coefficients
FEWEST_DEGREES = 2  # of freedom: with fewer, the scatter itself is a guess
SIGNIFICANCE = 0.02  # of the F-test that the readings tell anything; it is low because each reading is tested anew
# A few runs often line up by luck, and the sharpest of several fits is the one taken. So each fit is charged one more
# miss, of this share of the finals' spread. It acts as a prior on the scatter, and fades as runs finish.
ASSUMED_MISS = 0.4
STRETCH = np.linspace(0, 1, 8)  # where a curve is sampled, from the first time that can be compared to the last


class Forecast(NamedTuple):
    """A Student-t distribution of an outcome's final value."""

    mean: float
    scale: float
    degrees: int

    def quantile(self, probability: Array | float) -> Array:
        return self.mean + self.scale * special.stdtrit(self.degrees, probability)

    def density(self, values: Array) -> Array:
        """Return the density at these values, up to a constant factor."""
        return (1 + ((values - self.mean) / self.scale) ** 2 / self.degrees) ** (-(self.degrees + 1) / 2)

    @property
    def error(self) -> float:
        """The standard deviation of the normal distribution that has the same 95% interval."""
        return float(self.quantile(0.975) - self.mean) / 1.96


class Curve(NamedTuple):
    """The readings of one outcome in one run."""

    times: Array
    values: Array


@dataclass(frozen=True)
class Precedents:
    """The finished runs of one assay: their final values, and the curves that led to them."""

    finals: list[dict[str, float]]
    curves: list[dict[str, Curve]]

    @classmethod
    def for_run(cls, snapshot: Snapshot, run: Measurement) -> "Precedents":
        alike = [each for each in _finished_like(snapshot, run) if each.readings][-LATEST_RUNS:]
        return cls([each.values for each in alike], [_curves(each) for each in alike])

    def forecasts(self, definition: Definition, run: Measurement) -> dict[str, Forecast]:
        """Return a forecast of each measured outcome that the run's readings are shown to foretell.

        An outcome that is not read itself may be foretold by one that is, as a yield is by the conversion.
        """
        curves, found = _curves(run), {}
        for outcome in definition.reported_names:
            clues = [outcome] if outcome in curves else list(curves)
            if fits := [fit for clue in clues for fit in self._regressions(outcome, clue, curves[clue])]:
                found[outcome] = min(fits, key=lambda fit: fit.error)
        return found

    def _regressions(self, outcome: str, clue: str, own: Curve) -> Iterator[Forecast]:
        """Regress on the latest level, or on its average if readings are noisy, with or without how it got there."""
        pairs = zip(self.finals, self.curves, strict=True)
        if not (known := [(final[outcome], each[clue]) for final, each in pairs if outcome in final and clue in each]):
            return
        finals, others = np.array([final for final, _ in known]), [curve for _, curve in known]
        start = max(own.times[0], min(each.times[0] for each in others))
        end = min(own.times[-1], max(each.times[-1] for each in others))
        if start > end:
            return
        times = start + (end - start) * STRETCH
        sampled = np.array([np.interp(times, *each) for each in (*others, own)])  # beyond its ends a curve stays level
        early, late = (half.mean(axis=1) for half in np.hsplit(sampled, 2))
        # A run that was not read around `end` is compared at another time. The regression learns what that changes.
        lag = np.array([min(max(end, each.times[0]), each.times[-1]) - end for each in (*others, own)])
        for clues in ([sampled[:, -1]], [late], [sampled[:, -1], early], [late, early])[: 4 if start < end else 1]:
            if fit := _regression(finals, clues, lag):
                yield fit


def foretold(snapshot: Snapshot) -> list[Measurement]:
    """Return the expected end of each pending or stopped run whose readings tell of it, as a noisy result."""
    definition, found = snapshot.definition, []
    precedents: dict[object, Precedents] = {}
    stopped = [each for each in snapshot.measurements if each.status == "stopped"]
    for run in (each for each in (*stopped, *snapshot.running) if each.readings):
        if (assay := _assay(definition, run)) not in precedents:
            precedents[assay] = Precedents.for_run(snapshot, run)
        ends = _given_up(snapshot, run) if run.status == "stopped" else {}
        ends |= {name: (fit.mean, fit.error) for name, fit in precedents[assay].forecasts(definition, run).items()}
        if ends:
            values = {name: float(np.clip(mean, *definition.range_of(name))) for name, (mean, _) in ends.items()}
            errors = {name: error for name, (_, error) in ends.items()}
            values = with_computed(definition, run.parameters, values)
            found.append(Measurement(run.parameters, values, errors, id=run.id))
    return found


def unread(finals: Sequence[float]) -> Forecast | None:
    """Return what is expected of a run of which nothing is known: that it ends like those that have finished."""
    if len(finals) <= FEWEST_DEGREES or not np.ptp(finals):
        return None
    scale = np.std(finals, ddof=1) * np.sqrt(1 + 1 / len(finals))
    return Forecast(float(np.mean(finals)), float(scale), len(finals) - 1)


def finals_of(snapshot: Snapshot, run: Measurement, outcome: str) -> list[float]:
    """Return the final values of an outcome in the finished runs of the same assay."""
    return [each.values[outcome] for each in _finished_like(snapshot, run) if outcome in each.values]


def _finished_like(snapshot: Snapshot, run: Measurement) -> list[Measurement]:
    definition, assay = snapshot.definition, _assay(snapshot.definition, run)
    return [each for each in snapshot.measurements if each.status == "ok" and _assay(definition, each) == assay]


def _given_up(snapshot: Snapshot, run: Measurement) -> dict[str, tuple[float, float]]:
    """Return a value and an error for each objective on which a stopped run was behind every finished one.

    The lab has judged that run poor, which needs no precedent. It counts as the worst, give or take the whole spread.
    """
    curves, found = _curves(run), {}
    for objective in snapshot.definition.objectives:
        if objective.goal == "target" or objective.name not in curves:
            continue
        finals, worst = finals_of(snapshot, run, objective.name), min if objective.goal == "maximize" else max
        last = curves[objective.name].values[-1]
        if (spread := unread(finals)) and worst(last, *finals) == last:
            found[objective.name] = worst(finals), spread.scale
    return found


def _regression(finals: Array, clues: list[Array], lag: Array) -> Forecast | None:
    """Return the forecast for the clues' last entry from all the others, or None unless they explain the finals."""
    baseline = [np.ones_like(lag), *([lag] if lag.any() else [])]
    design = np.column_stack([*baseline, *(each - each[:-1].mean() for each in clues)])
    design /= np.where(sizes := np.abs(design[:-1]).max(axis=0), sizes, 1.0)
    known, own, degrees = design[:-1], design[-1], len(finals) - design.shape[1]
    if degrees < FEWEST_DEGREES or not np.ptp(finals) or np.linalg.matrix_rank(known, tol=1e-8) < design.shape[1]:
        return None
    inverse, blind = np.linalg.pinv(known), known[:, : len(baseline)]
    missed = np.sum((finals - known @ inverse @ finals) ** 2)
    missed_blind = np.sum((finals - blind @ np.linalg.pinv(blind) @ finals) ** 2)
    variance = (missed + (ASSUMED_MISS * finals.std()) ** 2) / degrees
    if special.fdtrc(len(clues), degrees, max(missed_blind - missed, 0) / len(clues) / variance) > SIGNIFICANCE:
        return None
    weights = own @ inverse
    return Forecast(float(weights @ finals), float(np.sqrt(variance * (1 + weights @ weights))), degrees)


def _curves(run: Measurement) -> dict[str, Curve]:
    pairs: dict[str, list[tuple[float, float]]] = {}
    for reading in run.readings:
        for name, value in reading.values.items():
            pairs.setdefault(name, []).append((reading.at, value))
    return {name: Curve(*np.array(each, dtype=float).T) for name, each in pairs.items()}


def _assay(definition: Definition, run: Measurement) -> object:
    return run.parameters.get(definition.fidelity.parameter) if definition.fidelity else None
