"""One visitor's lessons, and their place in them."""

from collections.abc import Mapping
from itertools import pairwise

from rou_explorer import lessons, url
from rou_explorer.lessons import Lesson
from rou_explorer.settings import DISPLAY, PLACE, Settings

OWN = "own"


class Course:
    """The shipped lessons, and at most one from a file, which only this visitor sees."""

    def __init__(self) -> None:
        self.own: Lesson | None = None

    @property
    def offered(self) -> Mapping[str, Lesson]:
        return {**lessons.shipped(), **({OWN: self.own} if self.own else {})}

    def read(self, query: str, settings: Settings) -> tuple[Settings, list[str]]:
        """Apply a query. If it names a lesson but no density, the step's settings come first."""
        keys = url.keys(query)
        if "lesson" in keys:
            settings = settings.defaults(*PLACE)
        settings, problems = url.read(query, settings)
        lesson = self.offered.get(settings.lesson)
        if lesson is None:
            if settings.lesson == OWN:
                return settings, problems
            if settings.lesson:
                problems.append(f"Ignored lesson: it must be one of {', '.join(self.offered)}.")
            return settings.defaults(*PLACE) if keys & {*PLACE} else settings, problems
        if "lesson" in keys and not keys & {"target", "formula"}:
            settings, problems = url.read(query, self._step_settings(lesson, settings))
        if settings.lesson_step > len(lesson.steps):
            problems.append(f"Ignored lesson_step: this lesson has {len(lesson.steps)} steps.")
            settings = settings.defaults("lesson_step", "answer")
        return settings, problems

    def take(self, lesson: Lesson, settings: Settings) -> Settings:
        """Keep a lesson from a file, and give the settings to show it with."""
        earlier, self.own = self.own, lesson
        in_own_lesson = settings.lesson == OWN and settings.lesson_step <= len(lesson.steps)
        if in_own_lesson and earlier is None:
            # The visitor opened a link to this lesson before giving its file, so keep its settings.
            return settings
        if not (in_own_lesson and earlier and earlier.title == lesson.title):
            settings = settings.defaults(*PLACE).replace(lesson=OWN)
        return self._step_settings(lesson, settings)

    def moved(self, settings: Settings) -> bool:
        """Whether the controls are no longer as the current lesson's step set them."""
        wanted = self._step_settings(self.offered[settings.lesson], settings)
        return url.write(wanted.replace(tab=settings.tab)) != url.write(settings)

    def after(self, key: str) -> str | None:
        """The key of the next lesson."""
        return dict(pairwise(self.offered)).get(key)

    @staticmethod
    def _step_settings(lesson: Lesson, settings: Settings) -> Settings:
        """The settings of the lesson's current step, or of its first if it has no such step."""
        number = settings.lesson_step
        step = lesson.steps[number - 1 if number <= len(lesson.steps) else 0]
        kept = {key: getattr(settings, key) for key in ("own", *DISPLAY, *PLACE)}
        return (step.after if settings.answer else step.before).replace(**kept)
