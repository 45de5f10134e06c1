"""Formulas and code to start from. Each posterior has its data in the text."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Example:
    """A log-density, and the other `settings` that it needs, by their keys in the URL."""

    label: str
    formula: str
    settings: dict[str, Any]
    teaches: str
    credit: str


EXAMPLES = {
    "schools": Example(
        "Eight schools",
        "sum(dnorm(c(28, 8, -3, 7, -1, 1, 18, 12), mu, "
        "sqrt(c(15, 10, 16, 11, 9, 11, 10, 18)^2 + tau^2), log=TRUE))",
        {"variables": ("mu", "tau"), "lower": (None, 0)},
        "The mean μ and spread τ of the effects of coaching in eight schools, with a flat prior. "
        "The mode is at τ = 0: try Box-Cox.",
        "Data: Rubin (1981). Model: Gelman and others, Bayesian Data Analysis.",
    ),
    "bioassay": Example(
        "A bioassay",
        "sum(dbinom(c(0, 1, 3, 5), 5, "
        "inv_logit(alpha + beta*c(-0.86, -0.3, -0.05, 0.73)), log=TRUE))",
        {"variables": ("alpha", "beta")},
        "Deaths among five animals at each of four log doses, with a flat prior. "
        "α and β are correlated: try Rotation.",
        "Data: Racine and others (1986). Model: Gelman and others, Bayesian Data Analysis.",
    ),
    "betabinomial": Example(
        "A beta-binomial",
        "sum(dbetabinom(c(0, 0, 2, 0, 1, 1, 0, 2, 1, 3, 0, 1, 1, 1, 54, 0, 0, 1, 3, 0), "
        "c(1083, 855, 3461, 657, 1208, 1025, 527, 1668, 583, 582, 917, 857, 680, 917, 53637, 874, "
        "395, 581, 588, 383), K*m, K*(1 - m), log=TRUE)) - log(m*(1 - m)) - 2*log(1 + K)",
        {"variables": ("m", "K"), "lower": 0, "upper": (1, None), "lam": (0, 0)},
        "Stomach cancer deaths in 20 Missouri cities. The rates have mean m and precision K. "
        "K's tail is too heavy for any box without Box-Cox.",
        "Data: Tsutakawa, Shoop and Marienfeld (1985). Model: Albert, Bayesian Computation with R.",
    ),
    "r": Example(
        "An R function",
        "logf <- function(x, a = 3) {\n"
        "  # a gamma density\n"
        "  if (x <= 0) return(-Inf)\n"
        "  (a - 1) * log(x) - x\n"
        "}",
        {},
        "The default argument is a slider. Below a = 1 the density has a pole at 0.",
        "",
    ),
    "python": Example(
        "A Python function",
        "def log_prob(theta, bend=1.0):\n"
        "    x, y = theta\n"
        "    lp = norm.logpdf(x)\n"
        "    mean = bend * x**2\n"
        "    lp += norm.logpdf(y, mean)\n"
        "    return lp",
        {},
        "The items of theta are the variables. Raise the bend and pa falls: then try Straighten.",
        "",
    ),
}


def example_with(formula: str) -> str | None:
    """The key of the example that has this very formula."""
    return next((key for key, example in EXAMPLES.items() if example.formula == formula), None)
