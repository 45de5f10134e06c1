"""∫f against closed forms."""

import numpy as np
import pytest

import rucore


@pytest.mark.parametrize(
    ("text", "integral", "error"),
    [
        ("dcauchy(x)", 1, 1e-6),
        ("dgamma(x, 0.01)", 1, 1e-6),
        ("(abs(x) < 1) + 3*(abs(x - 5) < 0.5)", 5, 1e-6),
        ("dnorm(x) + dnorm(x, 1e4, 1e-3)", 2, 1e-6),
        ("dnorm(x, 0, 3) * dnorm(y, 0, exp(x/2))", 1, 1e-3),
        ("dnorm(x) * dnorm(y, x^2, 0.05)", 1, 2e-3),
        ("dnorm(sqrt(x^2 + y^2), 30, 0.1)", 60 * np.pi, 2e-3),
        ("x^2 + y^2 < 1", np.pi, 2e-3),
        ("dcauchy(x) * dcauchy(y)", 1, 1e-3),
        ("dt(x, 3) * dgamma(y, 2) * dnorm(z, x)", 1, 5e-3),
        ("dnorm(x) * dnorm(y, x^2, 0.5) * dnorm(z, y)", 1, 5e-3),
        ("dnorm(x, 0, 1.5) * dnorm(y, 0, exp(x/2)) * dnorm(z, 0, exp(x/2))", 1, 5e-3),
    ],
)
def test_the_integral_is_right(text, integral, error):
    report = rucore.diagnose(rucore.Target.from_formula(text, log=False))
    assert np.exp(report.log_integral) == pytest.approx(integral, rel=error)


def test_the_cloud_has_the_targets_moments():
    cloud = rucore.diagnose(rucore.Target.from_formula("-x^2/2 - (y - x^2)^2/0.5")).cloud
    assert cloud.weight @ cloud.theta == pytest.approx([0, 1], abs=0.03)
    assert cloud.weight @ cloud.theta[:, 0] ** 2 == pytest.approx(1, abs=0.03)
