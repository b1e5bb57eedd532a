"""The `telescope` command. Each command imports what it needs, so that `--help` is quick."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from pydantic import TypeAdapter, ValidationError

from telescope_app.domain.fields import Name, Slug
from telescope_app.domain.problems import Problem, from_validation
from telescope_app.logs import configure_logging
from telescope_app.rules import access
from telescope_app.settings import Settings
from telescope_app.store import tokens
from telescope_app.store.backup import BackupFailed, back_up
from telescope_app.store.database import Database, Unavailable, UnusableDatabase

# A traceback with local variables would show the database's password.
cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
token_cli = typer.Typer(no_args_is_help=True, help="Manage access tokens.")
cli.add_typer(token_cli, name="token")

_DATABASE_WAIT_SECONDS = 30


def _option(setting: str, text: str, default: object = None) -> Any:
    shown = Settings.model_fields[setting].default if default is None else default
    return typer.Option(help=f"{text} [default: {shown}; env: TELESCOPE_{setting.upper()}]", show_default=False)


DatabaseUrl = Annotated[str | None, _option("database", "sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME.")]
JobTimeout = Annotated[float | None, _option("job_timeout", "Seconds that a job may run, for each 16 points.")]
QueueTimeout = Annotated[float | None, _option("queue_timeout", "Seconds with no worker alive before asks fail.")]
WorkerMemory = Annotated[int | None, _option("worker_memory", "MB past which a worker process is replaced.")]
LogLevel = Annotated[str | None, _option("log_level", "debug, info, warning or error.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"telescope {version('telescope-bo')}")
        raise typer.Exit


@cli.callback()
def telescope(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Bayesian optimization for labs, looking ahead."""


@cli.command()
def serve(
    context: typer.Context,
    host: Annotated[str | None, _option("host", "Any address but loopback needs a token to exist.")] = None,
    port: Annotated[int | None, _option("port", "0 picks a free one.")] = None,
    database: DatabaseUrl = None,
    workers: Annotated[int | None, _option("workers", "On PostgreSQL, 0 leaves the jobs to other hosts.")] = None,
    job_timeout: JobTimeout = None,
    queue_timeout: QueueTimeout = None,
    worker_memory: WorkerMemory = None,
    wait_for_token: Annotated[
        bool | None, _option("wait_for_token", "If --host needs a token and none exists, wait for one.")
    ] = None,
    log_level: LogLevel = None,
) -> None:
    """Migrate the database, then serve the API and the dashboard."""
    from telescope_app import server

    settings = _settings(**context.params)
    with _opened(settings) as db:
        if settings.workers == 0 and not db.is_postgres:
            _fail("On SQLite nobody else can run the jobs. Use --workers 1 or more, or PostgreSQL.")
        _migrate(db, patience=_DATABASE_WAIT_SECONDS)
        try:
            server.serve(db, settings)
        except server.CannotStart as error:
            _fail(str(error))


@cli.command()
def worker(
    context: typer.Context,
    database: DatabaseUrl = None,
    workers: Annotated[int | None, _option("workers", "Jobs to run at once.", default=1)] = None,
    job_timeout: JobTimeout = None,
    queue_timeout: QueueTimeout = None,
    worker_memory: WorkerMemory = None,
    log_level: LogLevel = None,
) -> None:
    """Run jobs for a PostgreSQL deployment."""
    from telescope_app import server

    settings = _settings(**context.params)
    # TELESCOPE_WORKERS=0 is meant for the API, which may share this environment.
    if "workers" not in settings.model_fields_set or (workers is None and settings.workers == 0):
        settings.workers = 1
    with _opened(settings) as db:
        if not db.is_postgres:
            _fail("`telescope worker` needs --database postgresql://... On SQLite, `telescope serve` runs the workers.")
        if settings.workers == 0:
            _fail("--workers must be 1 or more.")
        _migrate(db, patience=_DATABASE_WAIT_SECONDS)
        server.work(db, settings)


@cli.command()
def demo() -> None:
    """Optimize a test function on a temporary server."""
    from telescope_app.demo import run_demo

    run_demo()


@cli.command()
def backup(file: Path, database: DatabaseUrl = None) -> None:
    """Write a consistent copy of a live SQLite database to FILE."""
    with _opened(_settings(database=database)) as db:
        if db.file is None:
            _fail("This command copies SQLite databases. For PostgreSQL, use pg_dump.")
        _require_present(db)
        try:
            contents = back_up(db.file.path, file)
        except BackupFailed as error:
            _fail(str(error))
    counts = f"{len(contents.experiments)} experiment(s) and {contents.observations} observation(s)"
    typer.echo(f"Copied {db.url.database} to {file}: {counts}.", err=True)


@token_cli.command("create")
def create_token(
    name: str,
    read_only: Annotated[bool, typer.Option("--read-only", help="It may read and predict, but not change.")] = False,
    run_only: Annotated[
        bool, typer.Option("--run-only", help="It may read, ask and tell, but not create, redefine or delete.")
    ] = False,
    experiment: Annotated[str | None, typer.Option(help="Limit it to this experiment.")] = None,
    database: DatabaseUrl = None,
) -> None:
    """Print a new token. From then on, every call needs one."""
    _check("NAME", Name, name)
    _check("--experiment", Slug | None, experiment)
    if read_only and run_only:
        _fail("Choose --read-only or --run-only, not both.")
    with _opened(_settings(database=database)) as db:
        _migrate(db)
        typer.echo(access.create_token(db, name, read_only=read_only, run_only=run_only, experiment=experiment))
        typer.echo(f"Keep it: it is not shown again. It is for the database {db.url.database}.", err=True)


@token_cli.command("list")
def list_tokens(database: DatabaseUrl = None) -> None:
    """List the tokens. The secrets themselves are not stored."""
    with _opened(_settings(database=database)) as db:
        if _is_absent(db):
            typer.echo(f"There is no database at {db.url.database}, and so no token.", err=True)
            return
        _migrate(db)
        with db.read() as connection:
            rows = tokens.oldest_first(connection)
    for row in rows:
        state = f"revoked {row.revoked_at:%Y-%m-%d}" if row.revoked_at else "active"
        rights = "read-only" if row.read_only else "run-only" if row.run_only else "read-write"
        typer.echo(f"{row.name}\t{rights}\t{row.experiment or '*'}\tcreated {row.created_at:%Y-%m-%d}\t{state}")


@token_cli.command("revoke")
def revoke_token(name: str, database: DatabaseUrl = None) -> None:
    """Revoke the token of this name, at once. Revoking the last one does not open the server up."""
    with _opened(_settings(database=database)) as db:
        _require_present(db)
        _migrate(db)
        access.revoke_token(db, name)


def _fail(message: str) -> NoReturn:
    typer.echo(f"Error: {message}", err=True)
    raise typer.Exit(1)


def _check(field: str, kind: Any, value: object) -> None:
    try:
        TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        _fail(f"{field}: {from_validation(error.errors()).detail}")


def _settings(**options: Any) -> Settings:
    try:
        settings = Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        _fail(from_validation(error.errors()).detail)
    configure_logging(settings.log_level)
    return settings


@contextmanager
def _opened(settings: Settings) -> Iterator[Database]:
    try:
        with closing(Database(settings.database)) as db:
            yield db
    except Unavailable as error:
        _fail(f"The database cannot be used: {error.cause}")
    except (UnusableDatabase, Problem) as error:
        _fail(str(error))


def _is_absent(db: Database) -> bool:
    """Connecting would make an empty SQLite database, which could then be taken for the real one."""
    return db.file is not None and not db.file.path.is_file()


def _require_present(db: Database) -> None:
    if _is_absent(db):
        _fail(f"There is no database at {db.url.database}. Name it with --database.")


def _migrate(db: Database, patience: float = 0) -> None:
    """A PostgreSQL that starts together with us gets time to come up."""
    from telescope_app.store.migrate import migrate

    deadline = time.monotonic() + patience
    while True:
        try:
            return migrate(db)
        except Unavailable as error:
            if not db.is_postgres or time.monotonic() >= deadline or _is_final(error.cause):
                raise
            time.sleep(1)


def _is_final(cause: str) -> bool:
    return "authentication failed" in cause or "does not exist" in cause


def main() -> None:
    cli(prog_name="telescope")
