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
from rou_explorer.state.worker import REST_SECONDS, Lane, Stopped, explain
from rou_explorer.tabs import FIRST, TABS
from rucore import Progress

NO_FILE = "A link does not carry the file. Give the data again: the link's other settings are kept."
# After a change, the controls wait this long for the new plots, so that both are painted together.
CONTROLS_WAIT_SECONDS = 0.15
# While a slider moves, the sample is cut to this size.
MOVING_N = 5000
# A first scene that takes no longer than this is computed before the page is built, so that the
# page is laid out only once.
INLINE_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Result:
    """A scene or a tab's result, or an exception in its place, and the settings behind it."""

    settings: Settings
    value: Any


class Store(param.Parameterized):
    """The state of one explorer. Views watch its parameters, and call its methods to change it.

    New settings give a new `scene` (the verdict and the three plots), then the open `tab`, and last
    the `cost` (advice on what lowers pa). While a slider is `moving`, each scene is a quick frame,
    and the full picture follows when the slider rests. `notices` are messages for the visitor.

    `open`, `apply` and `change` may be called from any thread, and set `settings` at once.
    Everything else changes only on the `loop`.
    """

    settings: Any = param.Parameter()
    changed = param.Event(doc="Triggered when every view should run again.")
    tab: Any = param.Parameter(doc="The open tab's `Result`, or None if there is nothing to show.")
    cost: Any = param.Parameter(doc="The `Result` that says what holds pa down, or None.")
    progress: Any = param.Parameter(doc="The `Progress` of long work, or None.")
    reveal = param.String(doc='Set to "top" or "tab" to scroll there.')

    def __init__(self, start: Settings) -> None:
        super().__init__(settings=start)
        self.loop, self.course = Loop(), Course()
        self.scene = Result(start, None)
        self.notices: list[str] = []
        self.moving = self._cost_pending = False
        self._tab_settings: Settings | None = None
        self._idle_steps: list[Callable[[], None]] = []
        self._initial, self._lock, self._started = start, RLock(), False
        self._export_lock = asyncio.Lock()
        self._progress_by_lane: dict[str, Progress | None] = {}
        self._lanes = {
            name: Lane(self.loop, partial(self._report, name))
            for name in ("intake", "scene", "tab", "action", "export")
        }
        # The visitor did not ask for the advice, so it shows no progress bar.
        self._lanes["cost"] = Lane(self.loop, lambda _: self._report("cost", None))
        self.intake = Intake(
            self._lanes["intake"], partial(self._report, "intake"), self._on_upload
        )
        self.loop.on_visit_end(self._close)

    @property
    def behind(self) -> bool:
        """Whether the scene is still the one for earlier settings."""
        return self.scene.settings is not self.settings

    @property
    def busy(self) -> bool:
        """Whether any result is still to be computed or shown."""
        working = any(lane.busy for lane in self._lanes.values())
        return self.behind or self.moving or self._cost_pending or working

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The current density's variables, or none until its first scene is ready."""
        scene = self.scene
        known = scene.value is not None and scene.settings.target == self.settings.target
        return scene.value.variables if known else ()

    def start_from(self, settings: Settings) -> None:
        """Make these the settings to which links are applied, and to which Start over returns."""
        self._initial = settings

    def start(self) -> None:
        """Compute the first scene, and from now on each change. The page calls this once."""
        if self._started:
            return
        self._started = True
        deadline = monotonic() + INLINE_SECONDS

        def stop_if_slow(_: Progress) -> None:
            if self.loop.served and monotonic() > deadline:
                raise rucore.Cancelled

        try:
            with rucore.watch(stop_if_slow):
                self._show_scene(self.settings, advice.advised(self.settings))
        except (rucore.Cancelled, Exception):
            # The worker will try again, and report any failure.
            self.loop.soon(partial(self._compute, self.settings, False))

    def open(self, query: str) -> None:
        """Replace all settings by a link's. The visitor's own densities stay in the menu."""
        with self._lock:
            settings, problems = self.course.read(
                query, self._initial.replace(own=self.settings.own)
            )
            self.change(settings, [NO_FILE, *problems] if settings.awaits_data else problems)
        if "tab" in url.keys(query) or settings.lesson:
            self._scroll()

    def apply(self, query: str, drag: bool = False, meant_for: str | None = None) -> None:
        """Change the settings that a query names, and keep the rest.

        Nothing is changed if `meant_for` names a density other than the current one.
        """
        with self._lock:
            if meant_for not in (None, self.settings.target):
                return
            settings, problems = self.course.read(query, self.settings)
            # A slider's value can arrive just after its density has gone, so a drag shows no error.
            self.change(settings, [] if drag else problems, drag)
        if settings.lesson and "lesson" in url.keys(query):
            self._scroll()

    def change(self, settings: Settings, problems: list[str], drag: bool = False) -> None:
        """Use these settings, show the `problems` found in reading them, and start the work."""
        if settings.tab not in TABS:
            problems = [*problems, f"Ignored tab: it must be one of {', '.join(TABS)}."]
        if settings.tab not in TABS or not TABS[settings.tab].applies(settings):
            settings = settings.replace(tab=FIRST)
        self.notices, self.settings = problems, settings
        if self._started:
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
        """Do an export's work, whatever changes meanwhile. None if it fails or is cancelled."""
        future: Future = Future()

        def finish(result: Any) -> None:
            if failed := isinstance(result, Exception):
                self.notify([explain(result)])
            future.set_result(None if failed else result)

        # One at a time: a lane would drop the running job for a newer one, and hang its download.
        async with self._export_lock:
            self.loop.soon(partial(self._lanes["export"].submit, work, finish))
            return await asyncio.wrap_future(future)

    def notify(self, messages: list[str]) -> None:
        """Show messages above the verdict, until the next change."""
        self.notices = messages
        self.redraw()

    def redraw(self) -> None:
        self.loop.post(self._trigger_changed)

    def upload(self, source: Source) -> None:
        """Read data: for the typed formula if that is the density, and else for a posterior."""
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
        """Run a step once every result that has been asked for is shown."""
        self._idle_steps.append(step)
        self.loop.soon(self._check_idle)

    def _check_idle(self) -> None:
        def release() -> None:
            while self._idle_steps and not self.busy:
                self._idle_steps.pop(0)()

        if self._idle_steps and not self.busy:
            self.loop.post(release)

    def _scroll(self) -> None:
        """Scroll to the open tab, or to the top if a notice or an upload is to be seen there."""
        first = self.settings.tab == FIRST or self.settings.target == uploaded.KEY
        self.reveal = "top" if first or self.notices else "tab"

    def _trigger_changed(self) -> None:
        self.changed = True

    def _restart(self, settings: Settings, drag: bool) -> None:
        """Drop the work for earlier settings, and begin on these. A drag keeps the tab's job."""
        self._lanes["action"].drop()
        self._lanes["cost"].drop()
        if not drag:
            self._lanes["tab"].drop()
            self._tab_settings = None
        self._compute(settings, drag)

    def _compute(self, settings: Settings, drag: bool) -> None:
        # The first frame of a drag drops the running job. Later ones let it finish.
        continues_drag, self.moving = drag and self.moving, drag
        work = partial(advice.advised, _for_moving_frame(settings) if drag else settings)
        self._lanes["scene"].submit(work, partial(self._show_scene, settings), continues_drag)
        if self.loop.served:
            self.loop.soon(partial(self._redraw_if_behind, settings), CONTROLS_WAIT_SECONDS)

    def _redraw_if_behind(self, settings: Settings) -> None:
        if self.behind and self.settings is settings:
            self.redraw()

    def _show_scene(self, settings: Settings, scene: Any) -> None:
        """Show a scene, or the exception that came in its place, and start the work after it."""
        if isinstance(scene, Exception):
            verdict = "stopped" if isinstance(scene, Stopped) else "error"
            scene = Scene(verdict, explain(scene), self.variables)
        # Old advice stays until the remedies change, or the banner would flicker in a drag.
        if self.cost and _remedies_in_use(self.cost.settings) != _remedies_in_use(settings):
            with param.discard_events(self):
                self.cost = None
        self.scene = Result(settings, scene)
        self._trigger_changed()
        if not self.moving or TABS[settings.tab].live:
            self._compute_tab(settings, scene)
        if self.moving:
            self.loop.soon(partial(self._compute_full_picture, self.scene), REST_SECONDS)
        else:
            # The delay lets the page be built and the scene be sent before this work starts.
            self._cost_pending = True
            self.loop.soon(partial(self._compute_cost, self.scene), REST_SECONDS)

    def _compute_full_picture(self, moving: Result) -> None:
        """End a drag, if the slider has not moved since this frame, with the whole sample."""
        settings, scene = moving.settings, moving.value
        if settings is not self.settings:
            return
        self.moving, has_whole_sample = False, _for_moving_frame(settings) is settings
        work = (lambda: scene) if has_whole_sample else partial(advice.advised, settings)
        self._lanes["scene"].submit(
            work, partial(self._show_scene, settings), rank=Rank.FULL_PICTURE
        )

    def _compute_tab(self, settings: Settings, scene: Scene) -> None:
        def show(result: Any) -> None:
            # If the scene failed too, its verdict already gives the cause.
            known = scene.verdict == "error" and isinstance(result, ValueError)
            self.tab = None if known else Result(settings, result)

        # A tab that followed the drag is not computed again at rest.
        if settings is self._tab_settings:
            return
        self._tab_settings = settings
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
        self._cost_pending = False

        def show(cost: Any) -> None:
            self.cost = Result(settings, cost) if isinstance(cost, Cost) else None

        # Advice would give away a lesson's answer, and those who upload data want their posterior.
        if scene.verdict == "ok" and not settings.lesson and settings.target != uploaded.KEY:
            self._lanes["cost"].submit(partial(largest_cost, settings), show, rank=Rank.ADVICE)
        elif self.cost:
            self.loop.post(partial(show, None))
        self._check_idle()

    def _on_upload(self, before: Upload | None) -> None:
        """Use the data that have just been read, or show why they could not be."""
        upload, settings = self.intake.upload, self.settings
        if upload is None or upload is before:
            self._trigger_changed()
            return
        # The model's choices are kept for a first file, since a link may have set them, and for a
        # file with the same columns as the last.
        if settings.target == uploaded.KEY and before and before.data.names != upload.data.names:
            settings = settings.retarget(uploaded.KEY)
        others = (density for density in settings.own if density.key != uploaded.KEY)
        self.change(settings.replace(own=(*others, upload.density)), [])

    def _report(self, lane: str, progress: Progress | None) -> None:
        """Note a lane's progress, which is None when its work has ended."""
        self._progress_by_lane[lane] = progress
        if self._idle_steps:
            self.loop.soon(self._check_idle)
        if self._first_progress != self.progress:
            self.loop.post(lambda: setattr(self, "progress", self._first_progress))

    @property
    def _first_progress(self) -> Progress | None:
        return next(filter(None, self._progress_by_lane.values()), None)

    def _close(self) -> None:
        """Stop all work and release the visitor's data, when the visit has ended."""
        self.loop.close()
        with param.discard_events(self):
            for lane in self._lanes.values():
                lane.drop()
            self.param.update(settings=self._initial, tab=None, cost=None)
        self.scene, self._tab_settings = Result(self._initial, None), None
        self.intake.upload = self.intake.refusal = self.course.own = None


def _for_moving_frame(settings: Settings) -> Settings:
    """The same settings with a sample small enough to follow a slider."""
    return settings.replace(n=MOVING_N) if settings.n > MOVING_N else settings


def _remedies_in_use(settings: Settings) -> tuple[Any, ...]:
    """The density, the remedies that are on, and whether a lesson is: what the advice rests on."""
    keys = "rotate", "lam", "asinh", "straighten", "split", "lesson"
    return settings.density, *(bool(getattr(settings, key)) for key in keys)
