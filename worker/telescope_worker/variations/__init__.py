"""`across` and `tolerance`, which are one thing: the goal at a setting aggregates over its variations.

    A  settings      K  cases, such as substrates      T  strays within the tolerances      V = K x T  variations
    S  draws         O  measured outcomes              L  limits                            C  runs that could be made

A setting is an encoded point whose case means nothing.
"""

from telescope_app.domain.definition import Definition


def has_variations(definition: Definition) -> bool:
    return definition.across is not None or any(each.tolerance for each in definition.parameters)
