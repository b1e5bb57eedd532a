"""Prepare the running Python for Telescope's pinned dependencies. It needs only the standard library and pip.

It refuses a Python or a machine for which the pins have no wheels. On Linux it then installs the CPU build of torch,
as PyPI's brings gigabytes of CUDA that Telescope does not use. TORCH_INDEX_URL replaces PyTorch's own index. With
--check-only it installs nothing.
"""

from __future__ import annotations  # so that a Python that is too old gets as far as the message

import os
import platform
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
TORCH_INDEX_URL = "https://download.pytorch.org/whl/cpu"
_CONSTRAINTS = Path(__file__).parents[1] / "constraints.txt"
_PATIENCE_SECONDS = 5


def why_unsupported(python: tuple[int, int], system: str, machine: str) -> str | None:
    if not OLDEST_PYTHON <= python <= NEWEST_PYTHON:
        oldest, newest, found = (".".join(map(str, each)) for each in (OLDEST_PYTHON, NEWEST_PYTHON, python))
        return f"Telescope needs Python {oldest} to {newest}, not {found}. Try: make PYTHON=python{oldest}"
    if (system, machine) == ("Darwin", "x86_64"):
        return "torch and Numba have no builds for an Intel Mac. Use Docker, or on Apple silicon a Python made for it."
    return None


def install_cpu_torch() -> str:
    """Install it from where pip looks anyway, or else from PyTorch's index, and say what became of it."""
    [pin] = [line for line in _CONSTRAINTS.read_text().splitlines() if line.startswith("torch==")]
    command = [sys.executable, "-m", "pip", "install", "--no-deps", "--disable-pip-version-check", f"{pin}+cpu"]
    command += ["--retries", "0", "--timeout", str(_PATIENCE_SECONDS)]
    if subprocess.run(command, capture_output=True).returncode == 0:
        return "The CPU build of torch is installed."
    index = os.environ.get("TORCH_INDEX_URL") or TORCH_INDEX_URL
    if subprocess.run([*command, "--index-url", index], stderr=subprocess.DEVNULL).returncode == 0:
        return "The CPU build of torch is installed, from its own index."
    return (
        "The index of torch's CPU build is out of reach, or has no build for this machine, so pip's default will do. "
        "That may be a download of several GB. To avoid it, press Ctrl-C and name a mirror in TORCH_INDEX_URL."
    )


def main() -> None:
    reason = why_unsupported(sys.version_info[:2], platform.system(), platform.machine())
    if reason:
        sys.exit(reason)
    if platform.system() == "Linux" and "--check-only" not in sys.argv:
        print(install_cpu_torch())


if __name__ == "__main__":
    main()
