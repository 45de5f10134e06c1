"""Densities typed as text: parsed to a whitelisted tree, and evaluated in log space.

    text → tokens → tree (`parser`, `calls`) → steps (`expansion`, `steps`) → closures (`compiler`)

`pasted` reads R and Python into the same tree.
The same steps give values (`floats`, `logspace`) and bounds (`intervals`). `covering` uses both.
"""

from rucore.formula.bound import BoundFormula
from rucore.formula.data import NoDataError
from rucore.formula.formula import Formula, data_names
from rucore.formula.names import as_names
from rucore.formula.tree import FormulaError

__all__ = ["BoundFormula", "Formula", "FormulaError", "NoDataError", "as_names", "data_names"]
