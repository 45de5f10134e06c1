"""One explorer's settings, and what has been computed from them."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from threading import RLock
from time import monotonic
from typing import Any

import param

import rucore
from rou_explorer import lessons, url
from rou_explorer.compute import stages
from rou_explorer.compute.scene import Cost, Scene, Variable, largest_cost
from rou_explorer.densities import typed, uploaded
from rou_explorer.densities.uploaded import Source, Upload
from rou_explorer.settings import Settings
from rou_explorer.state import advice
from rou_explorer.state.course import Course
from rou_explorer.state.intake import Intake
from rou_explorer.state.loop import Loop
from rou_explorer.state.turns import Rank
from rou_explorer.state.worker import REST, Lane, Stopped, explain
from rou_explorer.tabs import FIRST, TABS
from rucore import Progress

NO_FILE = "A link does not carry the file. Give the data again: the link's other settings are kept."
# The controls wait this many seconds for the plots, so that the browser makes one frame of both.
LINGER = 0.15
# A moving frame's sample is no larger than this.
MOVING_N = 5000
# A first screen that takes no longer than this is built with the page, which saves a layout.
PROMPT = 0.25


@dataclass(frozen=True, eq=False)
class Result:
    """A scene or a tab's result, or an exception in its place, and the settings behind it."""

    settings: Settings
    value: Any


class Store(param.Parameterized):
    """Views watch its parameters, and call its methods to act.

    `open`, `apply` and `change` may be called from any thread, and `settings` follows at once. All
    else changes only on the `loop`.
    """

    settings: Any = param.Parameter()
    changed = param.Event(doc="Time to show everything afresh.")
    tab: Any = param.Parameter(doc="The open tab's `Result`, or None if there is nothing to show.")
    cost: Any = param.Parameter(doc="The `Result` that says what holds pa down, or None.")
    progress: Any = param.Parameter(doc="The `Progress` of long work, or None.")
    reveal = param.String(doc='Set to "top" or "tab" to scroll there.')

    def __init__(self, start: Settings) -> None:
        super().__init__(settings=start)
        self.loop, self.course = Loop(), Course()
        self.scene = Result(start, None)
        self.notices: list[str] = []
        self.moving = self._cost_due = False
        self._tab_for: Settings | None = None
        self._waiters: list[Callable[[], None]] = []
        self._start, self._lock, self._watched = start, RLock(), False
        self._exporting = asyncio.Lock()
        self._reports: dict[str, Progress | None] = {}
        self._lanes = {
            name: Lane(self.loop, partial(self._report, name))
            for name in ("intake", "scene", "tab", "action", "export")
        }
        # Nobody asked for this work, so it shows no progress.
        self._lanes["cost"] = Lane(self.loop, lambda _: self._report("cost", None))
        self.intake = Intake(self._lanes["intake"], partial(self._report, "intake"), self._take)
        self.loop.on_visit_end(self._close)

    @property
    def behind(self) -> bool:
        """Whether the scene is still that of earlier settings."""
        return self.scene.settings is not self.settings

    @property
    def busy(self) -> bool:
        """Whether there is more to come."""
        working = any(lane.busy for lane in self._lanes.values())
        return self.behind or self.moving or self._cost_due or working

    @property
    def variables(self) -> tuple[Variable, ...]:
        """Those of the density in hand, once they are known."""
        scene = self.scene
        known = scene.value is not None and scene.settings.target == self.settings.target
        return scene.value.variables if known else ()

    def start_from(self, settings: Settings) -> None:
        """Make these the settings to which links are applied, and to which Start over returns."""
        self._start = settings

    def start(self) -> None:
        """Begin to compute, for a view that is being built."""
        if self._watched:
            return
        self._watched = True
        deadline = monotonic() + PROMPT

        def hurry(_: Progress) -> None:
            if self.loop.served and monotonic() > deadline:
                raise rucore.Cancelled

        try:
            with rucore.watch(hurry):
                self._show_scene(self.settings, advice.advised(self.settings))
        except (rucore.Cancelled, Exception):
            # The worker will try again, and report any failure.
            self.loop.soon(partial(self._compute, self.settings, False))

    def open(self, query: str) -> None:
        """Start afresh from a link. The visitor's own densities stay on offer."""
        with self._lock:
            settings, problems = self.course.read(query, self._start.replace(own=self.settings.own))
            self.change(settings, [NO_FILE, *problems] if settings.awaits_data else problems)
        if "tab" in url.keys(query) or settings.lesson:
            self._scroll()

    def apply(self, query: str, drag: bool = False, meant_for: str | None = None) -> None:
        """Change the keys in a query, and keep the rest, unless it is meant for another density."""
        with self._lock:
            if meant_for not in (None, self.settings.target):
                return
            settings, problems = self.course.read(query, self.settings)
            # A slider can be a moment behind a change of density, which is no fault of its user's.
            self.change(settings, [] if drag else problems, drag)
        if settings.lesson and "lesson" in url.keys(query):
            self._scroll()

    def change(self, settings: Settings, problems: list[str], drag: bool = False) -> None:
        """Take up new settings, show the `problems` met on the way to them, and start the work."""
        if settings.tab not in TABS:
            problems = [*problems, f"Ignored tab: it must be one of {', '.join(TABS)}."]
        if settings.tab not in TABS or not TABS[settings.tab].applies(settings):
            settings = settings.replace(tab=FIRST)
        self.notices, self.settings = problems, settings
        if self._watched:
            self.loop.soon(partial(self._restart, settings, drag and self.loop.served))

    def choose_tab(self, key: str) -> None:
        self.apply(url.query({"tab": key}))
        if key != FIRST:
            self._scroll()

    def tune(self) -> None:
        """Move to the settings with the highest pa."""
        self.run(partial(stages.best, self.settings), lambda best: self.apply(url.query(best)))

    def run(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        """Do a button's work off the event loop. A change of settings abandons it."""

        def finish(result: Any) -> None:
            if isinstance(result, Exception):
                self.notify([explain(result)])
            else:
                done(result)

        self.loop.soon(partial(self._lanes["action"].submit, work, finish))

    async def result(self, work: Callable[[], Any]) -> Any:
        """What `work` gives, or None if it fails or is cancelled. No change abandons it."""
        future: Future = Future()

        def finish(result: Any) -> None:
            if failed := isinstance(result, Exception):
                self.notify([explain(result)])
            future.set_result(None if failed else result)

        # A lane would drop the job in hand for a newer one, and its download would never end.
        async with self._exporting:
            self.loop.soon(partial(self._lanes["export"].submit, work, finish))
            return await asyncio.wrap_future(future)

    def notify(self, messages: list[str]) -> None:
        """Show messages above the verdict, until the next change."""
        self.notices = messages
        self.redraw()

    def redraw(self) -> None:
        self.loop.post(self._announce)

    def upload(self, source: Source) -> None:
        """Read data, for the formula if one is in hand, and otherwise for a posterior."""
        if self.settings.target not in (uploaded.KEY, typed.KEY):
            self.apply(url.query({"target": uploaded.KEY}))
        self.loop.post(partial(self.intake.read, source))

    def load_lesson(self, name: str, content: bytes) -> None:
        def read() -> lessons.Lesson:
            try:
                return lessons.read(content)
            except ValueError as error:
                raise ValueError(
                    f"Could not load the lesson {url.shorten(name)}: {error}"
                ) from None

        def show(lesson: lessons.Lesson) -> None:
            self.change(self.course.take(lesson, self.settings), [])
            self._scroll()

        self.run(read, show)

    def cancel(self) -> None:
        for lane in self._lanes.values():
            self.loop.post(lane.cancel)

    def when_idle(self, step: Callable[[], None]) -> None:
        """Run a step once all that has been asked for so far is shown."""
        self._waiters.append(step)
        self.loop.soon(self._check_idle)

    def _check_idle(self) -> None:
        def release() -> None:
            while self._waiters and not self.busy:
                self._waiters.pop(0)()

        if self._waiters and not self.busy:
            self.loop.post(release)

    def _scroll(self) -> None:
        """Go to the open tab, unless there is something to see first at the top."""
        first = self.settings.tab == FIRST or self.settings.target == uploaded.KEY
        self.reveal = "top" if first or self.notices else "tab"

    def _announce(self) -> None:
        self.changed = True

    def _restart(self, settings: Settings, drag: bool) -> None:
        self._lanes["action"].drop()
        self._lanes["cost"].drop()
        if not drag:
            self._lanes["tab"].drop()
            self._tab_for = None
        self._compute(settings, drag)

    def _compute(self, settings: Settings, drag: bool) -> None:
        under_way, self.moving = drag and self.moving, drag
        work = partial(advice.advised, _lighter(settings) if drag else settings)
        self._lanes["scene"].submit(work, partial(self._show_scene, settings), under_way)
        if self.loop.served:
            self.loop.soon(partial(self._linger, settings), LINGER)

    def _linger(self, settings: Settings) -> None:
        if self.behind and self.settings is settings:
            self.redraw()

    def _show_scene(self, settings: Settings, scene: Any) -> None:
        if isinstance(scene, Exception):
            verdict = "stopped" if isinstance(scene, Stopped) else "error"
            scene = Scene(verdict, explain(scene), self.variables)
        # A cost stays in view through a drag, or the banner would flicker.
        if self.cost and _switches(self.cost.settings) != _switches(settings):
            with param.discard_events(self):
                self.cost = None
        self.scene = Result(settings, scene)
        self._announce()
        if not self.moving or TABS[settings.tab].live:
            self._compute_tab(settings, scene)
        if self.moving:
            self.loop.soon(partial(self._rest, self.scene), REST)
        else:
            # It waits for the page to be built and the frame to be sent, and so slows neither.
            self._cost_due = True
            self.loop.soon(partial(self._compute_cost, self.scene), REST)

    def _rest(self, moving: Result) -> None:
        """The full picture follows the moving frames."""
        settings, scene = moving.settings, moving.value
        if settings is not self.settings:
            return
        self.moving, whole = False, _lighter(settings) is settings
        work = (lambda: scene) if whole else partial(advice.advised, settings)
        self._lanes["scene"].submit(
            work, partial(self._show_scene, settings), rank=Rank.FULL_PICTURE
        )

    def _compute_tab(self, settings: Settings, scene: Scene) -> None:
        def show(result: Any) -> None:
            # The verdict has given the cause of a refusal.
            known = scene.verdict == "error" and isinstance(result, ValueError)
            self.tab = None if known else Result(settings, result)

        # A tab that followed the drag is not computed again at rest.
        if settings is self._tab_for:
            return
        self._tab_for = settings
        if scene.drawings or scene.verdict == "error":
            work = partial(TABS[settings.tab].compute, settings)
            self._lanes["tab"].submit(work, show, self.moving, Rank.TAB)
        else:
            self._lanes["tab"].drop()
            self.tab = None

    def _compute_cost(self, result: Result) -> None:
        settings, scene = result.settings, result.value
        if settings is not self.settings:
            return
        self._cost_due = False

        def show(cost: Any) -> None:
            self.cost = Result(settings, cost) if isinstance(cost, Cost) else None

        # It would give away a lesson's answer, and pa is of no moment to one's own posterior.
        if scene.verdict == "ok" and not settings.lesson and settings.target != uploaded.KEY:
            self._lanes["cost"].submit(partial(largest_cost, settings), show, rank=Rank.ADVICE)
        elif self.cost:
            self.loop.post(partial(show, None))
        self._check_idle()

    def _take(self, before: Upload | None) -> None:
        upload, settings = self.intake.upload, self.settings
        if upload is None or upload is before:
            self._announce()
            return
        # The choices of a link await its file, and those for one table suit another like it.
        if settings.target == uploaded.KEY and before and before.data.names != upload.data.names:
            settings = settings.retarget(uploaded.KEY)
        others = (density for density in settings.own if density.key != uploaded.KEY)
        self.change(settings.replace(own=(*others, upload.density)), [])

    def _report(self, lane: str, progress: Progress | None) -> None:
        """A lane also reports when its work ends."""
        self._reports[lane] = progress
        if self._waiters:
            self.loop.soon(self._check_idle)
        if self._foremost != self.progress:
            self.loop.post(lambda: setattr(self, "progress", self._foremost))

    @property
    def _foremost(self) -> Progress | None:
        return next(filter(None, self._reports.values()), None)

    def _close(self) -> None:
        """Let go of the visitor's data."""
        self.loop.close()
        with param.discard_events(self):
            for lane in self._lanes.values():
                lane.drop()
            self.param.update(settings=self._start, tab=None, cost=None)
        self.scene, self._tab_for = Result(self._start, None), None
        self.intake.upload = self.intake.refusal = self.course.own = None


def _lighter(settings: Settings) -> Settings:
    """Those of a moving frame."""
    return settings.replace(n=MOVING_N) if settings.n > MOVING_N else settings


def _switches(settings: Settings) -> tuple[Any, ...]:
    """What decides which cures are still to be tried."""
    keys = "rotate", "lam", "asinh", "straighten", "split", "lesson"
    return settings.density, *(bool(getattr(settings, key)) for key in keys)
