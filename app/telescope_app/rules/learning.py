"""The links in `learn_from`: who may make one, which can be made, and their end when a source is deleted.

A link is a name. So that it never comes to mean a later experiment of that name, deleting a source removes its links.
Whoever makes or removes one holds `NAMES_LOCK`.
"""

import sqlalchemy as sa

from telescope_app.domain import sources
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import invalid, shown
from telescope_app.rules.access import Access
from telescope_app.store import events, experiments, usage

NAMES_LOCK = "create"  # held while an experiment's name is taken, freed or linked to


def check_sources(connection: sa.Connection, new: Definition, old: Definition | None, access: Access) -> list[str]:
    """Refuse a source that the caller may not read, or that cannot be matched. Return the warnings about new ones."""
    found = []
    for index, name in enumerate(new.learn_from):
        field, earlier = f"learn_from[{index}]", old if old and name in old.learn_from else None
        if earlier is None:
            access.require(name)  # before the look-up, so that a limited token cannot tell which names exist
        if (source := experiments.find(connection, name)) is None:
            raise invalid(field, f"There is no experiment {shown(name)} on this server.")
        if earlier is None:
            found += sources.caveats(new, source.definition)
        elif _names(source.definition) & (_names(new) - _names(earlier)):
            access.require(name)  # it would draw on more of the source than the link was made for
        if earlier and sources.mismatch(earlier, source.definition):
            continue  # a change to the source broke the match, which must not block changes here
        if why := sources.mismatch(new, source.definition):
            raise invalid(field, f"{shown(name)} cannot be matched: {why}. Or leave it out of `learn_from`.")
    return found


def _names(definition: Definition) -> set[str]:
    return {*definition.outcome_names, *(each.name for each in definition.parameters)}


def unlink(connection: sa.Connection, name: str) -> None:
    """Take an experiment that is being deleted out of every `learn_from`."""
    for learner in usage.learners_from(connection, name):
        before = learner.definition.learn_from
        after = [each for each in before if each != name]
        experiments.update(
            connection,
            learner.id,
            definition=learner.definition.model_dump(mode="json") | {"learn_from": after},
            data_version=learner.data_version + 1,
        )
        summary = f"Took {shown(name)} out of learn_from, because it was deleted."
        changes = [{"field": "learn_from", "before": before, "after": after}]
        events.record(connection, learner.id, "changed", summary, changes=changes)
