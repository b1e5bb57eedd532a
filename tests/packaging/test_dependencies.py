"""What the server imports is declared, so that it does not hang on what other packages happen to bring."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.processes import ROOT

PACKAGES = [ROOT / "app/telescope_app", ROOT / "worker/telescope_worker", ROOT / "lookahead"]


def imported_by(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def test_every_import_is_a_declared_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(each).name) for each in project["dependencies"]}
    sources = [source for package in PACKAGES for source in package.rglob("*.py")]
    modules = {name.partition(".")[0] for source in sources for name in imported_by(source)}
    modules -= {*sys.stdlib_module_names, *(package.name for package in PACKAGES), "telescope_client"}
    providers = packages_distributions()
    assert "fastapi" in modules
    assert {name for name in modules if declared.isdisjoint(map(canonicalize_name, providers.get(name, [])))} == set()
