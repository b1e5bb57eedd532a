"""How far suggestions keep from infeasible and abandoned runs, in the unit cube."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Config:
    fence_radius: float = 0.25
    fence_ratio: float = 1.5
    abandoned_radius: float = 0.09


DEFAULTS = Config()
