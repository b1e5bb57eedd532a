"""The model over two parameters: a map where one is a number, and tables of tiles where both have labels."""

from collections import defaultdict
from statistics import fmean

from telescope_app.dashboard.figures import style, tiles
from telescope_app.dashboard.figures import surface as surfaces
from telescope_app.dashboard.findings import Context, plotted
from telescope_app.dashboard.findings.recommendation import earns_a_star
from telescope_app.dashboard.formatting import estimate, exact, rounded
from telescope_app.dashboard.mixtures import making_room
from telescope_app.dashboard.pages.standing import pending_runs
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain.definition import Definition, Point, Value, is_numeric
from telescope_app.domain.jobs import Measurement, Recommendation, Surface
from telescope_app.domain.problems import Problem, counted
from telescope_app.rules import observations

_MOST_LABELS = 40  # along each side of a table


def of_surface(visit: ExperimentVisit, found: Surface, predicted: Recommendation | None) -> Context:
    definition, parameters = visit.experiment, plotted(visit.experiment)
    if not (means := surfaces.predictions(found)):
        raise Problem("no_data", "With the other parameters held, no setting of these two is possible.")
    used = observations.measurements(visit.db, visit.name)
    star = predicted.parameters if predicted and earns_a_star(definition, predicted, used) else {}
    balancing = making_room(definition, {found.x, found.y})
    context = {
        "surface": found,
        "balancing": balancing,
        "held": [name for name in parameters if name in found.anchor and name not in (found.x, found.y, *balancing)],
        "has_blanks": len(means) < len(found.x_values) * len(found.y_values),
    }
    if not is_numeric(parameters[found.x]) and not is_numeric(parameters[found.y]):
        return context | _label_tables(definition, found, used, star)
    if surfaces.is_flat(found):
        detail = f"The model predicts about {rounded(means[0])} for every setting of these two, so there is no map."
        raise Problem("no_data", detail)
    sample = observations.spread(visit.db, visit.name, style.MOST_MARKERS)
    results = [each for each in sample if definition.is_at_target(each.parameters)]
    pending = [each for each in pending_runs(visit) if definition.is_at_target(each.parameters)]
    figure = surfaces.figure(definition, found, results, pending, star)
    return context | {"figure": figure, "is_sample": len(sample) < definition.observations}


def _label_tables(definition: Definition, found: Surface, used: list[Measurement], star: Point) -> Context:
    """Lay out what was measured and what is predicted in two tables, with the same rows, columns and shades."""
    values: dict[tuple[Value | None, Value | None], list[float]] = defaultdict(list)
    for each in used:
        if each.status == "ok" and found.outcome in each.values and definition.is_at_target(each.parameters):
            values[each.parameters.get(found.x), each.parameters.get(found.y)].append(each.values[found.outcome])
    measured = {
        pair: tiles.Tile(fmean(group), f"The average of {counted(len(group), 'result')}", is_measured=True)
        for pair, group in values.items()
    }
    predicted = {
        (x, y): tiles.Tile(mean, estimate(mean, sd), has_star=(x, y) == (star.get(found.x), star.get(found.y)))
        for y, means, errors in zip(found.y_values, found.mean, found.sd, strict=True)
        for x, mean, sd in zip(found.x_values, means, errors, strict=True)
        if mean is not None and sd is not None
    }
    xs = _most_telling(found.x_values, {x for x, _ in measured} | {star.get(found.x)})
    ys = _most_telling(found.y_values, {y for _, y in measured} | {star.get(found.y)})
    tables = {
        title: [(y, [cells.get((x, y)) for x in xs]) for y in ys]
        for title, cells in (("Measured", measured), ("Predicted", predicted))
    }
    return {
        "tables": tables,
        "columns": [exact(x) for x in xs],
        "shades": tiles.Shades.of(tile for rows in tables.values() for _, row in rows for tile in row),
        "has_star": any(tile.has_star for tile in predicted.values()),
        "is_partial": len(xs) < len(found.x_values) or len(ys) < len(found.y_values),
    }


def _most_telling(labels: list[Value], wanted: set[Value | None]) -> list[Value]:
    """Return as many labels as fit, in their own order. The `wanted` ones are the last to be left out."""
    kept = set(sorted(labels, key=lambda label: label not in wanted)[:_MOST_LABELS])
    return [label for label in labels if label in kept]
