"""Lessons as a small web site: an index, and a page for each step."""

import re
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
# Every file of a site has these words. One that lacks them is someone else's, and is not replaced.
MARK = "Made with RoU Explorer"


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
    # For the question and for the answer: what only the live page has, if anything.
    live: tuple[str, ...]
    # The query that opens the step on the live page. A lecturer's own lesson has none.
    query: str


def write_lessons(
    folder: Path, chosen: Mapping[str, Lesson], report: Callable[[str], None] = lambda _: None
) -> Path:
    """Write these lessons, by the names for their files, and return the path of the index.

    `report` gets the title of each lesson as it is done, and any warning.
    """
    pages = [(key, n) for key, each in chosen.items() for n in range(1, len(each.steps) + 1)]
    names = [f"{key}-{number}.html" for key, number in pages]
    files = {
        "explorer.js": f"// {MARK}.\n{page.script()}",
        "explorer.css": f"/* {MARK}. */\n{page.sheet(Look())}",
        "index.html": str(render("offline", "index", lessons=chosen)),
    }
    for path in (folder / name for name in (*files, *names)):
        if path.exists() and MARK.encode() not in path.read_bytes():
            raise ValueError(
                f"{path} was not written by this program, and would be lost; choose another folder"
            )
    built: dict = {}
    for (key, number), name, back, forward in zip(
        pages, names, ["", *names], [*names[1:], "index.html"], strict=False
    ):
        lesson, frames = chosen[key], Frames(Look(), built)
        step = lesson.steps[number - 1]
        live = tuple(map(_live, (step.before, step.after)))
        shipped = lessons.shipped().get(key) is lesson
        query = url.query({"lesson": key, "lesson_step": number}) if shipped else ""
        named = (plot for plot, title in scene.TITLES.items() if title in step.text + step.answer)
        first = next(named, "region")
        place = Place(lesson, number, step, back * (number > 1), forward, first, live, query)
        title = f"{lesson.title}, step {number}"
        scenes = [scene.compute(each) for each in (step.before, step.after)]
        for error in {each.message for each in scenes if each.verdict == "error"}:
            report(f"Warning: {title} has no plots: {error}")
        files[name] = page.html(frames, _views(frames, step, scenes), title, Look(), place)
        if number == len(lesson.steps):
            report(lesson.title)
    # Nothing is written until all is ready, so a run that is stopped leaves an earlier site whole.
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return folder / "index.html"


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


def _live(settings: Settings) -> str:
    if settings.awaits_data:
        return "data of your own"
    return "" if settings.tab == FIRST else f"the “{TABS[settings.tab].label}” tab"


def _views(frames: Frames, step: Step, scenes: list[scene.Scene]) -> list[dict[str, Any]]:
    """The view under the question, and the one under the answer, given the scene of each."""
    moments = step.before, step.after
    offered = list(map(sweeps.sweeps, moments, scenes))
    key, views = _obvious(step, *offered), []
    for settings, sliders, advise in zip(moments, offered, (False, True), strict=True):
        if key in sliders and sliders[key].value is not None:
            slider, ends = sliders[key], (each[key].value for each in offered if key in each)
            values = slider.values(STEPS, *ends, *_quoted(step, slider))
            values = sorted([*values, *slider.near_thresholds(values)])
            views.append(page.along(frames, slider, values, advise))
        else:
            views.append({"frames": frames.add([settings], advise), "start": 0})
    return views


def _quoted(step: Step, slider: sweeps.Sweep) -> list[float]:
    """The values within the slider's range that the step's words give it, as in "r = 1.26"."""
    pattern = rf"\b{re.escape(slider.label.split()[-1])} = ([-−]?\d+(?:\.\d+)?)"
    found = re.findall(pattern, f"{step.text} {step.question} {step.answer}")
    values = (float(written.replace("−", "-")) for written in found)
    return [value for value in values if slider.span[0] <= value <= slider.span[1]]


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
