"""What a call raises."""

from collections.abc import Sequence


class TelescopeError(Exception):
    """The server said no. `code` is stable; `detail` names the field, the value and the remedy."""

    errors: Sequence[tuple[str, str]] = ()  # for invalid input, each field at fault and its message

    def __init__(self, code: str, detail: str, status: int | None = None) -> None:
        super().__init__(code, detail, status)
        self.code, self.detail, self.status = code, detail, status

    def __str__(self) -> str:
        return f"{self.detail} ({self.code})"


class BudgetSpent(TelescopeError):
    """Observations and pending suggestions have used up the budget."""


class SpaceExhausted(TelescopeError):
    """No point is left to suggest."""


class Unavailable(TelescopeError):
    """The retries ran out. The call may have taken effect: repeating it with this `idempotency_key` is safe."""

    idempotency_key: str | None = None


def refusal(code: str, detail: str, status: int | None = None) -> TelescopeError:
    kind = {"budget_spent": BudgetSpent, "space_exhausted": SpaceExhausted}.get(code, TelescopeError)
    return kind(code, detail, status)
