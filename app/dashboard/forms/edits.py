"""Which settings were edited on a page, so that saving it undoes nothing that was changed elsewhere meanwhile.

The page carries a fingerprint of each setting as it showed it.
"""

import hashlib
import json
from collections import defaultdict
from typing import Any

from app.domain.definition import Definition
from app.domain.problems import Problem
from app.schemas.experiments import ExperimentChange

Path = tuple[str, ...]


def fingerprints(shown: Definition) -> str:
    return " ".join(_fingerprint(*setting) for setting in _settings(shown).items())


def edited(sent: ExperimentChange, present: Definition, seen: str) -> ExperimentChange:
    """What differs between the page as `sent` and as `seen`. A setting that has also changed elsewhere is refused."""
    known, now = set(seen.split()), _settings(present)
    document: dict[str, Any] = defaultdict(dict)
    parameters: dict[str, dict[str, Any]] = defaultdict(dict)
    for path, value in _settings(sent).items():
        if value == now[path] or _fingerprint(path, value) in known:
            continue
        if known and _fingerprint(path, now[path]) not in known:
            raise Problem(
                "invalid_input",
                f"The {': '.join(path)} changed elsewhere after this page was opened. Open Settings again to see how.",
            )
        match path:
            case ("parameter", name, field):
                parameters[name] |= {"name": name, field: value}
            case ("strategy", field):
                document["strategy"][field] = value
            case (field,):
                document[field] = value
    return ExperimentChange.model_validate({**document, "parameters": list(parameters.values())})


def _settings(source: Definition | ExperimentChange) -> dict[Path, Any]:
    settings: dict[Path, Any] = {
        ("budget",): source.budget,
        ("constraints",): [each.model_dump() for each in source.constraints],
        ("strategy", "method"): source.strategy.method,
        ("strategy", "steps"): source.strategy.steps,
    }
    for each in source.parameters:
        fields = each.model_dump(exclude_unset=isinstance(source, ExperimentChange), exclude={"name", "type"})
        settings |= {("parameter", each.name, field): value for field, value in fields.items()}
    return settings


def _fingerprint(path: Path, value: Any) -> str:
    text = json.dumps([path, value], sort_keys=True)
    alike = json.loads(text, parse_int=float)  # 2 may come back from the page as 2.0
    return hashlib.blake2s(repr(alike).encode(), digest_size=6).hexdigest()
