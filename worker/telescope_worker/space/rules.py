"""Composes the domain of the points that keep every rule of an experiment and of one ask."""

from dataclasses import replace
from functools import partial

from telescope_app.domain import asking
from telescope_app.domain.definition import Definition, Point, is_numeric
from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_app.domain.search.targets import targets_of
from telescope_worker.space.catalogue import Catalogue
from telescope_worker.space.domain import Domain, WholeSpace
from telescope_worker.space.filtered import FEWEST_IN_RESERVE, Filtered
from telescope_worker.space.space import space_of


def valid_domain(snapshot: Snapshot, options: AskOptions) -> Domain:
    """The points that may be suggested, whether or not they have been tried."""
    definition, table, space = snapshot.definition, snapshot.candidates, space_of(snapshot.definition)
    listed = set(table.columns if table else ())
    labels = {each.name for each in definition.parameters if not is_numeric(each)}
    # The space itself keeps most linear constraints, unless a table takes some of their parameters from it.
    rules = asking.rules_of_ask(definition, options)
    rules = [rule for rule in rules if rule.demand not in space.constraints or rule.names & listed]
    targets = [target for rule in rules for target in targets_of(rule, labels)]
    # A rule on the table's columns alone takes rows out. One that also names a free parameter has to move that.
    settled = [each for each in targets if table and listed.issuperset(each.names)]
    targets = [each for each in targets if each not in settled]
    domain = Catalogue.of(space, table, settled) if table else WholeSpace(space)
    domain = domain.holding(options.fixed) if options.fixed else domain
    if (targets or space.whens) and not domain.is_empty:
        domain = Filtered(domain, targets, partial(_search, definition, options))
    if domain.is_empty:
        raise JobRefused("impossible_ask", _why_empty(snapshot, options))
    return domain


def real_domain(snapshot: Snapshot, fixed: Point, where: str | None = None) -> Domain:
    """The valid points of the real assay, among which a recommendation is made."""
    assay: Point = {fidelity.parameter: fidelity.target} if (fidelity := snapshot.definition.fidelity) else {}
    return valid_domain(snapshot, AskOptions(fixed | assay, where))


def _search(definition: Definition, options: AskOptions, held: Point) -> list[Point]:
    try:
        return asking.valid_points(definition, replace(options, fixed=held), 4 * FEWEST_IN_RESERVE)
    except JobRefused:
        return []


def _why_empty(snapshot: Snapshot, options: AskOptions) -> str:
    asking.valid_point(snapshot.definition, options)  # it names the rules at fault, if they conflict among themselves
    demands = ["the bounds and constraints"]
    demands += [f"`fixed` ({', '.join(options.fixed)})"] * bool(options.fixed)
    demands += [f"`where` ({options.where})"] * (options.where is not None)
    subject = "No row of the candidate table" if snapshot.candidates else "No point"
    return f"{subject} meets {' together with '.join(demands)}. Change the ask, or the experiment."
