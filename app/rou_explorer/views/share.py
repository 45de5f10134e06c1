"""The Share menu: a link to this view, and its QR code where other people can open it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import panel as pn
import segno
from markupsafe import Markup

from rou_explorer import url
from rou_explorer.densities import typed, uploaded
from rou_explorer.export.code import literal
from rou_explorer.settings import Settings
from rou_explorer.state.course import OWN
from rou_explorer.views import style
from rou_explorer.views.browser import Browser, browser
from rou_explorer.views.controls import Controls

# This many characters make 117 squares a side, each four pixels wide on a 768-line projector.
MAX_CODE_LENGTH = 1273
# The code is as large as the screen allows, below the header and above the link.
_CODE_WIDTH = "clamp(24em, 100vh - 10em, 55vw)"
_LEFT = ":host(div.unlabelled) input { text-align: left; }"
_CODE = Markup('<img alt="QR code of the link to this view" src="{}">')
_CODE_STYLE = "img { display: block; width: 100%; aspect-ratio: 1; image-rendering: pixelated; }"


def menu(ui: Controls) -> Any:
    # `browser.js` copies it, since a browser allows that only during the click itself.
    width = _CODE_WIDTH if _has_code(ui) else "24em"
    return ui.menu("share", "Share", _items, width)


def _items(ui: Controls) -> Iterator[Any]:
    settings, client = ui.store.settings, browser(ui)
    # The address of a notebook, or of someone else's app, would not restore the view.
    link = f"{client.page if ui.whole_window else ''}?{url.write(settings)}"
    own_data = settings.target == uploaded.KEY or (
        settings.target == typed.KEY and settings.typed.columns is not None
    )
    left_out = {
        "your data: send the file with it": own_data,
        "your target: it works while your script is running": settings.target == "own",
        "your lesson: send the file with it": settings.lesson == OWN,
    }
    if ui.whole_window:
        status = "Link copied." if client.copied else "Copy this link:"
    else:
        yield ui.text("share-python", Markup("<b>In Python:</b>"))
        yield _box(ui, "share-call", "Python for this view", _call(settings))
        status = "Or after the address of a server:"
    yield ui.text("share-status", Markup('<b role="status">{}</b>').format(status))
    yield _box(ui, "share-link", "Link to this view", link)
    for i, (what, applies) in enumerate(left_out.items()):
        if applies:
            yield ui.hint(f"share-lacks{i}", f"This link does not carry {what}.", warning=True)
    if _has_code(ui):
        yield _code(ui, link)
    yield ui.hint(
        "share-help",
        "A link restores the density or formula, every control, the tab, the lesson step and the "
        "display. It does not carry files that you gave, a plot’s zoom or the player’s place.",
    )
    if ui.whole_window and _is_local(client):
        yield ui.hint(
            "share-local",
            "This address works only on this computer. To open the view on another server, put "
            "the part from “?” after its address.",
        )


def _box(ui: Controls, name: str, label: str, text: str) -> Any:
    """A line of text to copy."""
    return ui.component(
        name,
        pn.widgets.TextInput,
        label=label,
        value=text,
        css_classes=["unlabelled"],
        stylesheets=[style.BASE + style.FIELD + _LEFT],
    )


def _call(settings: Settings) -> str:
    """The Python that makes an explorer with these settings."""
    chosen = {
        parameter.name: value
        for parameter in url.PARAMETERS.values()
        if (value := getattr(settings, parameter.name)) != parameter.default
    }
    chosen.pop("target", None)
    if settings.knobs:
        chosen["values"] = settings.knobs
    target = "target" if settings.target == "own" else repr(settings.target)
    return f"Explorer({', '.join([target, *(f'{k}={literal(v)}' for k, v in chosen.items())])})"


def _code(ui: Controls, link: str) -> Any:
    if len(link) > MAX_CODE_LENGTH:
        message = (
            f"This link is too long for a QR code: it has {len(link):,} characters, and a code "
            f"that can be scanned holds {MAX_CODE_LENGTH:,}. Send the link, or shorten the formula."
        )
        return ui.hint("share-too-long", message, warning=True)
    return ui.text("share-code", _CODE.format(_picture(link)), sheet=_CODE_STYLE)


@lru_cache(maxsize=32)
def _picture(link: str) -> str:
    """Black on white with a white border in either theme, since some cameras read no other."""
    return segno.make_qr(link).png_data_uri(dark="black", light="white")


def _has_code(ui: Controls) -> bool:
    client = browser(ui)
    return ui.whole_window and (client.workshop or not _is_local(client))


def _is_local(client: Browser) -> bool:
    return urlsplit(client.page).hostname in (None, "localhost", "127.0.0.1", "::1")
