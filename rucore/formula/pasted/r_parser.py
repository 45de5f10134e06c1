"""Parse a small part of R to Python's `ast` nodes, so that one reader serves both languages.

`a:b` becomes a call of ":", and a function becomes a `FunctionDef` whose last value is returned.
"""

import ast
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from rucore.formula.pasted.refusals import LOOP, MATRIX, too_rich
from rucore.formula.tree import FormulaError

T = TypeVar("T")

_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|#.*)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?)"
    r"|(?P<name>(?:\w+::)?(?:[^\W\d]|\.)[\w.]*)"
    r"""|(?P<string>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
    r"|(?P<symbol><<-|<-|->|\|>|%[^%\s]*%|\*\*|[<>=!]=|&&|\|\||[\s\S])"
)
# R's levels of precedence, from the loosest binding to the tightest.
_OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _SPECIAL, _RANGE, _SIGN, _POWER = range(10)
_BINARY: dict[str, tuple[int, Any]] = {
    **dict.fromkeys(("|", "||"), (_OR, ast.BitOr)),
    **dict.fromkeys(("&", "&&"), (_AND, ast.BitAnd)),
    **{"<": (_RELATION, ast.Lt), "<=": (_RELATION, ast.LtE), "==": (_RELATION, ast.Eq)},
    **{">": (_RELATION, ast.Gt), ">=": (_RELATION, ast.GtE), "!=": (_RELATION, ast.NotEq)},
    **{"+": (_SUM, ast.Add), "-": (_SUM, ast.Sub)},
    **{"*": (_PRODUCT, ast.Mult), "/": (_PRODUCT, ast.Div), "%*%": (_SPECIAL, ast.MatMult)},
    **{"%%": (_SPECIAL, ast.Mod), "%/%": (_SPECIAL, ast.FloorDiv), ":": (_RANGE, None)},
    **dict.fromkeys(("^", "**"), (_POWER, ast.Pow)),
}
_UNARY = {"-": (_SIGN, ast.USub), "+": (_SIGN, ast.UAdd), "!": (_NOT, ast.Not)}
_LITERALS = {"TRUE": True, "FALSE": False, "NULL": None}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse_r(code: str) -> list[ast.stmt]:
    """The statements of R code. The position of any error is its line number."""
    return _Parser(code).statements(until="")


def returning_last(body: list[ast.stmt]) -> list[ast.stmt]:
    """The statements, with the value of the last one returned, as R does without being told."""
    last = body[-1] if body else None
    if isinstance(last, ast.Expr | ast.Assign):
        return [*body[:-1], ast.copy_location(ast.Return(last.value), last)]
    if isinstance(last, ast.If):
        choice = ast.If(last.test, returning_last(last.body), returning_last(last.orelse))
        return [*body[:-1], ast.copy_location(choice, last)]
    return body


def _tokenize(code: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(code):
        if match.lastgroup != "space":
            yield _Token(match.lastgroup or "", match[0], line)
        line += match[0].count("\n")
    yield _Token("end", "", line)


def _node(kind: Any, token: _Token, *fields: Any) -> Any:
    return kind(*fields, lineno=token.line)


class _Parser:
    def __init__(self, code: str) -> None:
        self._tokens, self._index = list(_tokenize(code)), 0
        # The brackets that are open. A line break ends a statement except directly in ( or [.
        self._open = [_Token("symbol", "{", 0)]

    def _peek(self, past_lines: bool = False) -> _Token:
        while self._tokens[self._index].text == "\n" and (past_lines or self._open[-1].text != "{"):
            self._index += 1
        return self._tokens[self._index]

    def _take(self) -> _Token:
        token = self._peek(past_lines=True)
        if token.kind == "end":
            raise self._unexpected(token)
        self._index += 1
        return token

    def _accept(self, *texts: str) -> bool:
        """Take the next token if it is one of these, even from a later line."""
        start = self._index
        found = self._peek(past_lines=True).text in texts
        self._index = self._index + 1 if found else start
        return found

    def _bracketed(self, brackets: str, inside: Callable[[], T]) -> T:
        if (opener := self._take()).text != brackets[0]:
            raise self._unexpected(opener)
        self._open.append(opener)
        result = inside()
        if not self._accept(brackets[1]):
            raise self._unexpected(self._peek(past_lines=True))
        self._open.pop()
        return result

    def statements(self, until: str = "}") -> list[ast.stmt]:
        body: list[ast.stmt] = []
        while self._peek(past_lines=True).text != until:
            if not self._accept(";"):
                body += self._statement()
                if self._peek().text not in ("\n", ";", until):
                    raise self._unexpected(self._peek())
        return body

    def _statement(self) -> list[ast.stmt]:
        token = self._peek(past_lines=True)
        if token.text == "{":
            return self._bracketed("{}", self.statements)
        if self._accept("if"):
            test, body = self._bracketed("()", self._expression), self._statement()
            orelse = self._statement() if self._accept("else") else []
            return [_node(ast.If, token, test, body, orelse)]
        if self._accept("return"):
            return [_node(ast.Return, token, self._bracketed("()", self._expression))]
        targets = [self._expression()]
        while self._peek().text in ("<-", "="):
            self._take()
            targets.append(self._expression())
        value = targets.pop()
        if targets:
            return [_node(ast.Assign, token, targets, value)]
        return [_node(ast.Expr, token, value)]

    def _expression(self, lowest: int = _OR) -> ast.expr:
        """Read on for as long as operators bind at least as tightly as `lowest`."""
        left, last_level = self._operand(), None
        while (token := self._peek()).text in _BINARY and _BINARY[token.text][0] >= lowest:
            level, op = _BINARY[self._take().text]
            right = self._expression(_SIGN if level == _POWER else level + 1)
            if level == _RANGE:
                left = _node(ast.Call, token, _node(ast.Name, token, ":"), [left, right], [])
            elif level != _RELATION:
                left = _node(ast.BinOp, token, left, op(), right)
            elif last_level == _RELATION and isinstance(left, ast.Compare):
                # R refuses 0 < x < 1, but a formula allows it and it has only one meaning.
                left.ops.append(op())
                left.comparators.append(right)
            else:
                left = _node(ast.Compare, token, left, [op()], [right])
            last_level = level
        return left

    def _operand(self) -> ast.expr:
        token = self._peek(past_lines=True)
        if token.text in _UNARY:
            level, op = _UNARY[self._take().text]
            return _node(ast.UnaryOp, token, op(), self._expression(level))
        if token.text in ("for", "while", "repeat"):
            raise too_rich(LOOP, token.line)
        if self._accept("function", "\\"):
            return self._function(token)
        if self._accept("if"):
            test, yes = self._bracketed("()", self._expression), self._expression()
            if not self._accept("else"):
                raise FormulaError("this if needs an else, to have a value either way.", token.line)
            return _node(ast.IfExp, token, test, yes, self._expression())
        node = self._atom(token)
        while (after := self._peek()).text in ("(", "["):
            if after.text == "[":
                node = _node(ast.Subscript, after, node, self._bracketed("[]", self._subscript))
            else:
                given = self._bracketed("()", self._arguments)
                args = [value for name, value in given if name is None]
                keywords = [ast.keyword(name, value) for name, value in given if name]
                node = _node(ast.Call, after, node, args, keywords)
        return node

    def _atom(self, token: _Token) -> ast.expr:
        if token.text in ("(", "{"):
            return self._bracketed("()" if token.text == "(" else "{}", self._expression)
        self._take()
        if token.kind == "number":
            return _node(ast.Constant, token, float(token.text.removesuffix("L")))
        if token.kind == "string":
            return _node(ast.Constant, token, token.text[1:-1])
        if token.text in _LITERALS:
            return _node(ast.Constant, token, _LITERALS[token.text])
        if token.kind == "name" and token.text != "else":
            return _node(ast.Name, token, token.text.replace("::", "."))
        raise self._unexpected(token)

    def _subscript(self) -> ast.expr:
        if self._peek().text == "[":
            return self._bracketed("[]", self._expression)
        index = None if self._peek().text == "," else self._expression()
        if index is None or self._peek().text == ",":
            raise too_rich(MATRIX, self._peek().line)
        return index

    def _arguments(self) -> list[tuple[str | None, ast.expr]]:
        """Each argument's name, if it has one, and its value. Nothing is ever passed as `...`."""
        given: list[tuple[str | None, ast.expr]] = []
        while self._peek().text != ")":
            if not self._accept("...", "…"):
                value = self._expression()
                if isinstance(value, ast.Name) and self._accept("="):
                    given.append((value.id, self._expression()))
                else:
                    given.append((None, value))
            if not self._accept(","):
                break
        return given

    def _function(self, token: _Token) -> ast.expr:
        names, defaults = [], []
        for name, value in self._bracketed("()", self._arguments):
            if name is None and not isinstance(value, ast.Name):
                raise FormulaError("a function's arguments must be names.", value.lineno)
            names.append(ast.arg(name or value.id))  # type: ignore[attr-defined]
            defaults.append(value if name else None)
        # Only among Python's keyword-only arguments may any have a default, as in R.
        arguments = ast.arguments([], [], None, names, defaults, None, [])
        return _node(ast.FunctionDef, token, "", arguments, returning_last(self._statement()), [])

    def _unexpected(self, token: _Token) -> FormulaError:
        if token.kind == "end" and (opener := self._open[-1]).line:
            return FormulaError(f"a {opener.text!r} here is never closed.", opener.line)
        if token.kind == "end":
            return FormulaError("the code ends too soon.", token.line)
        if token.text in ("$", "@", "<<-", "->", "|>") or token.text.startswith("%"):
            return too_rich(f"{token.text} cannot be read.", token.line)
        if token.text == "<-":
            reason = "an assignment needs a line of its own. For “less than minus”, write < -."
        elif token.kind in ("name", "number"):
            reason = f"an operator, a comma or a new line is missing before {token.text}."
        else:
            reason = f"{token.text!r} is not expected here."
        return FormulaError(reason, token.line)
