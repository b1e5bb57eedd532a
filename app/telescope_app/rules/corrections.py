"""Changing a stored result. Its earlier versions are kept, and its correction is an event."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.presence import absence_warnings
from telescope_app.domain.problems import Problem, invalid, listed
from telescope_app.rules import charges, settling
from telescope_app.rules.checks import (
    checked_content,
    checked_point,
    require_reported,
    violations_by_row,
    warnings_about,
)
from telescope_app.schemas.metadata import check_size
from telescope_app.schemas.observations import Content, Correction, Observation, Revision
from telescope_app.store import events, ledger, observations
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import now


def revise(
    connection: sa.Connection, experiment: StoredExperiment, old: Observation, correction: Correction
) -> Observation:
    """Store a correction. The answer is `old` itself if nothing changes."""
    new = revised(experiment.definition, old, correction)
    if new is old:
        return old
    if old.excluded and not new.excluded:
        settling.include_again(connection, experiment, old)
    observations.replace(connection, experiment, old, new)
    ledger.recharge(connection, experiment)
    _record_event(connection, experiment, new)
    return observations.get(connection, experiment, old.id)


def revised(definition: Definition, old: Observation, correction: Correction) -> Observation:
    """Apply a correction. The answer is `old` itself if nothing changes, so a correction sent twice counts once."""
    return all_revised(definition, [(old, correction)])[0]


def all_revised(definition: Definition, corrections: Sequence[tuple[Observation, Correction]]) -> list[Observation]:
    """Apply many corrections as `revised` does, but check their settings against the constraints all at once."""
    versions = [_versions(definition, old, correction) for old, correction in corrections]
    restated = [
        (index, after)
        for index, (before, after) in enumerate(versions)
        if (after.parameters, after.values, after.status) != (before.parameters, before.values, before.status)
    ]
    violations = violations_by_row(definition, [after.parameters for _, after in restated])
    warnings = {
        index: warnings_about(definition, after, violations.get(row, [])) for row, (index, after) in enumerate(restated)
    }
    return [
        _replaced(definition, old, correction, *versions[index], list(warnings.get(index, old.warnings)))
        for index, (old, correction) in enumerate(corrections)
    ]


def _versions(definition: Definition, old: Observation, correction: Correction) -> tuple[Content, Content]:
    """Return what was reported, before and after the correction."""
    computed = definition.formulas
    require_reported(definition, [name for name in correction.values if name in computed])
    before = Content(**vars(old) | {"values": {name: old.values[name] for name in old.values if name not in computed}})
    return before, checked_content(definition, _corrected(definition, before, correction), stored=before)


def _replaced(
    definition: Definition,
    old: Observation,
    correction: Correction,
    before: Content,
    after: Content,
    warnings: list[str],
) -> Observation:
    if after == before:
        return old
    if len(old.history) >= limits.REVISIONS:
        raise Problem("limit_reached", f"An observation can be corrected at most {limits.REVISIONS} times.")
    revision = Revision(**vars(before), replaced_at=now(), reason=correction.reason, replaced_by=events.actor())
    changes = {**vars(after), "warnings": warnings, "history": [*old.history, revision]}
    new = old.model_copy(update=changes | {"refunded": old.refunded and after.excluded})
    new.warnings += absence_warnings(definition, new.parameters | correction.parameters)
    if after.run_cost != before.run_cost:
        new.tariff = None
    elif old.tariff and after.parameters != before.parameters:
        charges.compute(definition, new)
    return new


def contradictions(earlier: Content, later: Content) -> list[str]:
    """Return the names of whatever a second report on a run states differently from the first."""
    pairs = [(getattr(earlier, field), getattr(later, field)) for field in ("parameters", "values", "errors")]
    names = [name for old, new in pairs for name, value in new.items() if old.get(name, value) != value]
    return list(dict.fromkeys(names + ["status"] * (earlier.status != later.status)))


def completion(later: Content) -> Correction:
    """Return the correction that adds a second report to the first."""
    return Correction(
        **later.model_dump(include={"values", "errors", "metadata", "run_cost"}), reason="Reported later."
    )


def _corrected(definition: Definition, old: Content, correction: Correction) -> Content:
    removed = {name: None for name, value in correction.values.items() if value is None}
    try:
        metadata = check_size(_merged(old.metadata, correction.metadata)) if correction.metadata else old.metadata
    except ValueError as error:
        raise invalid("metadata", str(error)) from None
    return Content(
        parameters=checked_point(definition, old.parameters | correction.parameters)
        if correction.parameters
        else old.parameters,
        values=_merged(old.values, correction.values),
        errors=_merged(old.errors, removed | correction.errors),
        status=correction.status or old.status,
        metadata=metadata,
        excluded=old.excluded if correction.excluded is None else correction.excluded,
        run_cost=old.run_cost if correction.run_cost is None else correction.run_cost,
    )


def _merged(old: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in (old | changes).items() if value is not None or name not in changes}


def _record_event(connection: sa.Connection, experiment: StoredExperiment, new: Observation) -> None:
    old = new.history[-1]
    changed = [
        name
        for before, after in ((old.parameters, new.parameters), (old.values, new.values))
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    changed += [name for name in ("errors", "status", "metadata", "run_cost") if vars(old)[name] != vars(new)[name]]
    deeds = [f"corrected in {listed(changed)}"] if changed else []
    if new.excluded != old.excluded:
        deeds.append("excluded" if new.excluded else "included again")
        changed.append("excluded")
    summary = f"Result {new.number} was {' and '.join(deeds)}." + (f" Reason: {old.reason}" if old.reason else "")
    details = {"observation_id": new.id, "observation_number": new.number, "changed": changed, "reason": old.reason}
    events.record(connection, experiment.id, "corrected", summary, **details)
