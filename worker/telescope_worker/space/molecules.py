"""Categories that are named by SMILES: alike in structure, they are expected to be alike in effect."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from telescope_app.domain.definition import Value

FEWEST_MOLECULES = 3  # of two, neither is nearer to anything than the other
# Molecules are compared by the runs of up to so many characters in their SMILES. Two may share them all, yet differ.
LONGEST_FRAGMENT, MOST_ALIKE = 4, 0.95
MOST_CATEGORIES = 300  # beyond this, finding the nearest category would slow every search

_ATOM = r"(?:\[\d*[A-Za-z][A-Za-z0-9@+:-]*]|Cl|Br|[BCNOPSFIbcnops])"
# Atoms, with bonds, branches and ring numbers between them. The tilde is a common mark for a bond to a metal.
_SMILES = re.compile(rf"{_ATOM}(?:{_ATOM}|[-=#$:/\\.~()%\d])*")


def is_smiles(label: Value) -> bool:
    """By its spelling alone. Every ring must close, which rules out most codes and formulas, such as P1 and CO2."""
    if not isinstance(label, str) or not _SMILES.fullmatch(label):
        return False
    rings = Counter(re.findall(r"%\d\d|\d", re.sub(r"\[.*?]", "", label)))
    return label.count("(") == label.count(")") and all(count % 2 == 0 for count in rings.values())


def likeness(labels: Sequence[Value]) -> NDArray[np.float64] | None:
    """A correlation matrix: the share of their fragments that two labels have in common (Tanimoto's, on counts).

    None unless most labels are molecules. The others, such as "none", are like nothing else.
    """
    if len(labels) > MOST_CATEGORIES:
        return None
    molecules = [index for index, label in enumerate(labels) if is_smiles(label)]
    if len(molecules) < FEWEST_MOLECULES or len(molecules) <= len(labels) / 2:
        return None
    fragments = [_fragments(str(labels[index])) for index in molecules]
    kinds = sorted(set().union(*fragments))
    counts = np.array([[each[kind] for kind in kinds] for each in fragments])
    total, unshared = counts.sum(axis=1)[:, None] + counts.sum(axis=1), cdist(counts, counts, "cityblock")
    matrix = np.zeros((len(labels), len(labels)))
    matrix[np.ix_(molecules, molecules)] = MOST_ALIKE * (total - unshared) / (total + unshared)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _fragments(smiles: str) -> Counter[str]:
    """Runs of characters. They predict yields as well as Morgan fingerprints do, and need no chemistry library."""
    sizes = range(1, LONGEST_FRAGMENT + 1)
    return Counter(smiles[start : start + size] for size in sizes for start in range(len(smiles) - size + 1))
