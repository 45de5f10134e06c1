"""The explorer inside someone else's Panel app."""

import gc
import subprocess
import sys
import weakref

import panel as pn
import pytest

from rou_explorer import Explorer

HOST = """
import contextlib, types
import holoviews as hv, panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

def settings():
    tables = pn.Param.mapping, pn.Param.input_widgets, pn.pane.HoloViews.default_widgets
    return pn.config.design, *map(dict, tables)

before = settings()
# As under `panel serve`, where the import happens during the first visit.
with set_curdoc(Document()):
    from rou_explorer import Explorer
    assert settings() == before
assert settings() == before
assert type(pn.Param(Explorer.param.r).widget("r")) is pn.widgets.FloatSlider
"""


@pytest.mark.long
def test_importing_it_leaves_the_hosts_design_and_widgets_alone():
    done = subprocess.run([sys.executable, "-c", HOST], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_layout_parameters_place_it_and_can_change():
    width = pn.widgets.IntSlider(value=800, end=2000)
    app = Explorer("normal", width=width, margin=5, css_classes=["mine"])
    model = pn.panel(app).get_root()
    assert (app.width, model.width, model.margin, model.css_classes) == (800, 800, 5, ["mine"])
    assert model.sizing_mode != "stretch_width"
    width.value, app.visible = 900, False
    assert (model.width, model.visible) == (900, False)
    app.width = None
    assert model.sizing_mode == "stretch_width"
    with pytest.raises(ValueError, match="sizing_mode"):
        Explorer(sizing_mode="big")


def test_a_parameter_follows_its_reference_until_it_is_given_a_value():
    slider = pn.widgets.FloatSlider(value=0.8, end=3)
    app = Explorer("normal", r=slider, n=slider.param.value.rx.pipe(lambda r: round(100 * r)))
    assert (app.r, app.n) == (0.8, 80)
    app.widgets["r"].value = 2
    assert (app.r, slider.value) == (2, 0.8)
    slider.value = 1
    assert (app.sampler.r, app.widgets["r"].value, len(app.sample.theta)) == (1, 1, 100)
    app.r = 0.6
    slider.value = 1.5
    assert (app.r, app.n) == (0.6, 150)
    app.r = pn.bind(lambda r: r / 2, slider)
    assert app.sampler.r == 0.75


def test_references_hold_across_a_change_of_density():
    menu = pn.widgets.Select(options=["gamma", "normal"])
    slider = pn.widgets.FloatSlider(value=2, end=5)
    app = Explorer(menu, r=slider, alpha=slider)
    menu.value = "normal"
    assert (app.target, app.r, app.alpha) == ("normal", 2, None)
    slider.value = 3
    menu.value = "gamma"
    assert (app.r, app.values) == (3, {"alpha": 3})


def test_a_formulas_parameter_takes_a_reference():
    slider = pn.widgets.FloatSlider(value=2, end=5)
    app = Explorer(formula="exp(-k * x^2)", k=slider)
    slider.value = 3
    assert [*app.values.values()] == [3]


@pytest.mark.parametrize("name", ["k", "alpha", "width", "height", "margin"])
def test_a_formulas_parameter_keeps_its_name_whatever_else_has_it(name):
    formula, key = f"exp(-(x / {name})^2 - b * x)", f"p.{name}"
    assert Explorer(formula=formula, **{name: 200}).values[key] == 200
    slider = pn.widgets.FloatSlider(value=2, end=500)
    app = Explorer(formula=formula, b=1, **{name: slider})
    app.widgets["p.b"].value = 2
    slider.value = 300
    assert app.values == {key: 300, "p.b": 2}
    frame = pn.panel(app)
    assert (frame.width, frame.height, frame.margin) == (None, None, 0)

    app.target = "normal"
    slider.value = 3
    app.target = "formula"
    assert app.values[key] == 3


def test_a_reference_waits_for_a_density_that_has_its_parameter_but_a_typo_is_named():
    slider = pn.widgets.FloatSlider(value=0.5, end=5)
    app = Explorer("normal", alpha=slider, width=slider)
    app.target = "gamma"
    assert app.values == {"alpha": 0.5}
    app.target = "ring"
    assert app.values == {"width": 0.5}
    with pytest.raises(ValueError, match="alhpa"):
        Explorer("gamma", alhpa=slider)


def test_a_refused_value_leaves_the_reference_in_force():
    slider = pn.widgets.FloatSlider(value=1, end=5)
    app = Explorer("normal", r=slider)
    with pytest.raises(ValueError, match="r"):
        app.r = -1
    slider.value = 1.5
    assert app.r == 1.5


def test_a_reference_may_be_asynchronous():
    async def halved(value):
        return value / 2

    slider = pn.widgets.FloatSlider(value=2, end=5)
    assert Explorer("normal", r=pn.bind(halved, slider)).r == 1


def test_a_reference_does_not_keep_it_alive():
    slider = pn.widgets.FloatSlider(value=1)
    app = weakref.ref(Explorer("normal", r=slider))
    gc.collect()
    slider.value = 0.5
    assert app() is None


@pytest.mark.parametrize(
    "given",
    [
        {"target": "gamma", "alpha": 0.3, "lam": 0.1, "player": "adaptive"},
        {"formula": "exp(-k * x^2 - y)", "k": 2, "lower": (None, 0), "upper": (float("inf"), 9)},
    ],
)
def test_share_offers_a_call_that_restores_the_view_and_not_the_hosts_address(given):
    app = Explorer(**given)
    page = pn.panel(app)
    next(each for each in page.select(pn.widgets.Button) if "Share" in each.label).clicks += 1
    boxes = {box.label: box.value for box in page.select(pn.widgets.TextInput)}
    assert boxes["Link to this view"].startswith("?v=1&target=")
    again = eval(boxes["Python for this view"], {"Explorer": Explorer})  # noqa: S307
    assert again.param.values() | {"name": ""} == app.param.values() | {"name": ""}


def test_a_small_width_is_still_the_densitys_own():
    app = Explorer("ring", width=0.5)
    assert (app.width, app.values, pn.panel(app).width) == (0.5, {"width": 0.5}, None)
    app.width = 800
    app.width = 1
    assert (app.width, app.values, pn.panel(app).width) == (800, {"width": 1}, 800)
    typed = Explorer(formula="exp(-height * x^2)", height=2, width=900)
    assert ([*typed.values.values()], typed.height, typed.width) == ([2], None, 900)
