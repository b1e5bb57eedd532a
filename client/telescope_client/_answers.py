"""The server's JSON, turned into our types."""

from telescope_client._tables import Table
from telescope_client._types import Best, Estimate, Json, ObservedPoint, PredictedPoint, Request, Suggestion, build


def to_estimates(document: Json) -> dict[str, Estimate]:
    return {name: build(Estimate, estimate) for name, estimate in document.items()}


def to_suggestion(document: Json) -> Suggestion:
    predicted = document["predicted"]
    return build(Suggestion, document, predicted=predicted and to_estimates(predicted))


def to_request(document: Json) -> Request:
    return build(Request, document, suggestions=Table(map(to_suggestion, document["suggestions"])))


def to_best(document: Json) -> Best:
    observed, predicted = document["observed"], document["predicted"]
    return build(
        Best,
        document,
        observed=observed and build(ObservedPoint, observed),
        predicted=predicted and build(PredictedPoint, predicted, outcomes=to_estimates(predicted["outcomes"])),
        pareto=Table(build(ObservedPoint, point) for point in document["pareto"]),
    )
