"""One visitor's lessons, and their place in them."""

from collections.abc import Mapping
from itertools import pairwise

from rou_explorer import lessons, url
from rou_explorer.lessons import Lesson
from rou_explorer.settings import DISPLAY, PLACE, Settings

OWN = "own"


class Course:
    """The shipped lessons, and at most one from a file, which nobody else sees."""

    def __init__(self) -> None:
        self.own: Lesson | None = None

    @property
    def offered(self) -> Mapping[str, Lesson]:
        return {**lessons.shipped(), **({OWN: self.own} if self.own else {})}

    def read(self, query: str, settings: Settings) -> tuple[Settings, list[str]]:
        """Apply a query. One that names a lesson and no density starts from the step's controls."""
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
            settings, problems = url.read(query, self._staged(lesson, settings))
        if settings.lesson_step > len(lesson.steps):
            problems.append(f"Ignored lesson_step: this lesson has {len(lesson.steps)} steps.")
            settings = settings.defaults("lesson_step", "answer")
        return settings, problems

    def take(self, lesson: Lesson, settings: Settings) -> Settings:
        """Keep a lesson from a file, and give the settings to show it with."""
        earlier, self.own = self.own, lesson
        placed = settings.lesson == OWN and settings.lesson_step <= len(lesson.steps)
        if placed and earlier is None:
            # A link has been waiting for this file.
            return settings
        if not (placed and earlier and earlier.title == lesson.title):
            settings = settings.defaults(*PLACE).replace(lesson=OWN)
        return self._staged(lesson, settings)

    def moved(self, settings: Settings) -> bool:
        """Whether the controls are no longer as the lesson in hand set them."""
        staged = self._staged(self.offered[settings.lesson], settings)
        return url.write(staged.replace(tab=settings.tab)) != url.write(settings)

    def after(self, key: str) -> str | None:
        """The key of the next lesson."""
        return dict(pairwise(self.offered)).get(key)

    @staticmethod
    def _staged(lesson: Lesson, settings: Settings) -> Settings:
        """The controls as the lesson sets them at this place, or at its start if there is none."""
        number = settings.lesson_step
        step = lesson.steps[number - 1 if number <= len(lesson.steps) else 0]
        kept = {key: getattr(settings, key) for key in ("own", *DISPLAY, *PLACE)}
        return (step.after if settings.answer else step.before).replace(**kept)
