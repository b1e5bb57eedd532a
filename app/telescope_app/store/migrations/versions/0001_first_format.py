"""The first format. Once released, a migration never changes."""

from pathlib import Path

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def _required(kind: sa.types.TypeEngine | type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: sa.types.TypeEngine | type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind) for name in names]


def _create_owned_table(name: str, *columns: sa.Column) -> None:
    op.create_table(
        name,
        *_required(sa.Text, "id", "experiment_id"),
        *columns,
        *_required(MOMENT, "created_at"),
        sa.PrimaryKeyConstraint("id"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], ondelete="CASCADE"),
    )


def upgrade() -> None:
    _create_campaign_tables()
    _create_service_tables()
    if op.get_bind().dialect.name == "postgresql":
        queue_schema = Path(__file__).with_name("0001_procrastinate.sql").read_text("utf-8")
        op.get_bind().exec_driver_sql(queue_schema.replace("%", "%%"))


def _create_campaign_tables() -> None:
    op.create_table(
        "experiments",
        *_required(sa.Text, "id", "name"),
        *_required(sa.JSON, "definition", "first_definition"),
        *_optional(sa.JSON, "warm_start"),
        *_required(sa.Integer, "recorded", "excluded", "issued", "data_version", "space_version"),
        *_required(MOMENT, "created_at"),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("experiments_by_name", "experiments", ["name"], unique=True)

    _create_owned_table(
        "suggestions",
        *_required(sa.Integer, "number"),
        *_required(sa.Text, "state", "method"),
        *_optional(sa.Text, "client_id"),
        *_required(sa.JSON, "parameters", "diagnostics"),
        *_optional(sa.JSON, "predicted"),
    )
    op.create_index("suggestions_in_order", "suggestions", ["experiment_id", "number"], unique=True)
    op.create_index("suggestions_by_state", "suggestions", ["experiment_id", "state", "number"])

    _create_owned_table(
        "observations",
        *_required(sa.Integer, "number"),
        *_optional(sa.Text, "suggestion_id"),
        *_required(sa.Text, "status"),
        *_required(sa.Boolean, "excluded"),
        *_required(sa.JSON, "parameters", "outcomes", "errors", "metadata", "warnings", "history"),
    )
    op.create_index("observations_in_order", "observations", ["experiment_id", "number"], unique=True)
    op.create_index("observations_by_suggestion", "observations", ["suggestion_id"])


def _create_service_tables() -> None:
    _create_owned_table(
        "requests",
        *_required(sa.Text, "kind", "status"),
        *_optional(sa.Text, "question", "claim"),
        *_required(sa.Integer, "data_version", "attempts"),
        *_required(sa.JSON, "arguments"),
        *_optional(sa.JSON, "result", "error"),
        *_optional(MOMENT, "finished_at"),
    )
    op.create_index("requests_by_status", "requests", ["status", "experiment_id"])
    op.create_index("requests_by_question", "requests", ["experiment_id", "question"])
    op.create_index("requests_by_kind", "requests", ["kind"])

    op.create_table(
        "idempotency_keys",
        *_required(sa.Text, "scope", "key", "experiment_id", "fingerprint"),
        *_required(sa.JSON, "answer"),
        sa.PrimaryKeyConstraint("scope", "key"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], ondelete="CASCADE"),
    )
    op.create_index("idempotency_keys_by_experiment", "idempotency_keys", ["experiment_id"])

    op.create_table(
        "tokens",
        *_required(sa.Text, "digest", "name"),
        *_required(sa.Boolean, "read_only"),
        *_optional(sa.Text, "experiment"),
        *_required(MOMENT, "created_at"),
        *_optional(MOMENT, "revoked_at"),
        sa.PrimaryKeyConstraint("digest"),
    )

    op.create_table(
        "job_statistics",
        *_required(sa.Text, "kind", "status", "bucket"),
        *_required(sa.BigInteger, "jobs", "fallbacks"),
        *_required(sa.Double, "seconds"),
        sa.PrimaryKeyConstraint("kind", "status", "bucket"),
    )
