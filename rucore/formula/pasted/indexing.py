"""Indices and slices, from which the length of an argument is learnt."""

from collections.abc import Collection

from rucore.formula.names import key_of
from rucore.formula.pasted.refusals import unknown_length
from rucore.formula.pasted.unknowns import Unknown, Unknowns
from rucore.formula.pasted.vectors import Vectors
from rucore.formula.tree import FormulaError, Node

# The most items that an argument can be found to have. Far fewer can be sampled.
MAX_ITEMS = 12
# A vector up to this long may as well hold a value for each variable as be data.
SHORT = 3


class LongerVectorError(Exception):
    """An unknown has more items than was thought, so the code must be read again."""

    def __init__(self, name: str, length: int) -> None:
        self.name, self.length = name, length


class Indexing:
    """Turns indices into places from 0. An unknown is one number until an index shows otherwise.

    Attributes
    ----------
    settled
        The keys of the unknowns whose length the caller has fixed, by naming the variables.
    doubt
        The error for the first unknown that was summed as a single number. It is dropped if a later
        line shows that unknown's length, since the code is then read again.
    """

    def __init__(self, vectors: Vectors, unknowns: Unknowns, settled: Collection[str]) -> None:
        self._vectors, self._unknowns, self.settled = vectors, unknowns, settled
        self.doubt: FormulaError | None = None

    def note_doubt(self, node: Node, line: int) -> None:
        """Record that the node is used as a vector, if an unknown in it could be one."""
        if self.doubt is None and (unknowns := self._of_open_length(node)):
            self.doubt = unknown_length([unknown.name for unknown in unknowns], line)

    def require_length(self, node: Node, needed: int, line: int) -> None:
        """Make sure that the node has this many values, by lengthening an unknown if need be."""
        length, unknowns = self._vectors.length(node) or 1, self._of_open_length(node)
        if len(unknowns) == 1 and needed <= MAX_ITEMS:
            (unknown,) = unknowns
            is_new = node is unknown.value and unknown.name not in self._unknowns.indexed
            if needed > length or is_new:
                raise LongerVectorError(unknown.name, needed)
            if len(unknown.items) < length <= SHORT:
                # In (x - c(1, 2))[1], x could be one number or two.
                self.note_doubt(node, line)
        if needed > length and unknowns:
            raise unknown_length([unknown.name for unknown in unknowns], line)
        if needed > length:
            raise FormulaError(f"this needs {needed:,} values, and has {length:,}.", line)

    def in_r(self, node: Node, indices: list[int], line: int) -> list[int]:
        """The places for R's indices, which count from 1. A negative one is left out."""
        if min(indices) > 0:
            self.require_length(node, max(indices), line)
            return [index - 1 for index in indices]
        if max(indices) >= 0:
            raise FormulaError("R counts a vector's items from 1.", line)
        return sorted(set(range(self._full_length(node, line))) - {-i - 1 for i in indices})

    def in_python(self, node: Node, indices: list[int], line: int) -> list[int]:
        """The places for Python's indices. A negative one counts from the end."""
        length = self._full_length(node, line) if min(indices) < 0 else 0
        self.require_length(node, max(-min(indices), max(indices) + 1), line)
        return [index + length if index < 0 else index for index in indices]

    def sliced(self, node: Node, cut: slice, line: int) -> list[int]:
        """The places in a Python slice."""
        if cut.step == 0:
            raise FormulaError("a slice's step cannot be 0.", line)
        if cut.stop is None or min(cut.start or 0, cut.stop - 1, cut.step or 1) < 0:
            return list(range(self._full_length(node, line)))[cut]
        if self._of_open_length(node):
            self.require_length(node, cut.stop, line)
        return list(range(self._vectors.length(node) or 1))[cut]

    def _full_length(self, node: Node, line: int) -> int:
        """The length of a vector that is read up to its end, which its indices cannot show."""
        length = self._vectors.length(node) or 1
        if names := [u.name for u in self._of_open_length(node) if len(u.items) == length]:
            raise unknown_length(names, line)
        return length

    def _of_open_length(self, node: Node) -> list[Unknown]:
        """The unknowns that would make the node longer if they had more items."""
        parts = set(map(id, self._vectors.whole_parts(node)))
        return [
            unknown
            for unknown in self._unknowns.by_name.values()
            if id(unknown.value) in parts and key_of(unknown.name) not in self.settled
        ]
