"""Widgets that are tied to settings. Each shows its key's value, and sets it when it is changed."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import panel as pn
import param

from rou_explorer import url
from rou_explorer.drawing import Axis
from rou_explorer.limits import MAX_UPLOAD_BYTES
from rou_explorer.state.store import Store
from rou_explorer.views import style
from rou_explorer.views.edits import take_at_once
from rou_explorer.views.material import pmui
from rou_explorer.views.parts import Parts, tooltip

# From a widget's value to the changes that it makes.
Sets = Callable[[Any], Mapping[str, Any]]
# A label longer than this goes above its slider.
SHORT_LABEL = 9


class Controls(Parts):
    """`name` is a key of the URL, unless `sets` says what the control changes.

    `also` names other keys that the control puts back to their defaults.
    """

    def __init__(self, store: Store, whole_window: bool = False) -> None:
        super().__init__(store, whole_window)
        self.widgets = Widgets(self)
        self._values: dict[Any, Any] = {}

    @contextmanager
    def showing(self, whole: bool = True) -> Iterator[None]:
        if whole and not self.store.moving:
            # Every view runs now. A widget that none asks for has left the page, and goes stale.
            self.widgets.made = {}
        with super().showing(whole):
            yield

    def slider(
        self,
        name: str,
        label: str,
        value: float,
        span: tuple[float, float, float],
        tip: str = "",
        sets: Sets | None = None,
        also: tuple[str, ...] = (),
        phone: str = "",
    ) -> Any:
        """A slider with a box for typed values, which may lie beyond its ends and steps."""
        sets = _setter(name, sets, also)
        low, high = _stretched(*span[:2], value)
        # Ends that moved during a drag would take the thumb from under the pointer.
        fixed = self.store.moving and name in self.widgets.made
        stacked = len(label) > SHORT_LABEL
        slider = self._tied(
            name,
            pmui.FloatSlider,
            self._applies(lambda new: sets(float(f"{new:.12g}")), drag=True),
            float(value),
            label=label,
            description=tip or _doc(name),
            step=span[2],
            show_value=False,
            css_classes=["stacked"] * stacked,
            stylesheets=[style.BASE + style.MATERIAL + style.host(style.GROW)],
            **({} if fixed else {"start": low, "end": high}),
        )
        typed = f"{value:.12g}" if abs(value) >= 1000 else f"{value:.4g}"
        box = self.entry(
            f"{name}-typed",
            f"Typed value of {label}",
            typed,
            sets=sets,
            form="unlabelled",
            css="flex: none; width: 4.9em;",
        )
        css = "align-items: end;" * stacked
        return self.row(f"{name}-row", slider, box, css=css, phone=phone)

    def switch(
        self,
        name: str,
        label: str,
        on: bool,
        tip: str = "",
        sets: Sets | None = None,
        also: tuple[str, ...] = (),
        css: str = "",
    ) -> Any:
        return self._tied(
            name,
            pmui.Checkbox,
            self._applies(_setter(name, sets, also)),
            bool(on),
            label=label,
            description=tip or _doc(name),
            stylesheets=[style.BASE + style.MATERIAL + style.host(css)],
        )

    def entry(
        self,
        name: str,
        label: str,
        value: Any,
        tip: str = "",
        sets: Sets | None = None,
        also: tuple[str, ...] = (),
        rows: int = 0,
        **params: Any,
    ) -> Any:
        """A box for text, with `rows` if it may be long, or for a whole number."""
        kind: Any = pn.widgets.TextInput
        if isinstance(url.PARAMETERS.get(name), param.Integer):
            kind = pn.widgets.IntInput
        else:
            value = url.text(value)
        if rows:
            kind, params = pn.widgets.TextAreaInput, {"form": "stacked", "rows": rows, **params}
            params |= {"resizable": "height", "max_length": 10**6}
        return self._field(name, kind, label, value, tip, _setter(name, sets, also), **params)

    def select(
        self,
        name: str,
        label: str,
        value: Any,
        choices: Mapping[Any, Any],
        tip: str = "",
        sets: Sets | None = None,
        also: tuple[str, ...] = (),
        **params: Any,
    ) -> Any:
        """`choices` maps each value to its label, or the name of each group to such a map."""
        if all(isinstance(choice, Mapping) for choice in choices.values()):
            params["groups"] = {group: _options(each) for group, each in choices.items()}
        else:
            params["options"] = _options(choices)
        sets = _setter(name, sets, also)
        return self._field(
            name, pn.widgets.Select, label, "" if value is None else value, tip, sets, **params
        )

    def plain(self, key: str) -> Any:
        """A widget that holds the key's own value, whatever its type."""
        parameter, params = url.PARAMETERS[key], {}
        kind: Any = pn.widgets.LiteralInput
        if isinstance(parameter, param.Selector):
            kind, params = pn.widgets.Select, {"options": [None] * bool(parameter.allow_None)}
            params["options"] += list(parameter.objects)
        elif isinstance(parameter, param.Boolean) and not parameter.allow_None:
            kind = pn.widgets.Checkbox
        value = getattr(self.store.settings, parameter.name)
        act = self._applies(_setter(key, None, ()))
        return self._tied(f"{key}-plain", kind, act, value, label=key, **params)

    def tabs(self, labels: Mapping[str, str]) -> Any:
        keys = list(labels)
        # A widget for each set of tabs, since a click gives a place, and can come after a change.
        self.widgets.made["tab"] = strip = self._tied(
            " ".join(keys),
            pmui.TabMenu,
            lambda index: self.store.choose_tab(keys[index]),
            keys.index(self.store.settings.tab),
            items=list(labels.values()),
            css_classes=["tab"],
            stylesheets=[
                style.BASE
                + style.MATERIAL
                + style.host("flex: none; min-height: 2.3em;", phone="order: 3;")
            ],
        )
        return self.group("strip", strip)

    def file(self, name: str, label: str, take: Callable[[str, bytes], None], **params: Any) -> Any:
        """A button that uploads a file in chunks, and on which one can be dropped."""

        def arrived(event: Any) -> None:
            if event.new is not None:
                file, content = event.obj.filename, event.new
                # The same file may be given again, and the widget need not hold it meanwhile.
                event.obj.value = None
                take(file, content.encode() if isinstance(content, str) else content)

        return self.component(
            name,
            pmui.FileInput,
            lambda widget: widget.param.watch(arrived, "value"),
            label=label,
            uploaded_label=label,
            chunk_size=2**20,
            max_file_size=MAX_UPLOAD_BYTES,
            stylesheets=[style.BASE + style.MATERIAL],
            **params,
        )

    def _field(
        self,
        name: str,
        kind: Any,
        label: str,
        value: Any,
        tip: str,
        sets: Sets,
        form: str = "",
        css: str = "",
        sheet: str = "",
        **params: Any,
    ) -> Any:
        return self._tied(
            name,
            kind,
            self._applies(sets),
            value,
            label=label,
            description=tooltip(tip or _doc(name)) or None,
            css_classes=[name, *form.split()],
            stylesheets=[style.BASE + style.FIELD + style.host(css) + sheet],
            **params,
        )

    def _applies(self, sets: Sets, drag: bool = False) -> Callable[[Any], None]:
        apply = self.apply
        return lambda new: apply(url.query(sets(new)), drag)

    def _tied(self, name: str, kind: Any, act: Callable, value: Any, **params: Any) -> Any:
        """A widget that calls `act` with each new value but those that this method gives it."""
        by = "active" if kind is pmui.TabMenu else "value"

        def setup(widget: Any) -> None:
            widget.param.watch(lambda event: self._take(name, event.new), by)
            # A LiteralInput's model holds text, which only Panel should parse.
            if kind is not pn.widgets.LiteralInput:
                take_at_once(widget, self.store.loop)

        # An echo of its own value, rounded, would jog a slider that has since moved on.
        if not _equal(value, self._values.get(name, ...)):
            self._values[name] = params[by] = value
        elif not (self.store.moving and name in self.widgets.made):
            params[by] = self._values[name]
        self._actions[name] = act
        widget = self.widgets.made[name] = self.component(name, kind, setup, **params)
        return widget

    def _take(self, name: str, value: Any) -> None:
        if not _equal(value, self._values[name]):
            self._values[name] = value
            self._actions[name](value)


class Widgets(Mapping):
    """The widget for each key. One with no place on the page just now is made when asked for."""

    def __init__(self, controls: Controls) -> None:
        self.made: dict[str, Any] = {}
        self._controls = controls
        self._unplaced: set[str] = set()

    def __getitem__(self, key: str) -> Any:
        if key in self.made or key not in url.PARAMETERS:
            return self.made[key]
        self._unplaced.add(key)
        return self._controls.plain(key)

    def __iter__(self) -> Iterator[str]:
        return iter([*url.PARAMETERS, *self._controls.store.settings.knobs])

    def __len__(self) -> int:
        return len(list(iter(self)))

    def refresh(self) -> None:
        for key in self._unplaced:
            self._controls.plain(key)


def notches(axis: Axis) -> tuple[float, float, float]:
    """The ends and the step of a slider across an axis, all of them round numbers."""
    decimals = 2 - math.floor(math.log10(axis.high - axis.low))
    return round(axis.low, decimals), round(axis.high, decimals), 10.0**-decimals


def _stretched(low: float, high: float, value: float) -> tuple[float, float]:
    """A slider's range, widened to a round number if a typed value lies outside it."""
    if low <= value <= high or not math.isfinite(value):
        return low, high if high > low else low + 1
    reach = 10.0 ** min(math.ceil(math.log10(abs(value))), 308) if value else 0.0
    if value > high:
        return low, reach if value > 0 else 0.0
    return -reach if value <= 0 else value, high


def _setter(name: str, sets: Sets | None, also: tuple[str, ...]) -> Sets:
    return lambda value: {**dict.fromkeys(also), **(sets(value) if sets else {name: value})}


def _doc(name: str) -> str:
    return url.PARAMETERS[name].doc if name in url.PARAMETERS else ""


def _options(choices: Mapping[Any, str]) -> dict[str, Any]:
    """Values by label. Two columns of a file may have one name, and Select cannot show None."""
    labels = list(choices.values())
    return {
        label if labels.count(label) == 1 else f"{label} ({value})": "" if value is None else value
        for value, label in choices.items()
    }


def _equal(a: Any, b: Any) -> bool:
    floats = isinstance(a, float | int) and isinstance(b, float)
    return math.isclose(a, b, rel_tol=1e-11) if floats else bool(a == b)
