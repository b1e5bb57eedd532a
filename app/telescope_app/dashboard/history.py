"""A result's history, as what each correction changed."""

from datetime import datetime
from typing import NamedTuple

from telescope_app.dashboard.formatting import exact
from telescope_app.domain.definition import Definition
from telescope_app.schemas.observations import Content, Observation


class Step(NamedTuple):
    time: datetime
    by: str | None
    reason: str | None
    changes: list[tuple[str, str, str]]  # what, from and to


def history_of(definition: Definition, result: Observation) -> list[Step]:
    """Newest first."""
    steps = []
    for old, new in zip(result.history, [*result.history[1:], result], strict=False):
        before, after = _facts(definition, old), _facts(definition, new)
        changed = [key for key in before | after if before.get(key) != after.get(key)]
        changes = [(key[1], before.get(key, ""), after.get(key, "")) for key in changed]
        steps.append(Step(old.replaced_at, old.replaced_by, old.reason, changes))
    return steps[::-1]


def _facts(definition: Definition, content: Content) -> dict[tuple[str, str], str]:
    """Keyed by kind and title, as a user's names may equal ours."""
    facts = {
        **{("value", name): exact(value) for name, value in content.values.items() if name not in definition.formulas},
        **{("error", f"Standard error of {name}"): exact(error) for name, error in content.errors.items()},
        **{("setting", name): exact(value) for name, value in content.parameters.items()},
        ("own", "Status"): "worked" if content.status == "ok" else content.status,
        ("own", "Excluded"): "yes" if content.excluded else "no",
        ("own", "Cost"): exact(content.run_cost),
    }
    return facts | {("other", "Note" if name == "note" else name): str(text) for name, text in content.metadata.items()}
