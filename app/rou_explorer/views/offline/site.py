"""Lessons as a small web site: an index, and a page for each step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rou_explorer import lessons, url
from rou_explorer.compute import scene
from rou_explorer.export import sweeps
from rou_explorer.lessons import Lesson, Step
from rou_explorer.palette import Look
from rou_explorer.settings import Settings
from rou_explorer.tabs import FIRST, TABS
from rou_explorer.views.offline import page
from rou_explorer.views.offline.frames import Frames
from rou_explorer.views.text import render

# Each of a step's two views may have a slider, so these have fewer frames than a page of its own.
STEPS = 15


@dataclass(frozen=True)
class Place:
    """A step, with what its page needs to know of the site. A link that leads nowhere is ""."""

    lesson: Lesson
    number: int
    step: Step
    back: str
    forward: str
    # The plot that comes first on a phone.
    first: str
    # For the question and for the answer: the tab that only the live page has, and its query there.
    live: tuple[tuple[str, str] | None, ...]


def write_lessons(
    folder: Path, chosen: Mapping[str, Lesson], done: Callable[[Lesson], None] = lambda _: None
) -> Path:
    """Write these lessons, by the names for their files, and return the path of the index."""
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str, text: str) -> Path:
        (folder / name).write_text(text, "utf-8")
        return folder / name

    write("explorer.js", page.script())
    write("explorer.css", page.sheet(Look()))
    pages = [(key, n) for key, each in chosen.items() for n in range(1, len(each.steps) + 1)]
    names = [f"{key}-{number}.html" for key, number in pages]
    built: dict = {}
    for (key, number), name, back, forward in zip(
        pages, names, ["", *names], [*names[1:], "index.html"], strict=False
    ):
        lesson, frames = chosen[key], Frames(Look(), built)
        step = lesson.steps[number - 1]
        live = tuple(_live(each) for each in (step.before, step.after))
        named = (plot for plot, title in scene.TITLES.items() if title in step.text + step.answer)
        first = next(named, "region")
        place = Place(lesson, number, step, back * (number > 1), forward, first, live)
        title = f"{lesson.title}, step {number}"
        write(name, page.html(frames, _views(frames, step), title, Look(), place))
        if number == len(lesson.steps):
            done(lesson)
    return write("index.html", str(render("offline", "index", lessons=chosen)))


def read_files(paths: list[Path]) -> Mapping[str, Lesson]:
    """The lessons in these files, or else the shipped ones, each under a name for its pages."""
    found = {}
    for number, path in enumerate(paths, 1):
        try:
            found[f"lesson{number}"] = lessons.read(path.read_bytes())
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise ValueError(f"could not read the lesson {path}: {cause}") from None
    return found or lessons.shipped()


def _live(settings: Settings) -> tuple[str, str] | None:
    return None if settings.tab == FIRST else (TABS[settings.tab].label, url.write(settings))


def _views(frames: Frames, step: Step) -> list[dict[str, Any]]:
    """The view under the question, and the one under the answer."""
    moments = step.before, step.after
    offered = [sweeps.sweeps(each, scene.compute(each)) for each in moments]
    key, views = _obvious(step, *offered), []
    for settings, sliders, advise in zip(moments, offered, (False, True), strict=True):
        if key in sliders and sliders[key].value is not None:
            ends = (each[key].value for each in offered if key in each)
            views.append(
                page.along(frames, sliders[key], sliders[key].values(STEPS, *ends), advise)
            )
        else:
            views.append({"frames": frames.add([settings], advise), "start": 0})
    return views


def _obvious(step: Step, before: Mapping, after: Mapping) -> str | None:
    """The key of the slider that the step's words name, or else that its button moves."""
    words = f"{step.text} {step.button}"
    for key, sweep in {**before, **after}.items():
        if f" {sweep.label} slider" in words or words.endswith(f"against {sweep.label}"):
            return key
    if step.before.density is not step.after.density:
        return None
    # The height of the slice follows other settings by itself, unless the lesson sets it.
    moved = [
        key
        for key in before.keys() & after.keys()
        if before[key].value != after[key].value and (key != "u" or step.after.u is not None)
    ]
    return moved[0] if len(moved) == 1 else None
