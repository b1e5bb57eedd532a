"""Making up the answer to an ask: the client's held suggestions, then queued recipes, then the engine's points."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from telescope_app.domain import asking, budget, costs
from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Point, Value
from telescope_app.domain.jobs import AskOptions, Diagnostics, JobRefused, Proposal, Snapshot
from telescope_app.schemas.plans import Recipe
from telescope_app.schemas.requests import Suggestion
from telescope_app.store.candidates import StoredCandidates
from telescope_app.store.spending import Standing
from telescope_worker.runtime.engine import Engine


@dataclass(frozen=True)
class Order:
    """An ask, with all that was read from the database for it."""

    count: int
    options: AskOptions
    snapshot: Snapshot
    standing: Standing
    held: list[Suggestion]
    recipes: list[Recipe]
    candidates: StoredCandidates | None


@dataclass
class Batch:
    """The new points of an answer. It begins with one for each of `recipe_ids`."""

    proposals: list[Proposal] = field(default_factory=list)
    recipe_ids: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    warm_start: dict[str, Any] | None = None
    refusal: JobRefused | None = None  # the engine's; held and queued points may still make an answer


def make(engine: Engine, order: Order) -> Batch:
    definition, standing = order.snapshot.definition, order.standing
    wanted = order.count - len(order.held)
    wanted = budget.runs_allowed(definition, standing.experiment.observations, standing.pending, wanted)
    options = _sharing(order.options, order.held[0].parameters) if order.held else order.options
    batch = _from_queue(order, options, wanted)
    _predict(engine, order.snapshot, batch.proposals)
    if len(batch.proposals) < wanted:
        options = _sharing(options, batch.proposals[0].parameters) if batch.proposals else options
        try:
            _from_engine(engine, _after(order, batch.proposals), options, wanted - len(batch.proposals), batch)
        except JobRefused as refusal:
            batch.refusal = refusal
    return batch


def _sharing(options: AskOptions, point: Point) -> AskOptions:
    """Once a batch has a point, the values that the batch shares are settled."""
    return replace(options, fixed=options.fixed | {name: point[name] for name in options.same}, same=())


def _from_queue(order: Order, options: AskOptions, wanted: int) -> Batch:
    """Take recipes in turn. One that breaks a rule of the space or the ask, or is too dear, goes on waiting."""
    snapshot, standing, previous = order.snapshot, order.standing, order.snapshot.previous
    definition, batch, passed = snapshot.definition, Batch(), 0
    for recipe in order.recipes:
        if len(batch.proposals) == wanted:
            break
        stated = {name: options.fixed[name] for name in definition.context_names if name in options.fixed}
        assumed, notes = _assumed_context(snapshot, recipe.parameters | stated)
        settings = recipe.parameters | stated | assumed
        point = {parameter.name: settings[parameter.name] for parameter in definition.parameters}
        price = costs.price(definition, point, previous)
        if (
            not asking.fits(definition, options, point)
            or (order.candidates and order.candidates.row_of(point) is None)
            or not budget.affordable([price or 0.0], standing.cost_left)
        ):
            passed += 1
            continue
        batch.proposals.append(Proposal(parameters=point, method="queued", diagnostics=Diagnostics(notes=notes)))
        batch.recipe_ids.append(recipe.id)
        options, standing, previous = _sharing(options, point), standing.after(price), point
    if passed:
        batch.warnings.append(
            f"{passed} queued point(s) do not fit this ask, the present space or the cost budget, and go on waiting."
        )
    return batch


def _predict(engine: Engine, snapshot: Snapshot, queued: list[Proposal]) -> None:
    if not (queued and snapshot.measurements):
        return
    with suppress(JobRefused):  # there is no model yet, and a recipe needs none
        for proposal, predicted in zip(queued, engine.predict(snapshot, [p.parameters for p in queued]), strict=True):
            proposal.predicted = predicted


def _after(order: Order, queued: list[Proposal]) -> Snapshot:
    """Return the snapshot as it will be once the queued points are pending."""
    snapshot, standing = order.snapshot, order.standing
    if not (points := [proposal.parameters for proposal in queued]):
        return snapshot
    for price in costs.prices(snapshot.definition, points, snapshot.previous):
        standing = standing.after(price)
    return replace(snapshot, pending=snapshot.pending + points, previous=points[-1], cost_left=standing.cost_left)


def _from_engine(engine: Engine, snapshot: Snapshot, options: AskOptions, count: int, batch: Batch) -> None:
    definition = snapshot.definition
    if reason := budget.why_spent(definition, len(snapshot.measurements), len(snapshot.pending), snapshot.cost_left):
        raise JobRefused("budget_spent", reason)
    assumed, notes = _assumed_context(snapshot, options.fixed)
    options = replace(options, fixed=options.fixed | assumed)
    try:
        if options.fixed or options.where:
            asking.valid_point(definition, options)
        proposals = engine.suggest(snapshot, count, options)
    except JobRefused as refusal:
        if refusal.code == "budget_spent":
            raise
        raise JobRefused(refusal.code, " ".join([refusal.detail, *notes])) from None
    for item in proposals.items:
        diagnostics = item.diagnostics.model_copy(update={"notes": [*item.diagnostics.notes, *notes]})
        batch.proposals.append(item.model_copy(update={"diagnostics": diagnostics}))
    batch.warm_start = proposals.warm_start


def _assumed_context(snapshot: Snapshot, given: Point) -> tuple[Point, list[str]]:
    """Return a value for each `context` parameter that is not given, and a note on each."""
    assumed, notes = Point(), []
    for parameter in snapshot.definition.parameters:
        name = parameter.name
        if not parameter.context or name in given:
            continue
        if not snapshot.measurements:
            assumed[name], origin = _middle(parameter), "a guess, since none has been observed"
        else:
            last = snapshot.measurements[-1].parameters[name]
            assumed[name], origin = asking.nearest_setting(parameter, last), "its last observed value"
            if assumed[name] != last:
                origin = f"the nearest that can be suggested to {origin}, {last!r}"
        notes.append(f"{name} = {assumed[name]!r} is {origin}. Give its present value in `fixed`.")
    return assumed, notes


def _middle(parameter: Parameter) -> Value:
    if isinstance(parameter, FloatParameter | IntParameter):
        return asking.nearest_setting(parameter, (parameter.low + parameter.high) / 2)
    return parameter.values[(len(parameter.values) - 1) // 2]
