"""The page that each visitor to a server gets."""

import warnings
from urllib.parse import urlencode

import panel as pn

import rucore
from rou_explorer.compute import scene
from rou_explorer.explorer import Explorer
from rou_explorer.palette import FONT, Look
from rou_explorer.settings import Settings
from rou_explorer.views.style import DESIGN
from rucore.tables import TableWarning

# The page shows these itself, and a visitor's data have no place in the log.
for _category in (rucore.LowAcceptanceWarning, TableWarning):
    warnings.filterwarnings("ignore", category=_category, module="rou_explorer")

_TEMPLATE = """
{% extends base %}
{% block preamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}
{% block postamble %}<style>
  html, html > body { height: auto; background: {{ page }}; }
  .on-its-way { position: absolute; inset: 40vh 0 auto; text-align: center; color: {{ muted }};
    font: 1.1rem {{ font | safe }}; }
</style>{% endblock %}
{% block contents %}
<p class="on-its-way" role="status">RoU Explorer is on its way…</p>
{{ embed(roots.explorer) }}
{% endblock %}
"""


def open_page(target: rucore.Target | None = None) -> pn.Template:
    """Begin a visit, from the settings in its URL.

    The answer to the request is a page that says it is on its way. The explorer is built once the
    browser has connected, which with several processes need not be to the one that answered.
    """
    arguments = {
        key: values[-1].decode(errors="replace")
        for key, values in pn.state.session_args.items()
        if not key.startswith("bokeh-")
    }
    if (document := pn.state.curdoc) is not None:
        # Only the process that answered is told this, and another would point to Panel's own host.
        document.template_variables.setdefault("dist_url", "static/extensions/panel/")
    place = pn.Column(sizing_mode="stretch_width", margin=0, design=DESIGN)
    pn.state.onload(lambda: place.append(Explorer(target).window(urlencode(arguments))))
    look = Look(dark=arguments.get("theme") == "dark")
    page = pn.Template(_TEMPLATE, items={"explorer": place})
    for name, value in (
        ("page", look.colour("page")),
        ("muted", look.colour("muted")),
        ("font", FONT),
    ):
        page.add_variable(name, value)
    return page


def warm_up() -> None:
    """Do the work that all first pages share, so that the first visitor need not wait for it."""
    Explorer().window().get_root()
    # With three variables, the engine imports more of SciPy.
    scene.compute(Settings(target="normal3"))
