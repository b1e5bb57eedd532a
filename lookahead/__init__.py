"""Look-ahead Bayesian optimization by multilevel Monte Carlo.

The names exported here are the public interface; the modules behind them may change between releases.
"""

from lookahead.errors import TooLarge, UnsupportedModel
from lookahead.optimize import optimize_lookahead
from lookahead.result import Result
from lookahead.strategy import Strategy

__all__ = ["Result", "Strategy", "TooLarge", "UnsupportedModel", "optimize_lookahead"]
