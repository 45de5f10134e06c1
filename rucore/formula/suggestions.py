"""What to say of a function that is not known. Following a hint must give the density meant."""

from collections.abc import Collection

# Functions that can be written with ours.
_REWRITES = {
    **{"cot": "1/tan(x)", "sec": "1/cos(x)", "csc": "1/sin(x)", "coth": "1/tanh(x)"},
    **{"csch": "1/sinh(x)", "exp2": "2^(x)"},
    **{"dgeom": "dnbinom(x, 1, prob)", "dbern": "dbinom(x, 1, prob)"},
}
# R's density for the usual names of each law. Its arguments are shown, since books differ in them.
_LAWS = {
    **dict.fromkeys(("normal", "norm", "gaussian", "n"), "dnorm(x, mean, sd)"),
    **dict.fromkeys(("poisson", "pois"), "dpois(x, lambda)"),
    **dict.fromkeys(("binomial", "binom"), "dbinom(x, size, prob)"),
    **dict.fromkeys(("uniform", "unif"), "dunif(x, min, max)"),
    **dict.fromkeys(("negbin", "nbinom", "negbinom"), "dnbinom(x, size, prob)"),
    "invgamma": "dinvgamma(x, shape, scale)",
    "lognormal": "dlnorm(x, meanlog, sdlog)",
    "exponential": "dexp(x, rate)",
    "cauchy": "dcauchy(x, location, scale)",
    "weibull": "dweibull(x, shape, scale)",
}
# These name a law in some books and a function in others.
_AMBIGUOUS = {
    **dict.fromkeys(("phi", "φ"), "The normal density is dnorm(x), and its integral is pnorm(x)."),
    "Exp": "The function is exp(x), and the law's density is dexp(x, rate).",
    "Beta": "The function is beta(a, b), and the law's density is dbeta(x, shape1, shape2).",
}


def known_instead(name: str, known: Collection[str]) -> str | None:
    """A sentence that says what to write for `name`, or None if that would be a guess."""
    word = name.lower().replace("_", "")
    if name in _AMBIGUOUS:
        return _AMBIGUOUS[name]
    if word in _REWRITES:
        return f"Write it as {_REWRITES[word]}. Put brackets round that."
    if usage := _LAWS.get(word) or (word != "dn" and _LAWS.get(word.removeprefix("d"))):
        return f"Did you mean {usage.partition('(')[0]}? It is the density, written {usage}."
    meant = [other for other in known if other.lower().replace("_", "") == word]
    meant += [other for other in known if _is_slip(word, other)]
    return f"Did you mean {meant[0]}?" if meant and len(word) > 2 else None


def _is_slip(typed: str, meant: str) -> bool:
    """Whether two letters are swapped, or one in the middle is missing.

    A letter that is added or changed often makes another real function: dtnorm, qnorm, digamma.
    """
    pairs = enumerate(zip(typed, meant, strict=False))
    at = next((i for i, (a, b) in pairs if a != b), min(len(typed), len(meant)))
    a, b = typed[at:], meant[at:]
    swapped = a[:2] == b[:2][::-1] and a[2:] == b[2:]
    return swapped or (at > 1 and bool(a) and a == b[1:])
