import logging
import socket
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict
from typer.testing import CliRunner

from telescope_app.cli import cli
from telescope_app.logs import configure_logging
from telescope_app.rules import access
from telescope_app.server import CannotStart
from telescope_app.store.database import Database


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.root, "handlers", [])  # the commands replace them


def run(*arguments, **env):
    return CliRunner().invoke(cli, arguments, env=env)


def failure(*arguments, **env):
    result = run(*arguments, **env)
    assert result.exit_code == 1 and isinstance(result.exception, SystemExit), result.output
    return result.stderr


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    result = run("--version")
    assert (result.exit_code, result.stdout) == (0, f"telescope {project['version']}\n")


def test_tokens_are_created_listed_and_revoked(db, database_url):
    env = {"TELESCOPE_DATABASE": database_url}
    token = run("token", "create", "robot", "--read-only", "--experiment", "coupling", **env).stdout.removesuffix("\n")
    assert access.identify(db, token) == access.Access("robot", read_only=True, experiment="coupling")
    assert "Revoke it" in failure("token", "create", "robot", **env)
    assert run("token", "revoke", "robot", **env).exit_code == 0
    assert access.identify(db, token) is None
    listing = run("token", "list", "--database", database_url).stdout
    assert listing.startswith("robot\tread-only\tcoupling") and "revoked" in listing and token not in listing
    assert "No active token" in failure("token", "revoke", "robot", **env)


@pytest.mark.parametrize(
    ("arguments", "env", "expected"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "telescope token create"),
        (["serve"], {"TELESCOPE_HOST": "0.0.0.0"}, "telescope token create"),
        (["serve", "--workers", "0"], {}, "On SQLite nobody else"),
        (["serve"], {"TELESCOPE_PORT": "eighty"}, "port"),
        (["serve", "--database", "telescope.db"], {}, "sqlite:///FILE"),
        (["serve", "--database", "sqlite://"], {}, "in memory"),
        (["serve", "--database", "mysql://localhost/lab"], {}, "not supported"),
        (["serve", "--database", "sqlite:///no/such/folder/lab.db"], {}, "unable to open"),
        (["worker", "--database", "postgresql://lab:a@b@localhost/lab"], {}, "%40"),
        (["serve", "--database", "sqlite://lab.db/x"], {}, "three slashes"),
        (["serve", "--database", "sqlite://lab.db"], {}, "three slashes"),
        (["serve", "--database", "sqlite:///file:x?mode=memory&uri=true"], {}, "in memory"),
        (["serve", "--database", "sqlite:///file:x?mode=ro&uri=true"], {}, "has to write"),
        (["token", "create", "a", "--read-only", "--run-only"], {}, "not both"),
        (["worker"], {}, "postgresql://"),
        (["backup", "copy.db"], {}, "no database at"),
        (["token", "create", "a", "--experiment", "a b"], {}, "--experiment: Begin with a letter or digit"),
    ],
)
def test_a_command_that_cannot_work_says_why(arguments, env, expected, monkeypatch):
    monkeypatch.setattr(
        "telescope_app.server.listen", lambda *address: pytest.fail(f"It went on to listen at {address}")
    )
    assert expected in failure(*arguments, **env)


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"Cannot listen on 127.0.0.1:{port}" in failure("serve", "--port", port)


def test_a_foreign_file_is_left_alone(tmp_path):
    (tmp_path / "telescope.db").write_text("x,y\n" * 100)
    assert "not a database" in failure("serve")
    with closing(sqlite3.connect("other.db")) as connection:
        connection.execute("CREATE TABLE experiments (a)")
    assert "another program's" in failure("serve", "--database", "sqlite:///other.db")


def test_a_run_only_token_is_listed_as_one(tmp_path):
    token = run("token", "create", "robot", "--run-only").stdout.strip()
    with closing(Database("sqlite:///telescope.db")) as db:
        assert access.identify(db, token) == access.Access("robot", run_only=True)
    assert run("token", "list").stdout.startswith("robot\trun-only\t*")


def test_a_server_may_wait_for_its_first_token(monkeypatch):
    def listen(*_):
        raise CannotStart(f"It went on after {len(pauses)} pauses")

    def pause(_):
        pauses.append(None)
        if len(pauses) == 3:
            with closing(Database("sqlite:///telescope.db")) as db:
                access.create_token(db, "admin")

    pauses = []
    monkeypatch.setattr("telescope_app.server.listen", listen)
    monkeypatch.setattr("telescope_app.server.time", SimpleNamespace(sleep=pause))
    output = failure("serve", "--host", "0.0.0.0", "--wait-for-token")
    assert output.count("There is no access token yet") == 1 and "after 3 pauses" in output


def test_an_old_sqlite_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "SQLite 3.34.1, and Telescope needs 3.35" in failure("token", "create", "a")


@pytest.mark.parametrize("name", ["lab.db", "a b/50%25 #1.db", "file:lab.db?uri=true", "lab.db?timeout=30"])
def test_an_sqlite_url_leads_to_its_file(name, tmp_path):
    (tmp_path / "a b").mkdir()
    assert run("token", "create", "a", "--database", f"sqlite:///{name}").exit_code == 0
    assert [path.name for path in tmp_path.rglob("*.*")] in (["lab.db"], ["50% #1.db"])


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_in_another_encoding_is_refused_by_name(postgres, encoding):
    message = failure("token", "create", "a", "--database", postgres.new_database(encoding))
    assert f"has the encoding {encoding}" in message and "createdb" in message


def test_an_earlier_database_in_another_encoding_still_opens(postgres):
    url = postgres.new_database("LATIN1")
    with psycopg.connect(url, client_encoding="utf8") as connection:
        connection.execute((Path(__file__).with_name("formats") / "0001/postgresql.sql").read_text("utf-8"))
    created = run("token", "create", "Zoë", "--database", url)
    assert created.exit_code == 0 and "has the encoding LATIN1" in created.stderr
    assert "not in UTF-8" in failure("token", "create", "机器人", "--database", url)


def test_looking_for_tokens_in_the_wrong_folder_creates_no_database(tmp_path):
    listing = run("token", "list")
    assert (listing.exit_code, listing.stdout) == (0, "") and "no database at" in listing.stderr
    assert "no database at" in failure("token", "revoke", "a")
    assert not list(tmp_path.iterdir())


def test_passwords_stay_out_of_the_log(capsys):
    configure_logging("info")
    logging.getLogger("telescope_app").info("postgresql://lab:hunter2@db/lab?password=hunter2&sslmode=require")
    assert capsys.readouterr().err.endswith("postgresql://***@db/lab?password=***&sslmode=require\n")


def test_the_job_queue_gets_the_same_password_as_the_store():
    with closing(Database("postgres://lab:a+b%20%40'@db/lab?sslmode=require")) as db:  # it connects only when used
        options = conninfo_to_dict(db.conninfo)
    assert (options["password"], options["sslmode"]) == ("a+b @'", "require")
