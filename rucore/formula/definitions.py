"""The functions that are defined by a formula in the others.

Their values, their bounds and the folding of their constant parts all follow from that formula.
"""

from dataclasses import dataclass

# A distribution function's name with this suffix is its upper tail, for `lower.tail=FALSE`.
UPPER = ".upper"


@dataclass(frozen=True)
class Definition:
    """A function that is defined by the formula `text`. The other fields are as in `Function`."""

    signature: str
    text: str
    latex: str | None = None
    probability: bool = False


def _density(signature: str, text: str, symbol: str, given: str) -> Definition:
    latex = rf"\operatorname{{{symbol}}}\left(#1 \mid {given}\right)"
    return Definition(signature, text, latex, probability=True)


def _tails(
    name: str, signature: str, law: tuple[str, str], lower: str, upper: str
) -> dict[str, Definition]:
    """Definitions of a distribution function and its upper tail. `law` is for typesetting."""
    symbol, given = law
    variable = rf"\operatorname{{{symbol}}}\left({given}\right)"
    return {
        key: Definition(f"q {signature}", text, rf"\Pr\left[{variable} {sign} #1\right]", True)
        for key, text, sign in ((name, lower, r"\le"), (name + UPPER, upper, r"\gt"))
    }


_Z = "(q - location)/positive(scale)"
_HAZARD = "(max(q, 0)/positive(scale))^positive(shape)"
_T_TAIL = "beta_lower(positive(df)/2, 0.5, (1 + q^2/df)^-1)/2"
_COUNT = "max(floor(q), 0) + 1"
_TRIALS_LEFT = "max(size - floor(q), 0.5)"

DEFINITIONS: dict[str, Definition] = {
    "mean": Definition("x", "sum(x)/length(x)"),
    "var": Definition("x", "sum((x - mean(x))^2)/(length(x) - 1)"),
    "sd": Definition("x", "sqrt(var(x))"),
    "lfactorial": Definition("x", "lgamma(x + 1)", r"\log\left(\left(#1\right)!\right)"),
    "lchoose": Definition(
        "n k",
        "where(0 <= k <= n, -log1p(max(n, 0)) - lbeta(max(n - k, 0) + 1, max(k, 0) + 1), -inf)",
        r"\log\binom{#1}{#2}",
    ),
    "choose": Definition("n k", "exp(lchoose(n, k))", r"\binom{#1}{#2}"),
    "dpois": _density(
        "x lambda",
        "gamma_kernel(lambda, max(x, 0))*exp(where(x < 0, -inf, -lfactorial(x)))",
        "Poisson",
        "#2",
    ),
    "dbinom": _density(
        "x size prob",
        "beta_kernel(prob, max(x, 0), max(size - x, 0))*choose(size, x)",
        "Binomial",
        "#2, #3",
    ),
    "dnbinom": _density(
        "x size prob",
        "beta_kernel(prob, positive(size), max(x, 0))"
        "*exp(where(x < 0, -inf, -log(x + size) - lbeta(size, x + 1)))",
        "NegBin",
        r"#2, \mathrm{prob}\ #3",
    ),
    "dbetabinom": _density(
        "x size shape1 shape2",
        "choose(size, x)*beta(shape1 + max(x, 0), shape2 + max(size - x, 0))/beta(shape1, shape2)",
        "BetaBin",
        "#2, #3, #4",
    ),
    "dinvgamma": _density(
        "x shape scale=1",
        "(x > 0)*(gamma_kernel(scale/x, shape + 1)/(scale*gamma(positive(shape))))",
        "InvGamma",
        r"#2, \mathrm{scale}\ #3",
    ),
    "pnorm" + UPPER: Definition(
        "q mean=0 sd=1",
        "pnorm(-q, -mean, sd)",
        r"\Pr\left[\operatorname{N}\left(#2, \mathrm{sd}\ #3\right) \gt #1\right]",
        probability=True,
    ),
    **_tails(
        "plnorm",
        "meanlog=0 sdlog=1",
        ("LogN", r"#2, \mathrm{sdlog}\ #3"),
        "pnorm(log(max(q, 0)), meanlog, sdlog)",
        "pnorm(meanlog, log(max(q, 0)), sdlog)",
    ),
    **_tails(
        "pgamma",
        "shape rate=1",
        ("Gamma", r"#2, \mathrm{rate}\ #3"),
        "gamma_lower(positive(shape), max(q, 0)*positive(rate))",
        "gamma_upper(positive(shape), max(q, 0)*positive(rate))",
    ),
    **_tails(
        "pinvgamma",
        "shape scale=1",
        ("InvGamma", r"#2, \mathrm{scale}\ #3"),
        "where(q > 0, gamma_upper(positive(shape), scale/q), 0)",
        "where(q > 0, gamma_lower(positive(shape), scale/q), 1)",
    ),
    **_tails(
        "pchisq",
        "df",
        ("ChiSq", "#2"),
        "pgamma(q, df/2, 0.5)",
        "pgamma(q, df/2, 0.5, lower.tail=FALSE)",
    ),
    **_tails(
        "pexp",
        "rate=1",
        ("Exp", r"\mathrm{rate}\ #2"),
        "-expm1(-max(q, 0)*positive(rate))",
        "exp(-max(q, 0)*positive(rate))",
    ),
    **_tails(
        "pweibull",
        "shape scale=1",
        ("Weibull", r"#2, \mathrm{scale}\ #3"),
        f"-expm1(-{_HAZARD})",
        f"exp(-{_HAZARD})",
    ),
    **_tails(
        "pbeta",
        "shape1 shape2",
        ("Beta", "#2, #3"),
        "beta_lower(positive(shape1), positive(shape2), min(max(q, 0), 1))",
        "beta_lower(positive(shape2), positive(shape1), 1 - min(max(q, 0), 1))",
    ),
    **_tails(
        "pt",
        "df",
        ("t", r"\mathrm{df}\ #2"),
        f"where(q < 0, {_T_TAIL}, 1 - {_T_TAIL})",
        "pt(-q, df)",
    ),
    **_tails(
        "pcauchy",
        "location=0 scale=1",
        ("Cauchy", "#2, #3"),
        f"atan2(1, -{_Z})/pi",
        f"atan2(1, {_Z})/pi",
    ),
    **_tails(
        "plogis", "location=0 scale=1", ("Logistic", "#2, #3"), f"expit({_Z})", f"expit(-{_Z})"
    ),
    **_tails(
        "punif",
        "min=0 max=1",
        ("U", "#2, #3"),
        "min(max((q - min)/positive(max - min), 0), 1)",
        "punif(-q, -max, -min)",
    ),
    **_tails(
        "ppois",
        "lambda",
        ("Poisson", "#2"),
        f"where(q < 0, 0, gamma_upper({_COUNT}, lambda))",
        f"where(q < 0, 1, gamma_lower({_COUNT}, lambda))",
    ),
    **_tails(
        "pbinom",
        "size prob",
        ("Binomial", "#2, #3"),
        f"where(0 <= q < size, beta_lower({_TRIALS_LEFT}, {_COUNT}, 1 - prob), q >= 0)",
        f"where(0 <= q < size, beta_lower({_COUNT}, {_TRIALS_LEFT}, prob), q < 0)",
    ),
    **_tails(
        "pnbinom",
        "size prob",
        ("NegBin", r"#2, \mathrm{prob}\ #3"),
        f"where(q < 0, 0, beta_lower(positive(size), {_COUNT}, prob))",
        f"where(q < 0, 1, beta_lower({_COUNT}, positive(size), 1 - prob))",
    ),
}

_SQUARES = "sum((x - mean(x))^2)"

# The log-likelihood of a sample from one law, through its sufficient statistics. It then costs the
# same for any amount of data, and has tight bounds. For each density: how many of its first
# arguments are data, when the formula holds, and the formula.
SUFFICIENT: dict[str, tuple[int, str, str]] = {
    "dnorm": (
        1,
        f"0 < {_SQUARES} < inf",
        "dnorm(mean(x), mean, sd/sqrt(length(x)), log=TRUE)"
        f" + log(gamma_kernel({_SQUARES}/2/sd^2, (length(x) - 1)/2))"
        f" - ((length(x) - 1)*log(pi*{_SQUARES}) + log(length(x)))/2",
    ),
    "dexp": (
        1,
        "min(x) >= 0 and sum(x) > 0",
        "log(gamma_kernel(rate*sum(x), length(x))) - length(x)*log(sum(x))",
    ),
    "dgamma": (
        1,
        "min(x) > 0",
        "length(x)*(dgamma(mean(x), shape, rate, log=TRUE)"
        " + (shape - 1)*(mean(log(x)) - log(mean(x))))",
    ),
    "dpois": (
        1,
        "min(x) >= 0",
        "log(gamma_kernel(lambda*length(x), sum(x)))"
        " - (sum(x)*log(length(x)) + sum(lfactorial(x)))",
    ),
    "dbinom": (
        2,
        "min(x) >= 0 and min(size - x) >= 0",
        "log(beta_kernel(prob, sum(x), sum(size - x))) + sum(lchoose(size, x))",
    ),
}
