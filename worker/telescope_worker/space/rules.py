"""Composes the domain of the points that keep every rule of an experiment and of one ask."""

from dataclasses import replace
from functools import partial

import numpy as np

from telescope_app.domain import asking, vocabulary
from telescope_app.domain.definition import Definition, Point, is_numeric
from telescope_app.domain.feasibility import valid_rows
from telescope_app.domain.jobs import AskOptions, CandidateTable, JobRefused, Snapshot
from telescope_app.domain.search.targets import Target, targets_of
from telescope_worker.space.axes import LabelsAxis
from telescope_worker.space.catalogue import Catalogue
from telescope_worker.space.domain import Domain, WholeSpace
from telescope_worker.space.filtered import FEWEST_IN_RESERVE, Filtered
from telescope_worker.space.space import Space, space_of


def valid_domain(snapshot: Snapshot, options: AskOptions) -> Domain:
    """The points that may be suggested, whether or not they have been tried."""
    definition, table = snapshot.definition, snapshot.candidates
    space, rules, at_most = space_of(definition), _rules(definition, options), definition.at_most_constraints
    domain: Domain
    if table is None:
        domain = WholeSpace(space)
    else:
        # A rule on the table's columns alone takes rows out. One that also names a free parameter has to move that.
        rules += [rule for rule in space.linear_rules if not table.columns.keys().isdisjoint(rule.names)]
        settled = [rule for rule in rules if table.columns.keys() >= set(rule.names)]
        domain, rules = _catalogue(space, table, settled), [rule for rule in rules if rule not in settled]
        at_most = [each for each in at_most if not table.columns.keys() >= set(each.of)]
    domain = domain.holding(options.fixed) if options.fixed else domain
    if (rules or at_most) and not domain.is_empty:
        domain = Filtered(domain, rules, at_most, partial(_search, definition, options))
    if domain.is_empty:
        raise JobRefused("impossible_ask", _why_empty(snapshot, options))
    return domain


def _rules(definition: Definition, options: AskOptions) -> list[Target]:
    conditions = vocabulary.conditions(definition)
    conditions += [] if options.where is None else [vocabulary.condition(definition, options.where)]
    labels = {each.name for each in definition.parameters if not is_numeric(each)}
    return [rule for condition in conditions for rule in targets_of(condition, labels)]


def _catalogue(space: Space, table: CandidateTable, rules: list[Target]) -> Domain:
    """The rows that lie in the space and keep these rules."""
    names, definition = list(table.columns), space.definition
    parameters = np.array([space.index[name] for name in names])
    columns = {
        name: np.array(table.columns[name], dtype=object if isinstance(space.axes[index], LabelsAxis) else float)
        for name, index in zip(names, parameters, strict=True)
    }
    valid = valid_rows(definition, columns)
    for rule in rules:
        valid &= rule.margin(columns) >= 0
    rows = np.column_stack([space.axes[space.index[name]].read_all(columns[name][valid]) for name in names])
    anywhere = {name: space.axes[space.index[name]].write(space.axes[space.index[name]].low) for name in names}
    free = [each for each in definition.linear_constraints if columns.keys().isdisjoint(each.coefficients)]
    return Catalogue(WholeSpace(space, space.restricted(anywhere, free)), parameters, rows)


def _search(definition: Definition, options: AskOptions, held: Point) -> list[Point]:
    try:
        return asking.valid_points(definition, replace(options, fixed=held), 4 * FEWEST_IN_RESERVE)
    except JobRefused:
        return []


def _why_empty(snapshot: Snapshot, options: AskOptions) -> str:
    definition = snapshot.definition
    asking.valid_point(definition, options)  # it names the rules at fault, if they conflict among themselves
    demands = ["the bounds and constraints"]
    demands += [f"`fixed` ({', '.join(options.fixed)})"] * bool(options.fixed)
    demands += [f"`where` ({options.where})"] * (options.where is not None)
    subject = "No row of the candidate table" if snapshot.candidates else "No point"
    return f"{subject} meets {' together with '.join(demands)}. Change the ask, or the experiment."
