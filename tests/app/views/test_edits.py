from types import SimpleNamespace

import panel as pn
from bokeh.document import Document

from rou_explorer.views.edits import take_at_once
from rou_explorer.views.material import pmui


def test_a_browsers_value_reaches_its_own_widget_at_once():
    document = Document()
    loop = SimpleNamespace(served=True, document=document)
    widgets = pmui.FloatSlider(), pmui.FloatSlider(), pn.widgets.Select(options={"a": 1, "b": 2})
    for widget in widgets:
        take_at_once(widget, loop)
        # Panel links the model to the copy, so Panel cannot give the widget its value.
        document.add_root(widget.clone().get_root(document))
    _, slider, menu = document.roots

    changes = [
        {"kind": "ModelChanged", "model": model.ref, "attr": "value", "new": new}
        for model, new in ((slider.data, 0.7), (menu, "2"))
    ]
    document.apply_json_patch({"events": changes}, setter="a browser")
    assert [widget.value for widget in widgets] == [0, 0.7, 2]


def test_a_sliders_echo_of_a_value_from_the_server_is_undone_and_a_visitors_return_is_not():
    document, slider = Document(), pmui.FloatSlider()
    take_at_once(slider, SimpleNamespace(served=True, document=document))
    document.add_root(model := slider.clone().get_root(document))

    def send(new):
        change = {"kind": "ModelChanged", "model": model.data.ref, "attr": "value", "new": new}
        document.apply_json_patch({"events": [change]}, setter="a browser")
        return slider.value, model.data.value

    slider.value = 0.2
    slider.value = 0.3
    assert send(0.2) == (0.3, 0.3)
    assert [send(0.4), send(0.3), send(0.4)] == [(0.4, 0.4), (0.3, 0.3), (0.4, 0.4)]
