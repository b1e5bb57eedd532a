"""The tables as they are today. A change here needs a migration."""

import uuid
from datetime import UTC, datetime

import sqlalchemy as sa


class Timestamp(sa.TypeDecorator[datetime]):
    """UTC on both databases: SQLite forgets the zone, and PostgreSQL answers in the server's."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return _in_utc(value)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return _in_utc(value)


def _in_utc(moment: datetime | None) -> datetime | None:
    if moment is None:
        return None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


def new_id() -> str:
    return str(uuid.uuid4())


def _owner() -> sa.Column[str]:
    return sa.Column("experiment_id", sa.Text, sa.ForeignKey("experiments.id", ondelete="CASCADE"), nullable=False)


metadata = sa.MetaData()
Json = sa.JSON(none_as_null=True)  # not JSONB, which would reorder keys

experiments = sa.Table(
    "experiments",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("definition_version", sa.Text, nullable=False, server_default=""),  # another with each change
    sa.Column("warm_start", Json),
    # Running counts, so that nothing on the way of an observation grows with the data.
    sa.Column("recorded", sa.Integer, nullable=False, default=0),
    sa.Column("excluded", sa.Integer, nullable=False, default=0),
    sa.Column("issued", sa.Integer, nullable=False, default=0),
    sa.Column("cost_spent", sa.Double, nullable=False, server_default="0"),
    sa.Column("data_version", sa.Integer, nullable=False, default=0),  # rises with anything the model depends on
    sa.Column("space_version", sa.Integer, nullable=False, default=0),  # rises when parameters or constraints change
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Index("experiments_by_name", "name", unique=True),
)

# With descriptors a definition has megabytes, which every call would read and every observation would write anew.
definitions = sa.Table(
    "definitions",
    metadata,
    _owner(),
    sa.Column("present", Json, nullable=False),
    sa.Column("first", Json, nullable=False),  # as posted: a restarted script posts it again
    sa.PrimaryKeyConstraint("experiment_id"),
)

suggestions = sa.Table(
    "suggestions",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _owner(),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("client_id", sa.Text),
    sa.Column("parameters", Json, nullable=False),
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("predicted", Json),
    sa.Column("diagnostics", Json, nullable=False),
    sa.Column("run_cost", sa.Double),
    sa.Column("metadata", Json, nullable=False, server_default="{}"),  # the other columns of its candidate
    sa.Column("why", Json),
    sa.Column("plate", sa.Text),
    sa.Column("well", sa.Text),
    sa.Column("readings", Json),  # in the order of their `at`; null until there is one
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Index("suggestions_in_order", "experiment_id", "number", unique=True),
    sa.Index("suggestions_by_state", "experiment_id", "state", "number"),
    sa.Index("suggestions_by_well", "experiment_id", "plate", "well", unique=True),
)

plates = sa.Table(
    "plates",
    metadata,
    _owner(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("size", sa.Integer, nullable=False),
    sa.Column("skip", Json, nullable=False),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.PrimaryKeyConstraint("experiment_id", "name"),
)

observations = sa.Table(
    "observations",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _owner(),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("suggestion_id", sa.Text),
    sa.Column("parameters", Json, nullable=False),
    sa.Column("outcomes", Json, nullable=False),  # the API's `values`, which SQL reserves, without the computed ones
    sa.Column("errors", Json, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("metadata", Json, nullable=False),
    sa.Column("excluded", sa.Boolean, nullable=False),
    sa.Column("warnings", Json, nullable=False),
    sa.Column("history", Json, nullable=False),
    sa.Column("run_cost", sa.Double),
    sa.Column("tariff", sa.Text),  # names the prices that gave `run_cost`; null if the lab stated it
    sa.Column("refunded", sa.Boolean, nullable=False, server_default=sa.false()),  # excluded, and not paid for
    sa.Column("import_id", sa.Text),
    sa.Column("created_by", sa.Text),  # a token's name, here and in the other tables
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Index("observations_in_order", "experiment_id", "number", unique=True),
    sa.Index("observations_by_suggestion", "suggestion_id"),
)

imports = sa.Table(
    "imports",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _owner(),
    sa.Column("details", Json, nullable=False),  # what it did, as far as showing and undoing it need to know
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Column("undone_by", sa.Text),
    sa.Column("undone_at", Timestamp),
    sa.Index("imports_in_order", "experiment_id", "created_at"),
)

events = sa.Table(
    "events",
    metadata,
    _owner(),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("details", Json, nullable=False),
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.PrimaryKeyConstraint("experiment_id", "number"),
)

recipes = sa.Table(  # the points that wait in an experiment's queue
    "recipes",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _owner(),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("parameters", Json, nullable=False),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Index("recipes_in_order", "experiment_id", "number", unique=True),
)

# `telescope_app.store.candidates` describes the format of the next two.
candidate_tables = sa.Table(
    "candidate_tables",
    metadata,
    _owner(),
    sa.Column("version", sa.Text, nullable=False),
    sa.Column("size", sa.Integer, nullable=False),
    sa.Column("encodings", Json, nullable=False),
    sa.Column("other_columns", Json, nullable=False),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Column("settings", sa.LargeBinary, nullable=False),  # last, so that SQLite need not pass it to read the others
    sa.PrimaryKeyConstraint("experiment_id"),
)

candidate_blocks = sa.Table(
    "candidate_blocks",
    metadata,
    _owner(),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("rows", sa.Text, nullable=False),
    sa.PrimaryKeyConstraint("experiment_id", "number"),
)

requests = sa.Table(
    "requests",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _owner(),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("arguments", Json, nullable=False),
    sa.Column("question", sa.Text),  # a digest of kind and arguments, to reuse an answer; null for an ask
    sa.Column("data_version", sa.Integer, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("claim", sa.Text),  # only the holder of the present claim may store an answer
    sa.Column("result", Json),
    sa.Column("error", Json),
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Column("finished_at", Timestamp),
    sa.Index("requests_by_status", "status", "experiment_id"),
    sa.Index("requests_by_question", "experiment_id", "question"),
    sa.Index("requests_by_kind", "kind"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("scope", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    _owner(),
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("hashed_defaults", Json),  # by model, any fields that the fingerprint covers even at their defaults
    sa.Column("answer", Json, nullable=False),
    sa.Index("idempotency_keys_by_experiment", "experiment_id"),
)

tokens = sa.Table(
    "tokens",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("read_only", sa.Boolean, nullable=False),
    sa.Column("run_only", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("experiment", sa.Text),  # a name, so that the token may create its experiment
    sa.Column("created_at", Timestamp, nullable=False),
    sa.Column("revoked_at", Timestamp),  # never deleted: once a token has existed, the server stays closed
)

# A histogram of job times. It lives here so that any API process can report the jobs of every host.
job_statistics = sa.Table(
    "job_statistics",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("status", sa.Text, primary_key=True),
    sa.Column("bucket", sa.Text, primary_key=True),
    sa.Column("jobs", sa.BigInteger, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
    sa.Column("fallbacks", sa.BigInteger, nullable=False),
)
