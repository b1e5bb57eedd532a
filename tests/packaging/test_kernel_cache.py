"""The kernels run whatever the state of their cache. Permissions do not bind root, so files stand in the way here."""

import shutil
import subprocess
import sys

from lookahead import kernels

KERNEL = "from toy import compiled\n@compiled\ndef double(x):\n    return 2 * x\n"


def call(folder, cache, meanwhile="pass"):
    code = f"from toy.kernel import double; {meanwhile}; print(double(2))"
    env = {"NUMBA_CACHE_DIR": str(cache), "HOME": str(folder / "file"), "XDG_CACHE_HOME": str(folder / "file")}
    return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, env=env, text=True).strip()


def test_a_cache_that_cannot_be_written_or_read_costs_only_time(tmp_path):
    (package := tmp_path / "toy").mkdir()
    shutil.copy(kernels.__file__, package)
    (package / "kernel.py").write_text(KERNEL)
    for obstacle in (package / "__pycache__", tmp_path / "file"):
        obstacle.touch()
    assert call(tmp_path, tmp_path / "file") == "4"

    spoil = "import os; os.rmdir(folder := double.stats.cache_path); open(folder, 'w')"
    assert call(tmp_path, tmp_path / "cache", spoil) == "4"
