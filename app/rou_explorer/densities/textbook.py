"""Densities with a closed form."""

from functools import partial

import numpy as np
from scipy.special import xlog1py, xlogy

from rou_explorer.densities.entry import Density, Knob
from rucore import Target
from rucore.arrays import Array

_line = partial(Target, vectorized=True)
_plane = partial(Target, d=2, names=("x", "y"), vectorized=True)


def _log_normal(x: Array, mean: float = 0.0, sd: float = 1.0) -> Array:
    return -(((x - mean) / sd) ** 2) / 2 - np.log(sd)


def _mix(weight: float, first: Array, second: Array) -> Array:
    return np.logaddexp(np.log(weight) + first, np.log1p(-weight) + second)


def _squared_distance(x: Array, corr: float) -> Array:
    """xᵀ Σ⁻¹ x, where Σ has a unit diagonal and `corr` everywhere else."""
    mean = x.mean(axis=0)
    along = len(x) * mean**2 / (1 + (len(x) - 1) * corr)
    return along + ((x - mean) ** 2).sum(axis=0) / (1 - corr)


def _beta(alpha: float, beta: float) -> Target:
    return _line(lambda x: xlogy(alpha - 1, x) + xlog1py(beta - 1, -x), lower=0, upper=1)


def _shape(key: str, label: str, default: float, tip: str) -> Knob:
    return Knob(key, label, default, 0.05, 10, 0.05, f"{tip}; below 1 there is a pole.", above=0)


def _corr(default: float, least: float = -1.0) -> Knob:
    tip = "The correlation between each pair of variables."
    return Knob("corr", "Correlation c", default, least + 0.01, 0.99, 0.01, tip, least, 1)


def _nu(default: float) -> Knob:
    tip = "Fewer degrees of freedom give heavier tails."
    return Knob("nu", "Degrees of freedom ν", default, 0.5, 20, 0.1, tip, above=0)


def _weight(default: float, of: str) -> Knob:
    tip = f"The share of probability in {of}."
    return Knob("w", "Weight w", default, 0.01, 0.99, 0.01, tip, above=0, below=1)


NORMAL = Density(
    "normal",
    "Normal",
    "The yardstick. Move r and see that 1/2 is best.",
    (r"f(x) \propto e^{-x^2/2}",),
    lambda: _line(_log_normal),
)
LOGNORMAL = Density(
    "lognormal",
    "Log-normal",
    "Skewness wastes the box. Box-Cox with λ = 0 makes this exactly normal.",
    (r"f(x) \propto \frac{1}{x} \exp\left(-\frac{(\log x)^2}{2\sigma^2}\right)",),
    lambda sigma: _line(lambda x: _log_normal(np.log(x), sd=sigma) - np.log(x), lower=0),
    (Knob("sigma", "Spread σ", 1, 0.1, 2, 0.05, "The standard deviation of log x.", above=0),),
)
GAMMA = Density(
    "gamma",
    "Gamma",
    "Below α = 1 there is a pole at 0, and no box until λ ≤ α.",
    (r"f(x) \propto x^{\alpha - 1} e^{-x}, \quad x > 0",),
    lambda alpha: _line(lambda x: xlogy(alpha - 1, x) - x, lower=0),
    (_shape("alpha", "Shape α", 2, "The shape near 0"),),
)
BETA = Density(
    "beta",
    "Beta",
    "On a bounded range even r = 0 works: that is plain rejection from a rectangle.",
    (r"f(x) \propto x^{\alpha - 1} (1 - x)^{\beta - 1}",),
    _beta,
    (
        _shape("alpha", "Shape α", 2, "The shape near 0"),
        _shape("beta", "Shape β", 5, "The shape near 1"),
    ),
)
ARCSINE = Density(
    "arcsine",
    "Arcsine",
    "Poles at both ends. A log scale for the odds x/(1 − x) removes them together.",
    (r"f(x) \propto \frac{1}{\sqrt{x (1 - x)}}",),
    lambda: _beta(0.5, 0.5),
)
CAUCHY = Density(
    "cauchy",
    "Cauchy",
    "These tails need r ≥ 1, or asinh. At r = 1 the region is a half-disc.",
    (r"f(x) \propto \frac{1}{1 + x^2}",),
    lambda: _line(lambda x: -np.log1p(x**2)),
)
HALF_CAUCHY = Density(
    "halfcauchy",
    "Half-Cauchy",
    "A heavy tail on one side, which a larger r or a log scale tames.",
    (r"f(x) \propto \frac{1}{1 + x^2}, \quad x > 0",),
    lambda: _line(lambda x: -np.log1p(x**2), lower=0),
)
STUDENT = Density(
    "student",
    "Student t",
    "There is a box just when r ≥ 1/ν.",
    (r"f(x) \propto \left(1 + \frac{x^2}{\nu}\right)^{-(\nu + 1)/2}",),
    lambda nu: _line(lambda x: -(nu + 1) / 2 * np.log1p(x**2 / nu)),
    (_nu(3),),
)
STUDENT2 = Density(
    "student2",
    "Bivariate t",
    "Rotation removes the correlation, but only r ≥ 1/ν holds the tails.",
    (
        r"f(x, y) \propto (1 + q/\nu)^{-(\nu + 2)/2}",
        r"q = (x^2 - 2cxy + y^2)/(1 - c^2)",
    ),
    lambda nu, corr: _plane(lambda x: -(nu + 2) / 2 * np.log1p(_squared_distance(x, corr) / nu)),
    (_nu(4), _corr(0.5)),
)
NORMAL2 = Density(
    "normal2",
    "Correlated normal, 2-D",
    "Correlation leaves the box's corners empty. Rotation wins them back.",
    (r"f(x, y) \propto \exp\left(-\frac{x^2 - 2cxy + y^2}{2 (1 - c^2)}\right)",),
    lambda corr: _plane(lambda x: -_squared_distance(x, corr) / 2),
    (_corr(0.9),),
)
NORMAL3 = Density(
    "normal3",
    "Correlated normal, 3-D",
    "Each further variable lowers pa, and makes correlation cost more.",
    (
        r"f(\theta) \propto \exp(-\theta^\top \Sigma^{-1} \theta / 2)",
        r"\Sigma_{ii} = 1, \quad \Sigma_{ij} = c",
    ),
    lambda corr: Target(
        lambda x: -_squared_distance(x, corr) / 2, 3, names=("x", "y", "z"), vectorized=True
    ),
    (_corr(0.9, least=-0.5),),
)
BANANA = Density(
    "banana",
    "Banana",
    "Straighten unbends it, as no rotation can. Local search misses its tips.",
    (r"f(x, y) \propto \exp\left(-\frac{x^2}{2} - 2 (y - b x^2)^2\right)",),
    lambda bend: _plane(
        lambda x: -(x[0] ** 2) / 2 - 2 * (x[1] - bend * x[0] ** 2) ** 2, init=(0, 0)
    ),
    (Knob("bend", "Bend b", 1, 0, 2, 0.05, "How sharply the ridge curves."),),
)
RING = Density(
    "ring",
    "Ring",
    "A whole circle of modes, round a hole that the box has to cover. See it from the side.",
    (r"f(x, y) \propto \exp\left(-\frac{(\sqrt{x^2 + y^2} - 3)^2}{2 s^2}\right)",),
    lambda width: _plane(lambda x: _log_normal(np.hypot(*x), 3, width)),
    (Knob("width", "Width s", 0.3, 0.1, 1.5, 0.05, "The thickness of the ring.", above=0),),
)
FUNNEL = Density(
    "funnel",
    "Funnel",
    "The spread of x grows with y. Straighten divides it out.",
    (r"y \sim N(0, s^2)", r"x \mid y \sim N(0, e^{y})"),
    lambda spread: _plane(
        lambda x: _log_normal(x[1], sd=spread) - (x[0] ** 2 * np.exp(-x[1]) + x[1]) / 2
    ),
    (Knob("spread", "Spread s", 1.5, 0.2, 3, 0.1, "The standard deviation of y.", above=0),),
)
MIXTURE = Density(
    "mixture",
    "Mixture of two normals",
    "Split gives each mode a box. Local search misses one without a word.",
    (r"f = w\, N(0, 1) + (1 - w)\, N(\mu_2, 1)",),
    lambda mu2, w: _line(lambda x: _mix(w, _log_normal(x), _log_normal(x, mu2)), init=-1),
    (
        Knob("mu2", "Second mean μ₂", 10, 0, 20, 0.1, "The centre of the second normal."),
        _weight(0.25, "the normal at 0"),
    ),
)
ISLANDS = Density(
    "islands",
    "Two islands",
    "One box spans the sea between them. Split gives each a box of its own.",
    (r"f = w\, N(0, I) + (1 - w)\, N(m, I)", r"m = (9, -7)"),
    lambda w: _plane(
        lambda x: _mix(w, _log_normal(x).sum(axis=0), _log_normal(x[0], 9) + _log_normal(x[1], -7)),
        init=(0.5, 0.5),
    ),
    (_weight(0.7, "the island at the origin"),),
)
SPIKE = Density(
    "spike",
    "Spike on a slab",
    "The spike sets the box's height and the slab its width. Split gives each its own.",
    (r"f = w\, N(1, s^2) + (1 - w)\, N(0, 2^2)",),
    lambda width, w: _line(
        lambda x: _mix(w, _log_normal(x, 1, width), _log_normal(x, 0, 2)), init=-2
    ),
    (
        Knob("width", "Spike's width s", 0.1, 0.01, 1, 0.01, "Its standard deviation.", above=0),
        _weight(0.3, "the spike"),
    ),
)
IMPROPER = Density(
    "improper",
    "Improper power tail",
    "For p ≤ 1 the area is infinite: no setting helps, and the model must change.",
    (r"f(x) \propto x^{-p}, \quad x > 1",),
    lambda power: _line(lambda x: -power * np.log(x), lower=1),
    (Knob("power", "Power p", 1, 0.5, 5, 0.1, "How fast the tail falls."),),
)
