import re
import tomllib
from importlib.resources import files

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rou_explorer import lessons, url
from rou_explorer.lessons import reader

TEMPLATE = lessons.template()
FILES = sorted((files(lessons) / "shipped").iterdir(), key=str)
# Numbers of the mathematics, and of a lesson's own densities, that no computation gives.
GIVEN = {0, 1, 2}
GIVEN_IN = {"6-modes.toml": {0.75}, "9-posterior.toml": {95}}


def written(lesson):
    return [
        (step.text, step.answer, url.write(step.before), url.write(step.after))
        for step in lesson.steps
    ]


def test_a_step_has_its_figures_filled_in_and_its_button_builds_on_its_start():
    first, second = lessons.read(TEMPLATE.replace("0.795", "0.800").encode()).steps
    assert first.answer.startswith("It rises to 0.800,")
    assert (first.before.lam, first.after.lam, first.after.knobs) == (None, (0,), {"sigma": 1.5})
    assert (second.after.target, second.after.tab) == ("formula", "curves")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_lesson_reads_the_same_however_it_was_saved(encoding, newline):
    saved = lessons.read(TEMPLATE.replace("\n", newline).encode(encoding))
    assert written(saved) == written(lessons.read(TEMPLATE.encode()))
    assert saved.steps[0].button == "Set λ = 0"


@pytest.mark.parametrize("encoding", ["cp1253", "gbk"])
def test_a_code_page_is_refused_and_never_guessed(encoding):
    with pytest.raises(ValueError, match="line 15 is not plain text in UTF-8"):
        lessons.read(TEMPLATE.encode(encoding))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "", "format is missing"),
        ("format = 1", "format = 2", "format is not a number that this release knows"),
        ('"My lesson"', "“My lesson”", "line 5.*straight quotes"),
        ('"My lesson"', "5", "title must be text"),
        ("My lesson", "x" * 61, "title has 61 characters, and the limit is 60"),
        ("[[step]]", "[[steps]]", "key “steps”"),
        ('question = "Is', 'qestion = "Is', "step 2, the key “qestion”"),
        ('button = "Set', '# "', "step 1, the key button is missing"),
        ("sigma = 1.5", "sigma = -1", "step 1, under before, sigma=-1: sigma must be above 0"),
        ("lam = 0", "lambda = 0", "step 1, under after, lambda=0: neither"),
        ("lam = 0", "lam = [[0]]", "lam must be a number"),
        ("lam = 0", 'lesson = "tails"', "lesson is not for a lesson to set"),
        ("{ lam = 0 }", "3", "after must be a table"),
        ('"curves"', '"posterior"', "step 2, under after, tab must be one of box, compare"),
        ("{after.pa}", "{after.pb}", "answer quotes after.pb"),
        ("pa = 0.795", "pa = [1]", "under figures, after.pa must be a number"),
        ("format = 1", "format = " + "[" * 5000, "nested too deeply"),
        ("format = 1", "#" * 100_000, "larger than 100 kB"),
        ("# A step can", "[[step]]\n" * 29 + "#", "31 steps, and the limit is 30"),
        ("# A lesson", "\1" * 999, "not plain text"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_by_its_line_or_key(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        lessons.read(TEMPLATE.replace(old, new).encode())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, len(TEMPLATE)), st.integers(0, 40), st.text('[]{}=."\n1a', max_size=4))
def test_a_damaged_file_gives_a_lesson_or_a_message(start, cut, patch):
    try:
        assert lessons.read((TEMPLATE[:start] + patch + TEMPLATE[start + cut :]).encode()).steps
    except ValueError as error:
        assert re.search(r"line|key|step|title|end of document", str(error))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_a_shipped_text_quotes_no_number_but_its_settings_and_declared_figures(file):
    tables = tomllib.loads(file.read_text("utf-8"))["step"]
    for table, step in zip(tables, lessons.read(file.read_bytes()).steps, strict=True):
        text = " ".join(table[key] for key in ("text", "question", "button", "answer"))
        quoted = set(reader.FIGURE.findall(text))
        assert quoted == {name for name in step.figures if not name.endswith(".verdict")}

        allowed = GIVEN | GIVEN_IN.get(file.name, set())
        for moment in reader.MOMENTS:
            state = getattr(step, moment)
            allowed |= {state.r, state.period, *state.knobs.values(), *table[moment].values()}
        numbers = re.findall(r"\d+(?:[.,]\d+)*", reader.FIGURE.sub("", text))
        assert {float(number.replace(",", "")) for number in numbers} <= allowed, text
