"""Drawings of the molecules that an experiment's labels stand for."""

from functools import lru_cache

from fastapi import Response

from telescope_app.dashboard.formatting import structure
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from telescope_app.domain.problems import Problem, shown

router = page_router(EXPERIMENT)

_WIDTH, _HEIGHT = 216, 144
_MOST_ATOMS_TO_UNTANGLE = 100  # it takes seconds beyond


@router.get("/molecule.svg")
def molecule(visit: InExperiment, parameter: str, label: str) -> Response:
    for each in visit.experiment.parameters:
        if (
            each.name == parameter
            and label in map(str, getattr(each, "values", []))
            and (smiles := structure(each, label))
        ):
            return Response(_drawing(smiles), media_type="image/svg+xml")
    raise Problem("not_found", f"There is no structure for {shown(label)} of {shown(parameter)}.")


@lru_cache(maxsize=512)
def _drawing(smiles: str) -> str:
    # RDKit takes some 40 MB, which a server without molecules is spared.
    from rdkit import Chem
    from rdkit.Chem import rdCoordGen
    from rdkit.Chem.Draw import rdMolDraw2D

    molecule = Chem.MolFromSmiles(smiles)
    if molecule.GetNumAtoms() <= _MOST_ATOMS_TO_UNTANGLE:
        rdCoordGen.AddCoords(molecule)  # the default layout lets the rings of a crowded ligand overlap
    canvas = rdMolDraw2D.MolDraw2DSVG(_WIDTH, _HEIGHT)
    canvas.drawOptions().clearBackground = False
    canvas.drawOptions().bondLineWidth = 1.4
    canvas.drawOptions().minFontSize = 11
    canvas.drawOptions().fixedBondLength = 26  # or a small molecule is blown up to fill the frame
    rdMolDraw2D.PrepareAndDrawMolecule(canvas, molecule)
    canvas.FinishDrawing()
    return canvas.GetDrawingText()
