"""Drawings of molecules, as SVG. RDKit draws in the helper process, so no structure can hold the server."""

from contextlib import suppress
from functools import lru_cache

from telescope_app.domain import limits
from telescope_app.domain.effort import Exhausted
from telescope_app.domain.isolation import isolated

_WIDTH, _HEIGHT = 216, 144
_MOST_ATOMS = 200  # more cannot be made out at this size
# CoordGen's layout takes seconds for a larger molecule, and minutes for a larger ring.
_MOST_ATOMS_TO_UNTANGLE, _LARGEST_RING_TO_UNTANGLE = 100, 8
_TOO_LARGE = (
    f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}"><text x="50%" y="50%" '
    'text-anchor="middle" font-family="sans-serif" font-size="16" fill="#5a6775">Too large to draw</text></svg>'
)


@lru_cache(maxsize=512)
def drawing(smiles: str) -> str:
    """Draw a structure, or else say in its place that it is too large."""
    with suppress(Exhausted):
        return isolated(_drawn, smiles, seconds=limits.MOLECULE_SECONDS)
    return _TOO_LARGE


def _drawn(smiles: str) -> str:
    from rdkit import Chem
    from rdkit.Chem import rdCoordGen
    from rdkit.Chem.Draw import rdMolDraw2D

    molecule = Chem.MolFromSmiles(smiles)
    if molecule is None or molecule.GetNumAtoms() > _MOST_ATOMS:
        return _TOO_LARGE
    largest_ring = max(map(len, molecule.GetRingInfo().AtomRings()), default=0)
    if molecule.GetNumAtoms() <= _MOST_ATOMS_TO_UNTANGLE and largest_ring <= _LARGEST_RING_TO_UNTANGLE:
        rdCoordGen.AddCoords(molecule)  # the default layout lets the rings of a crowded ligand overlap
    canvas = rdMolDraw2D.MolDraw2DSVG(_WIDTH, _HEIGHT)
    canvas.drawOptions().clearBackground = False
    canvas.drawOptions().bondLineWidth = 1.4
    canvas.drawOptions().minFontSize = 11
    canvas.drawOptions().fixedBondLength = 26  # or a small molecule is blown up to fill the frame
    rdMolDraw2D.PrepareAndDrawMolecule(canvas, molecule)
    canvas.FinishDrawing()
    return canvas.GetDrawingText()
