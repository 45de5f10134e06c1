"""The controls: the density, the transformations and the sample."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from markupsafe import Markup

from rou_explorer.compute.original import pairs
from rou_explorer.compute.scene import Variable
from rou_explorer.compute.stages import straightening
from rou_explorer.densities import CATALOGUE, GROUPS, typed, uploaded
from rou_explorer.drawing import Axis, indexed
from rou_explorer.settings import SPANS
from rou_explorer.state.store import Store
from rou_explorer.url import PARAMETERS
from rou_explorer.views import formula, model, style
from rou_explorer.views.controls import Controls, Sets, notches
from rou_explorer.views.text import number, typeset

MAP_LABELS = {
    None: "automatic",
    "identity": "as it is",
    "shift": "shift: θ − lower",
    "reflect": "reflect: upper − θ",
    "odds": "odds",
}
# The side view opens at a turn that shows two faces of the box.
TURN = 25
_HEADING = (
    "color: var(--muted); font-size: calc(0.85 * var(--size)); font-weight: 600;"
    "letter-spacing: 0.06em; text-transform: uppercase;"
)
_MATH = f"""
:host > div {{ overflow: auto hidden; scrollbar-width: thin; scrollbar-color: var(--rule) #0000; }}
math {{
  {style.MATH_FONT} width: max-content; padding: 0.15em 0;
  font-size: calc(var(--math) * var(--size));
}}
"""
# On a phone, r stays at the foot of the screen, whichever plot is in view.
_PINNED = (
    "position: fixed; z-index: 9; inset: auto 0 0 0; padding: 0.5em 1em; background: var(--card);"
    "border-top: 1px solid var(--rule);"
)


def sidebar(ui: Controls) -> Any:
    sections = {"Density": _density(ui)}
    if not ui.store.settings.awaits_data:
        sections |= {"Transform": _transform(ui), "View": _view(ui), "Sample": _sample(ui)}
    parts = []
    for i, (title, controls) in enumerate(sections.items()):
        rule = "border-top: 1px solid var(--rule); padding-top: 0.7em; margin-top: 0.3em;" * bool(i)
        heading, shown = ui.text(f"{title}-heading", title, _HEADING + rule), list(controls)
        parts.append(ui.group(f"{title}-controls", heading if shown else None, *shown))
    return ui.column(
        "controls",
        *parts,
        css="display: grid; grid-template-columns: minmax(0, 1fr); align-content: start;"
        "gap: 0.4em; flex: none; width: var(--sidebar); padding: 0.1em 0.4em 1em;"
        "position: sticky; top: var(--gap); overflow: hidden auto; scrollbar-width: thin;"
        "max-height: calc(var(--screen) - var(--header) - var(--gap));",
        narrow="width: 17.5em;",
        phone="order: 2; position: static; width: auto; max-height: none; overflow: visible;",
    )


def _density(ui: Controls) -> Iterator[Any]:
    settings = ui.store.settings
    density = settings.density
    menu = {group: {entry.key: entry.label for entry in GROUPS[group]} for group in GROUPS}
    menu["Your own"] = {typed.KEY: typed.LABEL} | {
        own.key: own.label for own in (uploaded.EMPTY, *settings.own)
    }
    yield ui.select("target", "Density", settings.target, menu, form="unlabelled")
    if settings.target == typed.KEY:
        yield from formula.controls(ui)
    if settings.latex:
        yield ui.text("typeset", Markup().join(map(typeset, settings.latex)), sheet=_MATH)
    # In a lesson, the density's own hint would give the answer away.
    teaches = "" if settings.lesson else density.teaches
    if teaches or density.credit:
        yield ui.hint("teaches", Markup("{} <i>{}</i>").format(teaches, density.credit))
    for knob in density.knobs:
        span = knob.low, knob.high, knob.step
        yield ui.slider(knob.key, knob.label, settings.knobs[knob.key], span, knob.tip)
    yield from model.controls(ui)


def _transform(ui: Controls) -> Iterator[Any]:
    yield ui.group("turning", *_turning(ui))
    scene, variables = ui.store.scene.value, ui.store.variables
    if variables and scene.split:
        yield ui.group("powers", ui.hint("chosen", "Each piece chooses its own transformations."))
    else:
        with ui.for_density(ui.store.settings):
            powers = *_box_cox(ui, variables), *_asinh(ui, variables)
        yield ui.group("powers", *powers)
    # In someone else's page it must stay inside the explorer.
    pinned = _PINNED + "position: sticky; padding-inline: 0;" * (not ui.whole_window)
    yield ui.slider("r", "r", ui.store.settings.r, SPANS["r"], phone=pinned)
    yield ui.button("tune", "Best settings", ui.store.tune, primary=True)


def _turning(ui: Controls) -> Iterator[Any]:
    settings, variables, scene = ui.store.settings, ui.store.variables, ui.store.scene.value
    # A typed formula can have a pole inside its support, or a shoulder, and yet one mode.
    own = settings.target not in CATALOGUE and not settings.fitted
    if settings.split or (variables and (own or scene.modes > 1)):
        yield ui.switch("split", "Split: a box for each piece", settings.split, also=("focus",))
    if len(variables) > 1:
        rotate = ui.switch("rotate", "Rotation", settings.rotate, also=("angle",), css=style.GROW)
        sets = partial(straightening, settings)
        straighten = ui.switch(
            "straighten", "Straighten", settings.straighten, sets=sets, css=style.GROW
        )
        yield ui.row("shape", rotate, straighten)
    if len(variables) > 1 and scene.maps:
        same = scene.maps == tuple(variable.name for variable in variables)
        maps = "There is nothing to straighten." if same else f"φ = ({', '.join(scene.maps)})"
        yield ui.hint("straightened", maps)
    if settings.angle is not None:
        turned = f"Turned by hand to {number(settings.angle)}°, in place of rotation."
        undo = ui.button("unturn", "Undo", {"angle": None}, css="flex: none;")
        yield ui.row("by-hand", ui.hint("turned", turned), undo)
    if settings.fitted and settings.fitted.blocks:
        again = "auto" if settings.lam else None
        yield ui.switch(
            "reblock",
            "Blocks equal exceedances",
            settings.reblock,
            sets=lambda on: {"reblock": on, "gm": None, "lam": again},
        )


def _box_cox(ui: Controls, variables: Sequence[Variable]) -> Iterator[Any]:
    settings, d = ui.store.settings, len(variables)
    on = settings.lam is not None
    if on or any(variable.positive for variable in variables):
        # A variable takes Box-Cox or asinh, and "auto" leaves Box-Cox those that it can take.
        spared = {"asinh": "auto"} if settings.asinh else {}
        tip = (
            "Raise each positive variable to a power λ, to take away its skewness. "
            "Find λ chooses the one that brings the density closest to normal."
        )
        switch = ui.switch(
            "lam",
            "Box-Cox",
            on,
            tip,
            lambda on: {"lam": "auto" if on else None} | spared,
            also=("gm", "transform"),
            css=style.GROW,
        )
        find = {"lam": "auto", "gm": None} | spared
        pressed = settings.lam == "auto"
        yield ui.row("box-cox", switch, ui.button("find", "Find λ", find, pressed=pressed))
    lam = _each(settings.lam, [variable.lam for variable in variables])
    gm = {"gm": [variable.gm for variable in variables]}
    for j, variable in enumerate(variables):
        if on and variable.positive and lam[j] is not None:
            tip = PARAMETERS["lam"].doc + f" This one is for {variable.name}." * (d > 1)
            sets = _item(ui.store, "lam", lam, j, gm)
            yield ui.slider(f"lam{j + 1}", indexed("λ", j, d), lam[j], SPANS["lam"], tip, sets)
    maps = _each(settings.transform, [None] * d)
    for j, variable in enumerate(variables):
        if maps[j] or (on and len(variable.maps) > 1):
            names = None, *variable.maps, "identity", maps[j]
            yield ui.select(
                f"map{j + 1}",
                f"Map {variable.name} to φ",
                maps[j],
                {name: MAP_LABELS[name] for name in names},
                PARAMETERS["transform"].doc,
                _item(ui.store, "transform", maps, j, {"gm": None}),
            )


def _asinh(ui: Controls, variables: Sequence[Variable]) -> Iterator[Any]:
    chosen, d = ui.store.settings.asinh, len(variables)
    if chosen or not all(variable.positive for variable in variables):
        tip = "Lighten heavy tails, even of a variable that can be negative."
        yield ui.switch(
            "asinh", "asinh", bool(chosen), tip, lambda on: {"asinh": "auto" if on else None}
        )
    scales = _each(chosen, [variable.asinh for variable in variables]) if chosen else []
    if scales and not any(scales):
        yield ui.hint("light", "No tail here is heavy enough to need it.")
    for j, (variable, s) in enumerate(zip(variables, scales, strict=False)):
        if s is not None:
            tip = PARAMETERS["asinh"].doc + f" This one is for {variable.name}." * (d > 1)
            _, high, step = notches(Axis("", 0, (variable.axis.high - variable.axis.low) / 4))
            label, sets = indexed("s", j, d), _item(ui.store, "asinh", scales, j, {})
            yield ui.slider(f"asinh{j + 1}", label, s, (step, high, step), tip, sets)


def _sample(ui: Controls) -> Iterator[Any]:
    settings, variables = ui.store.settings, ui.store.variables
    n = ui.entry("n", "n", settings.n, css=style.GROW)
    yield ui.row("size", n, ui.entry("seed", "Seed", settings.seed, css=style.GROW))
    local = settings.search == "local"
    yield ui.switch(
        "search",
        "Local search, the classic way",
        local,
        sets=lambda on: {"search": "local" if on else "global"},
    )
    with ui.for_density(settings):
        starts = [*_starts(ui, variables if local else ())]
    yield from starts


def _starts(ui: Controls, variables: Sequence[Variable]) -> Iterator[Any]:
    init = _each(ui.store.settings.init, [variable.start for variable in variables])
    for j, variable in enumerate(variables):
        tip, sets = PARAMETERS["init"].doc, _item(ui.store, "init", init, j, {})
        label, span = f"Start {variable.name}", notches(variable.axis)
        yield ui.slider(f"init{j + 1}", label, init[j] or 0, span, tip, sets)


def _view(ui: Controls) -> Iterator[Any]:
    settings, variables, scene = ui.store.settings, ui.store.variables, ui.store.scene.value
    if variables and (count := len(scene.pieces) or scene.modes) > 1:
        noun = "piece" if scene.pieces else "mode"
        places = {0: f"all {noun}s"} | {k: f"{noun} {k}, close up" for k in range(1, count + 1)}
        yield ui.select(
            "focus", "Look at", settings.focus if settings.focus in places else 0, places
        )
    if len(variables) == 2 and scene.rates:
        side, tip = settings.turn is not None, "See the solid C(r) from the side, not from above."
        yield ui.switch("side", "Side view", side, tip, lambda on: {"turn": TURN if on else None})
        if side:
            yield ui.slider("turn", "Turn", settings.turn, SPANS["turn"])
        # The height that is chosen to suit depends on r. Its slider waits for the end of a drag.
        chosen = ui.unless_dragging(_chosen_height)
        yield ui.slider("u", "Height u", settings.u or chosen, SPANS["u"])
        if settings.u is not None:
            yield ui.button("suit", "Choose the height to suit", {"u": None})
    elif len(variables) > 2:
        choices = {
            f"{i + 1},{j + 1}": f"{variables[i].name} and {variables[j].name}"
            for i, j in pairs(len(variables))
        }
        yield ui.select("pair", "Plot", settings.pair, {settings.pair: settings.pair} | choices)


def _chosen_height(ui: Controls) -> float:
    return ui.store.scene.value.u


def _item(store: Store, key: str, values: list, j: int, also: dict[str, Any]) -> Sets:
    """What the control of one variable sets."""

    def sets(value: Any) -> dict[str, Any]:
        now = _each(getattr(store.settings, key), values)
        return {key: [*now[:j], value, *now[j + 1 :]], **also}

    return sets


def _each(chosen: object, otherwise: list) -> list:
    """The visitor's value for each variable, which is ahead of the scene's during a drag."""
    if isinstance(chosen, tuple) and len(chosen) == len(otherwise):
        return list(chosen)
    return otherwise
