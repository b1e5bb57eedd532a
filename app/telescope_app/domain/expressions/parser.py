"""From text to a syntax tree, by recursive descent with Python's precedence. The text is never run."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple, NoReturn

from telescope_app.domain import limits
from telescope_app.domain.expressions.tree import ExpressionError, Kind, Node
from telescope_app.domain.problems import shown

KEYWORDS = ("and", "or", "not", "in", "if", "else")
COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")
# How many arguments each takes; None is two or more.
FUNCTIONS = {"min": None, "max": None, "abs": 1, "sqrt": 1, "exp": 1, "log": 1, "log10": 1, "ramp": 3}

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>{_WORD})
    | (?P<backticks>`(?:[^`]|``)+`)
    | (?P<label>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")
    | (?P<symbol>\*\*|[=!<>]=|[-+*/<>()\[\],])""",
    re.VERBOSE | re.DOTALL,
)
_ADVICE = {
    "=": "Write == to compare.",
    "^": "Write ** for a power.",
    "&": "Write `and`.",
    "|": "Write `or`.",
    "!": "Write `not`, or != to compare.",
    "'": "This quote is never closed.",
    '"': "This quote is never closed.",
    "`": "This backtick is never closed, or holds no name.",
}


def quoted_name(name: str) -> str:
    """The name as an expression spells it: in backticks, unless it is a plain word."""
    return name if re.fullmatch(_WORD, name) and name not in KEYWORDS else f"`{name.replace('`', '``')}`"


def quoted_label(label: int | float | str) -> str:
    """The label as an expression spells it: text in quotes, and a number as it is."""
    return "'" + re.sub(r"([\\'])", r"\\\1", label) + "'" if isinstance(label, str) else repr(label)


def substituted(text: str, texts: Mapping[str, str]) -> str:
    """The expression, with each of these names replaced by its own expression in brackets."""
    return _respelled(text, {name: f"({each})" for name, each in texts.items()})


def renamed(text: str, names: Mapping[str, str]) -> str:
    """The expression with these names changed, all at once. Labels, functions and spacing stay as they are."""
    return _respelled(text, {old: quoted_name(new) for old, new in names.items()})


def _respelled(text: str, spellings: Mapping[str, str]) -> str:
    pieces: list[str] = []
    for token, following in pairwise(_tokens(text)):
        piece = text[token.position : following.position]
        if token.kind == "name" and token.text in spellings and following.kind != "(":
            piece = spellings[token.text] + piece[len(piece.rstrip()) :]
        if pieces and re.fullmatch(r"\w\w", pieces[-1][-1] + piece[0]):  # backticks had kept two words apart
            piece = " " + piece
        pieces.append(piece)
    return "".join(pieces)


def syntax_tree(text: str) -> Node:
    if len(text) > limits.EXPRESSION_LENGTH:
        fault = f"An expression has at most {limits.EXPRESSION_LENGTH} characters."
        raise ExpressionError(text, limits.EXPRESSION_LENGTH, fault)
    return _Parser(text).whole()


class _Token(NamedTuple):
    kind: str  # number, name, label, end, or else the symbol or keyword itself
    text: str
    position: int


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while position < len(text):
        if not (found := _TOKEN.match(text, position)):
            letter = text[position]
            fault = f"{letter!r} is no part of the language. A name that holds it goes in backticks."
            raise ExpressionError(text, position, _ADVICE.get(letter, fault))
        kind, spelled = found.lastgroup, found.group()
        if kind == "symbol" or spelled in KEYWORDS:
            yield _Token(spelled, spelled, position)
        elif kind == "backticks":
            yield _Token("name", spelled[1:-1].replace("``", "`"), position)
        elif kind == "label":  # any other backslash stands for itself, as it does in SMILES
            yield _Token("label", re.sub(r"""\\([\\'"])""", r"\1", spelled[1:-1]), position)
        elif kind in ("number", "name"):
            yield _Token(kind, spelled, position)
        position = found.end()
    yield _Token("end", "", len(text))


class _Parser:
    """Each method reads one level of precedence, from `_choice`, the loosest, to `_atom`."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, list(_tokens(text))
        self._index = self._depth = 0

    def whole(self) -> Node:
        tree = self._choice()
        if self._next.kind in (")", "]"):
            self._fail("This bracket was never opened.")
        if self._next.kind != "end":
            self._fail("An operator is expected. A name that is not one plain word goes in backticks.")
        return tree

    @property
    def _next(self) -> _Token:
        return self._tokens[self._index]

    def _take(self, *kinds: str) -> _Token | None:
        token = self._next
        if token.kind not in kinds:
            return None
        self._index += 1
        return token

    def _expect(self, kind: str) -> None:
        if not self._take(kind):
            self._fail(f"{kind!r} is expected.")

    def _fail(self, fault: str, token: _Token | None = None) -> NoReturn:
        raise ExpressionError(self._text, (token or self._next).position, fault)

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            self._fail(f"An expression is nested at most {limits.EXPRESSION_DEPTH} deep.")
        yield
        self._depth -= 1

    def _chain(self, kind: Kind, symbols: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        operands, operators = [operand()], []
        while token := self._take(*symbols):
            operators.append(token.kind)
            operands.append(operand())
        if not operators:
            return operands[0]
        return Node(kind, operands[0].position, tuple(operands), operators=tuple(operators))

    def _choice(self) -> Node:
        parts = [self._or()]
        while self._take("if"):
            parts.append(self._or())
            self._expect("else")
            parts.append(self._or())
        return Node("choice", parts[0].position, tuple(parts)) if len(parts) > 1 else parts[0]

    def _or(self) -> Node:
        return self._chain("or", ("or",), self._and)

    def _and(self) -> Node:
        return self._chain("and", ("and",), self._not)

    def _not(self) -> Node:
        if not (token := self._take("not")):
            return self._comparison()
        with self._nested():
            return Node("not", token.position, (self._not(),))

    def _comparison(self) -> Node:
        subject = self._chain("compare", COMPARISONS, self._sum)
        if self._next.kind not in ("in", "not"):
            return subject
        if subject.kind == "compare":
            self._fail("`in` cannot follow a comparison. Join the two with `and`.")
        negated = self._take("not")
        self._expect("in")
        if not (bracket := self._take("[", "(")):
            self._fail("A list is expected, such as ['a', 'b'].")
        member = Node("in", subject.position, (subject, *self._items("]" if bracket.kind == "[" else ")")))
        return Node("not", subject.position, (member,)) if negated else member

    def _sum(self) -> Node:
        return self._chain("arithmetic", ("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain("arithmetic", ("*", "/"), self._signed)

    def _signed(self) -> Node:
        if not (sign := self._take("-", "+")):
            return self._power()
        with self._nested():
            operand = self._signed()
        if operand.kind == "number":
            return Node("number", sign.position, value=float(operand.value) * (-1 if sign.kind == "-" else 1))
        return Node("call", sign.position, (operand,), sign.kind)

    def _power(self) -> Node:
        base = self._atom()
        if not self._take("**"):
            return base
        with self._nested():
            return Node("arithmetic", base.position, (base, self._signed()), operators=("**",))

    def _atom(self) -> Node:
        if not (token := self._take("number", "label", "name", "(")):
            self._fail("A number, a name, a quoted label or '(' is expected.")
        if token.kind == "number":
            if float(token.text) > limits.MAGNITUDE:
                self._fail(f"A number is at most {limits.MAGNITUDE:g}.", token)
            return Node("number", token.position, value=float(token.text))
        if token.kind == "label":
            return Node("label", token.position, value=token.text)
        if token.kind == "name":
            return self._call(token) if self._take("(") else Node("name", token.position, value=token.text)
        with self._nested():
            inner = self._choice()
        self._expect(")")
        return inner

    def _call(self, function: _Token) -> Node:
        if function.text not in FUNCTIONS:
            self._fail(
                f"There is no function {shown(function.text)}, only {', '.join(FUNCTIONS)}. "
                "A name with brackets in it goes in backticks.",
                function,
            )
        arguments, wanted = self._items(")"), FUNCTIONS[function.text]
        if len(arguments) != wanted if wanted else len(arguments) < 2:
            self._fail(f"{function.text} takes {wanted or 'two or more'} argument(s), not {len(arguments)}.", function)
        return Node("call", function.position, arguments, function.text)

    def _items(self, closing: str) -> tuple[Node, ...]:
        items = []
        with self._nested():
            while not self._take(closing):
                items.append(self._choice())
                if not self._take(","):
                    self._expect(closing)
                    break
        return tuple(items)
