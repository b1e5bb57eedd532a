"""Made-up reactions whose optimum each seed draws anew. Every way of defining one meets the same yields."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
import optuna

from telescope_app.domain.definition import Point

Fields = dict[str, Any]


def _real(name: str, **more: Any) -> Fields:
    return {"name": name, "type": "float", "low": 0, "high": 1, **more}


def _labels(name: str, values: list[str]) -> Fields:
    return {"name": name, "type": "categorical", "values": values}


class Problem(ABC):
    """The best yield is 100, so regret is in points of yield."""

    ways: tuple[str, ...]  # to define it for Telescope: first with the field made for it, and then without

    @abstractmethod
    def fields(self, way: str) -> Fields:
        """Return the definition's parameters and constraints."""

    @abstractmethod
    def ask(self, trial: optuna.Trial) -> Point:
        """Return a point, asked for as a user of Optuna would."""

    @abstractmethod
    def result(self, point: Point) -> float:
        """Return the yield, without noise."""

    @abstractmethod
    def recipe(self, point: Point) -> Hashable:
        """Return a value that two points share if they are the same run at the bench."""


class Branches(Problem):
    """Three routes have two settings each, and share the concentration, the time and an optional additive."""

    ways = ("when", "dummy values", "pinned by rules")
    ROUTES = (("thermal", "T", "pressure"), ("photo", "wavelength", "power"), ("electro", "current", "electrolyte"))
    ADDITIVES = ("none", "LiCl", "KF")
    WIDTH = 0.5  # of each peak, in ranges

    def __init__(self, seed: int) -> None:
        rng, routes = np.random.default_rng([seed, 0]), [route for route, *_ in self.ROUTES]
        self._whens = {name: f"route == '{route}'" for route, *names in self.ROUTES for name in names}
        self._whens["amount"] = "additive != 'none'"
        self._peaks = {name: rng.uniform(0.1, 0.9) for name in ("concentration", "time", *self._whens)}
        self._heights = dict(zip(routes, rng.permutation([1, 0.85, 0.7]).tolist(), strict=True))
        self._heights |= dict(zip(self.ADDITIVES, rng.permutation([1, 0.9, 0.8]).tolist(), strict=True))

    def fields(self, way: str) -> Fields:
        shared = [_labels("route", [route for route, *_ in self.ROUTES]), _labels("additive", [*self.ADDITIVES])]
        own = [_real(name, when=when if way == "when" else None) for name, when in self._whens.items()]
        pins = [{"expression": f"{when} or {name} == 0"} for name, when in self._whens.items()]
        parameters = [*shared, _real("concentration"), _real("time"), *own]
        return {"parameters": parameters, "constraints": pins if way == "pinned by rules" else []}

    def ask(self, trial: optuna.Trial) -> Point:
        point: Point = {
            "route": trial.suggest_categorical("route", [route for route, *_ in self.ROUTES]),
            "additive": trial.suggest_categorical("additive", self.ADDITIVES),
        }
        return point | {name: trial.suggest_float(name, 0, 1) for name in self._used(point)}

    def result(self, point: Point) -> float:
        miss = sum((float(point[name]) - self._peaks[name]) ** 2 for name in self._used(point))
        height = self._heights[str(point["route"])] * self._heights[str(point["additive"])]
        return float(100 * height * np.exp(-miss / (2 * self.WIDTH**2)))

    def recipe(self, point: Point) -> Hashable:
        return point["route"], point["additive"], *(point[name] for name in self._used(point))

    def _used(self, point: Point) -> list[str]:
        own = next(names for route, *names in self.ROUTES if route == point["route"])
        return ["concentration", "time", *own] + ["amount"] * (point["additive"] != "none")


class Slots(Problem):
    """Slots each hold one of several reagents at one of four doses. The yield depends on two traits of the sum."""

    ways = ("interchangeable", "nothing said", "sorted by a rule")
    DOSES = (1, 2, 3, 4)

    def __init__(self, seed: int, slots: int, reagents: int) -> None:
        rng = np.random.default_rng([seed, slots])
        self._slots = [[f"reagent_{index}", f"dose_{index}"] for index in range(slots)]
        self._traits = {f"R{index}": rng.standard_normal(2) for index in range(reagents)}
        recipes = combinations_with_replacement(product(self._traits, self.DOSES), slots)
        sums = np.array([sum(dose * self._traits[label] for label, dose in recipe) for recipe in recipes])
        self._ideal, self._width = sums[rng.integers(len(sums))], sums.std(axis=0) / 2

    def fields(self, way: str) -> Fields:
        dose = {"type": "ordinal", "values": [*self.DOSES]}
        parameters = [each for a, b in self._slots for each in (_labels(a, [*self._traits]), dose | {"name": b})]
        constraints = {
            "interchangeable": [{"interchangeable": self._slots}],
            "nothing said": [],
            "sorted by a rule": [{"expression": " >= ".join(name for _, name in self._slots)}],
        }
        return {"parameters": parameters, "constraints": constraints[way]}

    def ask(self, trial: optuna.Trial) -> Point:
        point: Point = {name: trial.suggest_categorical(name, [*self._traits]) for name, _ in self._slots}
        return point | {name: trial.suggest_int(name, self.DOSES[0], self.DOSES[-1]) for _, name in self._slots}

    def result(self, point: Point) -> float:
        total = sum(float(point[dose]) * self._traits[str(point[label])] for label, dose in self._slots)
        return float(100 / (1 + np.sum(((total - self._ideal) / self._width) ** 2)))

    def recipe(self, point: Point) -> Hashable:
        return tuple(sorted((point[label], point[dose]) for label, dose in self._slots))


PROBLEMS = {
    "Branches": Branches,
    "Two slots": lambda seed: Slots(seed, slots=2, reagents=6),
    "Three slots": lambda seed: Slots(seed, slots=3, reagents=5),
}
