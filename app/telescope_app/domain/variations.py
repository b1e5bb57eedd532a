"""The checks of `across` and `tolerance`, by which a setting is judged over its variations."""

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Definition, FloatParameter, Parameter, Strategy
from telescope_app.domain.grid import numeric_range
from telescope_app.domain.problems import invalid, listed, shown


def check_across(definition: Definition) -> None:
    if (across := definition.across) is None:
        return
    if len(definition.objectives) > 1:
        raise invalid(
            "across",
            "`across` cannot be used with several `objectives`. Keep one, and put limits on the others "
            "or join them in a `formula`.",
        )
    parameters = {each.name: each for each in definition.parameters}
    for index, name in enumerate(across.parameters):
        field = f"across.parameters[{index}]"
        if name not in parameters:
            raise invalid(field, f"There is no parameter {shown(name)}. They are: {listed(parameters)}.")
        if name in across.parameters[:index]:
            raise invalid(field, f"{shown(name)} appears more than once.")
        if why := _why_no_cases(definition, parameters[name]):
            raise invalid(field, f"{shown(name)} cannot name the cases of `across`: {why}.")
    settled = {*across.parameters, *definition.context_names, definition.fidelity and definition.fidelity.parameter}
    if settled.issuperset(parameters):
        raise invalid("across.parameters", "No parameter is left to set for all the cases.")
    if across.aggregate == "share" and across.threshold is None:
        raise invalid("across.threshold", "A `share` needs the `threshold` that a case must reach.")
    if across.aggregate != "share" and across.threshold is not None:
        raise invalid("across.threshold", f"`threshold` needs the `aggregate` 'share', not {across.aggregate!r}.")


def check_tolerances(definition: Definition) -> None:
    for index, parameter in enumerate(definition.parameters):
        if parameter.tolerance is not None and (why := _why_exact(definition, parameter, parameter.tolerance)):
            raise invalid(
                f"parameters[{index}].tolerance", f"{shown(parameter.name)} cannot have a `tolerance`: {why}."
            )


def check_strategy(definition: Definition) -> None:
    """Runs are then chosen by the knowledge gradient, on which the look-ahead's settings would have no effect."""
    if definition.across is None and not any(each.tolerance for each in definition.parameters):
        return
    feature = "`across`" if definition.across else "a `tolerance`"
    for name, value in definition.strategy:
        if name not in ("method", "time_limit_s") and value != Strategy.model_fields[name].default:
            raise invalid(f"strategy.{name}", f"`{name}` cannot be used with {feature}. Leave it at its default.")


def _why_no_cases(definition: Definition, parameter: Parameter) -> str | None:
    if isinstance(parameter, FloatParameter) and parameter.step is None:
        return "it is continuous. List its values, or give it a `step` or a `tolerance`"
    if parameter.when:
        return "it has a `when`, and every run needs a case"
    if parameter.tolerance:
        return "it has a `tolerance`"
    return _why_not_varied(definition, parameter)


def _why_exact(definition: Definition, parameter: Parameter, tolerance: float) -> str | None:
    if len(definition.objectives) > 1:
        return "it cannot be used with several `objectives`. Keep one, and put limits on the others"
    if (ends := numeric_range(parameter)) is None:
        return "it takes labels, not numbers"
    if tolerance >= ends[1] - ends[0]:
        return f"{tolerance:.12g} either way covers its whole range, {ends[0]:.12g} to {ends[1]:.12g}"
    return _why_not_varied(definition, parameter)


def _why_not_varied(definition: Definition, parameter: Parameter) -> str | None:
    if parameter.context:
        return "it is `context`, which is measured and not set"
    if definition.fidelity and parameter.name == definition.fidelity.parameter:
        return "it is the `fidelity` parameter"
    readers = [name for name, when in vocabulary.whens(definition).items() if parameter.name in when.names]
    return f"the `when` of {listed(readers)} names it" if readers else None
