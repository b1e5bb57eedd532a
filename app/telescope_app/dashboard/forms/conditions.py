"""A condition that is put together from three menus: a parameter, a relation and a value.

It is stored as the expression that it means, and that expression is shown in the same menus again.
"""

from collections.abc import Mapping, Sequence

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import lists
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain import expressions
from telescope_app.domain.definition import CategoricalParameter, Parameter
from telescope_app.domain.expressions.tree import Node
from telescope_app.domain.problems import listed

RELATIONS = {
    "==": "is",
    "!=": "is not",
    "in": "is one of",
    "not in": "is none of",
    ">": "is above",
    ">=": "is at least",
    "<": "is below",
    "<=": "is at most",
}
_OF_A_LIST, _OF_AN_ORDER = ("in", "not in"), (">", ">=", "<", "<=")

Named = Mapping[str, Parameter | None]  # the form's parameters by name; None for one that cannot be read at all


def named_parameter(form: Form, field: str, parameters: Named) -> Parameter | None:
    """Return the parameter whose name is typed in the field. A name that there is not is marked."""
    if form.text(field) not in parameters:
        form.errors[field] = f"Name one of the parameters: {listed(parameters)}."
    return parameters.get(form.text(field))


def is_begun(row: Form, part: str) -> bool:
    return bool(row.text(part) or row.text(f"{part}_value"))


def read(row: Form, parts: Sequence[str], parameters: Named) -> str | None:
    """Spell the expression that is true where all of these conditions are. It is None if one cannot be read.

    A condition is in the row's fields `part`, `part_relation` and `part_value`.
    """
    spelled = [_spelled(row, part, parameters) for part in parts]
    return " and ".join(filter(None, spelled)) if all(spelled) else None


def typed(text: str, parts: Sequence[str], parameters: Named) -> dict[str, str] | None:
    """Fill the menus from which `read` spells exactly this text. It is None if they cannot say it."""
    try:
        tree = expressions.parse(text).tree
    except expressions.ExpressionError:
        return None
    nodes = tree.children if tree.kind == "and" else (tree,)
    row = Form()
    for part, node in zip(parts, nodes, strict=False):
        row.typed |= _menus(node, part)
    return row.typed if read(row, parts[: len(nodes)], parameters) == text else None


def untouched(*parts: str) -> dict[str, str]:
    """Return what the menus of these conditions send when they are left alone."""
    return {name: text for part in parts for name, text in _fields(part, "", "==", "").items()}


def in_words(text: str, parameters: Sequence[Parameter]) -> str:
    """Word a condition as the menus would, such as: route is photo. One that they cannot say stays as it is."""
    parts = ("first", "second")
    if (menus := typed(text, parts, {each.name.strip(): each for each in parameters})) is None:
        return text
    return " and ".join(
        f"{menus[part]} {RELATIONS[menus[f'{part}_relation']]} {menus[f'{part}_value']}"
        for part in parts
        if part in menus
    )


def _spelled(row: Form, part: str, parameters: Named) -> str | None:
    if (parameter := named_parameter(row, part, parameters)) is None:
        return None
    relation, field = row.text(f"{part}_relation"), f"{part}_value"
    texts = [row.text(field)]
    if relation in _OF_A_LIST:
        texts = lists.split_known(texts[0], map(exact, getattr(parameter, "values", []))) or texts
    values = [read_setting(Form({field: text}, errors=row.errors), field, parameter) for text in texts]
    if relation not in RELATIONS or (relation in _OF_AN_ORDER and isinstance(parameter, CategoricalParameter)):
        row.errors[f"{part}_relation"] = f"The choices of {parameter.name} have no order. Choose “is” or “is not”."
        return None
    if None in values:
        return None
    labels = ", ".join(expressions.quoted_label(value) for value in values if value is not None)
    return f"{expressions.quoted_name(parameter.name)} {relation} {f'[{labels}]' if relation in _OF_A_LIST else labels}"


def _menus(node: Node, part: str) -> dict[str, str]:
    inner = node.children[0] if node.kind == "not" else node
    relation = inner.operators[0] if inner.kind == "compare" else "in" if inner is node else "not in"
    name, *values = [exact(each.value) for each in inner.children] or [""]
    return _fields(part, name, relation, "; ".join(values))


def _fields(part: str, name: str, relation: str, value: str) -> dict[str, str]:
    return {part: name, f"{part}_relation": relation, f"{part}_value": value}
