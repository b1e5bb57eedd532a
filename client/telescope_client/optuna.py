"""Telescope as the sampler of an Optuna study.

study = optuna.create_study(sampler=TelescopeSampler(client, seed=0))
"""

import copy
import hashlib
import json
import re
import threading
from collections.abc import Sequence
from datetime import UTC
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.search_space import intersection_search_space
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from telescope_client._client import Client
from telescope_client._connection import jsonable, log
from telescope_client._errors import BudgetSpent, SpaceExhausted, TelescopeError
from telescope_client._experiment import Experiment
from telescope_client._studies import Space, Translation

__all__ = ["TelescopeSampler"]


class TelescopeSampler(BaseSampler):
    """Chooses the parameters that all completed trials share. The study stays the record, and the server mirrors it.

    Args:
        client: The server, which may be `Client.local`.
        seed: Of the experiment, and of the default independent sampler.
        independent_sampler: For the first trial, and for parameters that only some trials have. By default, random.
        fields: More of the experiment's definition, such as `budget`, `noise` or `strategy`.
    """

    def __init__(
        self, client: Client, *, seed: int | None = None, independent_sampler: BaseSampler | None = None, **fields: Any
    ) -> None:
        if derived := sorted(fields.keys() & {"name", "parameters", "objectives", "outcome_constraints"}):
            raise TypeError(f"`{derived[0]}` is taken from the study, and cannot be given.")
        self._client, self._seed, self._fields = client, seed, fields
        self._independent = independent_sampler or RandomSampler(seed)
        self._mirrors: dict[str, _Mirror] = {}
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_mirrors": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def experiment(self, study: Study) -> Experiment:
        """The study's experiment, brought up to date. Its `url` is the dashboard's page."""
        trials = _trials(study)
        if not (space := _shared_space(trials)):
            raise ValueError("The study has no experiment until its completed trials share a parameter.")
        return self._mirror(study, trials, space).experiment

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Space:
        return _shared_space(_trials(study))

    def sample_relative(self, study: Study, trial: FrozenTrial, search_space: Space) -> dict[str, Any]:
        if not search_space:
            return {}
        trials = _trials(study)
        mirror = self._mirror(study, trials, search_space)
        try:
            suggestion = mirror.experiment.ask(client_id=_identity(trials[trial.number]))
        except (BudgetSpent, SpaceExhausted) as end:
            log.warning("Trial %d is left to the independent sampler. %s", trial.number, end.detail)
            return {name: self.sample_independent(study, trial, name, each) for name, each in search_space.items()}
        return mirror.translation.to_params(suggestion.parameters)

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        return self._independent.sample_independent(study, trial, param_name, param_distribution)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        self._independent.before_trial(study, trial)

    def after_trial(self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None) -> None:
        self._independent.after_trial(study, trial, state, values)
        trials = _trials(study)
        finished = copy.copy(trials[trial.number])  # Optuna stores its end only after this call
        finished.state, finished.values = state, values
        trials = [*trials[: trial.number], finished, *trials[trial.number + 1 :]]
        if space := _shared_space(trials):
            self._mirror(study, trials, space)

    def reseed_rng(self) -> None:
        self._independent.reseed_rng()

    def _mirror(self, study: Study, trials: list[FrozenTrial], space: Space) -> "_Mirror":
        """Its name follows from the study alone, so every worker and every later run finds the same experiment."""
        translation = Translation(_whole(study), trials, space)
        definition = translation.definition | self._fields
        first = next((_identity(trial) for trial in trials if trial.datetime_start), None)  # names are often reused
        name = _name(study.study_name, json.dumps([first, definition], sort_keys=True, default=jsonable))
        with self._lock:
            if name not in self._mirrors:
                self._mirrors[name] = _Mirror(self._open(name, definition), translation)
            self._mirrors[name].catch_up(trials)
            return self._mirrors[name]

    def _open(self, name: str, definition: dict[str, Any]) -> Experiment:
        try:
            experiment = self._client.create_experiment(name, **definition, seed=self._seed)
        except TelescopeError as error:
            if error.code != "definition_conflict":
                raise
            experiment = self._client.experiment(name)  # made by a worker with another seed
        log.info("The study's dashboard is at %s", experiment.url)
        return experiment


class _Mirror:
    """An experiment, and which trials it has been told of."""

    def __init__(self, experiment: Experiment, translation: Translation) -> None:
        self.experiment, self.translation = experiment, translation
        self._told = {each.metadata.get("trial") for each in experiment.observations()}

    def catch_up(self, trials: list[FrozenTrial]) -> None:
        news = [trial for trial in trials if trial.state.is_finished() and _identity(trial) not in self._told]
        pending = {each.client_id: each for each in self.experiment.suggestions("pending")} if news else {}
        for trial in news:
            identity = _identity(trial)
            suggestion, point = pending.get(identity), self.translation.to_point(trial)
            status, values = self.translation.to_result(trial)
            if suggestion or len(point) == len(self.translation.space):
                try:
                    self.experiment.tell(
                        suggestion or {},
                        values,
                        parameters=point,
                        status=status,
                        metadata={"trial": identity, "state": trial.state.name},
                        idempotency_key=identity,
                    )
                except TelescopeError as error:
                    if error.code != "idempotency_key_reused":  # another worker was first
                        raise
            self._told.add(identity)


def _whole(study: Study) -> Study:
    """Under the Hyperband pruner, a sampler is given a view of one bracket."""
    return getattr(study, "_study", study)


def _trials(study: Study) -> list[FrozenTrial]:
    return _whole(study).get_trials(deepcopy=False)


def _shared_space(trials: list[FrozenTrial]) -> Space:
    return {name: each for name, each in intersection_search_space(trials).items() if not each.single()}


def _identity(trial: FrozenTrial) -> str:
    """Copies of a study go on with the same numbers, so the time tells their trials apart."""
    started = trial.datetime_start
    return f"{trial.number} at {started.astimezone(UTC).isoformat()}" if started else str(trial.number)


def _name(study_name: str, identity: str) -> str:
    stem = re.sub(r"^no-name-.*|[^A-Za-z0-9._-]+", "-", study_name).strip("._-")[:80] or "study"
    return f"{stem}-{hashlib.sha256(f'{study_name} {identity}'.encode()).hexdigest()[:12]}"
