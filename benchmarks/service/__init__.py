"""Benchmarks of a real server, on loopback. Run each from the root: `python -m benchmarks.service.load`."""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # for a peer that runs in this process, as for our workers
