"""Five published data sets are imported as they were saved, and each is asked what to try next.

The files are not part of this repository. FOLDER holds them under these names:

- direct_arylation.csv: Shields et al., Nature, 2021; from b-shields/edbo
- fullerenes.csv: Walker et al., React. Chem. Eng., 2017; from aspuru-guzik-group/olympus
- reizman_suzuki_1.csv: Reizman et al., React. Chem. Eng., 2016; from sustainable-processes/summit
- perovskite.csv: Sun et al., Matter, 2021; from PV-Lab/Benchmarking
- agnp.csv: Mekki-Berrada et al., npj Comput. Mater., 2021; from PV-Lab/Benchmarking
"""

import argparse
import csv
import logging
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.efficiency.lookup import direct_arylation
from benchmarks.service.common import Figure, real_server, report, seconds
from telescope_client import Client, Suggestion

CAMPAIGN = 40


@dataclass(frozen=True)
class Case:
    name: str
    file: str
    rows: int
    definition: dict[str, Any]
    columns: list[str] | None = None


def _floats(**bounds: tuple[float, ...]) -> list[dict[str, Any]]:
    return [
        {"name": name, "type": "float", **dict(zip(("low", "high", "step"), ends, strict=False))}
        for name, ends in bounds.items()
    ]


def _goals(goal: str, *names: str) -> list[dict[str, str]]:
    return [{"name": name, "goal": goal} for name in names]


def _column(path: Path, name: str) -> list[str]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [row[name] for row in csv.DictReader(file)]


def _listed(path: Path, name: str, kind: str) -> dict[str, Any]:
    cells = set(_column(path, name)) - {"DATA"}  # which fills one file's second header row
    return {"name": name, "type": kind, "values": sorted(map(float, cells) if kind == "ordinal" else cells)}


def cases(folder: Path) -> list[Case]:
    arylation = [
        *(
            _listed(folder / "direct_arylation.csv", f"{role}_SMILES", "categorical")
            for role in ("Base", "Ligand", "Solvent")
        ),
        *(_listed(folder / "direct_arylation.csv", name, "ordinal") for name in ("Concentration", "Temp_C")),
    ]
    fullerenes = _floats(time=(3, 31, 5.6), sultine=(1.5, 6, 0.9), temperature=(100, 150, 10))
    suzuki = [
        _listed(folder / "reizman_suzuki_1.csv", "catalyst", "categorical"),
        *_floats(t_res=(60, 600), temperature=(30, 110), catalyst_loading=(0.5, 2.5)),
    ]
    fractions = ("CsPbI", "FAPbI", "MAPbI")
    perovskite = {
        "parameters": _floats(**dict.fromkeys(fractions, (0, 1))),
        "objectives": _goals("minimize", "Instability index"),
        "constraints": [{"coefficients": dict.fromkeys(fractions, 1), "op": "==", "value": 1}],
    }
    flows = {
        name: list(map(float, _column(folder / "agnp.csv", name)))
        for name in ("QAgNO3(%)", "Qpva(%)", "Qtsc(%)", "Qseed(%)", "Qtot(uL/min)")
    }
    agnp = _floats(**{name: (math.floor(min(values)), math.ceil(max(values))) for name, values in flows.items()})

    def maximizing(parameters: list[dict[str, Any]], *outcomes: str) -> dict[str, Any]:
        return {"parameters": parameters, "objectives": _goals("maximize", *outcomes)}

    return [
        Case("arylation", "direct_arylation.csv", 1728, maximizing(arylation, "yield")),
        Case("fullerenes", "fullerenes.csv", 246, maximizing(fullerenes, "y"), ["time", "sultine", "temperature", "y"]),
        Case("suzuki", "reizman_suzuki_1.csv", 96, maximizing(suzuki, "yld")),
        Case("suzuki-yld-ton", "reizman_suzuki_1.csv", 96, maximizing(suzuki, "yld", "ton")),
        Case("perovskite", "perovskite.csv", 139, perovskite),
        Case("agnp", "agnp.csv", 3295, {"parameters": agnp, "objectives": _goals("minimize", "loss")}),
    ]


def _looked_ahead(suggestion: Suggestion) -> bool:
    return suggestion.method in ("mlmc", "mlmc_value") and suggestion.diagnostics["fallback"] is None


def import_and_ask(client: Client, folder: Path, case: Case) -> list[Figure]:
    experiment = client.create_experiment(case.name, seed=0, **case.definition)
    imported = experiment.import_file(folder / case.file, columns=case.columns).imported
    elapsed = seconds(experiment.ask)
    figures = [
        Figure("rows imported", imported, case.rows, case.rows),
        Figure("next suggestion, s", elapsed, at_most=5),
        Figure("it looks ahead, with no fallback", _looked_ahead(experiment.suggestions()[0]), at_least=1),
    ]
    if len(case.definition["objectives"]) > 1:
        figures.append(Figure("Pareto points", len(experiment.best().pareto), at_least=1))
    return [figure.on(case.name) for figure in figures]


def campaign(client: Client, folder: Path) -> list[Figure]:
    """From no data, with the arylation table standing in for the lab."""
    landscape = direct_arylation(folder)
    space = [axis.model_dump() for axis in landscape.axes]
    experiment = client.create_experiment("campaign", space, _goals("maximize", "yield"), seed=0)
    for _ in range(CAMPAIGN):
        suggestion = experiment.ask()
        experiment.tell(suggestion, {"yield": landscape.function(suggestion.parameters)})
    made = experiment.suggestions()
    figures = [
        Figure("distinct points", len({tuple(each.parameters.values()) for each in made}), at_least=CAMPAIGN),
        Figure("fallbacks", sum(each.diagnostics["fallback"] is not None for each in made), at_most=0),
        Figure("look-ahead suggestions", sum(map(_looked_ahead, made))),
        Figure("best yield", max(each.values["yield"] for each in experiment.observations())),
    ]
    return [figure.on(f"arylation campaign of {CAMPAIGN}") for figure in figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder
    logging.getLogger("telescope_client").setLevel(logging.ERROR)
    with real_server() as (_, client):
        figures = [figure for case in cases(folder) for figure in import_and_ask(client, folder, case)]
        figures += campaign(client, folder)
    report("lab_data", figures)


if __name__ == "__main__":
    main()
