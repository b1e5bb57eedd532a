"""Drawings of the molecules that an experiment's labels stand for."""

from functools import lru_cache

from fastapi import Response

from app.dashboard.formatting import structure
from app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from app.domain.problems import Problem, shown

router = page_router(EXPERIMENT)

_WIDTH, _HEIGHT = 216, 144


@router.get("/molecule.svg")
def molecule(visit: InExperiment, parameter: str, label: str) -> Response:
    """Only structures from the definition are drawn, as those have been checked."""
    for each in visit.experiment.parameters:
        if each.name == parameter and (smiles := structure(each, label)):
            return Response(_drawing(smiles), media_type="image/svg+xml")
    raise Problem("not_found", f"There is no structure for {shown(label)} of {shown(parameter)}.")


@lru_cache(maxsize=512)
def _drawing(smiles: str) -> str:
    # RDKit takes some 40 MB, which a server without molecules is spared.
    from rdkit import Chem
    from rdkit.Chem.Draw import rdMolDraw2D

    canvas = rdMolDraw2D.MolDraw2DSVG(_WIDTH, _HEIGHT)
    canvas.drawOptions().clearBackground = False
    canvas.drawOptions().bondLineWidth = 1.4
    canvas.drawOptions().minFontSize = 11
    rdMolDraw2D.PrepareAndDrawMolecule(canvas, Chem.MolFromSmiles(smiles))
    canvas.FinishDrawing()
    return canvas.GetDrawingText()
