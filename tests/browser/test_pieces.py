"""A student is told what the modes cost, splits them, and looks at the pieces."""

import pytest

from rou_explorer.palette import PIECES, Look

# Whether a plot, with its axes, is all within the room that its card gives it.
FITS = "view.bbox.height <= view.el.getRootNode().host.getBoundingClientRect().height + 2"
COLOURS = """[...new Set(plot.renderers.flatMap((layer) => Object.values(layer.data_source.data))
    .flatMap((column) => [...column].filter((value) => typeof value === "string")))].join()"""
PLOTS = ("theta", "rho", "region")


@pytest.mark.long
def test_the_banner_s_button_gives_each_island_a_box_and_a_colour(follow):
    visitor = follow("target=islands&present=true")
    assert "2 modes" in visitor.text(".verdict")
    assert visitor.shows(".readout, .plots")

    assert visitor.click("Use 2 boxes").number(".pa-computed") == 0.534
    assert visitor.control("checkbox", "Split: a box for each piece").is_checked()
    assert visitor.text(".verdict .pieces") == "■ 1: 70%, pa 0.53 ■ 2: 30%, pa 0.53"
    assert visitor.shows(".readout, .plots")
    for name in PLOTS:
        assert visitor.plot(name, FITS), name
        assert all(Look().colour(piece) in visitor.plot(name, COLOURS) for piece in PIECES[:2])

    visitor.choose("Look at", "piece 2, close up").switch("Side view").type("Turn", 60)
    assert (visitor.query["focus"], visitor.query["turn"]) == ("2", "60")
    assert 5 < visitor.plot("theta", "plot.x_range.start") < 7
    assert "slices of C(r)" in visitor.text(".figure-region")
    assert visitor.plot("region", "plot.left[0].axis_label") == "u"
