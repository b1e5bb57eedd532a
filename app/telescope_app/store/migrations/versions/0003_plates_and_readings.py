"""Adds plates, readings, reasons and computed charges, and mends what earlier formats left. It never changes."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

DEEPEST_METADATA = 200  # pydantic refuses to write JSON that is nested about 250 deep
# By the route at the end of a key's scope: the fields that its fingerprint has so far covered even at their defaults.
HASHED_DEFAULTS = {
    "create": {
        "Definition": "constraints outcome_constraints noise budget initial_points seed strategy",
        "FloatParameter": "step log unit",
        "IntParameter": "step log unit",
        "OrdinalParameter": "unit",
        "CategoricalParameter": "unit",
        "Objective": "target worst_acceptable unit",
        "Strategy": "method steps next_batch matching antithetic batch discount epsilon time_limit_s",
    },
    "/suggest": {"Ask": "count client_id"},
    "/observe": {"Result": "suggestion_id parameters values errors status metadata"},
    "/import": {"ImportOptions": "columns sheet encoding decimal extra_columns dry_run allow_duplicates"},
}


def upgrade() -> None:
    _add_plates_and_readings()
    _set_definitions_apart()
    _keep_charges()
    _describe_fingerprints()
    _flatten_deep_metadata()
    # The first release's claims do not say when their process started, so nobody could tell whether it lives.
    op.execute("UPDATE requests SET status = 'queued', claim = NULL WHERE status = 'running'")
    # Kept answers and warm starts are those of another model.
    op.execute("UPDATE experiments SET data_version = data_version + 1, warm_start = NULL")


def _add_plates_and_readings() -> None:
    op.create_table(
        "plates",
        sa.Column("experiment_id", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("skip", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("experiment_id", "name"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], ondelete="CASCADE"),
    )
    for name, kind in (("why", sa.JSON), ("plate", sa.Text), ("well", sa.Text), ("readings", sa.JSON)):
        op.add_column("suggestions", sa.Column(name, kind))
    op.create_index("suggestions_by_well", "suggestions", ["experiment_id", "plate", "well"], unique=True)


def _set_definitions_apart() -> None:
    op.create_table(
        "definitions",
        sa.Column("experiment_id", sa.Text, nullable=False),
        sa.Column("present", sa.JSON, nullable=False),
        sa.Column("first", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("experiment_id"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], ondelete="CASCADE"),
    )
    op.execute("INSERT INTO definitions SELECT id, definition, first_definition FROM experiments")
    op.drop_column("experiments", "definition")
    op.drop_column("experiments", "first_definition")
    op.add_column("experiments", sa.Column("definition_version", sa.Text, nullable=False, server_default=""))


def _keep_charges() -> None:
    """Leave every experiment's spending as it is: what was excluded so far has had its cost back."""
    op.add_column("observations", sa.Column("tariff", sa.Text))
    op.add_column("observations", sa.Column("refunded", sa.Boolean, nullable=False, server_default=sa.false()))
    op.execute("UPDATE observations SET refunded = excluded WHERE excluded")


def _describe_fingerprints() -> None:
    """Note beside each fingerprint what it covers. Bodies are not stored, so it cannot be taken afresh."""
    op.add_column("idempotency_keys", sa.Column("hashed_defaults", sa.JSON))
    keys = sa.table("idempotency_keys", sa.column("scope", sa.Text), sa.column("hashed_defaults", sa.JSON))
    for route, models in HASHED_DEFAULTS.items():
        fields = {model: names.split() for model, names in models.items()}
        op.get_bind().execute(keys.update().where(keys.c.scope.endswith(route)).values(hashed_defaults=fields))


def _flatten_deep_metadata() -> None:
    """Replace each entry that is too deep to be sent by its JSON text. The first release imported such entries."""
    connection = op.get_bind()
    table = sa.table("observations", sa.column("id"), sa.column("metadata", sa.JSON), sa.column("history", sa.JSON))
    text = sa.cast(table.c.metadata, sa.Text) + sa.cast(table.c.history, sa.Text)
    brackets = sa.func.length(text) - sa.func.length(sa.func.replace(sa.func.replace(text, "[", ""), "{", ""))
    for each in connection.scalars(sa.select(table.c.id).where(brackets > DEEPEST_METADATA)).all():
        _, metadata, history = connection.execute(sa.select(table).where(table.c.id == each)).one()
        history = [version | {"metadata": _flattened(version["metadata"])} for version in history]
        connection.execute(
            table.update().where(table.c.id == each).values(metadata=_flattened(metadata), history=history)
        )


def _flattened(metadata: dict[str, Any]) -> dict[str, Any]:
    return {name: json.dumps(value) if _depth(value) > DEEPEST_METADATA else value for name, value in metadata.items()}


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while nested := [each for each in level if isinstance(each, dict | list)]:
        depth += 1
        level = [item for each in nested for item in (each.values() if isinstance(each, dict) else each)]
    return depth
