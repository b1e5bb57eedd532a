"""Creating, showing, changing, copying and deleting experiments.

`access` is the caller, whom the route has already let in. It decides what else they may reach, such as a source.
"""

import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError

import sqlalchemy as sa
from pydantic import ValidationError

from telescope_app.domain import differences
from telescope_app.domain.admission import admit, cautions
from telescope_app.domain.definition import CategoricalParameter, Definition, Value
from telescope_app.domain.expressions import ExpressionError
from telescope_app.domain.problems import Problem, from_validation, listed, shown
from telescope_app.rules import learning, paging
from telescope_app.rules.access import Access
from telescope_app.rules.changes import applying, consequences, planning
from telescope_app.rules.learning import NAMES_LOCK
from telescope_app.schemas.common import Page
from telescope_app.schemas.experiments import Copy, Experiment, ExperimentChange
from telescope_app.store import candidates, events, experiments, ledger, observations, suggestions
from telescope_app.store.database import Database, lock
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once

_LOCAL = Access()


def create(
    db: Database, definition: Definition, key: str | None = None, *, access: Access = _LOCAL
) -> tuple[Experiment, bool]:
    """The experiment, and whether this call (or its first sending) made it."""
    with db.read() as connection:
        stored = experiments.find(connection, definition.name)
        is_repeat = stored is not None and not _conflicts(connection, stored, definition)
    if not is_repeat:
        access.require(definition.name, write=stored is None)
        admit(definition)
    with db.write() as connection:
        lock(connection, NAMES_LOCK)
        once = Once(connection, "create", key, definition)
        if earlier := once.earlier_answer():
            return Experiment.model_validate(earlier["experiment"]), earlier["created"]
        stored, warnings = experiments.find(connection, definition.name, lock=True), []
        created = stored is None
        if stored is None:
            access.require(definition.name, write=True)
            learning.check_sources(connection, definition, access)
            stored = _add(connection, definition, "Created the experiment.")
            warnings = learning.warnings(connection, stored, None, access)
        elif found := _conflicts(connection, stored, definition):
            raise Problem(
                "definition_conflict",
                f"The experiment {definition.name!r} exists with another definition: "
                f"{differences.worded(found, '{path} is {before}, not {after}')}. "
                "Choose another name, or change the experiment with PATCH.",
            )
        experiment = _shown(connection, stored, cautions(stored.definition) + warnings)
        once.remember(stored.id, {"experiment": experiment.model_dump(mode="json"), "created": created})
    return experiment, created


def copy(db: Database, name: str, wanted: Copy, key: str | None = None, *, access: Access = _LOCAL) -> Experiment:
    """A new experiment with this one's present definition and candidates. A name that is taken is refused."""
    access.require(name)
    access.require(wanted.name, write=True)
    with db.write() as connection:
        lock(connection, NAMES_LOCK)
        original = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{original.id}/copy", key, wanted)
        if earlier := once.earlier_answer():
            return Experiment.model_validate(earlier)
        if experiments.find(connection, wanted.name):
            raise Problem("definition_conflict", f"The experiment {wanted.name!r} exists already. Choose another name.")
        summary = f"Copied from {name!r}, {'with' if wanted.observations else 'without'} its observations."
        made = _add(connection, original.definition.model_copy(update={"name": wanted.name}), summary)
        candidates.copy(connection, original.id, made.id)
        if wanted.observations:
            observations.copy(connection, original, made)
        made = experiments.get(connection, wanted.name)
        spent = ledger.spent(made).why_spent
        warnings = cautions(made.definition) + learning.warnings(connection, made, None, access)
        experiment = _shown(connection, made, warnings + ([spent] if spent else []))
        once.remember(made.id, experiment.model_dump(mode="json"))
    return experiment


def get(db: Database, name: str) -> Experiment:
    with db.read() as connection:
        return _shown(connection, experiments.get(connection, name))


def page(db: Database, limit: int = 100, after: str | None = None, only: str | None = None) -> Page[Experiment]:
    """In the order of their names. `only` is the one experiment that a limited token may see."""
    with db.read() as connection:
        found = [_shown(connection, each) for each in experiments.by_name(connection, after or "", limit + 1, only)]
    return paging.page(found, limit, lambda experiment: experiment.name)


def delete(db: Database, name: str) -> None:
    with db.write() as connection:
        lock(connection, NAMES_LOCK)
        experiments.delete(connection, experiments.get(connection, name, lock=True).id)
        learning.unlink(connection, name)


def change(
    db: Database,
    name: str,
    wanted: ExperimentChange,
    key: str | None = None,
    *,
    access: Access = _LOCAL,
    expected: Definition | None = None,
) -> Experiment:
    """Apply a change whole or not at all. With `expected`, refuse it if the definition is no longer that one."""

    def if_unchanged(old: Definition) -> ExperimentChange:
        if expected is not None and differences.between(old, expected):
            raise Problem("definition_conflict", f"Someone else has changed {shown(name)} meanwhile. Look again.")
        return wanted

    return _change(db, name, if_unchanged, access, key)


def rehearse(db: Database, name: str, wanted: ExperimentChange) -> None:
    """Raise the refusals of a change that depend on what is stored, without admitting or making it."""
    with db.read() as connection, suppress(ExpressionError, CycleError):  # those are for admission to word
        stored = experiments.get(connection, name)
        planning.settled(connection, stored, wanted, planning.plan(connection, stored, wanted).definition)


def describe_labels(
    db: Database,
    name: str,
    parameter: str,
    labels: Sequence[Value],
    smiles: Mapping[str, str],
    descriptors: Mapping[str, Mapping[str, float]],
    *,
    access: Access = _LOCAL,
    dry_run: bool = False,
) -> Experiment:
    """Add those of a categorical parameter's labels that are new, and set what is known of each. All else stays.

    A dry run meets the same refusals, and returns the experiment as it is.
    """

    def as_change(old: Definition) -> ExperimentChange:
        categorical = {each.name: each for each in old.parameters if isinstance(each, CategoricalParameter)}
        if (present := categorical.get(parameter)) is None:
            others = f", only {listed(categorical)}" if categorical else ""
            raise Problem("not_found", f"{name!r} has no categorical parameter {shown(parameter)}{others}.")
        known = present.descriptors or {}
        edit = {
            "name": parameter,
            "values": list(dict.fromkeys([*present.values, *labels])),
            "smiles": smiles,
            "descriptors": {label: {**known.get(label, {}), **each} for label, each in descriptors.items() if each},
        }
        try:
            return ExperimentChange.model_validate({"parameters": [edit]})
        except ValidationError as error:
            raise from_validation(error.errors()) from None

    return _change(db, name, as_change, access, dry_run=dry_run)


def _change(
    db: Database,
    name: str,
    change_of: Callable[[Definition], ExperimentChange],
    access: Access,
    key: str | None = None,
    dry_run: bool = False,
) -> Experiment:
    while True:
        with db.read() as connection:
            stored = experiments.get(connection, name)
            old, wanted = stored.definition, change_of(stored.definition)
            body = key and wanted.model_dump(exclude_unset=True)  # a null is not the same as nothing here
            if Once(connection, f"{stored.id}/change", key, body).earlier_answer():
                return _shown(connection, stored)
            plan = planning.plan(connection, stored, wanted)
        try:
            if applying.is_reshaped(old, plan.definition):
                admit(plan.definition)  # it can take seconds, so it runs before the lock is taken
        except Problem as problem:
            raise planning.located(problem, plan.start, wanted) from None
        if dry_run:
            return get(db, name)
        with db.write() as connection:
            if plan.definition.learn_from or plan.rename:
                lock(connection, NAMES_LOCK)
            stored = experiments.get(connection, name, lock=True)
            once = Once(connection, f"{stored.id}/change", key, body)
            # Meanwhile this or another change may have come, or a result with a label that this one removes.
            if once.earlier_answer() or stored.definition != old or planning.plan(connection, stored, wanted) != plan:
                continue
            earlier = planning.settled(connection, stored, wanted, plan.definition)
            learning.check_sources(connection, plan.definition, access, old, plan.start.source_entries)
            applying.apply(connection, stored, plan, earlier, access)
            once.remember(stored.id, {"made": True})
            break
    with db.read() as connection:
        stored = experiments.get(connection, name)
        warnings = consequences.of_change(connection, plan, stored)
        warnings += learning.warnings(connection, stored, plan.start, access)
        warnings += [each for each in cautions(plan.definition) if each not in cautions(plan.start)]
        return _shown(connection, stored, warnings)


def _add(connection: sa.Connection, definition: Definition, summary: str) -> StoredExperiment:
    seed = secrets.randbits(31) if definition.seed is None else definition.seed
    stored = experiments.add(connection, definition, seed)
    events.record(connection, stored.id, "created", summary)
    return stored


def _conflicts(connection: sa.Connection, stored: StoredExperiment, posted: Definition) -> list[differences.Difference]:
    """There are none if the posted definition is the present one, or the one that a restarted script sends again."""

    def against(known: Definition) -> list[differences.Difference]:
        return [each for each in differences.between(known, posted) if each.path != "seed" or posted.seed is not None]

    found = against(stored.definition)
    return found if found and against(experiments.first_definition(connection, stored.id)) else []


def _shown(connection: sa.Connection, stored: StoredExperiment, warnings: list[str] | None = None) -> Experiment:
    standing = ledger.spent(stored)
    return Experiment(
        **dict(stored.definition),
        created_at=stored.created_at,
        observations=stored.observations,
        pending=suggestions.count_pending(connection, stored),
        budget_left=standing.runs_left,
        cost_spent=float(f"{stored.cost_spent:.12g}") if stored.definition.cost or stored.cost_spent else None,
        cost_left=standing.cost_left,
        warnings=warnings or [],
    )
