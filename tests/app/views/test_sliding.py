from types import SimpleNamespace

from bokeh.document import Document

from rou_explorer.views.material import pmui
from rou_explorer.views.sliding import Sliding


def test_a_browsers_value_is_taken_at_once_by_its_own_explorer_alone():
    document, taken, models = Document(), ([], []), []
    loop = SimpleNamespace(served=True, document=document)
    for values in taken:
        sliding = Sliding(loop, lambda *change, values=values: values.append(change))
        models.append(pmui.FloatSlider(tags=[sliding.tag("r")]).get_root(document))
        document.add_root(models[-1])

    models[1].data.value = 0.2
    change = {"kind": "ModelChanged", "model": models[1].data.ref, "attr": "value", "new": 0.7}
    document.apply_json_patch({"events": [change]}, setter="a browser")
    assert taken == ([], [("r", 0.7)])
