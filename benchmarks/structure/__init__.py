"""Regret in spaces with branches and with slots: `python -m benchmarks.structure --help`."""
