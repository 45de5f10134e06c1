"""The "Step through" tab."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from time import monotonic
from typing import Any

import panel as pn

from rou_explorer.compute.adaptive import Refusal
from rou_explorer.compute.player import Film
from rou_explorer.settings import Settings
from rou_explorer.state.store import Store
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure
from rou_explorer.views.text import number, render

SAMPLERS = {"rou": "Ratio of uniforms", "adaptive": "Adaptive rejection"}
SPEEDS = {f"{speed}/s": speed for speed in (1, 4, 20, 200)}
# Faster play shows several proposals in each frame.
FRAME_MS = 100
_WORDS = """
b { font-variant-numeric: tabular-nums; }
.step-pa { display: inline-block; min-width: 3.2em; font-size: 1.45em; }
p b { font-weight: 400; }
strong { color: var(--sample); }
strong.no { color: var(--muted); }
"""
_REASON = "padding-left: 0.7em; border-left: 0.3em solid var(--wrong);"


class Player:
    """The place in a film. It is kept while a slider moves, so that the same proposals glide."""

    def __init__(self, store: Store) -> None:
        self.count, self.length, self.speed = 0, 0, 4
        self._store = store
        self._subject: Hashable = None
        self._timer: Any = None
        self._due = self._last = 0.0

    @property
    def playing(self) -> bool:
        return self._timer is not None

    def load(self, subject: Hashable, length: int) -> None:
        if subject != self._subject:
            self._pause()
            self.count, self._subject, self.length = 0, subject, length

    def go(self, count: int) -> None:
        self._pause()
        self.count = min(count, self.length)
        self._store.redraw()

    def play(self) -> None:
        if self.playing:
            return self.go(self.count)
        self.count, self._due, self._last = self.count % self.length, 1.0, monotonic()
        self._timer = pn.state.add_periodic_callback(self._tick, FRAME_MS)
        return self._tick()

    def _tick(self) -> None:
        now = monotonic()
        steps, self._due = divmod(self._due + (now - self._last) * self.speed, 1)
        self._last, self.count = now, min(self.count + int(steps), self.length)
        if self.count == self.length or self._store.settings.tab != "step":
            self._pause()
        if steps:
            self._store.redraw()

    def _pause(self) -> None:
        if self._timer is not None:
            self._timer.stop()
        self._timer = None


def show(ui: Controls, settings: Settings, result: Film | Refusal) -> Iterator[Any]:
    chosen = ui.store.settings.player
    samplers = [
        ui.button(f"play-{key}", label, {"sampler": key}, pressed=key == chosen)
        for key, label in SAMPLERS.items()
    ]
    bar = f"{style.CARD} {style.WRAP} padding: 0.5em 0.8em;"
    player: Player = ui.state("player", lambda: Player(ui.store))
    if isinstance(result, Refusal):
        player.load(None, 0)
        yield ui.row("transport", *samplers, css=bar)
        yield ui.column(
            "no-film", *refusal(ui, result, "26em"), css=f"{style.CARD} padding: 0.8em;"
        )
        return
    player.load((settings.target, settings.player, settings.seed), len(result.outcomes))
    count = player.count
    made = result.outcomes[:count]
    values = {name: _in_words(*told) for name, told in result.proposal(count).items() if count}
    tally = render("teaching", "tally", made=made)
    told = {"made": made, "values": values, "sampler": settings.player, "cut": result.cut}
    yield ui.row(
        "transport",
        # On a phone, a lesson needs their room for the plot.
        ui.row("samplers", *samplers, phone="display: none;" * bool(settings.lesson)),
        *_buttons(ui, player),
        ui.text("tally", tally, "margin-left: auto;", _WORDS),
        ui.text(
            "commentary",
            render("teaching", "commentary", live=not player.playing, **told),
            "flex: 1 0 100%; min-height: 2.7em;",
            _WORDS + style.host("", phone="display: none;" * bool(settings.lesson)),
        ),
        css=bar,
        # It stays in reach above stacked plots, unless a lesson has that place.
        narrow="position: sticky; top: 0; z-index: 4;" * (not settings.lesson),
        phone="padding: 0.3em 0.5em; gap: 0.25em;",
    )
    height = "clamp(23em, var(--screen) - var(--lesson) - 12em, 31em)"
    now = {
        name: replace(drawing.at(count), marked={"proposal": count})
        for name, drawing in result.plots.items()
    }
    plots = (
        figure(
            ui,
            f"step-{name}",
            drawing,
            height=height,
            caption="2.6em",
            thin=False,
            phone="height: 28em;",
        )
        for name, drawing in now.items()
    )
    yield ui.row("reel", *plots, css=style.grid("19em"), css_classes=["reel", "linked"])
    yield figure(ui, "step-running", result.running.at(count), height="16em")


def refusal(ui: Controls, result: Refusal, height: str) -> Iterator[Any]:
    """Why a sampler cannot run, with a picture of the place if there is one."""
    yield ui.text("refusal", render("teaching", "reason", message=result.message), _REASON)
    if result.drawing:
        yield figure(
            ui, "refusal", result.drawing, height=height, css="border: 0; max-width: 50em;"
        )


def _buttons(ui: Controls, player: Player) -> Iterator[Any]:
    def step() -> None:
        player.go(player.count + 1)

    yield ui.button(
        "step-one",
        "Step",
        step,
        css="margin-left: 1em;",
        sheet=style.host("", phone="margin: 0;"),
    )
    label = "Pause" if player.playing else "Replay" if player.count == player.length else "Play"
    yield ui.button("play", label, player.play, primary=True, css="min-width: 5.5em;")
    yield ui.button("reset", "Reset", lambda: player.go(0))
    yield ui.component(
        "speed",
        pn.widgets.Select,
        lambda select: select.link(player, value="speed"),
        value=player.speed,
        label="Speed",
        description="Proposals a second.",
        options=SPEEDS,
        stylesheets=[style.BASE + style.FIELD],
    )


def _in_words(point: Any, spreads: Any) -> str:
    """A number or a point, with enough digits to tell it from the others."""
    parts = ", ".join(number(x, 3, spread) for x, spread in zip(point, spreads, strict=True))
    return parts if len(point) == 1 else f"({parts})"
