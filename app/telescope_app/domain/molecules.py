"""Structures of labels, in whatever spelling. RDKit is loaded only for experiments that have `smiles`."""

from functools import lru_cache

from telescope_app.domain import limits
from telescope_app.domain.definition import CategoricalParameter, Parameter, Value


@lru_cache(maxsize=4 * limits.LEVELS)
def canonical(smiles: str) -> str | None:
    """RDKit's own spelling of the structure, or None if the text is not one."""
    from rdkit import Chem, rdBase

    # RDKit would read what follows a space as a name, and drop letters that are not ASCII.
    if len(smiles) > limits.LABEL_LENGTH or len(smiles.split()) != 1 or not smiles.isascii():
        return None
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


def label_of(parameter: Parameter, text: str) -> Value | None:
    """The label whose structure this SMILES spells. For many texts, keep `labels_by_structure` instead."""
    labels = labels_by_structure(parameter)
    return labels.get(canonical(text) or "") if labels else None
