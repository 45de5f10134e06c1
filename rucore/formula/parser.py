"""Parse a formula by precedence climbing."""

import math
import re
from itertools import pairwise

from rucore.formula.calls import Keywords, build_call, resolve_function, resolve_name
from rucore.formula.names import key_of
from rucore.formula.tokens import Token, tokenize
from rucore.formula.tree import RELATIONS, Apply, Constant, FormulaError, Node

# Limits on nested brackets and on the tree's depth. They are far more than people write, and keep
# our recursive functions well within Python's limit on recursion.
MAX_NESTING = 40
MAX_DEPTH = 100

OR, AND, NOT, RELATION, SUM, PRODUCT, SIGN, POWER = range(8)
PRECEDENCE = {
    **{"or": OR, "|": OR, "and": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER},
    **dict.fromkeys(RELATIONS, RELATION),
}
# Words that introduce a range, as in "exp(-x) for x > 0". Without this list they would be read as
# parameters that multiply the formula.
_PROSE = ("for", "when", "where", "with", "given", "on", "in", "over")
_RANGES = "multiply f by (x > 0), or add log(x > 0) to log f"
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}


def parse(text: str, variables: frozenset[str] = frozenset(), primitives: bool = False) -> Node:
    """Parse a formula to its tree.

    The keys in `variables` are read as names even if a constant or a function is spelt the same.
    `primitives` allows the internal functions that `definitions.py` uses, which users may not call.
    """
    return _Parser(text, variables, primitives).formula()


class _Parser:
    def __init__(self, text: str, variables: frozenset[str], primitives: bool) -> None:
        self._tokens = list(tokenize(text))
        self._variables, self._primitives = variables, primitives
        self._index = self._nesting = 0
        self._open: list[str] = []
        # A name is surely a number if it appears somewhere without being called.
        uncalled = (a for a, b in pairwise(self._tokens) if a.kind == "name" and b.text != "(")
        self._numbers = {*(key_of(name.text) for name in uncalled), *variables, "x", "y", "z", "pi"}

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    def _take(self) -> Token:
        self._index += 1
        return self._tokens[self._index - 1]

    def formula(self) -> Node:
        if self._next.kind == "end":
            raise FormulaError("the formula is empty.", 0)
        # Look for an = outside brackets before parsing. Otherwise "f(x) = …" would fail at f, as an
        # unknown function, which hides the real mistake.
        depth = 0
        for token in self._tokens:
            depth += (token.text == "(") - (token.text == ")")
            if token.text == "=" and not depth:
                raise _unexpected(token)
        node = self._expression(OR)
        if self._next.kind != "end":
            raise _unexpected(self._next)
        return node

    def _expression(self, lowest: int) -> Node:
        """Read on for as long as operators bind at least as tightly as `lowest`."""
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise FormulaError(
                f"the formula is nested too deeply: the limit is {MAX_NESTING} levels.",
                self._next.position,
            )
        node, last = _shallow(self._operand()), ""
        while True:
            token = self._next
            if token.text == "|" and self._open[-1:] == ["|"]:
                break
            implied = token.kind in ("name", "number") or token.text in ("(", "[", "{", "√")
            level = PRODUCT if implied else PRECEDENCE.get(token.text, -1)
            if level < lowest:
                break
            if implied:
                self._check_implied_product(node, last)
                op = "*"
            else:
                op = "or" if self._take().text == "|" else token.text
            right = self._expression(SIGN if op == "^" else level + 1)
            if level == RELATION and last in RELATIONS and isinstance(node, Apply):
                node = Apply(f"{node.op} {op}", (*node.args, right), node.position)
            else:
                node = Apply(op, (node, right), token.position)
            node, last = _shallow(node), op
        self._nesting -= 1
        return node

    def _check_implied_product(self, left: Node, last: str) -> None:
        """Refuse a product with no * if it is ambiguous, as 1/2x is. 2x and (1 − x)(1 + x) pass."""
        token, before = self._next, self._tokens[self._index - 1]
        touching = before.end == token.position
        if token.kind == "number":
            reason = f"an operator is missing before {token.typed}."
        elif token.text in ("if", "else"):
            reason = "write a choice as where(condition, yes, no)."
        elif not touching and _starts_a_range(token, self._tokens[self._index + 1]):
            reason = f"write a range as a bound, or as a condition: {_RANGES}."
        elif token.text == "[" and before.kind == "name":
            reason = (
                "a name takes no index. Call the variables x, y, z or x1, x2, x3, "
                "and use data whole, as in sum(obs)."
            )
        elif last == "/":
            reason = "a/b c could mean (a/b)*c or a/(b*c). Write * and brackets."
        elif touching and before.kind == "number" and _ends_in_power(left):
            reason = "a^2b could mean (a^2)*b or a^(2*b). Write * and brackets."
        else:
            return
        raise FormulaError(reason, token.position)

    def _operand(self) -> Node:
        token = self._take()
        if token.kind == "number":
            return _number(token)
        if token.kind == "name":
            if self._next.text == "(":
                return self._call(token)
            return resolve_name(token, self._variables)
        if token.text in _CLOSERS:
            self._open.append(token.text)
            inner = self._expression(OR)
            self._close(token)
            return Apply("abs", (inner,), token.position) if token.text == "|" else inner
        if token.text == "+":
            return self._expression(SIGN)
        if token.text in ("-", "√", "not"):
            op = {"-": "negate", "√": "sqrt", "not": "not"}[token.text]
            return Apply(op, (self._expression(NOT if op == "not" else SIGN),), token.position)
        if token.kind == "end":
            last = self._tokens[-2]
            hint = " For a product with |x|, write * before it." if last.text == "|" else ""
            raise FormulaError(f"something must follow {last.typed!r}.{hint}", token.position)
        raise FormulaError(f"a number or a name is missing before {token.typed!r}.", token.position)

    def _call(self, token: Token) -> Node:
        is_number = key_of(token.text) in self._numbers
        name, bracket = resolve_function(token, self._primitives, is_number), self._take()
        self._open.append(bracket.text)
        args: list[Node] = []
        keywords: Keywords = []
        while self._next.text != ")":
            if self._next.kind == "name" and self._tokens[self._index + 1].text == "=":
                keyword, _ = self._take(), self._take()
                keywords.append((keyword, self._expression(OR)))
            else:
                args.append(self._expression(OR))
            if self._next.text != ",":
                break
            self._take()
        self._close(bracket)
        if len(args) > MAX_DEPTH and name != "c":
            raise FormulaError(f"{name} is given too many arguments.", token.position)
        return build_call(name, token.position, args, keywords)

    def _close(self, opener: Token) -> None:
        token = self._take()
        if token.kind == "end":
            raise FormulaError(f"this {opener.typed!r} is never closed.", opener.position)
        if token.text != _CLOSERS[self._open.pop()]:
            raise _unexpected(token)


def _number(token: Token) -> Constant:
    value = float(token.text)
    if math.isinf(value) or (value == 0 and re.match(r"[0.]*[1-9]", token.text)):
        raise FormulaError(
            f"{token.typed} is too {'large' if value else 'small'} to type as a number. "
            "Write it as a power of 10.",
            token.position,
        )
    return Constant(value)


def _shallow(node: Node) -> Node:
    """The node, which is refused if it is deeper than `MAX_DEPTH`."""
    if isinstance(node, Apply) and node.depth > MAX_DEPTH:
        raise FormulaError(
            f"the formula is too long: the limit is {MAX_DEPTH} operations in a row.", node.position
        )
    return node


def _starts_a_range(word: Token, after: Token) -> bool:
    if word.text not in _PROSE or (word.text, after.text) == ("where", "("):
        return False
    return after.kind in ("name", "number") or after.text in ("(", "[", "|", "-")


def _ends_in_power(node: Node) -> bool:
    while isinstance(node, Apply) and node.op in ("*", "negate"):
        node = node.args[-1]
    return isinstance(node, Apply) and node.op == "^"


def _unexpected(token: Token) -> FormulaError:
    if token.text == "=":
        reason = "type only the right-hand side. To test for equality, write ==."
    elif token.text == ",":
        reason = "a comma belongs only between a function's arguments. Decimals take a point."
    elif token.text in _CLOSERS.values():
        reason = f"this {token.typed!r} has no opening bracket to match."
    else:
        reason = f"{token.typed!r} is not expected here."
    return FormulaError(reason, token.position)
