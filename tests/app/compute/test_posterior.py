"""The Posterior tab's numbers."""

import numpy as np
import pytest
from scipy import stats

from rou_explorer import url
from rou_explorer.compute import posterior, scene, stages


def test_the_return_level_is_scipys_quantile_over_the_draws(settings_for):
    settings = settings_for("target=portpirie&rotate=true&period=75")
    mu, sigma, xi = stages.sampled(settings).sample.theta.T
    expected = np.quantile(stats.genextreme(-xi, mu, sigma).isf(1 / 75), [0.5, 0.025, 0.975])
    level = posterior.compute(settings).levels.chosen
    assert [level.median, level.low, level.high] == pytest.approx(expected)


def test_both_models_of_the_rainfall_count_periods_in_years(settings_for):
    """Coles (2001) has 106 mm at the mode. The median of a skewed posterior lies a little above."""
    for query in ("target=rain", "target=rain_process&reblock=true"):
        assert posterior.compute(settings_for(query)).levels.chosen.median == pytest.approx(
            109, abs=4
        )


def test_group_means_shrink_towards_the_overall_mean(settings_for):
    table = posterior.compute(settings_for("target=coagulation&r=1")).groups.table
    assert list(table.index) == ["μ", "1: A", "2: B", "3: C", "4: D"]
    assert list(table["50%"]) == pytest.approx([64, 61.2, 65.9, 67.8, 61.1], abs=0.2)


@pytest.mark.parametrize("query", ["target=coagulation", "target=rain&threshold=100"])
def test_with_no_sample_the_data_are_still_shown(query, settings_for):
    result = posterior.compute(settings_for(query))
    assert result.data.marks[0].points.size
    assert (result.table, result.levels, result.groups) == (None, None, None)


def test_a_fix_clears_an_angle_set_by_hand(settings_for):
    settings = settings_for("target=coagulation&angle=20")
    assert url.read(scene.compute(settings).fixes[0].query, settings)[0].angle is None


def test_data_refused_for_their_ties_are_offered_a_limit_on_the_shape(settings_for):
    settings = settings_for(
        "max_xi=inf", "q\n" + "\n".join(map(str, [3, 3, 3, 3, 4, 5, 7, 8, 12, 20]))
    )
    refused = scene.compute(settings)
    assert "tie for the smallest" in refused.message
    assert scene.compute(url.read(refused.fixes[0].query, settings)[0]).verdict == "ok"
