"""A density typed as text."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from rucore.arrays import Array
from rucore.formula.bound import BoundFormula
from rucore.formula.compiler import compile_values
from rucore.formula.data import (
    as_values,
    check_lengths,
    columns_by_key,
    summarised_names,
    without_lists,
)
from rucore.formula.latex import indexed, to_latex
from rucore.formula.names import key_of, usual_variables
from rucore.formula.parser import parse
from rucore.formula.readings import looks_switched
from rucore.formula.steps import to_steps
from rucore.formula.tree import Apply, FormulaError, Name, Node, names_in

# Each becomes a slider, and a link must not be able to fill the page with them.
MAX_PARAMETERS = 30

_DISCRETE = ("dpois", "dbinom", "dnbinom", "dbetabinom")


class Formula:
    r"""A density or log-density read from text, which is parsed and never executed.

    Parameters
    ----------
    text
        The formula.
    names
        The variables, in order. By default those of x, y and z that appear; failing that x1, x2
        and so on, θ, θ1, θ2 and so on, t, or the only name that there is.
    log
        Whether the text is the log-density. A density counts as zero where it is negative.
    data
        A mapping or a table that gives names their values, each a row of numbers or a single one.

    Attributes
    ----------
    names
        The variables.
    parameters
        The other names, in order of appearance and as first spelt.
    columns
        The labels of the data that it uses.
    looks_switched
        Whether its form suggests that `log` is the wrong way.
    latex
        The formula as it is understood.

    Raises
    ------
    FormulaError
        If the text cannot be read.

    Examples
    --------
    >>> formula = Formula("x^(α − 1) exp(−x)", log=False)
    >>> formula.names, formula.parameters
    (('x',), ('α',))
    >>> formula.bind({"alpha": 1})([2.0, 1e100])
    array([-2.e+000, -1.e+100])
    >>> print(Formula("-x^2/2").latex)
    -\frac{x^{2}}{2}
    """

    def __init__(
        self, text: str, names: Sequence[str] | None = None, *, log: bool = True, data: Any = None
    ) -> None:
        if not isinstance(text, str):
            raise ValueError(f"a formula must be text, not {type(text).__name__}")
        given, labels = None if names is None else _checked(names), columns_by_key(data)
        if both := [name for name in given or () if key_of(name) in labels]:
            raise ValueError(f"{both[0]} cannot be both a variable and the name of some data")
        self._tree, self._log = parse(text, frozenset([*map(key_of, given or ()), *labels])), log
        used: dict[str, Name] = {}
        for name in sorted(names_in(self._tree), key=lambda name: name.position):
            used.setdefault(name.key, name)
        self._data = {
            key: as_values(labels[key], data[labels[key]]) for key in used if key in labels
        }
        self.columns = tuple(labels[key] for key in self._data)
        check_lengths(self._tree, self._data, log)
        unknowns = {key: name for key, name in used.items() if key not in labels}
        self.names = given or usual_variables(unknowns)
        self._variables = [key_of(name) for name in self.names]
        others = [name for key, name in unknowns.items() if key not in self._variables]
        _check_parameters(others, self._variables)
        self.parameters = tuple(name.spelling for name in others)
        self.latex = to_latex(indexed(self._tree, [k for k, x in self._data.items() if x.ndim]))
        self.looks_switched = looks_switched(self._tree, log)
        self._tree = without_lists(self._tree, self._data)
        # Folding the constants now finds those that are no numbers, such as 9^9^9^9.
        to_steps(self._tree, list(unknowns), self._data, log=True)
        _check_counts(self._tree, self._data)

    def bind(self, values: Mapping[str, float] | None = None) -> BoundFormula:
        """The log-density with these values of the parameters, under any of their spellings.

        It takes an array of points for one variable and an array of shape (d, m) for more, and
        gives one value a point: NaN or −inf where the density is undefined or zero.
        """
        wanted = {key_of(name): name for name in self.parameters}
        bound: dict[str, float] = {}
        for name, value in (values or {}).items():
            key = key_of(str(name))
            if key not in wanted:
                known = ", ".join(self.parameters) or "none"
                raise ValueError(f"{name} is not a parameter of the formula, which has {known}")
            if key in bound:
                raise ValueError(f"the parameter {name} is given twice, under two spellings")
            bound[key] = _number(name, value)
        if missing := [name for key, name in wanted.items() if key not in bound]:
            raise ValueError(
                f"the formula needs a value for {', '.join(missing)} "
                f"(its variables are {', '.join(self.names)})"
            )
        steps = partial(to_steps, self._tree, self._variables, bound | self._data)
        as_density = partial(steps, log=False) if self._log else None
        return BoundFormula(steps(log=self._log), len(self.names), self.looks_switched, as_density)


def data_names(text: str, offered: Sequence[str], variables: Sequence[str] = ()) -> tuple[str, ...]:
    """Those of the `offered` names that a formula uses as it would data: only inside summaries.

    None is one of the `variables`.

    >>> data_names("sum(dnorm(y, x, log=TRUE)) - x^2", ["x", "y", "z"])
    ('y',)
    """
    tree = parse(text, frozenset(map(key_of, (*offered, *variables))))
    keys = summarised_names(tree) - set(map(key_of, variables))
    return tuple(name for name in offered if key_of(name) in keys)


def _checked(names: Sequence[str]) -> tuple[str, ...]:
    given = (names,) if isinstance(names, str) else tuple(map(str, names))
    keys = set(map(key_of, given))
    if not given or len(keys) < len(given) or not all(key.isidentifier() for key in keys):
        raise ValueError(f"names must be different names, such as x and y, not {list(given)}")
    return given


def _check_parameters(parameters: list[Name], variables: list[str]) -> None:
    if len(parameters) > MAX_PARAMETERS:
        raise FormulaError(
            f"the formula has too many parameters: the limit is {MAX_PARAMETERS}.",
            parameters[MAX_PARAMETERS].position,
        )
    for name in parameters:
        if len(set(name.key)) > 1 and set(name.key) <= set(variables):
            raise FormulaError(
                f"{name.spelling} would be a new name. For a product, write {'*'.join(name.key)}.",
                name.position,
            )


def _check_counts(node: Node, data: Mapping[str, Array]) -> None:
    """Refuse fractions as counts. These laws are continued between them only for unknowns."""
    if not isinstance(node, Apply):
        return
    if node.op in _DISCRETE and all(name.key in data for name in names_in(node.args[0])):
        counts = np.ravel(compile_values(to_steps(node.args[0], [], data, log=True))([]))
        # R allows the same for counts that were worked out from proportions.
        fractions = counts[~np.isclose(counts, np.round(counts), rtol=0, atol=1e-7)]
        if fractions.size:
            raise FormulaError(
                f"{node.op} is for whole numbers, and is given {fractions[0]:g}.", node.position
            )
    for arg in node.args:
        _check_counts(arg, data)


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number):
        raise ValueError(f"the parameter {name} must be a number, not {value!r}")
    return number
