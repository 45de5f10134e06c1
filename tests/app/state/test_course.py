from dataclasses import replace

import pytest

from rou_explorer import lessons, url
from rou_explorer.settings import Settings
from rou_explorer.state.course import Course


def read(query, settings=None):
    return Course().read(query, settings or Settings())


@pytest.mark.parametrize(
    ("key", "word"),
    [
        ("ratio", "ratio works"),
        ("skewness", "Skewness"),
        ("correlation", "Correlation"),
        ("unbounded", "Unbounded"),
        ("tails", "Heavy tails"),
        ("modes", "modes"),
        ("posterior", "posterior"),
        ("dimension", "Dimension"),
    ],
)
def test_the_keys_of_the_lessons_in_version_1_links_stay(key, word):
    assert word in lessons.shipped()[key].title


def test_a_step_sets_every_control_and_keeps_the_display():
    earlier = Settings(r=2, n=9, theme="dark", lesson="modes", lesson_step=3, answer=True)
    settings, problems = read("lesson=skewness", earlier)
    assert url.write(settings) == url.write(
        Settings(target="normal", theme="dark", lesson="skewness")
    )
    assert problems == []


def test_a_links_own_controls_come_before_the_steps():
    short, _ = read("lesson=skewness&lesson_step=2&answer=true&r=2")
    assert (short.target, short.lam, short.r) == ("lognormal", (0.5,), 2)
    whole, _ = read(url.write(short.replace(lam=None)))
    assert (whole.lam, whole.lesson_step, whole.answer) == (None, 2, True)


@pytest.mark.parametrize(
    ("query", "cause", "lesson"),
    [
        ("lesson=nine", "one of ratio, skewness", ""),
        ("lesson=modes&lesson_step=9", "has 3", "modes"),
    ],
)
def test_a_place_that_does_not_exist_is_named(query, cause, lesson):
    settings, (problem,) = read(query)
    assert cause in problem
    assert (settings.lesson, settings.lesson_step) == (lesson, 1)


def test_an_edited_lesson_opens_at_the_same_step_and_another_at_its_first():
    course, lesson = Course(), lessons.read(lessons.template().encode())
    second, _ = course.read("lesson=own&lesson_step=2", course.take(lesson, Settings()))
    assert course.take(lesson, second).lesson_step == 2
    assert course.take(replace(lesson, title="Another"), second).lesson_step == 1
