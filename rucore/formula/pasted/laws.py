"""SciPy's distributions, in terms of R's."""

from dataclasses import dataclass

from rucore.formula.calls import Keywords, match_arguments
from rucore.formula.expansion import filled
from rucore.formula.pasted.refusals import too_rich
from rucore.formula.tree import Constant, Node

# For each of SciPy's laws: its shape parameters, R's name for it, and R's arguments. Where those
# do not use `loc` or `scale`, x is shifted or scaled instead.
LAWS = {
    "norm": ("", "norm", "loc, scale"),
    "cauchy": ("", "cauchy", "loc, scale"),
    "logistic": ("", "logis", "loc, scale"),
    "uniform": ("", "unif", "loc, loc + scale"),
    "expon": ("", "exp", "1/scale"),
    "gamma": ("a", "gamma", "a, 1/scale"),
    "invgamma": ("a", "invgamma", "a, scale"),
    "lognorm": ("s", "lnorm", "log(scale), s"),
    "weibull_min": ("c", "weibull", "c, scale"),
    "chi2": ("df", "chisq", "df"),
    "t": ("df", "t", "df"),
    "beta": ("a b", "beta", "a, b"),
    "poisson": ("mu", "pois", "mu"),
    "binom": ("n p", "binom", "n, p"),
    "nbinom": ("n p", "nbinom", "n, p"),
    "betabinom": ("n a b", "betabinom", "n, a, b"),
}
_DISCRETE = ("poisson", "binom", "nbinom", "betabinom")
METHODS = ("pdf", "logpdf", "pmf", "logpmf", "cdf", "logcdf", "sf", "logsf")


@dataclass(frozen=True)
class Law:
    """A frozen distribution: SciPy's name for it, and a node for each of its parameters."""

    name: str
    parameters: dict[str, Node]


def frozen(name: str, args: list[Node], keywords: Keywords, line: int) -> Law:
    """The law that `scipy.stats.<name>(…)` gives."""
    if name not in LAWS:
        raise too_rich(
            f"{name} is not among SciPy's laws that can be read: {', '.join(LAWS)}. "
            "Write out its density.",
            line,
        )
    signature = f"{LAWS[name][0]} loc=0" + " scale=1" * (name not in _DISCRETE)
    values = match_arguments(name, signature, line, args, keywords)
    names = [item.partition("=")[0] for item in signature.split()]
    return Law(name, dict(zip(names, values, strict=True)))


def law_at(law: Law, method: str, x: Node, line: int) -> Node:
    """The value at x of one of the law's `METHODS`."""
    _, r_name, arguments = LAWS[law.name]
    kind = method.removeprefix("log")
    if kind == ("pdf" if law.name in _DISCRETE else "pmf") or (
        r_name == "betabinom" and kind != "pmf"
    ):
        raise too_rich(f"{law.name}.{method} cannot be read.", line)
    shifted = "loc" not in arguments and law.parameters["loc"] != Constant(0.0)
    scaled = "scale" not in arguments and law.parameters.get("scale") not in (None, Constant(1.0))
    point = ("(x - loc)" if shifted else "x") + "/positive(scale)" * scaled
    if kind in ("pdf", "pmf"):
        text = f"d{r_name}({point}, {arguments})" + "/scale" * scaled
    else:
        text = f"p{r_name}({point}, {arguments}, lower.tail={kind == 'cdf'})"
    return filled(text if kind == method else f"log({text})", {"x": x, **law.parameters}, line)
