"""Everything slow that a worker should do once, before its first job."""

from threadpoolctl import threadpool_limits

from telescope_app.domain.admission import admit
from telescope_app.domain.definition import Definition, FloatParameter, LinearConstraint, Objective
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.analysis.insights import insights
from telescope_worker.suggest import suggest


def warm_up() -> None:
    """Use one thread, which is fastest for small matrices; then load the compiled kernels by using them."""
    threadpool_limits(1)
    definition = Definition(
        name="warm-up",
        parameters=[FloatParameter(name=name, type="float", low=0, high=1) for name in ("a", "b")],
        objectives=[Objective(name="y", goal="maximize")],
        constraints=[LinearConstraint(coefficients={"a": 1, "b": 1}, op="<=", value=1.5)],
        initial_points=4,
    )
    points = [(0.1, 0.2), (0.8, 0.3), (0.4, 0.9), (0.5, 0.5), (0.2, 0.7)]
    rehearsal = Snapshot(definition, [Measurement({"a": a, "b": b}, {"y": a * b}) for a, b in points])
    admit(definition)
    suggest(rehearsal, 2)
    insights(rehearsal)
