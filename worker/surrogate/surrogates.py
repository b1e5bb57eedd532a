"""Every model of an experiment, fitted from a snapshot."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from app.domain.definition import Definition, Point
from app.domain.jobs import Estimate, JobRefused, Measurement, Snapshot, Status
from worker.config import DEFAULTS
from worker.memory import Memory
from worker.space.axes import Array
from worker.space.space import Space, space_of
from worker.surrogate.config import Prior, SurrogateConfig
from worker.surrogate.hyperparameters import Hyperparameters
from worker.surrogate.outcome import OutcomeModel, fit_outcome
from worker.surrogate.pooling import pool
from worker.surrogate.warp import Preference

WIDEST_MODEL = 3_000  # encoded columns


@dataclass(frozen=True)
class Surrogates:
    definition: Definition
    space: Space
    outcomes: dict[str, OutcomeModel]  # an outcome that has no value yet has no model
    viability: OutcomeModel | None  # positive where a run can be made; None until one has proved infeasible

    def estimates(self, points: Array) -> list[dict[str, Estimate]]:
        columns = {name: model.estimate(points) for name, model in self.outcomes.items()}
        return [
            {name: Estimate(mean=mean[row], sd=sd[row]) for name, (mean, sd) in columns.items()}
            for row in range(len(points))
        ]

    def hyperparameters(self) -> dict[str, list[float]]:
        return {name: model.hyperparameters.to_vector().tolist() for name, model in self.outcomes.items()}

    def caveats(self) -> list[str]:
        notes = []
        for name in self.definition.outcome_names:
            if (model := self.outcomes.get(name)) is None:
                notes.append(f"No value of {name!r} has been observed yet, so it played no part in the choice.")
            elif model.points_left_out:
                kept = len(model.measured)
                notes.append(
                    f"The model of {name!r} holds {kept} of its {kept + model.points_left_out} distinct points: "
                    "the best ones, and a random sample of the rest."
                )
        return notes


def points_with(snapshot: Snapshot, status: Status) -> list[Point]:
    return [each.parameters for each in snapshot.measurements if each.status == status]


def _results(snapshot: Snapshot, outcome: str) -> list[Measurement]:
    """The measurements that say something about an outcome."""
    return [each for each in snapshot.measurements if each.status == "ok" and outcome in each.values]


def fit_surrogates(snapshot: Snapshot, config: SurrogateConfig = DEFAULTS) -> Surrogates:
    """A Gaussian process for each outcome that has a value, and one for where runs can be made."""
    definition, space = snapshot.definition, space_of(snapshot.definition)
    if len(space.owner) > WIDEST_MODEL:
        raise JobRefused("too_large", f"A model takes at most {WIDEST_MODEL} categories and other parameters in all.")
    # Limits and targets are judged on the likeliest fit's scale, so their predictions must come from it alone.
    directed = {each.name for each in definition.objectives if each.target is None}
    directed -= {each.name for each in definition.outcome_constraints}
    outcomes = {
        name: _fit(snapshot, space, name, config, infer_noise=definition.noise == "infer", averaged=name in directed)
        for name in definition.outcome_names
        if _results(snapshot, name)
    }
    if not outcomes:
        raise JobRefused("no_data", "There is no model yet. Observe at least one result first.")
    return Surrogates(definition, space, outcomes, _fit_viability(snapshot, space, config))


def fit_trend(snapshot: Snapshot, surrogates: Surrogates, config: SurrogateConfig = DEFAULTS) -> Surrogates | None:
    """The same models with the sole objective's ripples smoothed out; None unless they are finer than the data."""
    objective, *others = surrogates.definition.objectives
    continuous = np.array([axis.smooth for axis in surrogates.space.axes])
    model, count = surrogates.outcomes.get(objective.name), int(continuous.sum())
    if others or model is None or not count:
        return None
    lengthscale = math.exp(model.hyperparameters.log_lengthscales[continuous].mean())
    spacing = len(model.measured) ** (-1 / count)
    if lengthscale >= min(config.ripple_lengthscale * math.sqrt(count), spacing):
        return None
    shortest = continuous * config.trend_lengthscale * math.sqrt(count)
    trend = _fit(snapshot, surrogates.space, objective.name, config, infer_noise=True, shortest=shortest)
    return replace(surrogates, outcomes=surrogates.outcomes | {objective.name: trend})


def _fit(
    snapshot: Snapshot,
    space: Space,
    name: str,
    config: SurrogateConfig,
    *,
    infer_noise: bool,
    shortest: Array | float = 0.0,
    averaged: bool = False,
) -> OutcomeModel:
    rows = _results(snapshot, name)
    values = np.array([row.values[name] for row in rows], dtype=float)
    errors = np.array([row.errors.get(name, np.nan) for row in rows], dtype=float)
    return fit_outcome(
        space,
        pool(space.encode([row.parameters for row in rows]), values, errors),
        _preference(snapshot.definition, name),
        _prior(snapshot.definition, name, config),
        config,
        infer_noise=infer_noise,
        warm_start=_warm_start(snapshot, name),
        shortest=shortest,
        averaged=averaged,
    )


def _prior(definition: Definition, name: str, config: SurrogateConfig) -> Prior:
    if all(objective.name != name for objective in definition.objectives):
        return config.limit_prior
    return config.objective_prior(fmean(each.type == "categorical" for each in definition.parameters))


def _preference(definition: Definition, name: str) -> Preference:
    for objective in definition.objectives:
        if objective.name == name:
            keep_shape = objective.goal == "target" or len(definition.objectives) > 1
            return Preference(-1.0 if objective.goal == "minimize" else 1.0, objective.target, keep_shape)
    limits = {limit.op: limit.value for limit in definition.outcome_constraints if limit.name == name}
    if len(limits) == 2:
        return Preference(centre=sum(limits.values()) / 2, keep_shape=True)
    return Preference(-1.0 if "<=" in limits else 1.0)


def _warm_start(snapshot: Snapshot, name: str) -> Hyperparameters | None:
    stored = np.array(Memory.of(snapshot).hyperparameters.get(name, []))
    fits = len(stored) == len(snapshot.definition.parameters) + 3 and (np.abs(stored) < 50).all()
    return Hyperparameters.from_vector(stored) if fits else None


def _fit_viability(snapshot: Snapshot, space: Space, config: SurrogateConfig) -> OutcomeModel | None:
    rows = [each for each in snapshot.measurements if each.status != "failed"]
    labels = np.array([1.0 if row.status == "ok" else -1.0 for row in rows])
    if (labels > 0).all():
        return None
    pooled = pool(space.encode([row.parameters for row in rows]), labels, np.full(len(rows), np.nan))
    # Fitting the labels' sharp edge exactly would take a lengthscale too short to learn any trend.
    return fit_outcome(
        space, pooled, Preference(centre=0.0, keep_shape=True), config.limit_prior, config, infer_noise=True
    )
