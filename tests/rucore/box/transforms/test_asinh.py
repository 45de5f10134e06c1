"""The `asinh` setting."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target
from rucore.box.transforms.asinh import Asinh
from tests.rucore.truth import assert_follows


def density(text):
    return Target.from_formula(text, log=False)


@pytest.mark.parametrize("seed", range(10))
def test_the_inverse_undoes_it_with_the_stated_jacobian(seed):
    rng = np.random.default_rng(seed)
    scale = 10 ** rng.uniform(-6, 6)
    mapping, psi = Asinh(scale, scale * rng.normal()), scale * rng.normal(0, 20, 50)
    phi, step = mapping.inverse(psi), 1e-5 * scale
    assert mapping.forward(phi) == pytest.approx(psi, rel=1e-9)
    slope = (mapping.inverse(psi + step) - mapping.inverse(psi - step)) / (2 * step)
    assert mapping.log_slope(phi) == pytest.approx(np.log(slope), abs=1e-6)


def test_it_is_centred_on_the_mode_and_matches_the_closed_form():
    sampler = RatioOfUniforms(density("dcauchy(x, 7, 2)"), asinh=2)
    assert sampler.chain.stages([11.0]).psi[0, 0] == pytest.approx(2 * np.arcsinh(2), abs=1e-5)
    # ψ/2 has the hyperbolic secant density.
    t = np.linspace(0, 10, 100_001)
    assert sampler.pa == pytest.approx(np.pi / (3 * (t / np.cosh(t) ** (1 / 3)).max()), rel=1e-4)


@pytest.mark.parametrize("nu", [0.3, 1, 2.5])
def test_auto_lightens_any_power_tail_and_leaves_a_normal_alone(nu):
    sampler = RatioOfUniforms(density(f"dt(x/1000, {nu}) * dnorm(y)"), asinh="auto")
    assert sampler.chain.asinh[1] is None
    assert sampler.pa > 0.4
    assert_follows(sampler.sample(5000, rng=1).theta[:, 0], stats.t(nu, scale=1000))


def test_one_scale_for_all_spares_a_variable_that_has_a_lambda():
    sampler = RatioOfUniforms(density("dcauchy(x) * dlnorm(y)"), lam=[None, 0], asinh=1)
    assert (sampler.chain.asinh, sampler.chain.lam) == ((1, None), (None, 0))


def test_a_change_of_scale_is_not_served_from_the_last_search():
    target = density("dt(x, 3)")
    plain, light = (RatioOfUniforms(target, asinh=s).pa for s in (None, 0.1))
    assert light == RatioOfUniforms(density("dt(x, 3)"), asinh=0.1).pa != plain


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"asinh": 0}, "positive and finite"),
        ({"asinh": [1, float("inf")]}, "positive and finite"),
        ({"asinh": [1, 1, 1]}, "needs 2 values"),
        ({"asinh": "yes"}, "'auto'"),
        ({"asinh": True}, "'auto'"),
        ({"asinh": [None, 1], "lam": [None, 0]}, "y has both"),
        ({"split": "yes"}, "split must be True or False"),
        ({"straighten": [True, False]}, "straighten must be True or False"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        rucore.diagnose(density("dcauchy(x) * dlnorm(y)"), **settings)
