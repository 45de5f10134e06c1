"""A sample is checked against evidence that did not make its box."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target, Transform


def test_a_jacobian_that_is_wrong_only_in_the_tails_is_caught():
    # It passes the check of the map, which is made near the mode.
    wrong = Transform(lambda x: x, lambda x: x, lambda x: np.where(np.abs(x) > 1, 1.0, 0.0))
    sampler = RatioOfUniforms(Target(lambda x: -x * x / 2), transform=wrong)
    with pytest.raises(rucore.AuditError, match="integral promised"):
        sampler.sample(4000, rng=1)


def test_a_map_that_leaves_out_probability_is_caught():
    shifted = Transform(lambda x: x + 3, lambda x: x - 3, positive=(True,))
    sampler = RatioOfUniforms(Target(lambda x: -x * x / 2), lam=1, transform=shifted)
    with pytest.raises(rucore.AuditError, match="leaves out") as refusal:
        sampler.sample(10, rng=1)
    share = float(str(refusal.value).split("leaves out ")[1].split("%")[0]) / 100
    assert share == pytest.approx(stats.norm.cdf(-3), rel=0.3)


def test_small_samples_of_a_sound_sampler_raise_no_alarm():
    sampler = RatioOfUniforms(Target(lambda x: np.logaddexp(-x * x, -((x - 9) ** 2))))
    sizes = [1, 2, 5, 30] * 25
    assert not any(sampler.sample(n, rng=seed).restarts for seed, n in enumerate(sizes))


@pytest.mark.parametrize(
    "ask",
    [
        lambda target, n: RatioOfUniforms(target).sample(n),
        lambda target, n: RatioOfUniforms(target).propose(n),
        lambda target, n: rucore.AdaptiveRejection(target).sample(n),
        lambda target, n: rucore.AdaptiveRejection(target).steps(n),
        lambda target, n: rucore.Metropolis(target).sample(n),
        lambda target, n: rucore.Metropolis(target).sample(10, burn_in=n),
    ],
)
@pytest.mark.parametrize("n", [10**12, 1e300])
def test_more_than_memory_holds_is_refused_in_words(ask, n):
    with pytest.raises(ValueError, match="too large"):
        ask(Target(lambda x: -x * x / 2), n)
