"""Look-ahead Bayesian optimization by multilevel Monte Carlo.

The names exported here are the public interface; the modules behind them may change between releases.
"""

from typing import TYPE_CHECKING

from lookahead.errors import TooLarge, UnsupportedModel
from lookahead.result import Result
from lookahead.strategy import Strategy

if TYPE_CHECKING:
    from lookahead.optimize import Costs, optimize_lookahead

__all__ = ["Costs", "Result", "Strategy", "TooLarge", "UnsupportedModel", "optimize_lookahead"]


def __getattr__(name: str) -> object:
    """Import the adapter for BoTorch's models on first use, since the search itself needs no torch."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from lookahead import optimize

    return getattr(optimize, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
