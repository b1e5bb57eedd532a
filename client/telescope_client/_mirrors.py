"""Keeps an experiment up to date with an Optuna study."""

from optuna.trial import FrozenTrial

from telescope_client._connection import log
from telescope_client._errors import TelescopeError
from telescope_client._experiment import Experiment
from telescope_client._studies import Translation, identity
from telescope_client._types import Json, Suggestion

_ANOTHER_WORKER_WAS_FIRST = ("idempotency_key_reused", "already_observed")


class Mirror:
    """An experiment, and what it has been told of the study."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._parameters: list[Json] = experiment.info()["parameters"]
        self._told = {each.metadata.get("trial") for each in experiment.observations()}

    def catch_up(self, translation: Translation, trials: list[FrozenTrial]) -> None:
        """Follow any changed range, and report the trials that have ended since."""
        stored = {each["name"]: each for each in self._parameters}
        if not all(wanted.items() <= stored.get(wanted["name"], {}).items() for wanted in translation.ranges):
            self._parameters = self.experiment.update(parameters=translation.ranges)["parameters"]
        news = [trial for trial in trials if trial.state.is_finished() and identity(trial) not in self._told]
        pending = {each.client_id: each for each in self.experiment.suggestions("pending")} if news else {}
        for trial in news:
            suggestion = pending.get(identity(trial))
            try:
                if suggestion or translation.space.covers(trial):
                    self._tell(translation, trial, suggestion)
            except TelescopeError as error:
                if error.code in ("invalid_input", "limit_reached"):
                    log.warning("The model will not learn from trial %d. %s", trial.number, error.detail)
                elif error.code not in _ANOTHER_WORKER_WAS_FIRST:
                    raise
            self._told.add(identity(trial))

    def _tell(self, translation: Translation, trial: FrozenTrial, suggestion: Suggestion | None) -> None:
        if suggestion:  # only a suggestion can have readings
            for reading in translation.to_readings(trial):
                self.experiment.add_reading(suggestion, reading.at, reading.values)
        status, values = translation.to_result(trial)
        self.experiment.tell(
            suggestion,
            values,
            parameters=translation.to_point(trial),
            status=status,
            metadata={"trial": identity(trial), "state": trial.state.name},
            idempotency_key=identity(trial),
        )
