"""What to say of a function that is not known. A wrong guess misleads, so only slips get one."""

from collections.abc import Collection

# Real functions that are a letter away from one of ours, with a way to write them if there is one.
_OTHERS = {
    **{"cot": "1/tan(x)", "sec": "1/cos(x)", "csc": "1/sin(x)", "coth": "1/tanh(x)"},
    **{"csch": "1/sinh(x)", "sinc": "sin(x)/x", "exp2": "2^x", "sqr": "x^2 or sqrt(x)"},
    **{"dgeom": "dnbinom(x, 1, prob)", "dbern": "dbinom(x, 1, prob)"},
    **dict.fromkeys(("digamma", "erfi", "erfcx", "expi", "expn", "dlgamma", "plgamma"), ""),
}
# The names of laws, and R's for their densities.
_LAWS = {
    **dict.fromkeys(("normal", "norm", "gaussian"), "dnorm"),
    **dict.fromkeys(("poisson", "pois"), "dpois"),
    **dict.fromkeys(("binomial", "binom"), "dbinom"),
    **dict.fromkeys(("uniform", "unif"), "dunif"),
    **dict.fromkeys(("negbin", "nbinom", "negbinom"), "dnbinom"),
    **dict.fromkeys(("invgamma", "igamma"), "dinvgamma"),
    **{"lognormal": "dlnorm", "exponential": "dexp", "cauchy": "dcauchy", "weibull": "dweibull"},
}


def suggestion(name: str, known: Collection[str]) -> str:
    """A sentence for whoever has called `name`."""
    word = name.lower().replace("_", "")
    if len(word) <= 2:
        return f"For a product, write {name}*(…)."
    unknown = f"Write out its formula, or for a product write {name}*(…)."
    if word in _OTHERS:
        return f"Write it as {_OTHERS[word]}." if _OTHERS[word] else unknown
    meant = [other for other in known if other.lower().replace("_", "") == word]
    meant += [_LAWS[law] for law in (word, word.removeprefix("d")) if law in _LAWS]
    meant += [other for other in known if _is_slip(word, other)]
    return f"Did you mean {meant[0]}?" if meant else unknown


def _is_slip(typed: str, meant: str) -> bool:
    """Whether two letters are swapped, or one after the first is missing, added or wrong.

    The first letter is what tells R's dnorm, pnorm, qnorm and rnorm apart.
    """
    pairs = enumerate(zip(typed, meant, strict=False))
    at = next((i for i, (a, b) in pairs if a != b), min(len(typed), len(meant)))
    a, b = typed[at:], meant[at:]
    if a[:2] == b[:2][::-1] and a[2:] == b[2:]:
        return True
    return at > 0 and len(meant) > 2 and (a[1:] == b[1:] or a[1:] == b or a == b[1:])
