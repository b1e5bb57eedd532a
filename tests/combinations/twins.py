"""The same campaign said in other words must give the same answers."""

import json
import re
from math import hypot

from tests.combinations.answers import check_best_is_near
from tests.combinations.campaign import Campaign
from tests.combinations.files import import_results
from tests.combinations.sources import source_definition

MINUTES = 64  # to an hour here: a power of two keeps every number exact
FLIP = -1 / 128  # the first measured outcome has another unit, and runs the other way
OTHER_SIDE = {"maximize": "minimize", "minimize": "maximize", "target": "target"}


def check_twin(campaign):
    """The twin has its parameters and results in another order, other units, and a flipped goal."""
    lab, twin = campaign.lab, Campaign(campaign.server, campaign.lab, f"{campaign.name}-twin")
    factors = {"hours": MINUTES, lab.measured[0]: FLIP}
    definition = _restated(lab.definition, factors)
    if lab.sources:
        definition["learn_from"] = [_restated_source(campaign, each, factors) for each in lab.sources]
    twin.create(definition)
    if lab.candidates:
        twin.call("PUT", "/candidates", json={"points": [_scaled(row, factors) for row in lab.candidates]})
    *results, last = campaign.items("/observations")
    lab.rng("twin").shuffle(results)
    import_results(twin, [_restated_result(lab, each, factors) for each in (*results, last)])  # `last` sets the context

    points = [each for each in lab.points(12, "probes", lab.real_assay) if lab.can_run(each)]
    restated = twin.predict([_scaled(each, factors) for each in points])
    for point, ours, theirs in zip(points, campaign.predict(points), restated, strict=True):
        for name, own in ours.items():
            mean, sd = (theirs[name][key] / factors.get(name, 1) for key in ("mean", "sd"))
            allowed = hypot(sd, own["sd"]) + 1e-3 * abs(mean)
            assert abs(mean - own["mean"]) <= allowed, f"{name} at {point} is {own}, and in the twin {mean} ± {abs(sd)}"
    theirs = twin.best()
    assert theirs["predicted"], f"it has no best: {theirs['notes']}"
    check_best_is_near(campaign, _scaled(theirs["predicted"]["parameters"], {"hours": 1 / MINUTES}))


def _scaled(values, factors):
    return {name: value * factors[name] if name in factors else value for name, value in values.items()}


def _restated_result(lab, result, factors):
    values = {name: value for name, value in result["values"].items() if name in lab.measured}
    errors = {name: abs(error) for name, error in _scaled(result["errors"], factors).items()}
    parameters = _scaled(result["parameters"], factors)
    return result | {"parameters": parameters, "values": _scaled(values, factors), "errors": errors}


def _restated_source(campaign, entry, factors):
    lab, name = campaign.lab, f"twin-of-{entry['name']}"
    source, twin = Campaign(campaign.server, lab, entry["name"]), Campaign(campaign.server, lab, name)
    twin.create(_restated(source_definition(lab, entry), factors))
    import_results(twin, [_restated_result(lab, each, factors) for each in source.items("/observations")])
    return entry | {"name": name, "fixed": _scaled(entry.get("fixed", {}), factors)}


def _restated(definition, factors):
    definition, pattern = json.loads(json.dumps(definition)), rf"\b({'|'.join(factors)})\b"
    cost = definition.get("cost", {})
    for part in (*definition["constraints"], *definition["outcomes"], cost):
        for key in ("expression", "formula", "expected", "run"):
            if isinstance(part.get(key), str):
                part[key] = re.sub(pattern, lambda name: f"({name[0]} / {factors[name[0]]})", part[key])
        for key in part.keys() & {"coefficients", "change"}:
            part[key] = _scaled(part[key], {"hours": 1 / MINUTES})
    for part in (*definition["parameters"], *definition["outcomes"], *definition["objectives"]):
        if factor := factors.get(part["name"]):
            part |= _scaled(part, dict.fromkeys(("low", "high", "tolerance", "target", "worst_acceptable"), factor))
            if "range" in part:
                part["range"] = sorted(end * factor for end in part["range"])
            if "goal" in part:
                part["goal"] = OTHER_SIDE[part["goal"]]
                if "threshold" in definition.get("across", ()):
                    definition["across"]["threshold"] *= factor
    definition["parameters"].reverse()
    definition["constraints"].reverse()
    return definition
