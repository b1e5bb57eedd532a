"""Telescope as the sampler of an Optuna study.

study = optuna.create_study(sampler=TelescopeSampler(client, seed=0))
"""

import copy
import hashlib
import json
import re
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, PartialFixedSampler, RandomSampler
from optuna.samplers._base import _process_constraints_after_trial
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from telescope_client._client import Client
from telescope_client._connection import log
from telescope_client._encoding import jsonable
from telescope_client._errors import TelescopeError
from telescope_client._experiment import Experiment
from telescope_client._mirrors import Mirror
from telescope_client._search_spaces import Distributions, find_search_space
from telescope_client._studies import Translation, identity

__all__ = ["TelescopeSampler"]

T = TypeVar("T")
# Sampling at random through these would spend the study's trials on a fault that someone can mend.
_OUT_OF_REACH = ("unavailable", "unauthorized", "forbidden", "unexpected_answer", "cannot_start", "no_worker")


class TelescopeSampler(BaseSampler):
    """Chooses a study's parameters with Telescope. The study stays the record, and the server mirrors it.

    Args:
        client: The server, which may be `Client.local`.
        seed: Of the experiment, and of the default independent sampler.
        independent_sampler: For the first trial, and for whatever else the server cannot choose. By default, random.
        constraints_func: As for Optuna's own samplers, it gives a trial's constraints, which are met at 0 or less.
        fields: More of the experiment's definition, such as `budget`, `noise` or `strategy`.
    """

    _constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None

    def __init__(
        self,
        client: Client,
        *,
        seed: int | None = None,
        independent_sampler: BaseSampler | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        **fields: Any,
    ) -> None:
        if derived := sorted(fields.keys() & {"name", "parameters", "objectives", "outcome_constraints"}):
            raise TypeError(f"`{derived[0]}` is taken from the study, and cannot be given.")
        self._client, self._seed, self._fields = client, seed, fields
        self._independent, self._constraints_func = independent_sampler or RandomSampler(seed), constraints_func
        self._forget()
        self._check(objectives=1)

    def _forget(self) -> None:
        """Start without what can be learnt again from the study and the server, and so is not pickled."""
        self._mirrors: dict[str, Mirror] = {}
        self._refused: set[tuple[str, BaseDistribution]] = set()
        self._most_objectives_checked = 0
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_client", "_seed", "_fields", "_independent", "_constraints_func")
        return {name: getattr(self, name) for name in kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._forget()

    def experiment(self, study: Study) -> Experiment:
        """Bring the study's experiment up to date, and return it. Its `url` is the dashboard's page."""
        found = self._with_experiment(study, _trials(study), lambda each, _: self._client.experiment(each.name))
        if found is None:
            raise ValueError("The study has no experiment until its completed trials share a parameter.")
        return found

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        self._check(len(_whole(study).directions))
        self._independent.before_trial(study, trial)

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Distributions:
        return find_search_space(_trials(study), self._refused).distributions

    def sample_relative(self, study: Study, trial: FrozenTrial, search_space: Distributions) -> dict[str, Any]:
        if not search_space:
            return {}
        trials = _trials(study)
        stored = trials[trial.number]

        def ask(experiment: Experiment, translation: Translation) -> dict[str, Any]:
            fixed = translation.to_fixed(translation.space.pinned | _fixed_params(study, stored))
            return translation.to_params(experiment.ask(fixed=fixed, client_id=identity(stored)).parameters)

        if _keeps_failing(trials):
            reason = "The last two failed. If their settings are to blame, return infinity, and those will be avoided."
        else:
            try:
                params = self._with_experiment(study, trials, ask) or {}
                return {name: value for name, value in params.items() if name in search_space}
            except TelescopeError as error:
                if error.code in _OUT_OF_REACH:
                    raise
                reason = error.detail
        log.warning("Trial %d is left to the independent sampler. %s", trial.number, reason)
        return {name: self.sample_independent(study, trial, name, each) for name, each in search_space.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        return self._independent.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None) -> None:
        if self._constraints_func:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)
        self._independent.after_trial(study, trial, state, values)
        trials = _trials(study)
        finished = copy.copy(trials[trial.number])  # Optuna stores its end only after this call
        finished.state, finished.values = state, values
        try:
            self._with_experiment(study, [*trials[: trial.number], finished, *trials[trial.number + 1 :]], _nothing)
        except TelescopeError as error:  # the study has the trial, so the next ask tells it or meets the same fault
            log.warning("The server has not been told of trial %d. %s", trial.number, error.detail)

    def reseed_rng(self) -> None:
        self._independent.reseed_rng()

    def _check(self, objectives: int) -> None:
        """Refuse what can be known before a trial is paid for.

        The server never stores a definition without parameters, but its refusal lists the other faults too.
        """
        if objectives <= self._most_objectives_checked:
            return
        goals = [{"name": f"value_{index}", "goal": "minimize"} for index in range(objectives)]
        try:
            self._client.create_experiment("study", [], goals, seed=self._seed, **self._fields)
        except TelescopeError as error:
            if error.code != "invalid_input":
                raise
            if faults := [f"{field}: {message}" for field, message in error.errors if field != "parameters"]:
                raise ValueError(f"Telescope cannot take this study. {' '.join(faults)}") from None
        self._most_objectives_checked = objectives

    def _with_experiment(
        self, study: Study, trials: list[FrozenTrial], act: Callable[[Experiment, Translation], T]
    ) -> T | None:
        """Act on the study's experiment once it is up to date, or return None if the study has no search space yet.

        An experiment that was deleted is made again, and a parameter that the server refuses is left out.
        """
        was_deleted = False
        while (space := find_search_space(trials, self._refused)).distributions:
            translation = Translation(_whole(study), trials, space)
            name = _name(study, trials, translation.structure | self._fields)
            try:
                return act(self._mirror(name, translation, trials).experiment, translation)
            except TelescopeError as error:
                if error.code == "not_found" and not was_deleted:
                    was_deleted = True
                    self._mirrors.pop(name, None)
                elif not self._leave_out_refused(space.distributions, error):
                    raise
        return None

    def _leave_out_refused(self, distributions: Distributions, error: TelescopeError) -> bool:
        parameters, any_named = list(distributions.items()), False
        for field, message in error.errors:
            if named := re.match(r"parameters\[(\d+)]", field):
                self._refused.add(parameter := parameters[int(named[1])])
                log.warning("%r is left to the independent sampler. %s", parameter[0], message)
                any_named = True
        return any_named

    def _mirror(self, name: str, translation: Translation, trials: list[FrozenTrial]) -> Mirror:
        with self._lock:
            mirror = self._mirrors.get(name) or Mirror(self._open(name, translation))
            self._mirrors[name] = mirror
            mirror.catch_up(translation, trials)
            return mirror

    def _open(self, name: str, translation: Translation) -> Experiment:
        try:
            experiment = self._client.create_experiment(name, **translation.definition, **self._fields, seed=self._seed)
        except TelescopeError as error:
            if error.code != "definition_conflict":
                raise
            experiment = self._client.experiment(name)  # it was made with another seed, or with earlier ranges
        log.info("The study's experiment is %s", name)
        return experiment


def _nothing(*_: object) -> None:
    pass


def _whole(study: Study) -> Study:
    """Give the study itself. Under the Hyperband pruner, a sampler is given a view of one bracket."""
    return getattr(study, "_study", study)


def _trials(study: Study) -> list[FrozenTrial]:
    return _whole(study).get_trials(deepcopy=False)


def _keeps_failing(trials: list[FrozenTrial]) -> bool:
    """Tell whether to try elsewhere. A failure teaches the model nothing, so it might offer one point for ever."""
    return [trial.state for trial in trials if trial.state.is_finished()][-2:] == [TrialState.FAIL] * 2


def _fixed_params(study: Study, trial: FrozenTrial) -> dict[str, Any]:
    """Collect the values of `enqueue_trial` and of any `PartialFixedSampler`, which Optuna hides from its samplers."""
    fixed, sampler = trial.system_attrs.get("fixed_params", {}) | trial.params, _whole(study).sampler
    while isinstance(sampler, PartialFixedSampler):
        fixed, sampler = sampler._fixed_params | fixed, sampler._base_sampler
    return fixed


def _name(study: Study, trials: list[FrozenTrial], structure: dict[str, Any]) -> str:
    """Name the experiment by the study alone, so that every worker and every later run finds the same one."""
    first = next((identity(trial) for trial in trials if trial.datetime_start), None)  # studies' names are often reused
    essence = json.dumps([study.study_name, first, structure], sort_keys=True, default=jsonable)
    stem = re.sub(r"^no-name-.*|[^A-Za-z0-9._-]+", "-", study.study_name).strip("._-")[:80] or "study"
    return f"{stem}-{hashlib.sha256(essence.encode()).hexdigest()[:12]}"
