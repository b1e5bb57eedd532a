"""Coordinates for labels that have `smiles` or `descriptors`, so that alike labels lie close together.

    L labels      a block is an L x m array whose rows lie at a mean squared distance of 1 from their centre

The blocks count equally, and are reduced together to their first principal components.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from telescope_app.domain import molecules
from telescope_app.domain.definition import CategoricalParameter

Array = NDArray[np.float64]

COMPONENTS, OWN_COLUMNS = 20, 4
OWN_SHARE = 0.05  # of the variance: what no description tells, so that labels described alike can still differ
LANDMARKS = 256  # molecules that the others are compared with (Nyström's method)
FINGERPRINT_RADIUS, FINGERPRINT_BITS = 2, 1024
# Fingerprints tell which fragments differ. These tell how size and polarity do, which often matters more.
PROPERTIES = (
    "amw",
    "CrippenClogP",
    "tpsa",
    "NumHBD",
    "NumHBA",
    "NumRotatableBonds",
    "NumAromaticRings",
    "FractionCSP3",
)


def embedding_of(parameter: CategoricalParameter) -> Array:
    """One row of at most `COMPONENTS + OWN_COLUMNS` coordinates for each label. No two rows are equal."""
    labels, blocks = [str(label) for label in parameter.values], []
    if table := parameter.descriptors:
        names = sorted(table[labels[0]])
        blocks.append(_decorrelated(np.array([[table[label][name] for name in names] for label in labels], float)))
    if parameter.smiles:
        blocks.append(_structures([molecules.canonical(parameter.smiles[label]) or "" for label in labels]))
    known = np.sqrt(1 - OWN_SHARE) * _unit(np.hstack(blocks))
    if len(labels) <= COMPONENTS + OWN_COLUMNS + 1:
        return _components(np.hstack([known, np.sqrt(OWN_SHARE) * _unit(np.eye(len(labels)))]), max(len(labels) - 1, 1))
    own = np.random.default_rng(0).standard_normal((len(labels), OWN_COLUMNS))
    return np.hstack([_components(known, COMPONENTS), np.sqrt(OWN_SHARE) * _unit(own)])


def _decorrelated(descriptors: Array) -> Array:
    """A block in which no direction counts for more than one descriptor, however many of them repeat it."""
    varying = descriptors[:, np.ptp(descriptors, axis=0) > 0]
    standard = (varying - varying.mean(axis=0)) / np.ptp(varying, axis=0)
    scores, sizes, _ = np.linalg.svd(standard / standard.std(axis=0), full_matrices=False)
    return _unit(scores * np.minimum(sizes, np.sqrt(len(descriptors))))


def _structures(smiles: list[str]) -> Array:
    """A block from Morgan count fingerprints under Tanimoto's similarity, and from a few bulk properties."""
    from rdkit import Chem
    from rdkit.Chem import rdFingerprintGenerator, rdMolDescriptors

    structures = [Chem.MolFromSmiles(each) for each in smiles]
    morgan = rdFingerprintGenerator.GetMorganGenerator(
        FINGERPRINT_RADIUS, fpSize=FINGERPRINT_BITS, includeChirality=True
    )
    counts = np.array([morgan.GetCountFingerprintAsNumPy(each) for each in structures], dtype=float)
    landmarks = np.sort(np.random.default_rng(0).permutation(len(smiles))[:LANDMARKS])
    total = counts.sum(axis=1)[:, None] + counts[landmarks].sum(axis=1)
    unshared = cdist(counts, counts[landmarks], "cityblock")
    similarity = (total - unshared) / (total + unshared).clip(min=1)
    variances, directions = np.linalg.eigh(similarity[landmarks])
    fragments = similarity @ (directions[:, variances > 1e-8] / np.sqrt(variances[variances > 1e-8]))
    properties = rdMolDescriptors.Properties(list(PROPERTIES))
    bulk = np.nan_to_num(np.array([list(properties.ComputeProperties(each)) for each in structures]))
    return _unit(np.hstack([_unit(fragments), _decorrelated(bulk)]))


def _unit(block: Array) -> Array:
    centred = block - block.mean(axis=0)
    size = np.sqrt((centred**2).sum(axis=1).mean())
    return centred / size if size > 1e-12 else 0 * centred


def _components(block: Array, count: int) -> Array:
    scores, sizes, _ = np.linalg.svd(block, full_matrices=False)
    return (scores * sizes)[:, :count]
