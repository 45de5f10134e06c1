"""A density typed as text."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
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
from rucore.formula.pasted import Code, at_line, looks_like_code, read_code, starts_as_code
from rucore.formula.readings import looks_switched
from rucore.formula.steps import to_steps
from rucore.formula.tree import Apply, FormulaError, Name, Node, names_in

# Each parameter becomes a slider, and a link must not be able to fill the page with them.
MAX_PARAMETERS = 30
# More than `any` or `max` would write out one value at a time, so that they stay summaries.
_STAND_IN_ROWS = 20

_DISCRETE = ("dpois", "dbinom", "dnbinom", "dbetabinom")


class Formula:
    r"""A density or log-density read from text, which is parsed and never executed.

    Parameters
    ----------
    text
        A formula, or a short function or a few statements in R or Python.
    names
        The variables, in order. By default those of x, y and z that appear; failing that x1, x2
        and so on, θ, θ1, θ2 and so on, t, or the only name that there is. In a function, they are
        the items of an indexed argument, the arguments x, y and z, or those with no default.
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
    defaults
        The values that code gives to its parameters, which `bind` uses unless it is given others.
    unused
        The variables that the density does not depend on.
    notes
        Sentences on what pasted code left open, and how it was read.
    is_code
        Whether the text was read as R or Python.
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
    >>> Formula("function(x, a = 2) x^a * exp(-x)", log=False).defaults
    {'a': 2.0}
    """

    def __init__(
        self, text: str, names: Sequence[str] | None = None, *, log: bool = True, data: Any = None
    ) -> None:
        if not isinstance(text, str):
            raise ValueError(f"a formula must be text, not {type(text).__name__}")
        given, labels = None if names is None else _checked(names), columns_by_key(data)
        if both := [name for name in given or () if key_of(name) in labels]:
            raise ValueError(f"{both[0]} cannot be both a variable and the name of some data")

        @cache
        def column(key: str) -> Array | None:
            return as_values(labels[key], data[labels[key]]) if key in labels else None

        tree = _as_formula(text, frozenset([*map(key_of, given or ()), *labels]))
        self.is_code, self._log = tree is None, log
        try:
            code = read_code(text, given, column) if tree is None else _plain(tree, labels)
            used = _first_uses(code.tree)
            self._data = {k: x for k in used if k in code.data and (x := column(k)) is not None}
            self.columns = tuple(labels[key] for key in self._data)
            self._take(code, {k: name for k, name in used.items() if k not in code.data}, given)
        except FormulaError as error:
            if self.is_code:
                raise at_line(error, text) from None
            raise

    def _take(self, code: Code, unknowns: dict[str, Name], given: tuple[str, ...] | None) -> None:
        """Sort the unknowns into variables and parameters, and check the tree."""
        check_lengths(code.tree, self._data, self._log)
        unset = {key: name for key, name in unknowns.items() if key not in code.defaults}
        self.names = given or code.variables or usual_variables(unset)
        self._variables = [key_of(name) for name in self.names]
        self.unused = tuple(name for name in self.names if key_of(name) not in unknowns)
        others = [name for key, name in unknowns.items() if key not in self._variables]
        _check_count(others)
        if code.function is None:
            _check_products([name for name in others if name.key in unset], self._variables)
        self.parameters = tuple(name.spelling for name in others)
        self.defaults = {n.spelling: code.defaults[n.key] for n in others if n.key not in unset}
        self.notes = code.notes
        self.latex = to_latex(indexed(code.tree, [k for k, x in self._data.items() if x.ndim]))
        self.looks_switched = looks_switched(code.tree, self._log, code.function or "")
        self._tree = without_lists(code.tree, self._data)
        # Compile once now, so that a constant part that cannot be worked out, such as 9^9^9^9, is
        # refused here and not later by `bind`.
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
        bound = {key_of(name): value for name, value in self.defaults.items()} | bound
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
    candidates = set(map(key_of, offered)) - set(map(key_of, variables))
    if tree := _as_formula(text, frozenset(map(key_of, (*offered, *variables)))):
        keys = summarised_names(tree) & candidates
    else:
        # Code is read differently when a name is a vector, so each candidate is given some values.
        try:
            stand_ins = dict.fromkeys(candidates, np.zeros(_STAND_IN_ROWS))
            code = read_code(text, tuple(variables) or None, stand_ins.get)
        except FormulaError as error:
            raise at_line(error, text) from None
        keys = summarised_names(code.tree) & code.data
    return tuple(name for name in offered if key_of(name) in keys)


def _as_formula(text: str, names: frozenset[str]) -> Node | None:
    """The tree of a formula, or None if the text is R or Python code."""
    if starts_as_code(text):
        return None
    try:
        return parse(text, names)
    except FormulaError:
        if looks_like_code(text):
            return None
        raise


def _plain(tree: Node, data: Collection[str]) -> Code:
    """A formula, as code that sets no names and defines no function."""
    return Code(tree, None, {}, frozenset(data), None)


def _first_uses(tree: Node) -> dict[str, Name]:
    used: dict[str, Name] = {}
    for name in sorted(names_in(tree), key=lambda name: name.position):
        used.setdefault(name.key, name)
    return used


def _checked(names: Sequence[str]) -> tuple[str, ...]:
    given = (names,) if isinstance(names, str) else tuple(map(str, names))
    keys = set(map(key_of, given))
    if not given or len(keys) < len(given) or not all(map(_is_name, keys)):
        raise ValueError(f"names must be different names, such as x and y, not {list(given)}")
    return given


def _is_name(key: str) -> bool:
    """Whether it is a name in Python or in R, where dots are allowed."""
    return key.replace(".", "_").isidentifier()


def _check_count(parameters: list[Name]) -> None:
    if len(parameters) > MAX_PARAMETERS:
        raise FormulaError(
            f"the formula has too many parameters: the limit is {MAX_PARAMETERS}.",
            parameters[MAX_PARAMETERS].position,
        )


def _check_products(parameters: list[Name], variables: list[str]) -> None:
    """Refuse a name such as xy, which is more likely to mean x*y."""
    for name in parameters:
        if len(set(name.key)) > 1 and set(name.key) <= set(variables):
            raise FormulaError(
                f"{name.spelling} would be a new name. For a product, write {'*'.join(name.key)}.",
                name.position,
            )


def _check_counts(node: Node, data: Mapping[str, Array]) -> None:
    """Refuse data that are not whole numbers as the counts of a discrete law.

    A count that depends on a variable or a parameter is allowed: the law is then extended between
    whole numbers by the gamma function.
    """
    if not isinstance(node, Apply):
        return
    if node.op in _DISCRETE and all(name.key in data for name in names_in(node.args[0])):
        counts = np.ravel(compile_values(to_steps(node.args[0], [], data, log=True))([]))
        # The tolerance is R's. It allows for rounding in counts that were computed from
        # proportions.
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
