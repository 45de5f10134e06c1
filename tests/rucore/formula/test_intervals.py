"""Intervals hold every value in a cell, are tight for named densities, and measure rounding."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

from rucore.formula import Formula, FormulaError
from rucore.formula.data import SUMMARIES
from rucore.formula.definitions import DEFINITIONS, UPPER
from rucore.formula.functions import FUNCTIONS

LEAVES = ("x", "x", "x", "y", "y", "0.5", "1", "2", "3", "(-1.5)", "0.01", "40", "1e6")
DATA = ("c(0, 1, 5)", "c(-2, 0.5, 3)", "c(2, 30, 4)", "c(x, 1, y)")
INFIX = ("+", "-", "*", "/", "^") * 3 + ("<", ">=", "!=", "and", "or")
CALLS = {name: entry for name, entry in (FUNCTIONS | DEFINITIONS).items() if name != "c"}
CELLS, POINTS = 60, 8


def random_text(rng, depth, op=None, leaves=LEAVES):
    if depth == 0 or (op is None and rng.random() < 0.15):
        return rng.choice(leaves)
    if op is None and leaves is LEAVES and rng.random() < 0.15:
        return random_summary(rng, depth)
    op = op or rng.choice(INFIX if rng.random() < 0.55 else list(CALLS))
    if op in SUMMARIES:
        return f"{op}({rng.choice(DATA)} * {random_text(rng, depth - 1)})"
    count = len(CALLS[op].signature.split()) if op in CALLS else 2
    depths = [depth - 1, *rng.integers(depth, size=count - 1)]
    args = [random_text(rng, each, None, leaves) for each in depths]
    if op not in CALLS:
        return f"({args[0]} {op} {args[1]})"
    flag = ", lower.tail=FALSE" * op.endswith(UPPER)
    return f"{op.removesuffix(UPPER)}({', '.join(args)}{flag})"


def random_summary(rng, depth, op=None):
    inner = random_text(rng, depth, op, LEAVES + DATA * 3)
    return rng.choice(["sum(@)", "prod(@)", "sum(log(@))"]).replace("@", inner)


def random_cells(rng):
    """Cells of every size and place, with points in each: its corners, and others."""
    shape = (2, CELLS)
    decades = rng.choice([0.5, 0.5, 2, 20, 300], shape)
    first = rng.choice([-1, 1, 1], shape) * 10 ** (decades * rng.uniform(-1, 1, shape))
    near = first * (1 + rng.normal(size=shape) * 10 ** rng.uniform(-12, 0.5, shape))
    second = np.where(rng.random(shape) < 0.7, near, rng.permuted(first, axis=1))
    low, high = np.minimum(first, second), np.maximum(first, second)
    share = rng.random((POINTS, *shape)) ** rng.choice([1, 1, 30], (POINTS, *shape))
    share[:4] = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[:, :, None]
    points = np.clip(low * (1 - share) + high * share, low, high).swapaxes(0, 1)
    low[:, 0], high[:, 1] = -np.inf, np.inf
    return low, high, points


def escapes(text, log, rng):
    """The cells that have a value outside their bounds."""
    try:
        logf = Formula(text, ["x", "y"], log=log).bind()
    except FormulaError:
        return []
    low, high, points = random_cells(rng)
    floor, ceiling = logf.bounds(low, high)
    values = np.fmax(logf(points), -np.inf)
    outside = ~((floor <= values) & (values <= ceiling))
    # An overflow on the way can spoil the computed value, which must then be reported as unknown.
    far = np.abs(points).max(axis=0) > 100
    outside &= ~(far & np.isinf(logf.error(points)).reshape(values.shape))
    return [
        (text, log, low[:, j], high[:, j], points[:, i, j], values[i, j], floor[j], ceiling[j])
        for i, j in np.argwhere(outside)[:1]
    ]


@pytest.mark.parametrize("name", CALLS)
def test_every_value_of_a_function_lies_inside(name):
    rng = np.random.default_rng(list(name.encode()))
    for trial in range(6):
        text = (random_text if trial < 4 else random_summary)(rng, 1, name)
        assert not escapes(text, trial % 2 == 0, rng)


def test_every_value_of_a_random_tree_lies_inside():
    rng = np.random.default_rng(1)
    for trial in range(250):
        assert not escapes(random_text(rng, 4), trial % 2 == 0, rng)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("dnorm(x, 3, 2)", stats.norm(3, 2)),
        ("dlnorm(x, 1, 0.5)", stats.lognorm(0.5, scale=np.e)),
        ("dgamma(x, 300, 100)", stats.gamma(300, scale=0.01)),
        ("dchisq(x, 5)", stats.chi2(5)),
        ("dexp(x, 2)", stats.expon(scale=0.5)),
        ("dweibull(x, 4, 3)", stats.weibull_min(4, scale=3)),
        ("dbeta(x/5, 30, 20)/5", stats.beta(30, 20, scale=5)),
        ("dt(x - 3, 4)", stats.t(4, 3)),
        ("dcauchy(x, 3, 0.1)", stats.cauchy(3, 0.1)),
        ("dlogis(x, 3, 2)", stats.logistic(3, 2)),
        ("dunif(x, 2, 3.5)", stats.uniform(2, 1.5)),
    ],
)
def test_named_densities_are_bounded_tightly(text, law):
    logf = Formula(text, log=False).bind()
    for low, high in [(0.5, 4.5), (2.9, 3.1), (-2, 3), (3.2, 4)]:
        values = law.logpdf(np.linspace(low, high, 20_001))
        np.testing.assert_allclose(
            logf.bounds([low], [high])[:, 0], [values.min(), values.max()], atol=1e-4
        )
    assert logf.bounds([4], [np.inf])[1, 0] == pytest.approx(law.logpdf(4))


def test_bounds_keep_their_digits_beyond_the_range_of_floats():
    logf = Formula("x^2/(1 + x^4) + exp(-x)", log=False).bind()
    np.testing.assert_allclose(logf.bounds([1e200], [1e201])[:, 0] / np.log(10), [-404, -398])


def test_an_undefined_part_of_a_cell_has_no_density():
    logf = Formula("sqrt(x) + 1", log=False).bind()
    np.testing.assert_allclose(
        logf.bounds([-2, -1], [-1, 4]), [[-np.inf] * 2, [-np.inf, np.log(3)]]
    )


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("lgamma(x + 1) - lgamma(x + 4)", lambda x: -((x + 1) * (x + 2) * (x + 3)).ln()),
        ("lbeta(x, 2)", lambda x: -(x * (x + 1)).ln()),
        ("sqrt(x^2 + 1) - x", lambda x: (x * x + 1).sqrt() - x),
        ("(exp(1/x) - 1)*x", lambda x: ((1 / x).exp() - 1) * x),
        ("x*log(1 + 1/x)", lambda x: x * (1 + 1 / x).ln()),
        ("log(x^3/(x + 1)^3)*x", lambda x: 3 * (x / (x + 1)).ln() * x),
    ],
)
def test_the_interval_at_a_point_holds_the_exact_value(text, exact):
    logf, x = Formula(text).bind(), np.geomspace(0.1, 1e25, 60)
    with localcontext(prec=80):
        truth = np.array([float(exact(Decimal(value))) for value in x])
    floor, ceiling = logf.bounds(x, x)
    assert ((floor <= truth) & (truth <= ceiling)).all()
    assert (np.abs(logf(x) - truth) <= logf.error(x)).all()
    assert logf.error(x[x < 100]).max() < 1e-10


def test_the_error_tells_noise_from_shape():
    noisy = Formula("gamma(x + 1)/gamma(x + 4)", log=False).bind()
    assert noisy.error([1e20]) > 100
    clean = Formula("dcauchy(x)*(x > 0)", log=False).bind()
    assert clean.error([1e300]) < 1e-10
    assert clean.error([-1.0]) == 0
