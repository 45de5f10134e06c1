"""Branch and bound over the range of floats, for all the places where probability can be."""

from rucore.formula.covering.cover import Cover
from rucore.formula.covering.search import NEGLIGIBLE, search

__all__ = ["NEGLIGIBLE", "Cover", "search"]
