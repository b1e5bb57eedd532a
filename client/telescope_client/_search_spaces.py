"""Finds the search space of an Optuna study, which only its trials reveal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

Distributions = dict[str, BaseDistribution]

_MOST_BRANCHES = 10  # a parameter with more values would seem to explain any other's absence for many trials


@dataclass(frozen=True)
class Branch:
    """Where a conditional parameter exists: at these values of another, in Optuna's internal representation."""

    parent: str
    values: frozenset[float]


@dataclass(frozen=True)
class SearchSpace:
    distributions: Distributions  # each as the newest trial has it, so that a changed range is followed
    branches: dict[str, Branch]
    pinned: dict[str, Any]  # the parameters whose newest range is a single value

    def params_of(self, trial: FrozenTrial) -> dict[str, Any]:
        return {name: trial.params[name] for name, each in self.distributions.items() if _has(trial, name, each)}

    def covers(self, trial: FrozenTrial) -> bool:
        """Tell whether the trial has every parameter of its branch. One that ended early may not."""
        params = self.params_of(trial)
        return all(name in params for name in self.distributions if self.is_sure_to_exist(name, params))

    def is_sure_to_exist(self, name: str, params: Mapping[str, Any]) -> bool:
        """Tell whether every trial with these values has the parameter."""
        if (branch := self.branches.get(name)) is None:
            return True
        if branch.parent not in params or not self.is_sure_to_exist(branch.parent, params):
            return False
        return self.distributions[branch.parent].to_internal_repr(params[branch.parent]) in branch.values


def find_search_space(trials: list[FrozenTrial], refused: set[tuple[str, BaseDistribution]]) -> SearchSpace:
    """Take the parameters that every completed trial has, and those whose presence one earlier choice decides."""
    completed = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    newest = {name: (each, trial.params[name]) for trial in trials for name, each in trial.distributions.items()}
    ranges = {name: each for trial in trials for name, each in trial.distributions.items() if not each.single()}
    distributions: Distributions = {}
    branches = {}
    for name, distribution in ranges.items():
        having = [trial for trial in completed if _has(trial, name, distribution)]
        lacking = [trial for trial in completed if not _has(trial, name, distribution)]
        if not having or (name, distribution) in refused:
            continue
        if lacking:
            if (branch := _branch(distributions, having, lacking)) is None:
                continue
            branches[name] = branch
        distributions[name] = distribution
    pinned = {name: value for name, (each, value) in newest.items() if each.single() and name in distributions}
    return SearchSpace(dict(sorted(distributions.items())), branches, pinned)


def _branch(earlier: Distributions, having: list[FrozenTrial], lacking: list[FrozenTrial]) -> Branch | None:
    """Of the parameters whose values tell the two groups of trials apart, take the one that needs the fewest."""
    found = []
    for name, distribution in earlier.items():
        if _is_a_small_choice(distribution) and all(_has(trial, name, distribution) for trial in having):
            inside = frozenset(_value(trial, name) for trial in having)
            outside = {_value(trial, name) for trial in lacking if _has(trial, name, distribution)}
            if outside and inside.isdisjoint(outside):
                found.append((len(inside) + len(outside), Branch(name, inside)))
    return min(found, key=lambda each: each[0])[1] if found else None


def _is_a_small_choice(distribution: BaseDistribution) -> bool:
    if isinstance(distribution, IntDistribution):
        return (distribution.high - distribution.low) // distribution.step < _MOST_BRANCHES
    return isinstance(distribution, CategoricalDistribution) and len(distribution.choices) <= _MOST_BRANCHES


def _has(trial: FrozenTrial, name: str, distribution: BaseDistribution) -> bool:
    """Tell whether the trial has this parameter, in any range."""
    own: Any = trial.distributions.get(name)
    if isinstance(distribution, CategoricalDistribution):
        return own == distribution
    return type(own) is type(distribution)


def _value(trial: FrozenTrial, name: str) -> float:
    return trial.distributions[name].to_internal_repr(trial.params[name])
