"""Typeset a tree. Nothing typed reaches the output but the letters and digits of names."""

import re
from collections.abc import Collection
from dataclasses import replace

from rucore.formula.calls import CATALOGUE
from rucore.formula.names import GREEK
from rucore.formula.parser import AND, NOT, OR, POWER, PRODUCT, RELATION, SIGN, SUM
from rucore.formula.tree import Apply, Constant, Name, Node, is_condition

# Of a longer list, only the first values and the last are shown.
LISTED = 4

_ATOM = POWER + 1
# Comparisons are written as \lt and \gt, so that the LaTeX holds none of HTML's special characters.
_SYMBOLS = {
    **{"<": r"\lt", "<=": r"\le", ">": r"\gt", ">=": r"\ge", "==": "=", "!=": r"\ne"},
    **{"and": r"\text{ and }", "or": r"\text{ or }"},
}


def to_latex(node: Node, lowest: int = OR) -> str:
    """LaTeX for the node's value, in brackets if it binds less tightly than `lowest`."""
    text, level = _typeset(node)
    return text if level >= lowest else _bracketed(text)


def indexed(node: Node, data: Collection[str]) -> Node:
    """The tree with a subscript i on each name whose key is in `data`."""
    if isinstance(node, Apply):
        return replace(node, args=tuple(indexed(arg, data) for arg in node.args))
    if isinstance(node, Name) and node.key in data:
        return replace(node, key=f"{node.key}_i")
    return node


def _listed(values: tuple[Node, ...]) -> str:
    shown = [to_latex(value) for value in values]
    if len(shown) > LISTED:
        shown[LISTED - 2 : -1] = [r"\ldots"]
    return f"{{{_bracketed(', '.join(shown))}_i}}"


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _typeset(node: Node) -> tuple[str, int]:
    """LaTeX for the node, and the precedence of its outermost operation."""
    if isinstance(node, Constant):
        return (node.symbol, _ATOM) if node.symbol else _number(node.value)
    if isinstance(node, Name):
        return _name(node.key), _ATOM
    if is_condition(node):
        return rf"\mathbf{{1}}\left[{_condition(node)}\right]", _ATOM
    if node.op == "c":
        return _listed(node.args), _ATOM
    if node.op in ("sum", "prod"):
        # Brackets go round a product over the data, to keep the next factor out of it.
        return (
            rf"\{node.op}_i {to_latex(node.args[0], POWER)}",
            SUM if node.op == "prod" else PRODUCT,
        )
    if node.op in CATALOGUE:
        return _call(node), POWER if node.op in ("sqrt", "where") else _ATOM
    first, last = node.args[0], node.args[-1]
    if node.op == "negate":
        return f"-{_unsigned(first, PRODUCT)}", SIGN
    if node.op == "/":
        if isinstance(first, Apply) and first.op == "negate":
            return rf"-\frac{{{to_latex(first.args[0])}}}{{{to_latex(last)}}}", SIGN
        return rf"\frac{{{to_latex(first)}}}{{{to_latex(last)}}}", POWER
    if node.op == "^":
        return f"{to_latex(first, _ATOM)}^{{{to_latex(last)}}}", POWER
    right = _unsigned(last, PRODUCT)
    if node.op == "*":
        # Side by side, 2 and 3 would read as 23, and 2 and 1/3 as a mixed fraction.
        times = r"\cdot" if re.match(r"\d|\\frac|\\mathbf", right) else r"\,"
        return f"{to_latex(first, PRODUCT)} {times} {right}", PRODUCT
    return f"{to_latex(first, SUM)} {node.op} {right}", SUM


def _unsigned(node: Node, lowest: int) -> str:
    """LaTeX for a right-hand operand, bracketed if it starts with a minus sign."""
    text = to_latex(node, lowest)
    return _bracketed(text) if text.startswith("-") else text


def _condition(node: Node, lowest: int = OR) -> str:
    """LaTeX for the node as a statement that is true or false, and not as the number 1 or 0."""
    if not (isinstance(node, Apply) and is_condition(node)):
        return rf"{to_latex(node)} \ne 0"
    if node.op == "not":
        text, level = rf"\text{{not }} {_condition(node.args[0], _ATOM)}", NOT
    elif node.is_comparison:
        links = zip(node.op.split(), node.args[1:], strict=True)
        rest = "".join(f" {_SYMBOLS[symbol]} {to_latex(arg)}" for symbol, arg in links)
        text, level = to_latex(node.args[0]) + rest, RELATION
    else:
        level = AND if node.op == "and" else OR
        text = f" {_SYMBOLS[node.op]} ".join(_condition(arg, level) for arg in node.args)
    return text if level >= lowest else _bracketed(text)


def _call(node: Apply) -> str:
    args = [
        _condition(arg) if (node.op, j) == ("where", 0) else to_latex(arg)
        for j, arg in enumerate(node.args)
    ]
    template = CATALOGUE[node.op].latex
    if template is None:
        return rf"\operatorname{{{node.op}}}{_bracketed(', '.join(args))}"
    return re.sub(r"#(\d)", lambda match: args[int(match[1]) - 1], template)


def _number(value: float) -> tuple[str, int]:
    digits, _, exponent = repr(value).partition("e")
    digits = digits.removesuffix(".0")
    if not exponent:
        return digits, _ATOM if value >= 0 else SIGN
    power = f"10^{{{int(exponent)}}}"
    return (power, POWER) if digits == "1" else (rf"{digits} \times {power}", PRODUCT)


def _name(key: str) -> str:
    head, *subscripts = (_word(part) for part in key.split("_"))
    return f"{head}_{{{','.join(subscripts)}}}" if subscripts else head


def _word(word: str) -> str:
    if word in GREEK.values():
        return f"\\{word}"
    letters = "".join(f"\\{GREEK[c]} " if c in GREEK else c for c in word)
    return letters if len(word) == 1 or word.isdigit() else rf"\mathrm{{{letters}}}"
