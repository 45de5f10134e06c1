"""The style sheets that components share. Colours and `--size` come from `palette.py`.

Each component has a shadow root of its own, which only CSS variables pass into.
"""

from functools import lru_cache

from panel.theme import Native

from rou_explorer.palette import FONT

# The style sheets below are written for this design, whichever the app around them has.
DESIGN = Native

# Widths of the explorer itself, so that one in a notebook or beside other things adapts too.
NARROW, PHONE = "@container (max-width: 1100px)", "@container (max-width: 700px)"


@lru_cache(maxsize=1024)
def for_window(sheet: str) -> str:
    """The same rules by the window's width. In a container, Bokeh paints 60% more slowly."""
    return sheet.replace("@container", "@media")


def host(css: str, narrow: str = "", phone: str = "") -> str:
    """Rules for a component's own element. They outrank Bokeh's, which are for a bare `:host`."""
    rules = (
        f"{NARROW} {{ :host(div) {{ {narrow} }} }}" * bool(narrow),
        f"{PHONE} {{ :host(div) {{ {phone} }} }}" * bool(phone),
    )
    return f":host(div) {{ {css} }} {' '.join(rules)}"


BASE = host(
    f"font: var(--size) / 1.35 {FONT}; color: var(--text); width: auto; height: auto;"
    "min-width: 0; min-height: 0; max-width: none; max-height: none; flex: 0 1 auto;"
    "align-self: auto; --font-size: var(--size); --primary-color: var(--sample);"
)
MATH_FONT = (
    'font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre",'
    " math;"
)
CARD = "background: var(--card); border: 1px solid var(--rule); border-radius: 0.5em;"
COLUMN = "align-items: stretch; gap: var(--gap);"
ROW = "align-items: center; gap: 0.35em 0.5em;"
WRAP = f"{ROW} flex-wrap: wrap;"
GROW = "flex: 1 1 0;"
ALERT = f"{CARD} border-color: var(--wrong); border-left-width: 0.4em; padding: 0.4em 0.8em;"
# Results fade if the connection is lost.
FADES = "opacity: var(--lost, 1); transition: opacity 0.2s;"


def faded(stale: bool) -> dict[str, str]:
    """The `styles` of a layout that `FADES`, and does so too if its successor is slow to come."""
    # A variable would be inherited, and the browser would restyle all that is inside.
    opacity, delay = (0.45, 0.5) if stale else (1, 0)
    return {"opacity": f"var(--lost, {opacity})", "transition-delay": f"{delay}s"}


def grid(least: str = "21em") -> str:
    """As many equal columns as have this much room."""
    return (
        "display: grid; gap: var(--gap); align-items: stretch;"
        f"grid-template-columns: repeat(auto-fit, minmax(min({least}, 100%), 1fr));"
    )


TEXT = """
:host > div { width: 100%; overflow-wrap: anywhere; }
h1, h2, p, ul { margin: 0; }
h2 { font-size: 1.05em; font-weight: 600; }
small, .hint { color: var(--muted); font-size: 0.93em; font-weight: 400; }
.warning { color: var(--wrong); }
sup { line-height: 0; }
"""
TABLES = f"""
.cards {{ display: flex; flex-wrap: wrap; gap: var(--gap); }}
section {{ display: grid; align-content: start; gap: 0.4em; overflow-x: auto; }}
.cards section {{ {CARD} flex: 1 1 auto; padding: 0.6em 0.9em; }}
.cards :is(.hint, ul) {{ contain: inline-size; }}
.cards section:has(ul) {{ min-width: min(18em, 100%); }}
ul {{ padding-left: 1.1em; }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }}
th, td {{ padding: 0.2em 0.55em; text-align: right; overflow-wrap: normal; }}
thead th {{ color: var(--muted); font-weight: 400; }}
tbody th {{ max-width: 22em; overflow: hidden; text-overflow: ellipsis; }}
tbody tr {{ border-top: 1px solid var(--rule); }}
{PHONE} {{ table {{ white-space: normal; font-size: 0.9em; }} th, td {{ padding-inline: 0.3em; }} }}
"""

_FRAME = """
  font: inherit; color: var(--text); background-color: var(--card); box-shadow: none;
  border: 1px solid var(--rule); border-radius: 0.35em; min-height: 0; min-width: 0;
"""
_FOCUS = "outline: 2px solid var(--sample); outline-offset: 1px;"
BUTTON = f"""
:host(div.solid) .bk-btn-group .bk-btn {{
  {_FRAME} padding: 0.22em 0.8em; white-space: normal; outline: 0;
}}
:host(div) .bk-btn a {{ color: inherit; padding: 0; }}
:host(div.solid) .bk-btn-group .bk-btn:focus-visible {{ {_FOCUS} }}
:host(div.solid) .bk-btn-group .bk-btn:is(:hover, .bk-btn-light) {{
  background: var(--card); color: var(--sample); border-color: var(--sample);
}}
:host(div.solid) .bk-btn-group .bk-btn.bk-btn-primary {{
  background: var(--sample); border-color: var(--sample); color: var(--card); font-weight: 600;
}}
:host(div.solid) .bk-btn-group .bk-btn:disabled {{ opacity: 0.5; }}
"""
FIELD = f"""
:host(div) .bk-input-group {{ flex-flow: row nowrap; align-items: center; gap: 0.15em 0.5em; }}
:host(.stacked) .bk-input-group {{ flex-direction: column; align-items: stretch; }}
label {{ flex: none; max-width: 60%; white-space: normal; }}
:host(.stacked) label {{ max-width: none; }}
:host(.unlabelled) label {{ position: absolute; width: 1px; height: 1px; overflow: hidden; }}
:host(div) .bk-input {{ {_FRAME} padding: 0.22em 0.45em; width: 100%; }}
:host(div) .bk-input:focus {{ {_FOCUS} outline-offset: -1px; }}
:host(div) select.bk-input {{ appearance: auto; background-image: none; text-overflow: ellipsis; }}
:host(div) textarea.bk-input {{ font: 0.93em ui-monospace, "DejaVu Sans Mono", monospace; }}
:host(.unlabelled) input {{ text-align: right; font-variant-numeric: tabular-nums; }}
.bk-input-container, .bk-spin-wrapper {{ flex: 1; min-width: 0; }}
.bk-spin-btn {{ display: none !important; }}
.bk-description > .bk-icon {{ background-color: var(--muted); opacity: 0.5; scale: 0.8; }}
"""
# Material UI documents these class names as the way to restyle its widgets.
MATERIAL = """
:host(div) :is(.MuiFormLabel-root, .MuiFormControlLabel-label, .MuiTab-root, .MuiButton-root) {
  font: inherit; color: var(--text); letter-spacing: 0; text-transform: none;
}
:host(div) [data-testid="InfoOutlinedIcon"], :host(div) :is(label, .MuiTypography-root) > svg {
  color: var(--muted); opacity: 0.5; margin-left: 0.25em; vertical-align: -0.1em;
}
:host(div) .MuiFormControlLabel-root { margin: 0; gap: 0.35em; }
:host(div) .MuiCheckbox-root { padding: 0.05em; color: var(--muted); }
:host(div) .MuiCheckbox-root svg { font-size: 1.5em; }
:host(div) :is(.Mui-checked.MuiCheckbox-root, .MuiSlider-root) { color: var(--sample); }
:host(div) .MuiFormControl-root { flex-direction: row; align-items: center; gap: 0.4em; }
:host(.stacked) .MuiFormControl-root { flex-direction: column; align-items: stretch; gap: 0; }
:host(div) .MuiFormLabel-root { flex: none; min-width: 2.2em; }
:host(div) .MuiSlider-root { padding-block: 0.75em; height: 4px; margin-block: 0; }
:host(div) .MuiSlider-thumb { width: 1.1em; height: 1.1em; }
:host(div) :is(.MuiSlider-thumb, .MuiSlider-track) { transition: none; }
:host(div) .MuiSlider-thumb::after { width: 2em; height: 2em; }
:host(div) :is(.MuiTabs-root, .MuiTab-root) { min-height: 0; min-width: 0; }
:host(div) .MuiTab-root { padding: 0.45em 0.9em; }
:host(div) .MuiTab-root.Mui-selected { font-weight: 600; box-shadow: inset 0 -3px var(--sample); }
:host(div) .MuiTabs-indicator { display: none; }
:host(div) [role="tablist"] { flex-wrap: wrap; border-bottom: 1px solid var(--rule); }
:host(div) .MuiButton-root {
  padding: 0.22em 0.8em; background: var(--card); border: 1px solid var(--sample);
  color: var(--sample); border-radius: 0.35em; box-shadow: none;
}
:host(div) .Mui-focusVisible { outline: 2px solid var(--sample); outline-offset: -2px; }
"""
