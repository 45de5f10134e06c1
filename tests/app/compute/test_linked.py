"""The numbers from which the browser draws a proposal's marks, and a bar's wedge."""

import numpy as np
import pytest
from scipy import stats

from rou_explorer.compute import scene, stages
from rou_explorer.drawing import Rim, Spots


def links(settings, kind):
    return [m for plot in scene.compute(settings).drawings for m in plot.marks if type(m) is kind]


def mixture(x):
    return 0.25 * stats.norm.cdf(x) + 0.75 * stats.norm.cdf(x, 10)


@pytest.mark.parametrize(
    ("query", "cdf"),
    [
        ("target=normal&r=1", stats.norm.cdf),
        ("target=beta&r=0", stats.beta(2, 5).cdf),
        ("target=cauchy&r=1.3", stats.cauchy.cdf),
        ("target=gamma&alpha=0.1&lam=0", stats.gamma(0.1).cdf),
        ("formula=exp(x)&upper=0&lam=0.3", lambda x: np.exp(np.minimum(x, 0))),
        ("target=mixture", mixture),
        ("target=mixture&focus=1", mixture),
        ("target=mixture&split=true", mixture),
    ],
)
def test_each_bar_and_its_wedge_hold_the_probability_between_its_walls(query, cdf, settings_for):
    theta, _, region = links(settings_for(query), Rim)
    bars = theta.facts["bar"]
    assert len(set(bars)) > 20
    for bar in set(bars) - {-1}:
        first, last = np.flatnonzero(bars == bar)[[0, -1]] + [0, 1]
        truth = abs(np.diff(cdf(theta.points[[first, last], 0]))[0])
        assert region.facts["probability"][first:last].sum() == pytest.approx(truth, abs=3e-4)
        assert theta.facts["draws"][first] == pytest.approx(
            truth, abs=4 * (truth / 5000) ** 0.5 + 1e-3
        )


@pytest.mark.parametrize(
    "query", ["target=gamma&lam=0.3", "target=gp", "target=islands&split=true"]
)
def test_every_draw_that_is_drawn_can_be_followed_back_to_its_proposal(query, settings_for):
    settings = settings_for(query)
    theta, rho, region = links(settings, Spots)
    numbers = theta.facts["number"]
    made = stages.sampled(settings).sampler.propose(int(numbers.max()), settings.seed)
    assert np.array_equal(theta.facts["value0"], made.theta[numbers - 1, 0], equal_nan=True)
    assert np.array_equal(rho.facts["value0"], made.rho[numbers - 1, 0])
    assert np.array_equal(region.facts["value0"], made.u[numbers - 1])
    assert {*np.flatnonzero(made.accepted) + 1} <= {*numbers}


def test_a_proposal_is_under_the_density_just_when_it_is_accepted(settings_for):
    for spots in links(settings_for("target=gamma&lam=0.3&r=0.8"), Spots):
        inside = spots.points[:, 1] < spots.facts["inside"]
        assert np.array_equal(inside, spots.facts["accepted"])


def test_a_moving_frame_carries_links_only_while_something_is_marked(settings_for):
    for query, sent in (("target=normal", False), ("target=normal&mark_bar=1", True)):
        moving = scene.compute(settings_for(query)).drawings[2].lightened(0.25)
        assert [bool(m.points.size) for m in moving.marks if isinstance(m, Rim)] == [sent]
