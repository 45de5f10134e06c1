"""The data in a formula: their values, which parts of the tree have many, and how many fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rucore.arrays import Array
from rucore.formula.names import key_of
from rucore.formula.tree import Apply, Constant, FormulaError, Name, Node, names_in

# The limit on the number of data values times the operations on each. A sample needs f at about 10⁵
# points, so at a few nanoseconds an operation this is already minutes of work.
MAX_WORK = 2_000_000

# The operations that reduce a vector to one number. "least" and "greatest" are min and max of one
# argument.
SUMMARIES = ("sum", "prod", "mean", "var", "sd", "length", "least", "greatest")


class NoDataError(FormulaError):
    """A sum, or another summary, with no data in it."""


def columns_by_key(data: Any) -> dict[str, Any]:
    """Map the key of each column's name (see `key_of`) to its label in `data`."""
    if data is None:
        return {}
    if not hasattr(data, "keys"):
        raise ValueError(
            f'data must give each name its values, as in {{"obs": values}}, '
            f"not be {type(data).__name__}"
        )
    labels: dict[str, Any] = {}
    for label in data.keys():  # noqa: SIM118 - a Series iterates over its values
        if labels.setdefault(key_of(str(label)), label) != label:
            raise ValueError(f"data has {label} twice, under two spellings")
    return labels


def as_values(name: str, given: Any) -> Array:
    """A copy of one item of data, as a number or a row of numbers."""
    try:
        raw = np.asanyarray(given)
        if raw.dtype.kind not in "biufO" or (raw.dtype.kind == "O" and _has_text(raw)):
            raise TypeError
        values = np.ma.filled(raw.astype(np.float64), np.nan)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"the data {name} must all be numbers") from None
    if values.ndim > 1 or not values.size:
        raise ValueError(f"the data {name} must be one row of numbers, not of shape {values.shape}")
    if missing := int(np.isnan(values).sum()):
        raise ValueError(
            f"the data {name} have {missing:,} missing value{'s' * (missing > 1)}. "
            "Leave out those rows first"
        )
    return values


def _has_text(values: Any) -> bool:
    return any(isinstance(value, str | bytes) for value in values.flat)


def without_lists(node: Node, data: dict[str, Array]) -> Node:
    """Replace each c(…) of plain numbers with a new name, and add its values to `data`.

    Such a list is then one array, like any other data, and not a node for each number.
    """
    if not isinstance(node, Apply):
        return node
    if node.op == "c" and None not in (values := list(map(_plain_number, node.args))):
        key = f"list {len(data)}"
        data[key] = np.array(values)
        return Name(key, "c(…)", node.position)
    return replace(node, args=tuple(without_lists(arg, data) for arg in node.args))


def _plain_number(node: Node) -> float | None:
    if isinstance(node, Apply) and node.op == "negate" and isinstance(node.args[0], Constant):
        return -node.args[0].value
    return node.value if isinstance(node, Constant) else None


def length_of(node: Node, data: Mapping[str, Array]) -> int | None:
    """How many values the node has, or None for a single number."""
    return _measure(node, data)[0]


def check_lengths(tree: Node, data: Mapping[str, Array], log: bool) -> None:
    """Refuse a formula that gives a vector and not one number, or that exceeds `MAX_WORK`."""
    length, work = _measure(tree, data)
    at = 0 if not isinstance(tree, Apply | Name) else tree.position
    if length is not None:
        outer, which = ("sum", "logarithms") if log else ("prod", "densities")
        raise FormulaError(
            f"this has a value for each of the data, and must have one in all. "
            f"Put the data's {which} inside {outer}(…).",
            at,
        )
    if work > MAX_WORK:
        raise FormulaError(
            f"the data are too many for this formula: their values times the operations on each "
            f"come to {work:,}, and the limit is {MAX_WORK:,}. Use counts or other summaries of "
            "them, or fewer rows.",
            at,
        )


def _measure(node: Node, data: Mapping[str, Array]) -> tuple[int | None, int]:
    """The node's length (None for one number), and how many values it computes at one point."""
    if not isinstance(node, Apply):
        values = data.get(node.key) if isinstance(node, Name) else None
        return (values.size if values is not None and values.ndim else None), 0
    measures = [_measure(arg, data) for arg in node.args]
    work = sum(work for _, work in measures)
    if node.op == "c":
        return sum(length or 1 for length, _ in measures), work
    lengths = sorted({length for length, _ in measures if length is not None})
    if len(lengths) > 1:
        raise FormulaError(
            f"this joins data of different lengths, {lengths[0]:,} and {lengths[-1]:,}.",
            node.position,
        )
    if node.op in SUMMARIES and not lengths:
        raise _no_data(node)
    length = lengths[0] if lengths else None
    return (None if node.op in SUMMARIES else length), work + (length or 0)


def _no_data(node: Apply) -> FormulaError:
    names = list(dict.fromkeys(name.spelling for name in names_in(node)))
    which = f" None of {', '.join(names)} is the name of any data." if names[1:] else ""
    which = f" {names[0]} is not the name of any data." if len(names) == 1 else which
    also = " To compare numbers, give two or more." if node.op in ("least", "greatest") else ""
    return NoDataError(
        f"this needs many values, such as c(3, 1, 4), and has only one.{which}{also}", node.position
    )


def summarised_names(node: Node) -> set[str]:
    """The keys of the names that could stand for data: those that appear only inside summaries."""
    return {name.key for name in names_in(node)} - set(_bare_keys(node))


def _bare_keys(node: Node) -> list[str]:
    if isinstance(node, Apply):
        return [] if node.op in SUMMARIES else [k for arg in node.args for k in _bare_keys(arg)]
    return [node.key] if isinstance(node, Name) else []
