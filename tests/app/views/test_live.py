from dataclasses import replace
from itertools import groupby

import holoviews as hv
import numpy as np
import pytest
from bokeh.document import Document
from bokeh.models import LogScale

from rou_explorer.compute import frames, scene
from rou_explorer.drawing import Axis, Dots, Drawing, Line, Pins
from rou_explorer.palette import Look
from rou_explorer.views.plots.elements import framed
from rou_explorer.views.plots.layers import KINDS, by_kind
from rou_explorer.views.plots.live import LivePlot
from rou_explorer.views.plots.rings import polygons

UNIT = Axis("y", 0, 1)


def line(low, high, subject="a"):
    mark = Line(np.column_stack([np.linspace(low, high, 50), np.zeros(50)]), "density")
    return Drawing("", Axis("x", low, high), UNIT, (mark,), "", subject)


def mounted(drawing):
    """A plot in a document, and a function that shows a drawing and gives the Bokeh figure."""
    plot, document = LivePlot(), Document()
    plot.show(drawing, Look())
    document.add_root(root := plot.pane.get_root(document))

    def show(new=None):
        if new is not None:
            plot.show(new, Look())
        return root.children[0]

    return show


def span(figure):
    return tuple(figure.tags[0]["x"])


def test_an_axis_keeps_still_until_the_picture_outgrows_or_leaves_it():
    show = mounted(line(-1, 1))
    assert span(show(line(-0.9, 0.8))) == (-1, 1)
    assert span(show(line(-1, 1.1))) == span(show(line(-1, 1.2))) != (-1, 1)
    assert span(show(line(-0.1, 0.1)))[1] < 0.2


@pytest.mark.parametrize(("low", "high"), [(1e6, 1e6 + 0.01), (0, 1e-60), (0, 1e60)])
def test_points_stay_apart_on_any_scale(low, high):
    (x,) = mounted(line(0, 1))(line(low, high, "b")).renderers[0].data_source.data["xs"]
    assert (np.diff(x) > 0).all()


def test_only_the_layers_that_changed_are_sent_again():
    show = mounted(line(-1, 1))
    figure, sent = show(line(-1, 1)), []
    figure.renderers[0].data_source.on_change("data", lambda attr, old, new: sent.append(new))
    assert (show(line(-1, 1)), len(sent)) == (figure, 0)
    assert (show(line(-1, 0.9)), len(sent)) == (figure, 1)


@pytest.mark.parametrize("query", ["target=gp", "target=ring", "target=gamma", "target=cauchy"])
def test_assigned_numbers_are_those_that_holoviews_would_have_drawn(query, settings_for):
    def flat(column):
        nested = len(column) and isinstance(column[0], list | np.ndarray)
        return [x for part in column for x in flat(part)] if nested else list(column)

    before, after = (scene.compute(settings_for(f"{query}&r={r}")).drawings for r in (0.5, 0.6))
    drawing, show = after[-1], mounted(replace(before[-1], subject="another"))
    kinds = [kind for kind in KINDS if any(isinstance(mark, kind) for mark in drawing.marks)]
    built = hv.render(framed(drawing, Look(), by_kind(drawing, kinds), lambda *_: None))
    layers = [each for each in show(drawing).renderers if not str(each.name).startswith("marked")]
    for ours, theirs in zip(layers, built.renderers, strict=True):
        assert type(ours.glyph) is type(theirs.glyph)
        for name, column in theirs.data_source.data.items():
            # Hover parts a line into more paths, and that leaves its gaps where they were.
            expected = pytest.approx(flat(column), rel=1e-6, nan_ok=True)
            assert flat(ours.data_source.data[name]) == expected


def test_another_density_is_shown_without_a_rebuild_unless_it_needs_log_axes(settings_for):
    flat, round_, none = (
        scene.compute(settings_for(f"target={key}")).drawings[plot]
        for key, plot in (("normal", 2), ("gp", 2), ("cauchy", 1))
    )
    show = mounted(round_)
    figure = show()
    assert (show(flat), figure.xaxis[0].axis_label) == (figure, "v")
    assert isinstance(show(none).x_scale, LogScale)


def test_separate_rings_are_polygons_of_their_own_and_an_inner_one_is_a_hole():
    def square(centre, half):
        return frames.rectangle([centre - half, -half], [centre + half, half])

    rings = frames.joined([square(0, 1), square(9, 0.1), square(0, 3), square(0, 2), square(5, 1)])
    assert sorted((outer[:, 0].min(), len(holes)) for outer, holes in polygons(rings)) == [
        (-3, 1),
        (-1, 0),
        (4, 0),
        (8.9, 0),
    ]


@pytest.mark.parametrize("kind", [Line, Dots, Pins])
@pytest.mark.parametrize("first", [0, 1, 2])
def test_one_layer_gives_any_number_of_pieces_their_colours(kind, first):
    def drawing(count):
        squares = [frames.rectangle([k, 0], [k + 0.5, 1]) for k in range(count)]
        points = frames.joined(squares)
        mark = kind(points, "box", piece=np.arange(len(points)) // 6)
        return Drawing("", Axis("x", 0, 5, bare=True), UNIT, (mark,))

    show = mounted(drawing(first))
    figure = show()
    assert show(drawing(5)) is figure
    (layer,) = figure.renderers
    paint = layer.glyph.line_color if kind is Line else layer.glyph.fill_color
    column = layer.data_source.data[paint["field"]]
    colours = [f"#{each >> 8:06x}" if kind is Dots else each for each, _ in groupby(column)]
    assert colours == [Look().colour(f"piece{k}") for k in (1, 2, 3, 4, 1)]
