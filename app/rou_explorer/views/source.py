"""The card where a visitor gives data, and learns how they were read."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import panel as pn

from rou_explorer.densities import uploaded
from rou_explorer.densities.uploaded import Refusal, Source
from rou_explorer.limits import MAX_UPLOAD_BYTES, MAX_UPLOAD_ROWS
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.text import render

MOST_OFFERS = 8
_LABELS: dict[tuple[str, Any], str] = {
    ("decimal", "."): "The point is decimal: 1,234.5",
    ("decimal", ","): "The comma is decimal: 1.234,5",
    ("separator", ""): "It is one number",
    ("separator", " "): "Spaces part the numbers",
    ("separator", ","): "Commas part the cells",
    ("separator", ";"): "Semicolons part the cells",
    ("header", False): "There is no header",
    ("flatten", True): "Read all as one column",
    ("flatten", False): "Read as a table",
}
_PATTERNS = {
    "header": "Line {} names the columns",
    "sheet": "Sheet “{}”",
    "encoding": "It is in {}",
    "separator": "“{}” parts the cells",
}
_HALF = "align-items: center; justify-content: center; padding: 1.2em; text-align: center;"


def source(ui: Controls) -> Any:
    if ui.store.settings.target != uploaded.KEY:
        return None
    upload, refusal = ui.store.intake.upload, ui.store.intake.refusal
    parts = []
    if refusal is not None:
        parts.append(refused(ui, "unread", refusal, kept=upload is not None))
    if upload is None:
        parts += _invitation(ui)
    else:
        others = ui.row(
            "other-data",
            *_offers(ui, "reread", upload.source, upload.alternatives),
            picker(ui, "another-file", "Another file…"),
            ui.menu("paste", "Paste", _paste),
            css=f"{style.WRAP} justify-content: end;",
        )
        css = "flex: 1 1 24em; max-height: 9em; overflow-y: auto;"
        reading = ui.text("reading", render("source", "reading", upload=upload), css)
        parts.append(ui.row("read", reading, others, css=f"{style.WRAP} align-items: start;"))
    return ui.column("source", *parts, css=f"{style.CARD} flex: none; padding: 0.5em 1em;")


def refused(ui: Controls, name: str, refusal: Refusal, kept: bool) -> Any:
    """Why a file was not read, with a button for each choice that would settle it."""
    why = ui.text(f"why-{name}", render("source", "refusal", refusal=refusal, kept=kept))
    choices = _offers(ui, f"settle-{name}", refusal.source, refusal.choices)
    return ui.column(name, why, ui.row(f"settle-{name}", *choices, css=style.WRAP), css=style.ALERT)


def _invitation(ui: Controls) -> Iterator[Any]:
    limits = (
        f"CSV, TSV, text in columns or Excel, up to {MAX_UPLOAD_BYTES // 10**6} MB and "
        f"{MAX_UPLOAD_ROWS:,} rows. A title, decimal commas and gaps are all fine."
    )
    drop = ui.column(
        "drop",
        ui.text("drop-title", render("source", "heading", text="Upload a file")),
        picker(ui, "first-file", "Choose a file…"),
        ui.text("drop-here", "or drop it on this page."),
        ui.hint("drop-limits", limits),
        css=f"{_HALF} border: 2px dashed var(--rule); border-radius: 0.5em;",
    )
    title = ui.text("paste-title", render("source", "heading", text="Or paste numbers"))
    paste = ui.column("paste-first", title, *_paste(ui), css=_HALF)
    yield ui.row("invitation", drop, paste, css=style.grid("18em"))
    yield ui.hint(
        "source-help",
        "Give one maximum a year, a dated series or list of peaks, the largest few values of each "
        "year, or values with their groups. The data stay in the server's memory, for you alone, "
        "while this page is open. A link to the page does not carry them.",
    )


def picker(ui: Controls, name: str, label: str) -> Any:
    """A button that uploads data."""

    def take(file: str, content: bytes) -> None:
        ui.store.upload(Source(content, file))

    return ui.file(name, label, take)


def _paste(ui: Controls) -> Iterator[Any]:
    box = ui.component(
        "pasted",
        pn.widgets.TextAreaInput,
        label="Numbers to read",
        placeholder="4.03\n3.83\n3.65",
        rows=5,
        max_length=MAX_UPLOAD_BYTES,
        css_classes=["unlabelled"],
        stylesheets=[style.BASE + style.FIELD + style.host("align-self: stretch;")],
    )

    def use() -> None:
        ui.close_menus()
        ui.store.upload(Source((box.value_input or box.value).encode()))

    yield box
    yield ui.button("use-pasted", "Use these numbers", use)


def _offers(
    ui: Controls, name: str, given: Source | None, choices: Sequence[tuple[str, Any]]
) -> Iterator[Any]:
    """A button for each other way to read a source, which is a keyword of `read_table`."""
    for i, (option, choice) in enumerate(choices[:MOST_OFFERS] if given else ()):
        assert given is not None
        again = partial(ui.store.upload, given.given(option, choice))
        yield ui.button(f"{name}{i}", _label(option, choice), again)


def _label(option: str, choice: Any) -> str:
    return _LABELS.get((option, choice)) or _PATTERNS[option].format(choice)


def drop_target(ui: Controls) -> Any:
    """An unseen button, to which `browser.js` hands a file that is dropped anywhere on the page."""

    def take(file: str, content: bytes) -> None:
        if file.endswith(".toml"):
            ui.store.load_lesson(file, content)
        else:
            ui.store.upload(Source(content, file))

    return ui.file("dropped", "Dropped file", take, visible=False)
