"""Adds costs, imports, events, recipes, candidate tables and run-only tokens. Once released, it never changes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True)


def _create_owned_table(name: str, key: list[str], *columns: sa.Column) -> None:
    op.create_table(
        name,
        sa.Column("experiment_id", sa.Text, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint(*key),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], ondelete="CASCADE"),
    )


def upgrade() -> None:
    _add_columns()
    _create_records()
    _create_plans()
    op.execute("UPDATE experiments SET data_version = data_version + 1")  # kept answers lack the newer fields


def _add_columns() -> None:
    op.add_column("experiments", sa.Column("cost_spent", sa.Double, nullable=False, server_default="0"))
    op.add_column("suggestions", sa.Column("run_cost", sa.Double))
    op.add_column("suggestions", sa.Column("metadata", sa.JSON, nullable=False, server_default="{}"))
    op.add_column("observations", sa.Column("run_cost", sa.Double))
    op.add_column("observations", sa.Column("import_id", sa.Text))
    op.add_column("observations", sa.Column("created_by", sa.Text))
    op.add_column("tokens", sa.Column("run_only", sa.Boolean, nullable=False, server_default=sa.false()))


def _create_records() -> None:
    _create_owned_table(
        "imports",
        ["id"],
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("undone_by", sa.Text),
        sa.Column("undone_at", MOMENT),
    )
    op.create_index("imports_in_order", "imports", ["experiment_id", "created_at"])

    _create_owned_table(
        "events",
        ["experiment_id", "number"],
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", MOMENT, nullable=False),
    )


def _create_plans() -> None:
    _create_owned_table(
        "recipes",
        ["id"],
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
    )
    op.create_index("recipes_in_order", "recipes", ["experiment_id", "number"], unique=True)

    _create_owned_table(
        "candidate_tables",
        ["experiment_id"],
        sa.Column("version", sa.Text, nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("encodings", sa.JSON, nullable=False),
        sa.Column("other_columns", sa.JSON, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("settings", sa.LargeBinary, nullable=False),
    )
    _create_owned_table(
        "candidate_blocks",
        ["experiment_id", "number"],
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("rows", sa.Text, nullable=False),
    )
