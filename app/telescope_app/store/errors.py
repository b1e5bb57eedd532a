"""The two ways in which a database fails us: for good, or for now."""

from telescope_app.domain.problems import Problem


class UnusableDatabase(Exception):
    """This database cannot be used as it is, and waiting would not help."""


class Unavailable(Problem):
    """The database is down, full, locked, damaged or gone. The same call may work later."""

    def __init__(self, cause: str, shown: str = "it is down, busy or out of disk space") -> None:
        super().__init__(
            "database_unavailable",
            f"The database cannot be used at the moment: {shown}. Try again, with the same Idempotency-Key.",
        )
        self.cause = cause  # for the log alone: it may name hosts, users and paths


def damaged(cause: str) -> Unavailable:
    return Unavailable(cause, "it is damaged, and has to be restored from a backup")
