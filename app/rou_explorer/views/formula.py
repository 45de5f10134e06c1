"""The sidebar's controls for a typed density."""

from collections.abc import Iterator
from math import isfinite
from typing import Any

from rou_explorer import url
from rou_explorer.densities.columns import named
from rou_explorer.densities.examples import EXAMPLES, example_with
from rou_explorer.settings import FOUND, Settings
from rou_explorer.views import source, style
from rou_explorer.views.controls import Controls
from rou_explorer.views.text import render

# An example starts from the defaults of all that it does not set.
_UNSET = dict.fromkeys(
    (*FOUND, "variables", "lower", "upper", "r", "rotate", "straighten", "split")
)
# The names of more columns than this would push the sampler's controls off the screen.
MOST_LISTED = 30
FEWEST_ROWS, MOST_ROWS = 3, 16
_TIP = (
    "A formula with + − * / ^, exp, log, conditions such as x > 0, or R's dnorm. "
    "Or an R or Python function, which is read and never run. Shift+Enter starts a new line."
)
# A browser with no `field-sizing` uses the rows instead, which follow the text once it is entered.
_EDITOR = f"""
:host(div.formula) textarea.bk-input {{
  field-sizing: content; tab-size: 4; scrollbar-width: thin;
  min-height: {FEWEST_ROWS + 0.5}lh; max-height: {MOST_ROWS + 0.5}lh;
}}
"""
# Wrapping would hide the indentation of code.
_UNWRAPPED = ":host(div.formula) textarea.bk-input { white-space: pre; font-size: 0.86em; }"


def controls(ui: Controls) -> Iterator[Any]:
    settings = ui.store.settings
    yield ui.select(
        "example",
        "Example",
        example_with(settings.formula) or "",
        {"": "Start from an example…"} | {key: each.label for key, each in EXAMPLES.items()},
        "A formula or a function, to change as you like.",
        _example,
        form="unlabelled",
    )
    label = f"Formula for {'log f' if settings.log else 'f'}"
    yield ui.entry(
        "formula",
        label,
        settings.formula,
        _TIP,
        also=FOUND,
        rows=min(max(len(settings.formula.splitlines()), FEWEST_ROWS), MOST_ROWS),
        form="stacked one-line",
        sheet=_EDITOR + _UNWRAPPED * (len(settings.formula.strip().splitlines()) > 1),
    )
    yield ui.switch("log", "It is the log-density", settings.log)
    if settings.typed.looks_switched:
        like, turn = ("f itself", "off") if settings.log else ("log f", "on")
        yield ui.hint("switched", f"⚠ This looks like {like}. If it is, switch that {turn}.")
    found = ",".join(variable.name for variable in ui.store.variables)
    entries = (
        ui.entry(key, key.title(), value, placeholder=empty, form="stacked", css=style.GROW)
        for key, value, empty in (
            ("variables", settings.variables, found),
            ("lower", settings.lower, "none"),
            ("upper", settings.upper, "none"),
        )
    )
    yield ui.row("support", *entries)
    if settings.typed.variables:
        ranges = list(_ranges(settings))
        yield ui.hint(
            "understood", render("formula", "understood", ranges=ranges, typed=settings.typed)
        )
    yield from _data(ui)


def _ranges(settings: Settings) -> Iterator[str]:
    """Each variable, with its bounds if it has any."""
    names = settings.typed.variables
    ends = [
        bounds * len(names) if len(bounds) == 1 else bounds
        for bounds in (settings.lower or (None,), settings.upper or (None,))
    ]
    if any(len(bounds) != len(names) for bounds in ends):
        # The verdict says that the bounds do not match the variables.
        yield from names
        return
    for name, *pair in zip(names, *ends, strict=True):
        low, high = (
            url.text(x).replace("-", "−") if x is not None and isfinite(x) else "" for x in pair
        )
        if low and not high:
            yield f"{name} > {low}"
        else:
            yield " < ".join(filter(None, (low, name, high)))


def _example(key: str) -> dict[str, Any]:
    if key not in EXAMPLES:
        return {}
    return _UNSET | {"formula": EXAMPLES[key].formula, "log": True} | EXAMPLES[key].settings


def _data(ui: Controls) -> Iterator[Any]:
    """The upload: a way to give one, the names of its columns, and what the formula uses of it."""
    upload, refusal = ui.store.intake.upload, ui.store.intake.refusal
    label = "Another file…" if upload else "Use data from a file…"
    yield source.picker(ui, "formula-file", label)
    if refusal is not None:
        yield source.refused(ui, "formula-unread", refusal, kept=upload is not None)
    if upload is None:
        return
    names = [name for name, column in named(upload.data).items() if column.numeric]
    columns = ui.store.settings.typed.columns
    html = render(
        "formula",
        "columns",
        upload=upload,
        names=names[:MOST_LISTED],
        more=len(names[MOST_LISTED:]),
        columns=columns,
    )
    yield ui.hint("formula-columns", html)
    if columns and columns.codes:
        yield ui.switch("keep_codes", "Keep the codes", columns.kept)
