"""The Panel components of one explorer, kept by name.

A view is a function from the state to components, which runs again at each change. It asks for
each component by name: the first call makes it, and later ones set only the parameters that differ.
So nothing is built before it is first shown, and a drag sends only what has changed.

None has a `jscallback`: with even one, Panel searches the whole page at each change of layout.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from threading import current_thread, main_thread
from typing import Any

import panel as pn
from bokeh.core.properties import validate
from markupsafe import escape
from panel.custom import Child, JSComponent, ReactComponent

from rou_explorer import url
from rou_explorer.settings import Settings
from rou_explorer.state.store import Store
from rou_explorer.views import style

_MENU = (
    f"{style.CARD} position: absolute; z-index: 30; top: calc(100% + 0.2em); right: 0;"
    "gap: 0.3em; padding: 0.6em; box-shadow: 0 0.3em 1em #0003;"
    "max-height: calc(var(--screen) - 2 * var(--header)); overflow-y: auto; display: grid;"
    "grid-template-columns: minmax(0, 1fr);"
)
_UNSEEN = ":host(div), :host > div { display: contents; }"


class Wrapper(JSComponent):
    """Shows its child, and nothing else.

    When a component changes, Bokeh lays out all its ancestors again. Panel stops that at a custom
    component whose parent is one too, so `Parts.isolated_layout` puts this in an `OuterWrapper`.
    """

    child = Child()

    _esm = 'export const render = ({model}) => model.get_child("child")'


class OuterWrapper(Wrapper):
    """Lays out its child whenever the page is laid out.

    Bokeh resets the layout of every plot on the page, but does not compute it again this deep
    inside a custom component. A plot would then lose its axes when it is next painted.
    """

    _esm = """export function render({model, view}) {
      model.on("after_layout", () => view.child_views[0]?.compute_layout())
      return model.get_child("child")
    }"""


class Parts:
    """Layouts, text and buttons. `css` is for a component's own element, and `sheet` its inside."""

    def __init__(self, store: Store, whole_window: bool = False) -> None:
        self.store, self.whole_window = store, whole_window
        self.opened: set[str] = set()
        # The titles of the figures on the page, by name.
        self.figures: dict[str, str] = {}
        self._kept: dict[tuple[str, Any], Any] = {}
        self._actions: dict[str, Callable] = {}
        self._run: ExitStack | None = None
        # What the controls that are made now will call with their queries.
        self.apply: Callable[..., None] = store.apply

    @contextmanager
    def showing(self, whole: bool = True) -> Iterator[None]:
        """Wraps one run of the view functions: all of them if `whole`, and otherwise only some."""
        if whole:
            self.figures = {}
        with ExitStack() as self._run:
            if self.whole_window:
                self._run.enter_context(unchecked())
            try:
                yield
            finally:
                self._run = None

    @contextmanager
    def for_density(self, settings: Settings) -> Iterator[None]:
        """Controls that are made in this block do nothing once another density has been chosen.

        A click can reach the server after the change, and its λ or its fix would not suit.
        """
        before, self.apply = self.apply, partial(self.store.apply, meant_for=settings.target)
        try:
            yield
        finally:
            self.apply = before

    def component(self, name: str, kind: Any, setup: Callable | None = None, **params: Any) -> Any:
        """The Panel component of this name and class, which is made or else updated.

        `setup` is called once, with the component when it is new, for instance to watch it.
        """
        if self.whole_window and "stylesheets" in params:
            params["stylesheets"] = list(map(style.for_window, params["stylesheets"]))
        part = self._kept.get((name, kind))
        if part is None:
            made: dict = {"margin": 0, "sizing_mode": None, "width": None, "css_classes": [name]}
            if not issubclass(kind, ReactComponent):
                made["design"] = style.DESIGN
            part = self._kept[name, kind] = kind(**made | params)
            if setup is not None:
                setup(part)
        elif changed := {key: new for key, new in params.items() if getattr(part, key) != new}:
            if "objects" in changed:
                self._defer_walks()
            part.param.update(**changed)
        return part

    def state(self, name: str, make: Callable[[], Any]) -> Any:
        """An object that lasts from one run of a view to the next. `make` gives it at first."""
        if (name, None) not in self._kept:
            self._kept[name, None] = make()
        return self._kept[name, None]

    def unless_dragging(self, view: Callable[[Any], Any], *inputs: object) -> Any:
        """Run a view and return its result, or during a drag return its last result to save time.

        It runs even during a drag if any of the `inputs` has changed.
        """
        key = "last result", view
        if key not in self._kept or not self.store.moving or self._kept[key][0] != inputs:
            self._kept[key] = inputs, view(self)
        return self._kept[key][1]

    def column(self, name: str, *children: Any, css: str = "", **more: Any) -> Any:
        """A layout of those children that are not None. `narrow` and `phone` are more `css`."""
        return self._layout(name, pn.Column, children, style.COLUMN + css, **more)

    def row(self, name: str, *children: Any, css: str = "", **more: Any) -> Any:
        return self._layout(name, pn.Row, children, style.ROW + css, **more)

    def group(self, name: str, *children: Any) -> Any:
        """An unseen layout for children that come and go.

        If they were direct children of the layout around them, Bokeh would move every later child
        at each change, and the keyboard's focus would be lost. It also keeps a layout from gaining
        a plot and a slider at once: Bokeh can fail if it measures one before the other has loaded.
        """
        return self.row(name, *children, css="display: contents;")

    def isolated_layout(self, name: str, child: Any) -> Any:
        """Wrap a child that changes often, so that Bokeh does not lay out the page again each time.

        The plots are then not told of a change in its size, so theirs must not depend on it.
        """
        for level, kind in (("inner", Wrapper), ("outer", OuterWrapper)):
            child = self.component(f"{name}-{level}", kind, child=child, stylesheets=[_UNSEEN])
        return child

    def text(self, name: str, html: str, css: str = "", sheet: str = "") -> Any:
        """A pane of `Markup`. Any other string is shown as it is written."""
        sheets = [style.BASE + style.TEXT + style.host(css) + sheet]
        shown = str(escape(html))
        return self.component(
            name, pn.pane.HTML, object=shown, stylesheets=sheets, disable_math=True
        )

    def hint(self, name: str, html: str, warning: bool = False, css: str = "") -> Any:
        small = "font-size: calc(0.93 * var(--size));"
        return self.text(
            name, html, f"color: var(--{'wrong' if warning else 'muted'}); {small} {css}"
        )

    def button(
        self,
        name: str,
        label: str,
        action: Callable[[], Any] | dict[str, Any] | str,
        *,
        primary: bool = False,
        pressed: bool = False,
        css: str = "",
        sheet: str = "",
        **params: Any,
    ) -> Any:
        """`action` is a function, or changes to the settings as a dict or a query.

        A button has no tooltip, which would cover its neighbours. Its label must say what it does.
        """
        if not callable(action):
            query = action if isinstance(action, str) else url.query(action)
            action = partial(self.apply, query)
        self._actions[name] = action

        def setup(button: Any) -> None:
            button.on_click(lambda _: self._actions[name]())

        return self.component(
            name,
            pn.widgets.Button,
            setup,
            label=label,
            color="primary" if primary else "light" if pressed else "default",
            stylesheets=[style.BASE + style.BUTTON + style.host(css) + sheet],
            **params,
        )

    def menu(self, name: str, label: str, items: Callable, width: str = "24em") -> Any:
        """A button, and while it is open a card of what `items` yields."""
        name, card = f"{name}-menu", None
        if name in self.opened:
            card = self.column(
                f"{name}-card",
                *items(self),
                css=f"{_MENU} width: {width};",
                phone="left: 0; width: auto;",
            )
        button = self.button(f"{name}-button", f"{label} ▾", partial(self.toggle, name))
        classes = ["menu", name, *["open"] * (card is not None)]
        return self.column(
            name, button, card, css="gap: 0;", phone="position: static;", css_classes=classes
        )

    def close_menus(self) -> None:
        self.opened = {name for name in self.opened if not name.endswith("-menu")}
        self.store.redraw()

    def toggle(self, name: str) -> None:
        """Open or close a menu or a fold."""
        self.opened = self.opened ^ {name}
        self.store.redraw()

    def _defer_walks(self) -> None:
        """Bokeh walks the whole document after each change to a layout. Once a run is enough."""
        loop = self.store.loop
        if self._run is not None and loop.served and loop.document is not None:
            self._run.enter_context(loop.document.models.freeze())

    def _layout(
        self,
        name: str,
        kind: Any,
        children: Sequence[Any],
        css: str,
        narrow: str = "",
        phone: str = "",
        **params: Any,
    ) -> Any:
        objects = [child for child in children if child is not None]
        sheets = [style.BASE + style.host(css, narrow, phone)]
        return self.component(name, kind, objects=objects, stylesheets=sheets, **params)


def unchecked() -> Any:
    """Build Bokeh's models without validating them, which saves a sixth of the time.

    That also skips its conversions, as of a list to a ticker, in every thread. So it is not for a
    page with others' components, or one served in the background of a notebook.
    """
    return validate(False) if current_thread() is main_thread() else nullcontext()


def tooltip(tip: str) -> str:
    """Panel reads a description as Markdown, and this one may quote a visitor's words."""
    return "".join(f"&#{ord(c)};" if c in "\\`*_[]<>&#$~!" else c for c in tip)
