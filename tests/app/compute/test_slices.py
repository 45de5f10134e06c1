"""The box reads as a bound: its slice is whole and in view, and holds the draws from above it."""

import numpy as np
import pytest

from rou_explorer.compute import scene, stages
from rou_explorer.densities import CATALOGUE
from rou_explorer.settings import Settings

PLANES = [key for key in CATALOGUE if stages.target(Settings(target=key)).d == 2]
TRANSFORMED = [
    "target=gp&lam=auto&rotate=true",
    "target=gp&lam=1,1&r=2",
    "target=coagulation&lam=auto&rotate=true",
    "target=funnel&straighten=true",
    "target=student2&asinh=auto&nu=1",
    "target=normal2&r=2&u=0.35",
]


def points(drawing, label):
    (mark,) = (mark for mark in drawing.marks if mark.label == label)
    return mark.points


def encloses(outline, places):
    """By the number of times that the outline winds round each place."""
    x, y = np.moveaxis(outline - places[:, None], 2, 0)
    return np.abs(np.diff(np.unwrap(np.arctan2(y, x))).sum(axis=1)) > np.pi


@pytest.mark.parametrize(
    "query", [f"target={key}&r={r}" for key in PLANES for r in (0.5, 1, 2)] + TRANSFORMED
)
def test_the_slice_is_in_view_and_holds_the_draws_from_above_it(query, settings_for):
    result = scene.compute(settings_for(f"{query}&n=600"))
    if query == "target=coagulation&r=0.5":
        assert result.verdict == "heavy_tail"
        return
    for plot in result.drawings[:2]:
        box, above = (
            points(plot, "box, sliced at height u"),
            points(plot, "draws from above the slice"),
        )
        assert ((box > [plot.x.low, plot.y.low]) & (box < [plot.x.high, plot.y.high])).all()
        # A bent side is drawn in straight steps, which can pass a hair inside a draw.
        assert encloses(box, above).mean() > 0.99
        assert len(above) > 50


def test_half_of_the_draws_come_from_above_the_height_that_is_chosen(settings_for):
    result = scene.compute(settings_for("target=normal2&corr=0&r=2"))
    # For two normals, −k log u has the gamma(2) distribution, whose median is 1.678.
    assert result.u == pytest.approx(np.exp(-1.678 / 5), abs=0.01)
    assert scene.compute(settings_for("target=normal2&u=0.2")).u == pytest.approx(0.2)


def test_for_three_normals_the_outline_of_the_region_is_the_circle_that_touches_the_box(
    settings_for,
):
    outline = points(
        scene.compute(settings_for("target=normal3&corr=0")).drawings[2], "outline of C(r)"
    )
    # b = sup x exp(−x² r/2k) = √(k/re), with r = 1/2 and k = 5/2. The outline is
    # through known points of C(r), so it can fall a little short.
    assert np.hypot(*outline.T) == pytest.approx(np.sqrt(5 / np.e), rel=0.02)
