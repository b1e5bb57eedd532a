"""The `telescope` command, with the fake engine in its workers."""

from telescope_app import cli
from telescope_app.dispatch import child

FAKE_WORKER = [*child.COMMAND[:-1], "tests.support.engine"]

if __name__ == "__main__":
    child.COMMAND = FAKE_WORKER
    cli.main()
