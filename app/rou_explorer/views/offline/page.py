"""One HTML page with the three plots, the verdict and pa, and a slider."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

from bokeh.resources import Resources
from markupsafe import Markup

from rou_explorer.compute import scene
from rou_explorer.export import sweeps
from rou_explorer.export.sweeps import Sweep
from rou_explorer.palette import FONT, Look
from rou_explorer.settings import PLACE, Settings
from rou_explorer.views import figure, idea, naming, readout, style
from rou_explorer.views.offline.frames import Frames
from rou_explorer.views.text import render

# The live page's style sheets, by the class of the part that each is for.
_SHEETS = {
    "finding": readout.VERDICT,
    "rates": readout.RATES,
    "idea-words": idea.WORDS,
    "title": figure.TITLE,
    "key": figure.LEGEND,
}


def interactive_page(settings: Settings, sweep: str = "r") -> str:
    """A page that holds all that it needs. `sweep` is the key of its slider."""
    settings = settings.defaults(*PLACE)
    first = scene.compute(settings)
    if not first.drawings:
        raise ValueError(f"there is nothing to export: {first.message or 'no data were given'}")
    frames, slider = Frames(settings.look), sweeps.named(settings, first, sweep)
    view = along(frames, slider, slider.values())
    return html(frames, [view], naming.density_name(settings), settings.look)


def along(frames: Frames, sweep: Sweep, values: Sequence[float], advise: bool = True) -> dict:
    """A view with a slider: its label and values, a frame for each, and where it starts."""
    # A λ that was not in use starts at 1, which keeps the density's shape.
    now = 1 if sweep.value is None else sweep.value
    gaps = {f"{high - low:.9g}" for low, high in pairwise(values)}
    return {
        "label": sweep.label,
        "values": list(values),
        "step": gaps.pop() if len(gaps) == 1 else "any",
        "frames": frames.add([sweep.at(value) for value in values], advise),
        "start": min(range(len(values)), key=lambda i: abs(values[i] - now)),
    }


def html(frames: Frames, views: Sequence[dict], title: str, look: Look, step: Any = None) -> str:
    """The page. That of a lesson's `step` links to the site's script and style sheet."""
    first = views[0]["frames"][views[0]["start"]]
    shared = {} if step else {"script": Markup(script()), "sheet": Markup(sheet(look))}
    told = {"words": frames.words(first), "packed": frames.packed(views=views), "step": step}
    return str(render("offline", "page", title=title, plots=scene.PLOTS, shared=shared, **told))


@cache
def script() -> str:
    """BokehJS, and the script that follows the slider."""
    bokeh = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    return "\n".join([*bokeh, (files(__package__) / "offline.js").read_text("utf-8")])


def sheet(look: Look) -> str:
    variables = "".join(f"{name}: {value};" for name, value in look.css().items())
    nested = (f".{name} {{ {_nested(rules)} }}" for name, rules in _SHEETS.items())
    own = (files(__package__) / "offline.css").read_text("utf-8")
    return "\n".join([f":root {{ {variables} --font: {FONT}; }}", own, *nested])


def _nested(rules: str) -> str:
    """A sheet that was written for a shadow root, as rules to go inside one for a class."""
    return style.for_window(rules).replace(":host > div", "&").replace(":host(div)", "&")
