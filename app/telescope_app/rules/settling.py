"""Which run a result belongs to. However the result names it, the run is settled once."""

from collections.abc import Sequence

import sqlalchemy as sa

from telescope_app.domain.problems import Problem, invalid, listed
from telescope_app.rules.checks import checked_point
from telescope_app.schemas.observations import Observation, Result
from telescope_app.schemas.requests import Suggestion
from telescope_app.store import imports, observations, suggestions
from telescope_app.store.experiments import StoredExperiment


def run_of(
    connection: sa.Connection, experiment: StoredExperiment, result: Result
) -> tuple[Suggestion | None, list[str]]:
    """Return the run that a result names or has the settings of, and what its sender should know about that."""
    named = []
    if result.suggestion_id is not None:
        named.append(suggestions.get(connection, experiment, result.suggestion_id))
    if result.run is not None:
        named.append(suggestions.numbered(connection, experiment, result.run))
    if result.plate is not None and result.well is not None:
        named.append(suggestions.in_well(connection, experiment, result.plate, result.well))
    if len(numbers := sorted({each.number for each in named})) > 1:
        raise invalid("run", f"`suggestion_id`, `run` and `well` name different runs: {listed(numbers)}. Give one.")
    return (named[0], []) if named else _by_settings(connection, experiment, result)


def _by_settings(
    connection: sa.Connection, experiment: StoredExperiment, result: Result
) -> tuple[Suggestion | None, list[str]]:
    if not experiment.issued:
        return None, []
    point = checked_point(experiment.definition, result.parameters or {})
    pending = suggestions.pending_settings(connection, experiment)
    if run := pending.match(point):
        return suggestions.get(connection, experiment, run), []
    if not (rivals := suggestions.by_ids(connection, pending.candidates(point))):
        return None, []
    return None, [
        f"Its settings fit the pending runs {listed(each.number for each in rivals)} alike, so it settles none. "
        "If it is one of them, abandon that run."
    ]


def standing_results(connection: sa.Connection, experiment: StoredExperiment, run: Suggestion) -> list[Observation]:
    """Return a run's results that are not excluded, oldest first."""
    if run.state != "observed":
        return []
    return [each for each in observations.of_suggestion(connection, experiment, run.id) if not each.excluded]


def notes_on(run: Suggestion, standing: Sequence[Observation]) -> list[str]:
    """Return the warnings that a new result earns by the state of its run."""
    if run.state == "abandoned":
        return ["Its suggestion had been abandoned. The result is kept all the same."]
    if run.state == "observed" and not standing:
        return ["The earlier result of its suggestion is excluded. This one is new, and is not."]
    return []


def include_again(connection: sa.Connection, experiment: StoredExperiment, result: Observation) -> None:
    """Let an excluded result settle its run again. Refuse it if it has been reported anew since, and stands."""
    if twin := next((each for each in _rivals(connection, experiment, result) if not each.excluded), None):
        raise Problem(
            "already_observed",
            f"excluded: Result {result.number} also stands as result {twin.number}, and would count twice. "
            "Exclude that one first. To add a replicate, report it with `parameters` alone.",
        )
    if result.suggestion_id:
        suggestions.set_state(connection, result.suggestion_id, "observed")


def _rivals(connection: sa.Connection, experiment: StoredExperiment, result: Observation) -> list[Observation]:
    """Return the results that report the same measurement. Rows of one file are replicates, and never do."""
    undone = imports.undone_ids(connection, experiment)

    def is_replacement(other: Observation) -> bool:
        """Whatever settles a run after an undone import takes that import's place, whatever its values."""
        is_rerun = (other.status == "failed") != (result.status == "failed")
        return not (is_rerun or undone.isdisjoint([result.import_id, other.import_id]))

    of_run = observations.of_suggestion(connection, experiment, result.suggestion_id) if result.suggestion_id else []
    found = [each for each in of_run if each.id != result.id and (is_replacement(each) or _agree(each, result))]
    if result.import_id in undone:
        found += [each for each in _later_at_its_settings(connection, experiment, result) if _agree(each, result)]
    return [each for each in found if each.import_id is None or each.import_id != result.import_id]


def _later_at_its_settings(
    connection: sa.Connection, experiment: StoredExperiment, result: Observation
) -> list[Observation]:
    rows = (
        row
        for chunk in observations.scan(connection, experiment, "number", "parameters")
        for row in zip(*chunk, strict=True)
    )
    numbers = [number for number, point in rows if number > result.number and point == result.parameters]
    return observations.by_numbers(connection, experiment, numbers)


def _agree(first: Observation, second: Observation) -> bool:
    """Tell whether two results have one status and, if they have values, share some and differ in none."""
    shared = first.values.keys() & second.values.keys()
    same_values = bool(shared) and all(first.values[name] == second.values[name] for name in shared)
    return first.status == second.status and (same_values or not (first.values or second.values))
