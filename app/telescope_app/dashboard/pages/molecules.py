"""Drawings of the molecules that an experiment's labels stand for."""

from fastapi import Response

from telescope_app.dashboard.formatting import structure
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from telescope_app.domain.drawings import drawing
from telescope_app.domain.problems import Problem, shown

router = page_router(EXPERIMENT)


@router.get("/molecule.svg")
def molecule(visit: InExperiment, parameter: str, label: str) -> Response:
    for each in visit.experiment.parameters:
        if (
            each.name == parameter
            and label in map(str, getattr(each, "values", []))
            and (smiles := structure(each, label))
        ):
            return Response(drawing(smiles), media_type="image/svg+xml")
    raise Problem("not_found", f"There is no structure for {shown(label)} of {shown(parameter)}.")
