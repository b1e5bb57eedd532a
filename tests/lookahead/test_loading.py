"""What importing the package loads, and which compiled code it trusts. Each test runs a fresh interpreter."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from lookahead import kernels

SEARCH = """
import sys
import numpy as np
import lookahead
from lookahead.domain import Box
from lookahead.posterior import Posterior
from lookahead.rewards import Hypervolume
from lookahead.search import search

X, Y = np.random.default_rng(0).random((2, 6, 3))
posteriors = [Posterior.from_data(X, y, np.full(6, 1e-4), np.full(3, 0.4), 1.0, 0.0) for y in Y.T]
box = Box(np.array([[0.0] * 3, [1.0] * 3]))
result = search(posteriors, Hypervolume(Y, np.zeros(3)), box, strategy=lookahead.Strategy(steps=1))
print(len(result.candidates), sorted({"torch", "botorch", "gpytorch"} & set(sys.modules)))
"""


def run(code, **options):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True, **options).stdout


def test_a_search_loads_no_torch():
    assert run(SEARCH, cwd=Path(kernels.__file__).parents[2]).strip() == "1 []"


def test_an_upgrade_of_a_callee_recompiles_its_callers(tmp_path):
    package, cache = tmp_path / "toy", tmp_path / "cache"
    package.mkdir()
    shutil.copy(kernels.__file__, package)
    (package / "caller.py").write_text(
        "from toy import compiled\nfrom toy.callee import version\n@compiled\ndef call():\n    return version()\n"
    )

    def call_with(version):
        callee = package / "callee.py"
        callee.write_text(f"from toy import compiled\n@compiled\ndef version():\n    return {version}\n")
        os.utime(callee, (1e9, 1e9))  # as in an image that is built reproducibly
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        code = "from toy.caller import call; print(call(), len(call.stats.cache_hits))"
        return run(code, cwd=tmp_path, env=environment).split()

    assert [call_with(1), call_with(2), call_with(2)] == [["1", "0"], ["2", "0"], ["2", "1"]]
    assert len(list(cache.rglob("*.nbi"))) == 2
