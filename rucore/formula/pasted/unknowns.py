"""The names in code whose values come from outside it: its variables and its parameters."""

import re
from dataclasses import dataclass, field

from rucore.formula.names import LETTERS, as_names
from rucore.formula.pasted.vectors import joined
from rucore.formula.tree import FormulaError, Name, Node


@dataclass
class Unknown:
    """An argument with no value, or a name that is never set. It may turn out to be a vector.

    Attributes
    ----------
    items
        A leaf of the tree for each of its values.
    value
        Its only item, or the vector of them all.
    """

    name: str
    line: int
    is_argument: bool
    items: list[Name]
    value: Node


@dataclass
class Unknowns:
    """Makes the leaves of the tree that are neither constants nor data.

    Code may use one name for several things, so each leaf has a provisional key of its own.

    Attributes
    ----------
    indexed
        The names of the items of each unknown that an earlier reading found to be a vector.
    by_name
        The arguments with no value and the names that are never set, in order.
    defaults
        The number that the code gives to each other leaf, by its key.
    spellings
        What each leaf is to be called, by its key.
    """

    indexed: dict[str, list[str]]
    by_name: dict[str, Unknown] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    _renamed: set[str] = field(default_factory=set)

    def parameter(self, name: str, default: float, line: int) -> Name:
        """The leaf for a name that the code sets to a number."""
        leaf = self._leaf(name, line)
        self.defaults[leaf.key] = default
        return leaf

    def add(self, name: str, line: int, is_argument: bool) -> Node:
        """The value of a new unknown."""
        if name in self.by_name:
            raise FormulaError(f"{name} is never set outside the function that takes it.", line)
        leaves = [self._leaf(item, line) for item in self.indexed.get(name, [name])]
        self.by_name[name] = Unknown(name, line, is_argument, leaves, joined(leaves, line))
        return self.by_name[name].value

    def name_item(self, value: object, name: str) -> None:
        """After `mu <- theta[1]`, call that item mu, unless it has been given a name already."""
        if not isinstance(value, Name) or value.key in self._renamed or name == "_":
            return
        for unknown in self.by_name.values():
            if unknown.is_argument and len(unknown.items) > 1 and value in unknown.items:
                self.spellings[value.key] = _spelling(name)
                self._renamed.add(value.key)

    def _leaf(self, name: str, line: int) -> Name:
        key = f"#{len(self.spellings)}"
        self.spellings[key] = _spelling(name)
        return Name(key, name, line)


def _spelling(name: str) -> str:
    """The name, or one like it that can be typeset."""
    return name if re.fullmatch(f"[{LETTERS}][{LETTERS}0-9_.]*", name) else as_names([name])[0]
