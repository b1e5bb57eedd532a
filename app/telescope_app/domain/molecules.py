"""Structures of labels, in whatever spelling. RDKit is loaded only for experiments that have `smiles`."""

import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache

from telescope_app.domain import limits
from telescope_app.domain.definition import CategoricalParameter, Parameter, Value
from telescope_app.domain.effort import Exhausted
from telescope_app.domain.isolation import isolated
from telescope_app.domain.problems import Problem, shown

# RDKit's time is exponential in a structure's rings and wildcard atoms. Within these it takes milliseconds.
_PLAIN_LENGTH, _PLAIN_RINGS = 300, 10
_FEWEST_MOLECULES = 3  # among labels that are SMILES: of two, neither is nearer to anything than the other

_ATOM = r"(?:\[\d*[A-Za-z][A-Za-z0-9@+:-]*]|Cl|Br|[BCNOPSFIbcnops])"
# Atoms, with bonds, branches and ring numbers between them. Arrows and tildes mark bonds to a metal.
_SMILES = re.compile(rf"{_ATOM}(?:{_ATOM}|[-=#$:/\\.~<>()%\d])*")


def is_smiles(label: Value) -> bool:
    """By its spelling alone. Every ring must close, which rules out most codes and formulas, such as P1 and CO2."""
    if not isinstance(label, str) or not _SMILES.fullmatch(label):
        return False
    rings = Counter(re.findall(r"%\d\d|\d", re.sub(r"\[.*?]", "", label)))
    return label.count("(") == label.count(")") and all(count % 2 == 0 for count in rings.values())


def structures(parameter: CategoricalParameter) -> dict[str, str]:
    """The `smiles` by label. Where nothing describes the labels and most are SMILES, those are their own."""
    if parameter.is_described:
        return parameter.smiles or {}
    own = {str(label): str(label) for label in parameter.values if is_smiles(label)}
    return own if len(own) >= _FEWEST_MOLECULES and len(own) > len(parameter.values) / 2 else {}


def valid_structures(parameter: CategoricalParameter) -> dict[str, str]:
    """The `structures` that RDKit can read in good time. Those in `smiles` were checked when they were given."""
    if parameter.smiles:
        return parameter.smiles
    valid = {}
    for label, smiles in structures(parameter).items():
        with suppress(Problem):
            if canonical(smiles):
                valid[label] = smiles
    return valid


def described_labels(parameter: CategoricalParameter) -> set[str]:
    """The labels that have a structure or descriptors. Each of the others is like no other label."""
    return {*structures(parameter), *(parameter.descriptors or ())}


@lru_cache(maxsize=4 * limits.LEVELS)
def canonical(smiles: str) -> str | None:
    """RDKit's own spelling of the structure, or None if the text is not one. One that takes too long is refused."""
    # RDKit would read what follows a space as a name, and drop letters that are not ASCII.
    if len(smiles) > limits.LABEL_LENGTH or len(smiles.split()) != 1 or not smiles.isascii():
        return None
    try:
        return (
            _respelled(smiles) if _is_plain(smiles) else isolated(_respelled, smiles, seconds=limits.MOLECULE_SECONDS)
        )
    except Exhausted:
        detail = f"RDKit cannot read {shown(smiles)} within {limits.MOLECULE_SECONDS} s. Give that label no structure."
        raise Problem("too_large", detail) from None


def _is_plain(smiles: str) -> bool:
    rings = len(re.findall(r"\d", smiles)) / 2  # at most: each takes a digit to open it, and one to close it
    return len(smiles) <= _PLAIN_LENGTH and rings <= _PLAIN_RINGS and "*" not in smiles and "#0" not in smiles


def _respelled(smiles: str) -> str | None:
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles.strip())
    return Chem.MolToSmiles(molecule) if molecule is not None else None


def labels_by_structure(parameter: Parameter) -> dict[str, Value]:
    """Each label under its canonical SMILES. A structure that several labels share names none of them."""
    if not isinstance(parameter, CategoricalParameter) or not parameter.smiles:
        return {}
    sharing: dict[str | None, list[Value]] = {}
    for label in parameter.values:
        sharing.setdefault(canonical(parameter.smiles.get(str(label), "")), []).append(label)
    return {structure: labels[0] for structure, labels in sharing.items() if structure and len(labels) == 1}
