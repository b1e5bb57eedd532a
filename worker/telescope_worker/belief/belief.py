"""The belief about every measured outcome of an experiment. A formula is never modelled: it is part of the goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

import numpy as np

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import JobRefused, Measurement, Snapshot
from telescope_app.domain.limits import WIDEST_MODEL
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.belief.fitting import SCOUTED_POINTS, Fitter
from telescope_worker.belief.foreknowledge import Foreknowledge
from telescope_worker.belief.outcome import OutcomeBelief
from telescope_worker.belief.pairs import Metric
from telescope_worker.belief.pooling import Results, places_of
from telescope_worker.belief.priors import Model
from telescope_worker.belief.screening import believe, screen
from telescope_worker.belief.warp import Preference
from telescope_worker.campaign import WarmStart
from telescope_worker.readings import foretold
from telescope_worker.space.axes import Array
from telescope_worker.space.space import Space, space_of
from telescope_worker.variations import has_variations


@dataclass(frozen=True)
class Belief:
    snapshot: Snapshot
    space: Space
    metric: Metric
    X: Array  # the encoded point of each of the snapshot's measurements
    outcomes: dict[str, OutcomeBelief]  # without any of which nothing is known yet
    viability: OutcomeBelief | None  # positive where a run can be made; None until one has proved infeasible

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        definition, space = snapshot.definition, space_of(snapshot.definition)
        if len(space.owner) > WIDEST_MODEL:
            detail = f"A model takes at most {WIDEST_MODEL} categories and other parameters in all."
            raise JobRefused("too_large", detail)
        runs, X = snapshot.measurements, space.encode([each.parameters for each in snapshot.measurements])
        metric = Metric.of(space, X[[each.status != "failed" for each in runs]])
        stored, ends, outcomes = WarmStart.of(snapshot).hyperparameters, foretold(snapshot), {}
        for name in definition.reported_names:
            values = np.array([each.values.get(name, math.nan) if each.status == "ok" else math.nan for each in runs])
            preference = _preference(definition, name, values[~np.isnan(values)])
            known = Foreknowledge.of(snapshot, name, space, preference.sign)
            if known is None and np.isnan(values).all():
                continue
            is_limit = name in _inputs(definition, definition.deciding_names) - _objective_inputs(definition)
            model = Model.of(metric, is_table=snapshot.candidates is not None, is_limit=is_limit, foreknowledge=known)
            fitter = Fitter(model, preference, definition.noise == "infer")
            # Among few results the fit depends on them alone, so that an ask and a prediction agree to the last digit.
            start = np.array(stored[name]) if name in stored and len(runs) > SCOUTED_POINTS else None
            screened = screen(fitter, _results(model, X, runs, name, values), definition.range_of(name), start)
            ended = _results(model, space.encode([each.parameters for each in ends]), ends, name)
            outcomes[name] = OutcomeBelief.of(fitter, screened, definition.range_of(name), ended)
        return cls(snapshot, space, metric, X, outcomes, _viability(snapshot, metric, X))

    @property
    def definition(self) -> Definition:
        return self.snapshot.definition

    @property
    def worked(self) -> Array:
        """The encoded points of the runs that worked."""
        return self.X[[each.status == "ok" for each in self.snapshot.measurements]]

    def knows(self, name: str) -> bool:
        """Whether a measured or computed outcome can be predicted on the real assay."""
        inputs = inputs_of(self.definition, name)
        return all(each in self.outcomes and self.outcomes[each].has_units() for each in inputs)

    def doubted(self) -> list[int]:
        """Return the positions of the measurements with a doubted value on which an objective or a limit rests."""
        names = _inputs(self.definition, self.definition.deciding_names) & self.outcomes.keys()
        return sorted({doubt.origin for name in names for doubt in self.outcomes[name].doubts})

    def grounds(self) -> list[str]:
        """Say on what the belief rests for each deciding outcome that has no real result yet."""
        notes = []
        for name, outcome in self.outcomes.items():
            if not len(outcome.points) and name in _inputs(self.definition, self.definition.deciding_names):
                known = outcome.process.model.foreknowledge
                grounds = ([known.description] if known else []) + ["cheaper assays"] * bool(len(outcome.pooled.mean))
                size = ", whose scale may not be the true one" if known and not known.recollection else ""
                basis = " and on ".join(grounds[::-1])
                notes.append(f"There is no real result for {name!r} yet, so this rests on {basis}{size}.")
        return notes

    def caveats(self) -> list[str]:
        """Return all that a user should know about the belief behind an answer."""
        notes, deciding = self.grounds(), _inputs(self.definition, self.definition.deciding_names)
        for name in (name for name in self.definition.reported_names if name in deciding):
            if (outcome := self.outcomes.get(name)) is None:
                notes.append(f"No value of {name!r} has been observed yet, so it played no part in the choice.")
            elif outcome.points_left_out:
                kept = len(outcome.measured)
                notes.append(
                    f"The model of {name!r} holds {kept} of its {kept + outcome.points_left_out} distinct points: "
                    "the best ones, and a random sample of the rest."
                )
        return notes


def has_foreknowledge(snapshot: Snapshot) -> bool:
    """Tell whether sources or an `expected` say something of every input of the objectives, before any result."""
    space, names = space_of(snapshot.definition), _objective_inputs(snapshot.definition)
    return bool(names) and all(Foreknowledge.of(snapshot, name, space, 1.0) for name in names)


def _inputs(definition: Definition, names: Sequence[str]) -> set[str]:
    return {each for name in names for each in inputs_of(definition, name)}


def _objective_inputs(definition: Definition) -> set[str]:
    return _inputs(definition, [each.name for each in definition.objectives])


def _results(model: Model, X: Array, runs: Sequence[Measurement], name: str, values: Array | None = None) -> Results:
    values = np.array([each.values.get(name, math.nan) for each in runs], dtype=float) if values is None else values
    errors = np.array([each.errors.get(name, math.nan) for each in runs], dtype=float)
    return Results(X, model.task_of(X), places_of(X), np.arange(len(X)), values, errors)[~np.isnan(values)]


def _preference(definition: Definition, name: str, values: Array) -> Preference:
    """Return which values are good. Only an outcome that is judged by its order alone may have poor ones compressed."""
    varies = has_variations(definition)
    for objective in definition.objectives:
        if objective.name == name:
            keep_shape = objective.goal == "target" or len(definition.objectives) > 1 or varies
            return Preference(-1.0 if objective.goal == "minimize" else 1.0, objective.target, keep_shape)
    limits = definition.tightest_limits(name)
    if len(limits) == 1:
        return Preference(-1.0 if "<=" in limits else 1.0, keep_shape=varies)
    return Preference(centre=fmean(limits.values() or [np.median(values) if len(values) else 0.0]), keep_shape=True)


def _viability(snapshot: Snapshot, metric: Metric, X: Array) -> OutcomeBelief | None:
    """Fit 1 for each run that worked, and -1 for each infeasible one. The edge between them passes for noise."""
    signs = np.array([{"ok": 1.0, "infeasible": -1.0}.get(each.status, math.nan) for each in snapshot.measurements])
    if not (signs < 0).any():
        return None
    model = Model.of(metric, is_table=snapshot.candidates is not None, is_limit=True, has_tasks=False)
    fitter = Fitter(model, Preference(centre=0.0, keep_shape=True))
    return OutcomeBelief.of(fitter, believe(fitter, _results(model, X, snapshot.measurements, "", signs)))
