"""A plot in a card, with its title, legend and caption."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from rou_explorer.drawing import Drawing, Line, Mark, Pins
from rou_explorer.views import style
from rou_explorer.views.parts import Parts
from rou_explorer.views.plots.layers import dashes
from rou_explorer.views.plots.live import LivePlot
from rou_explorer.views.text import render

# While a slider moves, a crowd of dots keeps this share of its points.
MOVING_SHARE = 0.25
LEGEND = """
:host(div) { font-size: calc(0.9 * var(--size)); line-height: 1.25; }
p { margin-top: 0.2em; color: var(--muted); display: var(--captions); }
.legend { display: flex; flex-wrap: wrap; gap: 0 0.9em; padding: 0; list-style: none; }
li { display: flex; align-items: center; gap: 0.3em; }
i { flex: none; background: linear-gradient(90deg, currentColor 50%, var(--second) 50%); }
.line { width: 1.1em; height: 2px; }
.dashed { height: 0; border-top: 2px dashed; }
.area { width: 1em; height: 0.8em; opacity: 0.4; }
.dotted { height: 0; border-top: 2px dotted; }
.thin { height: 1px; border-top-width: 1px; }
.thin:is(.dashed, .dotted) { height: 0; }
.contour:has(+ .contour) { margin-right: -0.4em; }
.dots { width: 0.5em; height: 0.5em; border-radius: 50%; }
.pale { opacity: 0.45; }
.pins { width: 0.8em; height: 0.8em; clip-path: circle(); }
.diamond { clip-path: polygon(50% 0, 85% 50%, 50% 100%, 15% 50%); }
.triangle { clip-path: polygon(50% 0, 100% 100%, 0 100%); }
"""
# The words for what is pointed at lie over the subtitle, so that no plot moves to make room.
TITLE = f"""
.says {{ position: relative; height: var(--subtitle); font-size: calc(0.9 * var(--size)); }}
.says p {{ line-height: 1.25; color: var(--muted); }}
.says .pointed:not(:empty) {{
  position: absolute; z-index: 2; inset: 0 -0.3em auto; min-height: 100%; padding: 0 0.3em;
  color: var(--text); background: color-mix(in srgb, var(--marked) 35%, var(--card));
  border-radius: 0.25em; pointer-events: none; font-variant-numeric: tabular-nums;
}}
{style.PHONE} {{ .says {{ height: 3.75em; }} }}
"""
_CARD = f"{style.CARD} gap: 0; padding: 0.5em 0.2em 0.4em;"
# The card sizes the plot. A nominal size stops Panel from stretching every layout around it too.
_CANVAS = "flex: 1 1 0; gap: 0; contain: strict;"
# A legend's entry: its label, its CSS classes and its colours.
_Key = tuple[str, str, tuple[str, ...]]


class Figure:
    """A plot, and what it was last asked to show."""

    def __init__(self, on_tap: Callable[[float], None] | None) -> None:
        self.on_tap = on_tap
        self.plot = LivePlot(on_tap and (lambda x: self.on_tap(x)))  # type: ignore[misc]
        self.shown: Any = None


def figure(
    ui: Parts,
    name: str,
    drawing: Drawing | None,
    *below: Any,
    height: str = "28em",
    caption: str | None = "auto",
    title: Markup | None = None,
    on_tap: Callable[[float], None] | None = None,
    thin: bool = True,
    subject: Hashable = None,
    blank: str = "",
    css: str = "",
    **more: Any,
) -> Any:
    """`caption` is the height kept for the legend and caption, or None to leave them out."""
    kept: Figure = ui.state(f"figure-{name}", lambda: Figure(on_tap))
    moving, look = thin and ui.store.moving, ui.store.settings.look
    kept.on_tap, drawn = on_tap, drawing is not None
    if drawing is not None:
        ui.figures[name] = drawing.title
    elif kept.shown is not None and kept.shown[2] == look:
        # The plot is emptied and hidden, and not removed, since one is slow to build again.
        drawing = replace(kept.shown[0], title=blank, marks=(), caption="", subtitle="")
    else:
        empty = ui.hint(f"{name}-empty", blank)
        css = f"{_CARD} padding: 0.8em;"
        return ui.column(f"blank-{name}", empty, css=css, phone="display: none;")
    # A full picture stays as it is until there is a new one.
    if kept.shown not in ((drawing, moving, look), (drawing, False, look)):
        kept.shown = drawing, moving, look
        shown = drawing.lightened(MOVING_SHARE) if moving else drawing
        kept.plot.show(replace(shown, subject=subject or shown.subject), look)
    inset = "flex: none; padding: 0 0.6em;"
    heading = render("figure", "title", drawing=drawing, text=title)
    return ui.column(
        f"figure-{name}",
        ui.text(f"{name}-title", heading, inset, TITLE),
        ui.column(
            f"{name}-canvas",
            kept.plot.pane,
            css=_CANVAS,
            width=1,
            height=1,
            styles={"visibility": "visible" if drawn else "hidden"},
        ),
        caption and legend(ui, name, drawing, f"{inset} height: {caption}; overflow-y: auto;"),
        *below,
        css=f"{_CARD} height: {height}; {css}",
        css_classes=["figure", f"figure-{name}"],
        **more,
    )


def plot_of(ui: Parts, name: str) -> LivePlot:
    """The plot of a figure that is on the page."""
    return ui.state(f"figure-{name}", lambda: Figure(None)).plot


def legend(ui: Parts, name: str, drawing: Drawing, css: str = "") -> Any:
    return ui.text(f"{name}-legend", legend_html(drawing), css, LEGEND)


def legend_html(drawing: Drawing) -> Markup:
    """The legend, which lists only what is in view, and the caption."""
    keys: dict[str, _Key] = {}
    for mark in drawing.marks:
        if mark.label and _in_view(mark, drawing):
            look = getattr(mark, "shape", "")
            if isinstance(mark, Line):
                look = dashes(mark) + " thin" * (mark.width <= 1)
            # The pieces' paler colours have no names of their own.
            look += " pale" * (mark.role == "lower" and mark.piece is not None)
            look = f"{type(mark).__name__.lower()} {look}"
            keys.setdefault(mark.label, (mark.label, look, mark.colours[:2]))
    return _legend(tuple(keys.values()), drawing.caption)


def _in_view(mark: Mark, drawing: Drawing) -> bool:
    """A line or an area can cross the frame with none of its points inside, so any counts."""
    if not isinstance(mark, Pins):
        return bool(mark.points.size)
    low, high = (drawing.x.low, drawing.y.low), (drawing.x.high, drawing.y.high)
    return bool(((mark.points >= low) & (mark.points <= high)).all(axis=1).any())


# A drag seldom changes a legend.
@lru_cache(maxsize=256)
def _legend(keys: tuple[_Key, ...], caption: str) -> Markup:
    return render("figure", "legend", keys=keys, caption=caption)
