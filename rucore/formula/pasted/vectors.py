"""Lengths and items of the vectors in a tree that is being built, and the limits on its size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rucore.arrays import Array
from rucore.formula.compiler import compile_values
from rucore.formula.data import SUMMARIES, check_lengths
from rucore.formula.parser import MAX_DEPTH
from rucore.formula.pasted.refusals import too_rich
from rucore.formula.steps import to_steps
from rucore.formula.tree import Apply, Constant, FormulaError, Name, Node

# A name is replaced by its value at each use, so `a <- a*a` doubles the tree. The first limit is
# about twice what the longest formula can reach. The second also counts numbers and names.
MAX_OPERATIONS = 2000
MAX_NODES = 20_000
# Code can also be slow to read while its tree stays small, as when helpers call each other twice.
# Each value that is worked out is charged its size and a fixed amount. This allows about a second.
_WORK_OF_A_STEP, _MAX_WORK = 40, 2_000_000


class Vectors:
    """Measures and indexes nodes. `column` gives the data for a name's key, or None."""

    def __init__(self, column: Callable[[str], Array | None]) -> None:
        self.column = column
        self._work = 0
        # By id, since hashing a node would walk all of it. Holding the node keeps its id in use.
        self._measures: dict[int, tuple[Node, int | None, int]] = {}

    def length(self, node: Node) -> int | None:
        """How many values the node has, or None for a single number."""
        return self._measure(node)[0]

    def check_size(self, node: Node, line: int) -> None:
        """Refuse a node that is past the limits, and code that has made too many others."""
        size = self._measure(node)[1]
        self._work += size + _WORK_OF_A_STEP
        if self._work > _MAX_WORK or (
            isinstance(node, Apply)
            and (size > MAX_NODES or node.size > MAX_OPERATIONS or node.depth > MAX_DEPTH)
        ):
            raise too_rich(
                f"this is too large with its names written out: the limit is {MAX_OPERATIONS:,} "
                f"operations, {MAX_DEPTH} in a row, and {MAX_NODES:,} terms in all.",
                line,
            )

    def _measure(self, node: Node) -> tuple[int | None, int]:
        if not isinstance(node, Apply):
            values = self.column(node.key) if isinstance(node, Name) else None
            return (values.size if values is not None and values.ndim else None), 1
        if id(node) not in self._measures:
            lengths, sizes = zip(*map(self._measure, node.args), strict=True)
            known = sorted(set(filter(None, lengths)))
            if node.op == "c":
                known = [sum(length or 1 for length in lengths)]
            if len(known) > 1:
                reason = f"this joins vectors of different lengths, {known[0]:,} and {known[-1]:,}."
                raise FormulaError(reason, node.position)
            length = known[0] if known and node.op not in SUMMARIES else None
            self._measures[id(node)] = node, length, 1 + sum(sizes)
        return self._measures[id(node)][1:]

    def take(self, node: Node, places: Sequence[int], line: int) -> Node:
        """The node's values at these places, counted from 0."""
        if self.length(node) is None:
            return joined([node] * len(places), line)
        if isinstance(node, Apply) and node.op != "c":
            args = [self.take(arg, places, line) if self.length(arg) else arg for arg in node.args]
            return replace(node, args=tuple(args))
        if isinstance(node, Apply):
            items = self.items(node, line)
            return joined([items[place] for place in places], line)
        assert isinstance(node, Name)
        values = self.column(node.key)
        assert values is not None
        return joined([Constant(float(values[place])) for place in places], line)

    def items(self, node: Node, line: int) -> list[Node]:
        """Each of the node's values."""
        if isinstance(node, Apply) and node.op == "c":
            return [item for arg in node.args for item in self.items(arg, line)]
        if (length := self.length(node)) is None:
            return [node]
        if isinstance(node, Name):
            return [self.take(node, [i], line) for i in range(length)]
        assert isinstance(node, Apply)
        self._work += length * node.size
        self.check_size(node, line)
        columns = [self.items(a, line) if self.length(a) else [a] * length for a in node.args]
        return [replace(node, args=args) for args in zip(*columns, strict=True)]

    def whole_parts(self, node: Node) -> Iterator[Node]:
        """The parts of a node whose length it takes on: those not inside a summary or a list."""
        yield node
        if isinstance(node, Apply) and node.op not in (*SUMMARIES, "c"):
            for arg in node.args:
                yield from self.whole_parts(arg)


def joined(nodes: Sequence[Node], line: int) -> Node:
    """One vector of all the nodes' values. A vector of one value is a single number."""
    if not nodes:
        raise FormulaError("this vector is empty.", line)
    values: list[Node] = []
    for node in nodes:
        values += node.args if isinstance(node, Apply) and node.op == "c" else [node]
    return values[0] if len(values) == 1 else Apply("c", tuple(values), line)


def literal_value(node: Node) -> float:
    """The value of a single number in which no name appears."""
    if isinstance(node, Constant):
        return node.value
    check_lengths(node, {}, log=True)
    return float(compile_values(to_steps(node, [], {}, log=True))([]))
