"""`find_lambda`, `tune` and `pa_curve`."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target
from tests.rucore.truth import assert_follows


def test_the_log_normal_gets_the_logarithm_and_its_geometric_mean():
    target = Target.from_scipy(stats.lognorm(1, scale=7))
    fit = rucore.find_lambda(target)
    assert (fit.lam[0], fit.gm[0]) == pytest.approx((0, 7), abs=0.02)
    assert RatioOfUniforms(target, lam=fit.lam, gm=fit.gm).pa >= 0.785


def test_a_found_lambda_bounds_the_gamma():
    assert RatioOfUniforms(Target.from_scipy(stats.gamma(0.1)), lam="auto").pa >= 0.745


@pytest.mark.parametrize("lam", [-1.0, 0.5, 2.0])
def test_a_power_of_a_normal_gives_that_power_back(lam):
    target = Target(lambda x: -((x**lam - 1) ** 2) / 0.02 + (lam - 1) * np.log(x), lower=0)
    assert rucore.find_lambda(target).lam[0] == pytest.approx(lam, abs=0.05)


def test_a_variable_that_can_be_negative_is_left_alone():
    target = Target.from_formula("dnorm(x) * dlnorm(y)", log=False)
    assert rucore.positive_variables(target) == (False, True)
    assert rucore.find_lambda(target).lam[0] is None
    with pytest.raises(ValueError, match="x can be negative"):
        rucore.find_lambda(Target.from_scipy(stats.norm()))


@pytest.mark.parametrize(
    ("distribution", "known"),
    [
        (stats.norm(), 0.795),
        (stats.cauchy(), 0.836),
        (stats.uniform(2, 3), 0.999),
        (stats.lognorm(3), 0.795),
        (stats.gamma(0.1), 0.79),
        (stats.arcsine(), 0.75),
        (stats.weibull_max(0.5), 0.79),
        (stats.levy(), 0.78),
        (stats.triang(0.2), 0.75),
    ],
    ids=lambda x: getattr(getattr(x, "dist", None), "name", ""),
)
def test_tuning_does_as_well_as_known_settings(distribution, known):
    target = Target.from_scipy(distribution)
    sampler = rucore.tune(target)
    assert sampler.pa >= known
    assert RatioOfUniforms(target, **sampler.settings).pa == sampler.pa
    assert_follows(sampler.sample(5000, rng=1).theta, distribution)


@pytest.mark.parametrize(
    "text", ["-x^2/2 - (y - x^2)^2", "-x^4 - y^2 - x*y", "log(dgamma(x, 2) * dnorm(y, x))"]
)
def test_tuning_is_never_worse_than_the_defaults(text):
    target = Target.from_formula(text)
    assert rucore.tune(target).pa >= RatioOfUniforms(target).pa


@pytest.mark.parametrize(
    "text", ["dcauchy(x)", "dnorm(x) * dnorm(y, x)", "dnorm(x) + dnorm(x, 2.2)"]
)
def test_tuning_keeps_the_plainer_settings_unless_pa_gains_clearly(text):
    settings = rucore.tune(Target.from_formula(text, log=False), split=True).settings
    assert not settings.keys() & {"asinh", "straighten", "split"}


def test_a_trial_that_refining_more_than_doubles_is_kept():
    text = "dgamma(x, 2) * exp(-abs(y) - abs(z))"
    sampler = rucore.tune(Target.from_formula(text, log=False))
    assert sampler.pa > 2 * RatioOfUniforms(sampler.target).pa
    draws = sampler.sample(20_000, rng=1).theta.T
    for values, law in zip(draws, (stats.gamma(2), stats.laplace, stats.laplace), strict=True):
        assert_follows(values, law)


def test_plain_tuning_splits_only_where_no_one_box_exists():
    texts = "dnorm(x) + dnorm(x, 100)", "dgamma(abs(x), 0.5)"
    assert [len(rucore.tune(Target.from_formula(t, log=False)).pieces) for t in texts] == [1, 2]


@pytest.mark.parametrize("ends", [(24, 25), (-31, -30), (8, 9), (5, 500)])
def test_a_far_slice_of_a_normal_is_tuned_and_sampled(ends):
    sampler = rucore.tune(Target.from_formula("dnorm(x)", None, *ends, log=False))
    assert sampler.pa > 0.78
    assert_follows(sampler.sample(5000, rng=1).theta, stats.truncnorm(*ends))


def test_tuned_settings_that_a_draw_shows_to_fail_give_way_to_the_defaults():
    law, shown = stats.weibull_min(8), [False]

    def logf(x):
        """Once it is shown, a step at zero, which any λ over 1 turns into a pole."""
        return np.log(law.pdf(x) + 0.5 * shown[0] * (x < 1))

    sampler = rucore.tune(Target(logf, lower=0, vectorized=True))
    assert sampler.settings["lam"][0] > 1
    shown[0] = True
    draws = sampler.sample(5000, rng=1).theta
    assert sampler.settings["lam"] is None
    assert_follows((law.cdf(draws) + 0.5 * np.minimum(draws, 1)) / 1.5, stats.uniform)


def test_a_broken_transform_of_the_targets_own_does_not_stop_tuning():
    broken = rucore.Transform(np.exp, np.sqrt)
    target = Target(lambda x: -(x[0] ** 2) - (x[1] - x[0] ** 2) ** 2, 2, transform=broken)
    assert rucore.tune(target).pa >= RatioOfUniforms(target).pa


def test_tuning_refuses_what_no_setting_can_mend():
    with pytest.raises(rucore.NoBoxError, match="improper"):
        rucore.tune(Target(lambda x: -np.log(x), lower=1))


def test_the_curve_against_r_is_the_closed_form():
    r = [0.1, 0.5, 2.0]
    curve = rucore.pa_curve(Target.from_formula("-x^2 - y^2"), "r", r)
    assert curve == pytest.approx([rucore.normal_pa(2, x) for x in r], rel=1e-3)


def test_the_curve_against_lambda_has_a_gap_where_there_is_no_box():
    curve = rucore.pa_curve(Target.from_scipy(stats.gamma(0.1)), 0, [0.06758891, 0.11])
    assert curve == pytest.approx([0.7508, np.nan], abs=1e-4, nan_ok=True)
