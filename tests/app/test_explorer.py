"""The explorer as a Python object, with no server."""

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import HoverTool, LogScale, MultiLine, Plot
from scipy import stats

import rucore
from rou_explorer import Explorer, plot, url
from rou_explorer.palette import Look
from rou_explorer.views.browser import Browser

NORMAL = rucore.Target(lambda x: -(x**2) / 2)


def html(app):
    return " ".join(pane.object for pane in pn.panel(app).select(pn.pane.HTML))


def test_parameters_widgets_and_results_follow_one_another():
    app, told = Explorer("normal", n=300), []
    widget = app.widgets["r"]
    app.param.watch(lambda _: told.append(app.sampler.r), "updated")
    app.r = 1
    assert (widget.value, app.sampler.pa) == (1, pytest.approx(np.sqrt(np.pi * np.e) / 4, rel=1e-3))
    assert "0.731" in html(app)
    widget.value = 0.5
    app.widgets["n"].value = 200
    assert (app.r, app.sample.theta.shape, told) == (0.5, (200, 1), [1, 0.5, 0.5])
    app.widgets["target"].value = "gamma"
    app.widgets["alpha"].value = 3
    assert (app.target, app.alpha, app.values, app.nu) == ("gamma", 3, {"alpha": 3}, None)


def test_every_key_of_a_link_has_a_parameter_and_a_widget():
    app = Explorer("normal")
    for key, parameter in url.PARAMETERS.items():
        assert parameter.name in app.param
        assert isinstance(app.widgets[key], pn.widgets.WidgetBase), key
    app.widgets["burn_in"].value = 7
    app.period = 50
    assert (app.burn_in, app.widgets["period"].value) == (7, 50)


def test_a_widget_that_has_left_the_page_is_not_handed_out_stale():
    app = Explorer("normal2", rotate=True)
    assert app.widgets["rotate"].value is True
    app.target = "normal"
    assert app.widgets["rotate"].value is False
    app.widgets["rotate"].value = True
    assert app.rotate is True


def test_no_edit_is_lost_and_each_is_announced_with_no_page():
    app, told = Explorer("normal", r=0.8), []
    app.param.watch(lambda _: told.append(app.alpha), "updated")
    app.param.update(target="gamma", r=0.8, alpha=2)
    app.values |= {"alpha": 3}
    assert (app.r, app.alpha, told) == (0.8, 3, [2, 3])


def test_a_window_keeps_earlier_edits_and_follows_the_address_after_a_widget_was_taken():
    app = Explorer("normal")
    app.widgets["r"].value = 0.8
    (browser,) = (each for each in app.window("n=200") if isinstance(each, Browser))
    assert {"r=0.8", "n=200"} <= {*browser.address.split("&")}


def test_a_function_is_no_target():
    with pytest.raises(ValueError, match="Target, not function"):
        Explorer(lambda x: -(x**2))


def test_plain_settings_mend_a_pair_that_is_out_of_range():
    app = Explorer("normal3", pair="1,4")
    buttons = pn.panel(app).select(pn.widgets.Button)
    next(each for each in buttons if each.label == "Use plain settings").clicks += 1
    assert (app.pair, "Ignored" in html(app)) == ("1,2", False)


def test_any_target_can_be_shown_and_two_explorers_keep_apart():
    first, second = Explorer(rucore.Target.from_scipy(stats.gamma(3))), Explorer(NORMAL)
    first.lam = np.array([0.3])
    assert stats.kstest(first.sample.theta[:, 0], stats.gamma(3).cdf).pvalue > 0.01
    assert (first.lam, second.lam, second.sampler.target) == ((0.3,), None, NORMAL)
    first.target = NORMAL
    assert (first.lam, first.sampler.target) == (None, NORMAL)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("target", "nothing", "no density"),
        ("lam", "big", "not a number"),
        ("tab", "nothing", "one of"),
        ("alpha", 2, "no|neither"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_changes_nothing(key, value, cause):
    app = Explorer("normal")
    before = getattr(app, key)
    with pytest.raises(ValueError, match=f"{key}.*({cause})"):
        setattr(app, key, value)
    assert getattr(app, key) == before
    with pytest.raises(ValueError, match=key):
        Explorer(**{"target": "normal", key: value})


def test_with_no_box_there_is_a_report_and_plots_but_no_sample():
    app = Explorer("cauchy")
    assert (app.report.verdict, list(app.plots)) == ("heavy_tail", ["theta", "rho", "region"])
    with pytest.raises(rucore.NoBoxError):
        _ = app.sample
    assert isinstance(hv.render(app.plots["rho"]).y_scale, LogScale)


def test_the_plots_hold_the_current_data_and_a_shown_page_follows():
    app, document = Explorer("normal"), Document()
    document.add_root(root := pn.panel(app).get_root(document))
    app.r = 1
    box = next(each for each in app.plots["region"] if each.label == "box")
    edge = np.sqrt(2 / np.e)
    assert box.range("x", dimension_range=False) == pytest.approx((-edge, edge), abs=1e-4)
    region = next(p for p in root.select({"type": Plot}) if p.xaxis[0].axis_label == "v")
    lines = next(each for each in region.renderers if isinstance(each.glyph, MultiLine))
    assert max(lines.data_source.data["xs"][-1]) == pytest.approx(edge, abs=1e-4)


def test_a_plot_composes_saves_and_has_hover(tmp_path):
    sampler = rucore.RatioOfUniforms(NORMAL)
    layout = plot(sampler, sampler.sample(500, rng=1))
    assert (type(layout), len(layout)) == (hv.Layout, 3)
    first = next(iter(layout))
    composed = first * hv.VLine(1) + layout + plot(rucore.diagnose(NORMAL, r=0))
    hv.save(composed, tmp_path / "plots.html")
    saved = (tmp_path / "plots.html").read_text("utf-8")
    assert ("Why there is no box" in saved, "material-ui.bundle.js" in saved) == (True, False)
    figure = hv.render(first * hv.VLine(1))
    assert (figure.title.text, bool(figure.select({"type": HoverTool}))) == (
        "Original scale θ",
        True,
    )
    lines = [layer.glyph.line_color for layer in figure.renderers[1:3]]
    assert lines == [Look().colour("density"), Look().colour("box")]


def test_plot_names_what_it_cannot_take():
    with pytest.raises(ValueError, match="not Target"):
        plot(NORMAL)
    pair = rucore.RatioOfUniforms(rucore.Target(lambda x: -(x**2).sum(axis=0), d=2))
    with pytest.raises(ValueError, match="pair must be two different"):
        plot(pair, pair=(2, 3))
    with pytest.raises(ValueError, match="1 variables"):
        plot(rucore.RatioOfUniforms(NORMAL), pair.sample(5, rng=1))


def test_a_users_names_stay_text():
    name = "<img src=x> $$$a$$$ {b} @c"
    app = Explorer(rucore.Target(lambda x: -(x**2) / 2, names=[name]), search="local")
    assert "<img" not in html(app)
    assert "&lt;img" in html(app)
    assert "$$" not in hv.render(app.plots["theta"]).xaxis[0].axis_label
