"""The syntax tree of a formula, and the error for text that has none."""

from collections.abc import Iterator
from dataclasses import dataclass

from rucore.lazy import lazy

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")


class FormulaError(ValueError):
    """A formula that cannot be read.

    Attributes
    ----------
    reason
        What is wrong, in plain words.
    position
        The index in the text where it goes wrong. The message counts from 1, as people do.
    line
        In pasted code, the number of the line at fault, from 1. Otherwise None.
    """

    def __init__(self, reason: str, position: int, line: int | None = None) -> None:
        super().__init__(reason, position, line)
        self.reason, self.position, self.line = reason, position, line

    def __str__(self) -> str:
        place = f"position {self.position + 1}" if self.line is None else f"line {self.line}"
        return f"At {place}: {self.reason}"


@dataclass(frozen=True)
class Constant:
    """A number, with its LaTeX if it has a symbol of its own."""

    value: float
    symbol: str | None = None
    is_literal = True


@dataclass(frozen=True)
class Name:
    """A variable or parameter. All spellings of one name have the same `key`."""

    key: str
    spelling: str
    position: int
    is_literal = False


@dataclass(frozen=True)
class Apply:
    """An operator or a whitelisted function. The `op` of `a < b <= c` is "< <="."""

    op: str
    args: tuple["Node", ...]
    position: int

    @lazy
    def depth(self) -> int:
        """The number of operations on the longest path down to a leaf."""
        return 1 + max(arg.depth if isinstance(arg, Apply) else 0 for arg in self.args)

    @lazy
    def size(self) -> int:
        """The number of operations, counting a shared part each time that it is used."""
        return 1 + sum(arg.size for arg in self.args if isinstance(arg, Apply))

    @lazy
    def is_literal(self) -> bool:
        """Whether no name appears in it."""
        return all(arg.is_literal for arg in self.args)

    @property
    def is_comparison(self) -> bool:
        """Whether this is a relation, or a chain of them."""
        return self.op.split()[0] in RELATIONS


Node = Constant | Name | Apply


def is_condition(node: Node) -> bool:
    """Whether the node is true or false by its form."""
    return isinstance(node, Apply) and (node.is_comparison or node.op in ("and", "or", "not"))


def names_in(node: Node) -> Iterator[Name]:
    """Every use of a name."""
    if isinstance(node, Name):
        yield node
    elif isinstance(node, Apply):
        for arg in node.args:
            yield from names_in(arg)
