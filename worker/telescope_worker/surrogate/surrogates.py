"""Every model of an experiment, fitted from a snapshot."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import Estimate, JobRefused, Snapshot, Status
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.config import DEFAULTS
from telescope_worker.memory import Memory
from telescope_worker.space.axes import Array
from telescope_worker.space.space import Space, space_of
from telescope_worker.surrogate.computed import through_formula
from telescope_worker.surrogate.config import Prior, SurrogateConfig
from telescope_worker.surrogate.exact import Formula, emulate
from telescope_worker.surrogate.fitting import Fitter
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.likelihood import Kernel
from telescope_worker.surrogate.observed import Observed, views_of
from telescope_worker.surrogate.outcome import OutcomeModel
from telescope_worker.surrogate.results import Results
from telescope_worker.surrogate.screening import believe, screen
from telescope_worker.surrogate.warp import Preference

WIDEST_MODEL = 3_000  # encoded columns


@dataclass(frozen=True)
class Surrogates:
    definition: Definition
    observed: Observed
    outcomes: dict[str, OutcomeModel]  # an outcome that has no value yet has no model
    formulas: dict[str, Formula]  # the outcomes that are known exactly; only an objective has a model too
    viability: OutcomeModel | None  # positive where a run can be made; None until one has proved infeasible

    @property
    def space(self) -> Space:
        return self.observed.space

    def estimates(self, points: Array) -> list[dict[str, Estimate]]:
        """What can be predicted at each point, for the assay that the point names and in that assay's units."""
        views, fidelity = np.zeros(len(points), dtype=int), self.definition.fidelity
        if fidelity:
            views[:] = views_of(self.definition, self.space.columns(points)[fidelity.parameter].tolist())
        estimates: list[dict[str, Estimate]] = [{} for _ in points]
        for view in np.unique(views).tolist():
            rows = np.flatnonzero(views == view)
            for name in self.definition.outcome_names:
                if known := self.formulas.get(name):
                    means, sds = known.predict(points[rows])[:2]
                elif model := self.outcomes.get(name):
                    means, sds = model.estimate(points[rows], view)
                else:
                    continue
                for row, mean, sd in zip(rows, means, sds, strict=True):
                    if math.isfinite(mean):
                        estimates[row][name] = Estimate(mean=mean, sd=sd)
        return estimates

    def hyperparameters(self) -> dict[str, list[float]]:
        return {name: model.hyperparameters.to_vector().tolist() for name, model in self.outcomes.items()}

    def is_measured(self, name: str) -> bool:
        """Whether the real assay has given this outcome, or it needs no measuring."""
        return len(self.outcomes[name].points) > 0 if name in self.outcomes else name in self.formulas

    def doubted(self) -> list[int]:
        """The positions of the measurements with a doubted value on which an objective or a limit rests."""
        names = {each for name in self.definition.deciding_names for each in inputs_of(self.definition, name)}
        models = [model for name, model in self.outcomes.items() if name in names]
        return sorted({doubt.origin for model in models for doubt in model.screened.doubts})

    def caveats(self) -> list[str]:
        """What a user should know about the models that chose a point."""
        notes = []
        for name in self.definition.deciding_names:
            if (model := self.outcomes.get(name)) is None:
                if name not in self.formulas:
                    notes.append(f"No value of {name!r} has been observed yet, so it played no part in the choice.")
            elif not len(model.points):
                others = (
                    "earlier campaigns"
                    if (model.screened.fit.pooled.view > self.observed.proxies).any()
                    else "cheaper assays"
                )
                notes.append(f"There is no real result for {name!r} yet, so the choice rests on {others}.")
            elif left_out := model.screened.points_left_out:
                kept = len(model.measured)
                notes.append(
                    f"The model of {name!r} holds {kept} of its {kept + left_out} distinct points: "
                    "the best ones, and a random sample of the rest."
                )
        return notes


def points_with(snapshot: Snapshot, status: Status) -> list[Point]:
    return [each.parameters for each in snapshot.measurements if each.status == status]


def fit_surrogates(snapshot: Snapshot, config: SurrogateConfig = DEFAULTS, *, thorough: bool = False) -> Surrogates:
    """A Gaussian process for each outcome that has a value, and one for where runs can be made.

    Unless `thorough`, an outcome that plays no part in a choice gets only a quick fit.
    """
    definition, space = snapshot.definition, space_of(snapshot.definition)
    if len(space.owner) > WIDEST_MODEL:
        raise JobRefused("too_large", f"A model takes at most {WIDEST_MODEL} categories and other parameters in all.")
    observed, stored = Observed.of(snapshot, space), Memory.of(snapshot).hyperparameters
    kernel = Kernel(space.owner, observed.stretch(config), config.limit_prior, config, len(observed.views))
    inputs = {name: inputs_of(definition, name) for name in definition.outcome_names}
    deciding = {each for name in definition.deciding_names for each in (name, *inputs[name])}
    formulas = {name: Formula(definition, space, name) for name in inputs if not inputs[name]}
    objectives, models = {each.name for each in definition.objectives}, dict[str, OutcomeModel]()
    for name in sorted(inputs, key=definition.formulas.__contains__):  # a formula's inputs come before it
        if (name in formulas and name not in objectives) or not len((results := observed.results(name)).values):
            continue
        own = replace(kernel, prior=_prior(definition, name, config))
        preference, is_quick = _preference(definition, name, results.values), not thorough and name not in deciding
        fitter = Fitter(own, preference, definition.noise == "infer", observed.proxies, is_quick)
        start = Hyperparameters.stored(stored.get(name, []), own.parameters, 0 if name in formulas else own.views)
        if name in formulas:
            models[name] = emulate(formulas[name], fitter, results, start)
        else:
            ingredients = {each: models[each] for each in inputs[name] if each in models}
            models[name] = _fit_outcome(definition, name, fitter, results, start, list(ingredients.values()))
            if len(ingredients) == len(inputs[name]):
                models[name] = through_formula(models[name], Formula(definition, space, name), ingredients)
    if not models:
        raise JobRefused("no_data", "There is no model yet. Observe at least one result first.")
    outcomes = {name: models[name] for name in inputs if name in models}
    return Surrogates(definition, observed, outcomes, formulas, _fit_viability(observed, kernel))


def fit_trend(surrogates: Surrogates) -> Surrogates | None:
    """The same models with the sole objective's ripples smoothed out; None unless they are finer than the data."""
    objective, *others = surrogates.definition.objectives
    continuous = np.array([axis.smooth for axis in surrogates.space.axes])
    model, count = surrogates.outcomes.get(objective.name), int(continuous.sum())
    if others or model is None or not count or not len(model.points) or objective.name in surrogates.formulas:
        return None
    kernel, config = model.fitter.kernel, model.fitter.kernel.config
    lengthscale = math.exp(model.hyperparameters.log_lengthscales[continuous].mean())
    if lengthscale >= min(config.ripple_lengthscale * math.sqrt(count), len(model.points) ** (-1 / count)):
        return None
    shortest = continuous * config.trend_lengthscale * math.sqrt(count)
    fitter = replace(model.fitter, kernel=replace(kernel, shortest=shortest), infer_noise=True)
    screened = replace(model.screened, fit=fitter.fit(model.screened.fit.pooled, model.hyperparameters))
    trend = OutcomeModel.of(fitter, screened, model.ensemble.limits)
    return replace(surrogates, outcomes=surrogates.outcomes | {objective.name: trend})


def _fit_outcome(
    definition: Definition,
    name: str,
    fitter: Fitter,
    results: Results,
    warm_start: Hyperparameters | None,
    ingredients: list[OutcomeModel],
) -> OutcomeModel:
    """A computed outcome is believed just where its `ingredients` are, since a formula may well have cliffs."""
    limits = definition.range_of(name)
    if ingredients:
        believed = ~np.isin(results.origin, [doubt.origin for each in ingredients for doubt in each.screened.doubts])
        results = results[believed] if believed.any() else results
        confirmed = np.isin(results.origin, [origin for each in ingredients for origin in each.screened.confirmed])
        screened = believe(fitter, results, warm_start, confirmed)
    else:
        screened = screen(fitter, results, limits, warm_start)
    # Limits and targets are judged on the likeliest fit's scale, so their predictions must come from it alone.
    is_directed = any(each.name == name and each.target is None for each in definition.objectives)
    is_limited = any(each.name == name for each in definition.outcome_constraints)
    return OutcomeModel.of(fitter, screened, limits, averaged=is_directed and not is_limited)


def _prior(definition: Definition, name: str, config: SurrogateConfig) -> Prior:
    if name in definition.deciding_names and all(objective.name != name for objective in definition.objectives):
        return config.limit_prior
    assay = definition.fidelity and definition.fidelity.parameter
    return config.objective_prior(
        fmean([each.type == "categorical" for each in definition.parameters if each.name != assay] or [0])
    )


def _preference(definition: Definition, name: str, values: Array) -> Preference:
    for objective in definition.objectives:
        if objective.name == name:
            keep_shape = objective.goal == "target" or len(definition.objectives) > 1
            return Preference(-1.0 if objective.goal == "minimize" else 1.0, objective.target, keep_shape)
    limits = {limit.op: limit.value for limit in definition.outcome_constraints if limit.name == name}
    if len(limits) == 1:
        return Preference(-1.0 if "<=" in limits else 1.0)
    return Preference(centre=fmean(limits.values()) if limits else float(np.median(values)), keep_shape=True)


def _fit_viability(observed: Observed, kernel: Kernel) -> OutcomeModel | None:
    if all(each.status == "ok" for each in observed.measurements):
        return None
    # Fitting the labels' sharp edge exactly would take a lengthscale too short to learn any trend, so it is noise.
    fitter = Fitter(replace(kernel, views=0), Preference(centre=0.0, keep_shape=True))
    return OutcomeModel.of(fitter, believe(fitter, observed.viability()))
