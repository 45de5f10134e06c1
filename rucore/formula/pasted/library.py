"""The functions of R, NumPy and `math` that a formula lacks, or that mean something else there."""

import math
from collections.abc import Callable
from functools import reduce

from rucore.formula.calls import CALLABLE, CATALOGUE, Keywords, build_call, match_arguments
from rucore.formula.expansion import filled
from rucore.formula.functions import ALIASES
from rucore.formula.pasted.refusals import LOOP, MATRIX, too_rich
from rucore.formula.pasted.vectors import Vectors, joined
from rucore.formula.readings import is_minus_inf
from rucore.formula.suggestions import known_instead
from rucore.formula.tokens import Token
from rucore.formula.tree import Apply, Constant, FormulaError, Node, is_condition

# The modules whose functions mean what the same names do in a formula, with their usual aliases.
MODULES = {
    *("numpy", "np", "math", "jax", "jnp", "base"),
    *("scipy", "sp", "special", "stats", "st", "ss"),
}
# These give one number from a vector. NumPy's arrays also have them as methods.
REDUCTIONS = ("sum", "prod", "mean", "min", "max", "any", "all")
# Up to this many values, `any`, `all`, `min` and `max` are written out one value at a time.
_WRITTEN_OUT = 10

_SAME_VALUE = ("array", "asarray", "atleast_1d", "float", "float64", "as.numeric", "as.vector")
_DEFINED = {
    **dict.fromkeys((*_SAME_VALUE, "unname", "squeeze"), ("x", "x")),
    **dict.fromkeys(("isinf", "is.infinite"), ("x", "abs(x) == inf")),
    **dict.fromkeys(("isnan", "is.nan", "is.na"), ("x", "not abs(x) <= inf")),
    "logical_and": ("a b", "a and b"),
    "logical_or": ("a b", "a or b"),
    "clip": ("a low high", "min(max(a, low), high)"),
    "xlogy": ("x y", "where(x == 0, 0, x*log(y))"),
    "ndtr": ("x", "pnorm(x)"),
    "log_ndtr": ("x", "log(pnorm(x))"),
    "log_expit": ("x", "log(expit(x))"),
    "logsumexp": ("a", "log(sum(exp(a)))"),
}
# NumPy divides by n unless it is told otherwise, and R by n − 1.
_SPREAD = "sum((a - mean(a))^2)/(length(a) - ddof)"
_DEFINED_IN_PYTHON = _DEFINED | {"var": ("a ddof=0", _SPREAD), "std": ("a ddof=0", f"√({_SPREAD})")}
# In R, these take another argument before `log`.
_LOG_COMES_LATER = ("dgamma", "dinvgamma", "dbeta", "dt", "dchisq", "dnbinom", "dbetabinom")
_MATRICES = ("matrix", "solve", "diag", "det", "t", "cbind", "rbind", "outer", "eye", "chol")
_LOOPS = ("sapply", "lapply", "vapply", "mapply", "apply", "map", "Map", "Reduce")
_ONLY_THE_DENSITY = "Paste just the density, with the definitions of the functions that it calls."


def in_module(path: str) -> str:
    """A dotted name without the known modules at its start.

    >>> in_module("scipy.stats.norm.pdf"), in_module("np.random.gamma"), in_module("is.na")
    ('norm.pdf', 'random.gamma', 'is.na')
    """
    module, _, rest = path.partition(".")
    return in_module(rest) if rest and module in MODULES else path


class Library:
    """Builds the node for a call. `single` is told when a single number is used as a vector."""

    def __init__(self, is_r: bool, vectors: Vectors, single: Callable[[Node, int], None]) -> None:
        self._is_r, self._vectors, self._single = is_r, vectors, single
        self._defined = _DEFINED if is_r else _DEFINED_IN_PYTHON

    def check_known(self, path: str, line: int) -> None:
        """Refuse a function that `call` cannot build."""
        name = in_module(path)
        if name in (*CALLABLE, *self._defined, *REDUCTIONS, "dot", "isfinite", "is.finite"):
            return
        if name in _MATRICES or "linalg" in name or "mvnorm" in name:
            raise too_rich(MATRIX, line)
        if name in _LOOPS:
            raise too_rich(LOOP, line)
        hint = known_instead(name, CALLABLE) or _ONLY_THE_DENSITY
        raise too_rich(f"{path} is not a known function. {hint}", line)

    def call(self, path: str, args: list[Node], keywords: Keywords, line: int) -> Node:
        """The node for a call of a known function."""
        name = in_module(path)
        if name in self._defined:
            signature, text = self._defined[name]
            if name in ("var", "std") and args[1:]:
                raise FormulaError(f"{path} takes one vector, and ddof by name.", line)
            names = [item.partition("=")[0] for item in signature.split()]
            values = match_arguments(path, signature, line, args, keywords)
            return filled(text, dict(zip(names, values, strict=True)), line)
        if name in ("isfinite", "is.finite"):
            return _is_finite(match_arguments(path, "x", line, args, keywords)[0], line)
        if name == "dot":
            a, b = match_arguments(path, "a b", line, args, keywords)
            if self._vectors.length(a) != self._vectors.length(b):
                self._single(b if self._vectors.length(a) else a, line)
                raise too_rich("a dot product needs two vectors of one length.", line)
            return self._reduction("sum", Apply("*", (a, b), line), line)
        if name in (*REDUCTIONS, "length", "len"):
            return self._reduction(name, self._operand(path, args, keywords, line), line)
        if name == "c" and not keywords:
            return joined(args, line)
        lengths = list(map(self._vectors.length, args))
        if name == "ifelse" and any(lengths) and not lengths[0]:
            raise too_rich("with one condition, R's ifelse gives only a first value.", line)
        name = ALIASES.get(name, name)
        if name in ("min", "max") and len(args) < 2:
            raise FormulaError(f"{path} needs two values to compare.", line)
        if _is_given_log_by_position(name, args):
            args, keywords = args[:-1], [*keywords, (Token("name", "log", "log", line), args[-1])]
        return build_call(name, line, args, keywords)

    def _operand(self, path: str, args: list[Node], keywords: Keywords, line: int) -> Node:
        """All that a reduction is to reduce. R's sum(a, b) adds both, and NumPy's b is an axis."""
        takes_many = (self._is_r and path not in ("mean", "length")) or path in ("min", "max")
        if takes_many and not keywords:
            return joined(args, line)
        # A vector has only one axis.
        keywords = [pair for pair in keywords if pair[0].text != "axis"]
        return match_arguments(path, "x", line, args, keywords)[0]

    def _reduction(self, name: str, x: Node, line: int) -> Node:
        length = self._vectors.length(x)
        if length is None and name not in ("any", "all"):
            self._single(x, line)
        if name in ("length", "len"):
            return Constant(float(length or 1))
        if name in ("any", "all") and length and length > _WRITTEN_OUT:
            text = "sum(x != 0) > 0" if name == "any" else "sum(x == 0) == 0"
            return filled(text, {"x": x}, line)
        if name in ("any", "all"):
            op = "or" if name == "any" else "and"
            truth = x if is_condition(x) else Apply("!=", (x, Constant(0.0)), line)
            return reduce(lambda a, b: Apply(op, (a, b), line), self._vectors.items(truth, line))
        if length is None:
            return x
        if name in ("min", "max") and length <= _WRITTEN_OUT:
            return build_call(name, line, self._vectors.items(x, line), [])
        return build_call(name, line, [x], [])


def _is_finite(x: Node, line: int) -> Node:
    """The condition that x is finite. For a flat prior, as emcee's users write, it is its range."""
    match x:
        case Apply(op="where", args=(test, yes, no)) if is_condition(test):
            if isinstance(yes, Constant) and math.isfinite(yes.value) and is_minus_inf(no):
                return test
            if isinstance(no, Constant) and math.isfinite(no.value) and is_minus_inf(yes):
                return Apply("not", (test,), line)
    return filled("abs(x) < inf", {"x": x}, line)


def _is_given_log_by_position(name: str, args: list[Node]) -> bool:
    """Whether the call is like dnorm(x, 0, 1, TRUE)."""
    is_density = name.startswith("d") and name in CATALOGUE and name not in _LOG_COMES_LATER
    return is_density and len(args) == len(CATALOGUE[name].signature.split()) + 1
