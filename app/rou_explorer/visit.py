"""The page that each visitor to a server gets."""

import asyncio
import warnings
from functools import cache
from typing import Any
from urllib.parse import urlencode

import panel as pn

import rucore
from rou_explorer.compute import scene
from rou_explorer.explorer import Explorer
from rou_explorer.palette import FONT, Look
from rou_explorer.settings import Settings
from rou_explorer.views.parts import unchecked
from rou_explorer.views.style import DESIGN

# BokehJS describes a new button in full if its click is the next thing sent, which does no harm.
warnings.filterwarnings("ignore", message="reference already known")

# Between building one visitor's page and the next, the event loop has this long for everyone else.
PAUSE_SECONDS = 0.015

_TEMPLATE = """
{% extends base %}
{% block preamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% if handout %}<link rel="canonical" href="{{ handout | e }}">{% endif %}
{% endblock %}
{% block postamble %}<style>
  html, html > body { height: auto; background: {{ page }}; }
  .on-its-way { position: absolute; inset: 40vh 1em auto; text-align: center; color: {{ muted }};
    font: 1.1rem / 1.6 {{ font | safe }}; }
  .on-its-way small { display: block; animation: later 20s step-end; }
  @keyframes later { from { visibility: hidden; } }
</style>{% endblock %}
{% block contents %}
<p class="on-its-way" role="status">RoU Explorer is on its way…
  <small>Many people may be arriving at once. If nothing comes within a minute, reload.</small>
</p>
{{ embed(roots.explorer) }}
{% endblock %}
"""


def open_page(target: rucore.Target | None = None, handout: str = "") -> pn.Template:
    """Begin a visit, from the settings in its URL. `handout` is a workshop's address.

    The answer to the request is a page that says it is on its way. The explorer is built once the
    browser has connected, which with several processes need not be to the one that answered.
    """
    arguments = {
        key: values[-1].decode(errors="replace")
        for key, values in pn.state.session_args.items()
        if not key.startswith("bokeh-")
    }
    document: Any = pn.state.curdoc
    # Panel sets this only in the process that answered the request. In any other, the page's style
    # sheets would come from Panel's CDN.
    document.template_variables.setdefault("dist_url", "static/extensions/panel/")
    place = pn.Column(sizing_mode="stretch_width", margin=0, design=DESIGN)

    @pn.io.with_lock
    async def build() -> None:
        async with _build_lock(asyncio.get_running_loop()):
            await asyncio.sleep(PAUSE_SECONDS)
            # A visitor who reloaded while waiting has a new place in the queue, so skip this one.
            if document.session_context.session.connection_count:
                with unchecked():
                    place.append(Explorer(target).window(urlencode(arguments)))

    pn.state.onload(build)
    look = Look(dark=arguments.get("theme") == "dark")
    page = pn.Template(_TEMPLATE, items={"explorer": place})
    for name, value in (
        ("page", look.colour("page")),
        ("muted", look.colour("muted")),
        ("font", FONT),
        ("handout", handout),
    ):
        page.add_variable(name, value)
    return page


@cache
def _build_lock(_: asyncio.AbstractEventLoop) -> asyncio.Lock:
    """Lets pages be built one at a time, so that others' messages are sent between them."""
    return asyncio.Lock()


def warm_up() -> None:
    """Do the work that all first pages share, so that the first visitor need not wait for it."""
    Explorer().window().get_root()
    # With three variables, the engine imports more of SciPy.
    scene.compute(Settings(target="normal3"))
