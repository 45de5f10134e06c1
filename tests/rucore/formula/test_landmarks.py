"""The starts and breaks that a formula's form gives."""

import numpy as np
import pytest

from rucore.formula import Formula


@pytest.mark.parametrize(
    ("text", "log", "starts"),
    [
        ("0.01*dnorm(x) + 0.99*dunif(x, 500, 510)", False, [[0, 505]]),
        ("dunif(x, 30, 31)*dunif(y, 70, 71)", False, [[30.5], [70.5]]),
        ("logaddexp(-(x - 1e9)^2, -abs(x + 7))", True, [[-7, 1e9]]),
        ("dnorm(x, 40)*dgamma(y - 2x^2, 3)", False, [[40], [3203]]),
        ("dunif(x + y - 100)*dnorm(x - y)", False, [[50.25], [50.25]]),
        ("(dnorm(x) + dnorm(x, 9))*(4 < y < 5)", False, [[0, 9], [4.5, 4.5]]),
        ("-exp(x) + x", True, np.empty((1, 0))),
    ],
)
def test_each_term_gives_a_start(text, log, starts):
    np.testing.assert_allclose(Formula(text, log=log).bind().starts, starts, atol=1e-6)


def test_breaks_are_where_a_support_or_a_condition_changes():
    text = "dbeta((x - 3)/2, 2, 2)*(2y > 1) + sqrt(7 - y)*dunif(x + y)"
    x, y = Formula(text, log=False).bind().breaks
    assert (x.tolist(), y.tolist()) == ([3, 5], [0.5, 7])
