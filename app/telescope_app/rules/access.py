"""Tokens, and what their holders may do."""

import hashlib
import re
import secrets
import time
from dataclasses import dataclass

from telescope_app.domain.problems import Problem, invalid, shown
from telescope_app.store import tokens
from telescope_app.store.database import Database, lock

TOKEN_PREFIX = "tsc_"
TOKEN_PATTERN = re.compile(TOKEN_PREFIX + "[0-9a-f]{64}")
# A server relies on a look-up for this long. Creating and revoking wait it out, so they hold once they return.
TRUSTED_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class Access:
    """Who is calling. Without a token name, it is a local user of a server that has no tokens."""

    token_name: str | None = None
    read_only: bool = False
    experiment: str | None = None
    run_only: bool = False

    @property
    def may_run(self) -> bool:
        """Whether the caller may ask for suggestions, and report or correct results."""
        return not self.read_only

    @property
    def may_change(self) -> bool:
        """Whether the caller may also create, redefine and delete."""
        return not (self.read_only or self.run_only)

    def may_read(self, experiment: str) -> bool:
        return self.experiment in (None, experiment)

    def require(self, experiment: str, *, run: bool = False, write: bool = False) -> None:
        """Refuse a caller who may not read the experiment, ask and tell (`run`), or change anything (`write`)."""
        if not self.may_read(experiment):
            raise Problem("forbidden", f"This token is limited to {self.experiment!r}, not {shown(experiment)}.")
        if (run or write) and self.read_only:
            raise Problem("forbidden", "This token is read-only. Use a read-write one.")
        if write and self.run_only:
            raise Problem(
                "forbidden",
                "This token is run-only: it may ask and report, but not create, redefine or delete. "
                "Use a read-write one.",
            )


def tokens_exist(db: Database) -> bool:
    """Once true, always true: revoked tokens count."""
    with db.read() as connection:
        return tokens.any_exists(connection)


def identify(db: Database, token: str) -> Access | None:
    """None for a token that is unknown or revoked."""
    if not TOKEN_PATTERN.fullmatch(token):
        return None
    with db.read() as connection:
        row = tokens.active(connection, _digest(token))
    return Access(row.name, row.read_only, row.experiment, row.run_only) if row else None


def create_token(
    db: Database, name: str, *, read_only: bool = False, experiment: str | None = None, run_only: bool = False
) -> str:
    if read_only and run_only:
        raise invalid("run_only", "A token is read-only or run-only, not both. Choose one.")
    token = TOKEN_PREFIX + secrets.token_hex(32)
    with db.write() as connection:
        lock(connection, "tokens")
        if any(row.name == name and row.revoked_at is None for row in tokens.oldest_first(connection)):
            raise invalid("name", f"There is a token named {shown(name)}. Revoke it, or choose another name.")
        tokens.add(connection, _digest(token), name, read_only, experiment, run_only)
    time.sleep(TRUSTED_SECONDS)
    return token


def revoke_token(db: Database, name: str) -> None:
    with db.write() as connection:
        if not tokens.revoke(connection, name):
            raise Problem("not_found", "No active token has that name. `telescope token list` shows the names.")
    time.sleep(TRUSTED_SECONDS)


def _digest(token: str) -> str:
    """256 random bits cannot be guessed, so they need no salt and no slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()
