"""Coordinates for labels that have structures or `descriptors`, so that alike labels lie close together.

    L labels      a block is an L x m array whose rows lie at a mean squared distance of 1 from their centre

The blocks count equally, and are reduced together to their first principal components. What is not known of a label
is taken to be average, but a label of which nothing is known is set apart from all others.
"""

import numpy as np

from lookahead.domain import Array, Mask
from telescope_app.domain import molecules
from telescope_app.domain.definition import CategoricalParameter

COMPONENTS, OWN_COLUMNS = 20, 4
OWN_SHARE = 0.05  # of the variance: what no description tells, so that labels described alike can still differ
MOST_APART = 24  # columns for labels without a description; more of those share them, at random
LANDMARKS = 256  # molecules that the others are compared with (Nyström's method)
MORGAN_RADIUS, MORGAN_BITS = 2, 1024
# Fingerprints tell which fragments differ. These tell how size and polarity do, which often matters more.
PROPERTIES = "MolWt TPSA NHOHCount NOCount NumAromaticRings FractionCSP3"
# These match patterns, which takes twice as long as all the rest. A large library does without them.
SLOW_PROPERTIES, LARGE_LIBRARY = "MolLogP NumRotatableBonds", 2_000


def embedding_of(parameter: CategoricalParameter) -> Array | None:
    """A row of coordinates for each label, of which no two are equal. None unless several labels are described."""
    labels, descriptors = [str(each) for each in parameter.values], parameter.descriptors
    structures = molecules.valid_structures(parameter)
    is_described = np.array([label in structures or label in (descriptors or ()) for label in labels])
    if len(labels := [label for label, known in zip(labels, is_described, strict=True) if known]) < 2:
        return None
    blocks = []
    if descriptors:
        names = sorted(set().union(*descriptors.values()))
        table = np.array([list(map(descriptors.get(label, {}).get, names)) for label in labels], dtype=float)
        blocks.append(_decorrelated(np.where(np.isnan(table), np.nanmean(table, axis=0), table)))
    if structures:
        block = _chemistry([structures[label] for label in labels if label in structures])
        blocks.append(np.zeros((len(labels), block.shape[1])))
        blocks[-1][[label in structures for label in labels]] = block
    known = np.sqrt(1 - OWN_SHARE) * _unit(np.hstack(blocks))
    if len(labels) <= COMPONENTS + OWN_COLUMNS + 1:
        places = _components(np.hstack([known, np.sqrt(OWN_SHARE) * _unit(np.eye(len(labels)))]), len(labels) - 1)
    else:
        own = np.random.default_rng(0).standard_normal((len(labels), OWN_COLUMNS))
        places = np.hstack([_components(known, COMPONENTS), np.sqrt(OWN_SHARE) * _unit(own)])
    return places if is_described.all() else _with_strangers(places, is_described)


def _with_strangers(places: Array, is_described: Mask) -> Array:
    """The places are lifted onto a sphere. Each other label lies on it too, at a right angle to all the rest."""
    squares, count = (places**2).sum(axis=1), (~is_described).sum()
    apart = np.eye(count) if count <= MOST_APART else np.random.default_rng(0).standard_normal((count, MOST_APART))
    whole = np.zeros((len(is_described), places.shape[1] + 1 + apart.shape[1]))
    whole[is_described, : -apart.shape[1]] = np.column_stack([places, np.sqrt(squares.max() - squares)])
    whole[~is_described, -apart.shape[1] :] = np.sqrt(squares.max()) * apart / np.linalg.norm(apart, axis=1)[:, None]
    return whole


def _decorrelated(descriptors: Array) -> Array:
    """A block in which no direction counts for more than one descriptor, however many of them repeat it."""
    varying = descriptors[:, np.ptp(descriptors, axis=0) > 1e-12 * np.abs(descriptors).max(axis=0)]
    standard = (varying - varying.mean(axis=0)) / np.ptp(varying, axis=0)
    scores, sizes, _ = np.linalg.svd(standard / standard.std(axis=0), full_matrices=False)
    return _unit(scores * np.minimum(sizes, np.sqrt(len(descriptors))))


def _chemistry(smiles: list[str]) -> Array:
    """A block from Morgan count fingerprints under Tanimoto's similarity, and from a few bulk properties."""
    from rdkit.Chem import Descriptors, MolFromSmiles, rdFingerprintGenerator

    structures = [MolFromSmiles(each.strip()) for each in smiles]
    morgan = rdFingerprintGenerator.GetMorganGenerator(MORGAN_RADIUS, fpSize=MORGAN_BITS, includeChirality=True)
    counts = np.array([morgan.GetCountFingerprintAsNumPy(each) for each in structures])
    landmarks = np.sort(np.random.default_rng(0).permutation(len(counts))[:LANDMARKS])
    # The lesser of two counts is the number of thresholds that both pass, so one product gives what they share.
    bits, thresholds = np.nonzero(counts[landmarks].max(axis=0)[:, None] > np.arange(counts.max()))
    passed = (counts[:, bits] > thresholds).astype(np.float32)
    shared, sizes = (passed @ passed[landmarks].T).astype(float), counts.sum(axis=1, dtype=float)
    similarity = shared / (sizes[:, None] + sizes[landmarks] - shared).clip(min=1)
    variances, directions = np.linalg.eigh(similarity[landmarks])
    fragments = similarity @ (directions[:, variances > 1e-8] / np.sqrt(variances[variances > 1e-8]))
    names = PROPERTIES.split() + SLOW_PROPERTIES.split() * (len(structures) <= LARGE_LIBRARY)
    bulk = np.nan_to_num(np.array([list(map(getattr(Descriptors, name), structures)) for name in names], float)).T
    return _unit(np.hstack([_unit(fragments), _decorrelated(bulk)]))


def _unit(block: Array) -> Array:
    centred = block - block.mean(axis=0)
    size = np.sqrt((centred**2).sum(axis=1).mean())
    return centred / size if size > 1e-12 else 0 * centred


def _components(block: Array, count: int) -> Array:
    return block @ np.linalg.svd(block.T @ block if len(block) > block.shape[1] else block, False)[2][:count].T
