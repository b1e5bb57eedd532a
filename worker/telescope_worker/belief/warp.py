"""Monotone maps from an outcome to a scale for a Gaussian process: about standard normal, and higher is better."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import boxcox1p, inv_boxcox1p

from telescope_worker.space.axes import Array

FEWEST_FOR_A_SHAPE = 4
POWERS, POWERS_TRIED = (1.0, 6.0), 21  # a power above 1 compresses the poor outcomes
OUTLIER_GAP, OUTLIER_SHARE = 3.0, 0.3  # in ranges of all the better outcomes; the most that may be outliers
SMALLEST_SCALE = 1e-140  # its square is still a normal number


class Scale(NamedTuple):
    """How large an outcome's values are, in the user's units."""

    level: float  # their mean
    spread: float  # their standard deviation
    size: float  # their mean size

    @classmethod
    def of(cls, values: Array) -> "Scale":
        return cls(float(values.mean()), float(values.std()), float(np.abs(values).mean()))


@dataclass(frozen=True)
class Preference:
    """Which outcomes are good: the high ones, the low ones (sign -1), or those near `centre`."""

    sign: float = 1.0
    centre: float | None = None
    keep_shape: bool = False  # trade-offs and targets are judged in the user's units, so good values stay linear

    def badness(self, values: Array) -> Array:
        return -self.sign * values if self.centre is None else np.abs(values - self.centre)


@dataclass(frozen=True)
class Warp:
    """Yeo-Johnson across the bulk of the data, logarithmic from there to the farthest outlier, and linear beyond."""

    centre: float
    scale: float  # negative when lower is better
    power: float = 1.0
    bulk: tuple[float, float] = (0.0, 0.0)  # its ends, standardized
    tails: tuple[float, float] = (0.0, 0.0)  # from each end to the farthest outlier
    shift: float = 0.0
    stretch: float = 1.0

    def forward(self, values: Array) -> Array:
        inside, below, above = self._split(values)
        _, _, low_slope, high_slope = self._ends
        beyond = high_slope * _tail(above, self.tails[1]) - low_slope * _tail(below, self.tails[0])
        return (_power(inside, self.power) + beyond - self.shift) * self.stretch

    @property
    def is_linear(self) -> bool:
        return self.power == 1 and not any(self.tails)

    def inverse(self, warped: Array) -> Array:
        if self.is_linear:
            return self.centre + self.scale * (warped / self.stretch + self.shift)
        raw, (low, high, low_slope, high_slope) = warped / self.stretch + self.shift, self._ends
        inside = np.clip(raw, low, high)
        size = inv_boxcox1p(np.abs(inside), np.where(inside >= 0, self.power, 2 - self.power))
        above = _untail(np.maximum(raw - high, 0) / high_slope, self.tails[1])
        below = _untail(np.maximum(low - raw, 0) / low_slope, self.tails[0])
        return self.centre + self.scale * (np.sign(inside) * size + above - below)

    def slope(self, values: Array) -> Array:
        """The size of the derivative of `forward`."""
        inside, below, above = self._split(values)
        flattening = 1 + np.minimum(below, self.tails[0]) + np.minimum(above, self.tails[1])
        return _power_slope(inside, self.power) / flattening * self.stretch / abs(self.scale)

    @cached_property
    def _ends(self) -> list[float]:
        """What the power makes of the bulk's two ends, and its slopes there."""
        ends = np.array(self.bulk)
        return [*_power(ends, self.power).tolist(), *_power_slope(ends, self.power).tolist()]

    def _split(self, values: Array) -> tuple[Array, Array, Array]:
        standard = (values - self.centre) / self.scale
        inside = np.clip(standard, *self.bulk)
        return inside, np.maximum(inside - standard, 0), np.maximum(standard - inside, 0)


def candidate_warps(values: Array, preference: Preference, least_scale: float = 0.0) -> list[Warp]:
    """The warps worth fitting a model to. The marginal likelihood chooses among them."""
    if is_constant(values):
        scale = least_scale or abs(float(values[0])) / 2 or 1.0
        return [Warp(float(values[0]), preference.sign * max(scale, SMALLEST_SCALE))]
    linear = Warp(float(values.mean()), preference.sign * float(values.std()))
    if len(values) < FEWEST_FOR_A_SHAPE:
        return [linear]
    shaped = _shaped(values, preference)
    return [linear] if shaped.is_linear else [shaped, linear]


def is_constant(values: Array) -> bool:
    """Equal, apart from arithmetic noise."""
    return bool(np.ptp(values) <= max(4 * np.spacing(np.abs(values).max()), SMALLEST_SCALE))


def _shaped(values: Array, preference: Preference) -> Warp:
    badness = preference.badness(values)
    bulk = values[badness <= _worst_of_bulk(badness)]
    plain = Warp(float(bulk.mean()), preference.sign * float(bulk.std()))
    standard, everything = (bulk - plain.centre) / plain.scale, (values - plain.centre) / plain.scale
    power = 1.0 if preference.keep_shape else _most_normal_power(standard)
    low, high, warped = standard.min(), standard.max(), _power(standard, power)
    tails = (low - everything.min(), everything.max() - high)
    return replace(plain, power=power, bulk=(low, high), tails=tails, shift=warped.mean(), stretch=1 / warped.std())


def _worst_of_bulk(badness: Array) -> float:
    """Outliers are a few values that a gap, wide beside the range of all the better ones, cuts off."""
    ordered = np.sort(badness)
    ranges, better = ordered[:-1] - ordered[0], np.arange(1, len(ordered))
    enough = better >= max(FEWEST_FOR_A_SHAPE - 1, (1 - OUTLIER_SHARE) * len(ordered))
    cuts = np.flatnonzero(enough & (ranges > SMALLEST_SCALE) & (np.diff(ordered) > OUTLIER_GAP * ranges))
    return float(ordered[cuts[0] if len(cuts) else -1])


def _most_normal_power(standard: Array) -> float:
    powers = np.linspace(*POWERS, POWERS_TRIED)[:, None]
    likelihood = np.log(_power_slope(standard, powers)).mean(axis=1) - np.log(_power(standard, powers).std(axis=1))
    return float(powers[likelihood.argmax(), 0])


def _power(standard: Array, power: float | Array) -> Array:
    return np.sign(standard) * boxcox1p(np.abs(standard), np.where(standard >= 0, power, 2 - power))


def _power_slope(standard: Array, power: float | Array) -> Array:
    return (1 + np.abs(standard)) ** (np.sign(standard) * (power - 1))


def _tail(distance: Array, length: float) -> Array:
    return np.log1p(np.minimum(distance, length)) + np.maximum(distance - length, 0) / (1 + length)


def _untail(warped: Array, length: float) -> Array:
    knee = np.log1p(length)
    return np.expm1(np.minimum(warped, knee)) + np.maximum(warped - knee, 0) * (1 + length)
