"""Which of a source's results its agreement speaks of, when it has labels that the experiment lacks."""

from telescope_app.domain.jobs import Source
from telescope_worker.analysis.insights import insights
from tests.worker.builders import bowl, define, listed, measured, real, square


def on(labels):
    return define([real("a"), real("b"), listed("substrate", labels)])


def agreement_with(counts):
    """The source agrees with the experiment on the substrate that they share, and runs against it on any other."""
    points = [point | {"substrate": label} for label, count in counts.items() for point in square(count, seed=1)]
    earlier = measured(on(list(counts)), lambda point: bowl(point) * (1 if point["substrate"] == "x" else -1), points)
    own = [point | {"substrate": "xy"[index % 2]} for index, point in enumerate(square(16))]
    source = Source("archive", earlier.definition, earlier.measurements)
    [found] = insights(measured(on("xy"), bowl, own, sources=[source])).sources
    return found


def test_a_source_is_judged_at_the_labels_that_it_shares():
    found = agreement_with({"x": 12, "p": 20})
    assert found.correlation > 0.8 and found.part == {}


def test_an_agreement_that_rests_on_another_label_names_it():
    found = agreement_with({"x": 2, "p": 12, "q": 20})
    assert found.correlation < -0.8 and found.part == {"substrate": "q"}
