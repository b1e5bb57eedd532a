"""The earlier campaigns that a lab learns from."""

from tests.combinations.campaign import Campaign
from tests.combinations.files import import_results


def _as_recorded(entry, by_name):
    """The source has its own names, and has not recorded what it held fixed."""
    theirs = {ours: name for name, ours in entry.get("rename", {}).items()}
    return {theirs.get(name, name): each for name, each in by_name.items() if name not in entry.get("fixed", ())}


def source_definition(lab, entry):
    parameters = [each | {"name": name} for name, each in _as_recorded(entry, lab.parameters).items()]
    for parameter in parameters:
        parameter.pop("tolerance", None)
    objectives = [{"name": name, "goal": "maximize"} for name in lab.measured]
    definition = {"parameters": parameters, "objectives": objectives, "constraints": [], "outcomes": []}
    return definition | {key: lab.definition[key] for key in lab.definition.keys() & {"fidelity"}}


def create_source(campaign, entry):
    """Its results follow the lab's own function, a little lower."""
    lab, results = campaign.lab, []
    source = Campaign(campaign.server, lab, entry["name"])
    source.create(source_definition(lab, entry))
    for point in lab.points(20, "source", lab.real_assay):
        truth = lab.truth(point | entry.get("fixed", {}))
        values = {name: 0.9 * truth[name] for name in lab.measured}
        results.append({"parameters": _as_recorded(entry, point), "values": values, "status": "ok"})
    import_results(source, results)
