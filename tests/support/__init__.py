"""Servers, databases and a fake engine, for tests and for the service benchmarks."""

import gc
import os

# Tests start over a hundred processes, and frequent collections slow each one's imports. Benchmarks keep the default.
if "PYTEST_VERSION" in os.environ:
    gc.set_threshold(100_000)
