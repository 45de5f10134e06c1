"""Every step of every lesson is walked, and a lecturer brings a lesson of their own."""

import copy
import re
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from markupsafe import Markup
from scipy.optimize import brentq, minimize_scalar

import rucore
from rou_explorer import lessons, url
from rou_explorer.compute import stages
from rou_explorer.settings import PLACE, Settings
from rou_explorer.views.text import powers

SHIPPED = lessons.shipped()
# What a step on each tab is about, which must be on the screen with it.
SUBJECTS = {
    "box": ".readout, .plots",
    "posterior": ".answers",
    "compare": ".panels",
    "curves": ".curves canvas",
    "step": ".transport, .reel",
    "others": ".against-adaptive, .against-metropolis",
}


def sampler(settings, **changes):
    """A sampler straight from the engine, for a state of the page."""
    target = stages.target(settings)
    if settings.init:
        target = rucore.Target(target.logf, target.d, init=settings.init)
    return rucore.RatioOfUniforms(target, **stages.options(settings.replace(**changes)))


def verdict(settings):
    try:
        return "wrong" if sampler(settings).missed > 0.01 else "ok"
    except rucore.NoBoxError as error:
        return error.report.verdict


def best_r(settings):
    def loss(r):
        return -sampler(settings, r=r).pa

    least = threshold(settings, "r", 0.01, 3) if verdict(settings.replace(r=0.01)) != "ok" else 0
    return minimize_scalar(loss, bounds=(least + 0.01, 3), options={"xatol": 1e-3}).x


def threshold(settings, key, low, high):
    """Where the box is lost, along one setting."""
    return brentq(
        lambda x: (verdict(settings.replace(**{key: x})) == "ok") - 0.5, low, high, xtol=1e-3
    )


def level(part, settings):
    sample = copy.copy(sampler(settings)).sample(settings.n, settings.seed)
    return getattr(stages.target(settings).return_levels(sample, [settings.period]), part)[0]


def adaptive_acceptance(settings):
    rival = rucore.AdaptiveRejection(stages.target(settings))
    return rival.sample(settings.n, settings.seed).acceptance


def metropolis_efficiency(settings):
    rival = rucore.Metropolis(stages.target(settings))
    chain = rival.sample(settings.n, settings.seed, burn_in=settings.burn_in)
    return chain.ess.min() / (chain.setup_evaluations + chain.evaluations)


def shown(selector, index=0):
    """Reads a number from an element's text."""
    return lambda visitor: re.findall(r"[\d.]+", visitor.text(selector))[index]


def shaded(curve, end):
    gaps = f".figure-curve-{curve} .no-box"
    return lambda visitor: visitor.page.locator(gaps).last.get_attribute(f"data-{end}")


def best(index):
    """Reads the button that goes to the top of the curve against r."""
    button = "Best: r ="
    return lambda visitor: re.findall(
        r"[\d.]+", visitor.page.get_by_role("button", name=button).inner_text()
    )[index]


def plotted_pa_of_six_normals(visitor):
    first = "((data) => [[...data.xs[0]], [...data.ys[0]]])(plot.renderers[0].data_source.data)"
    return str(np.interp(6, *visitor.plot("curve-d", first)))


def cost(name, figure):
    return shown(f"[data-sampler={name}][data-figure={figure}]")


# Each figure that a shipped lesson can declare: how to read it from the page, and from the engine.
FIGURES = {
    "pa": (shown(".pa-computed"), lambda s: sampler(s).pa),
    "pa_now": (shown(".figure-curve-r .pa-now"), lambda s: sampler(s).pa),
    "pa_rotation": (shown(".figure-panel-rotation .panel-pa"), lambda s: sampler(s, lam=None).pa),
    "pa_both": (shown(".figure-panel-both .panel-pa"), lambda s: sampler(s, lam="auto").pa),
    "pa_six_normals": (plotted_pa_of_six_normals, lambda s: rucore.normal_pa(6)),
    "yardstick": (shown(".yardstick"), lambda s: rucore.normal_pa(stages.target(s).d)),
    "missed": (shown(".missed"), lambda s: 100 * sampler(s).missed),
    "lam": (
        lambda visitor: visitor.box("λ").input_value(),
        lambda s: rucore.find_lambda(stages.target(s)).lam[0],
    ),
    "best_r": (best(0), best_r),
    "best_pa": (best(1), lambda s: sampler(s, r=best_r(s)).pa),
    "least_r": (shaded("r", "to"), lambda s: threshold(s, "r", 0.01, 3)),
    "most_lam": (shaded("lam1", "from"), lambda s: threshold(s, "lam", 0, 1)),
    "level": (shown(".return-level"), partial(level, "median")),
    "level_low": (shown(".headline strong"), partial(level, "low")),
    "level_high": (shown(".headline strong", 1), partial(level, "high")),
    "adaptive_acceptance": (cost("adaptive", "acceptance"), adaptive_acceptance),
    "rou_acceptance": (
        shown(".against-metropolis [data-figure=acceptance] >> nth=0"),
        lambda s: sampler(s).pa,
    ),
    "metropolis_efficiency": (cost("metropolis", "efficiency"), metropolis_efficiency),
}


def half_unit(written):
    return 0.5 * 10.0 ** Decimal(written).as_tuple().exponent


def check(visitor, step, moment):
    """The page has the step's settings, and the page and the engine both give its figures."""
    settings = getattr(step, moment)
    linked, problems = url.read(url.query(visitor.query), Settings())
    assert (url.write(linked.defaults(*PLACE)), problems) == (url.write(settings), [])
    assert not visitor.page.locator(".notice, .lesson-restore").count()
    figures = {
        name.removeprefix(f"{moment}."): value
        for name, value in step.figures.items()
        if name.startswith(moment)
    }
    assert visitor.verdict == verdict(settings) == figures.pop("verdict", "ok")
    for name, quoted in figures.items():
        from_page, from_engine = FIGURES[name]
        seen, slack = from_page(visitor), half_unit(quoted)
        assert from_engine(settings) == pytest.approx(float(quoted), abs=slack), (name, step.text)
        assert float(seen) == pytest.approx(float(quoted), abs=slack + half_unit(seen)), name

    assert visitor.shows(".lesson"), step.text
    assert visitor.shows(SUBJECTS[settings.tab], below=".lesson"), step.text


def answer(visitor, step):
    visitor.page.locator(".lesson").get_by_role("button", name=step.button, exact=True).click()
    return visitor.settle()


def words(text):
    """A text as the page sets it, with its powers raised."""
    return Markup(powers(text)).striptags().split()


@pytest.mark.long
def test_every_step_of_every_lesson_shows_the_figures_that_it_quotes(follow):
    visitor = follow("").click("Lessons").click("Why the ratio works")
    assert len(SHIPPED) >= 8
    for lesson in SHIPPED.values():
        assert visitor.text(".lesson h2").startswith(lesson.title)
        for step in lesson.steps:
            assert visitor.text(".lesson-text").split() == words(step.text)
            assert not visitor.text(".lesson-answer")
            check(visitor, step, "before")
            assert answer(visitor, step).text(".lesson-answer").split() == words(step.answer)
            check(visitor, step, "after")
            visitor.click(re.compile("^(Next|Finish)"))
    assert "lesson" not in visitor.query
    assert not visitor.page.locator(".lesson").count()


def test_the_controls_move_freely_within_a_step_and_can_be_put_back(follow):
    visitor = follow("lesson=skewness&lesson_step=3&answer=true&present=true")
    assert visitor.shows(".readout, .plots", below=".lesson")
    told, pa = visitor.text(".lesson-answer"), visitor.text(".pa-computed")
    assert pa in told
    assert visitor.type("r", 2).text(".pa-computed") != pa
    assert visitor.text(".lesson-answer") == told
    assert visitor.click("put them back").text(".pa-computed") == pa
    assert visitor.click("Close").text(".pa-computed") == pa
    assert visitor.click("Start over").query["present"] == "true"


@pytest.mark.long
def test_a_lecturers_lesson_stays_text_stays_theirs_and_survives_a_bad_file(visit, follow):
    visitor = visit().click("Lessons")
    with visitor.page.expect_download() as download:
        visitor.click("Download a template")
    title = "<img src=x> {{ 7 * 7 }}"
    text = download.value.path().read_text("utf-8").replace("My lesson", title)
    good = text.replace("\n", "\r\n").encode("utf-16")
    assert visitor.upload(good, "<i>.toml", ".own-lesson").text(".lesson h2").startswith(title)
    for step in lessons.read(good).steps:
        if step.before.target == "formula":
            visitor.click("Next")
        check(visitor, step, "before")
        check(answer(visitor, step), step, "after")

    link, panel = visitor.type("r", 2).query, visitor.text(".lesson")
    for bad, cause in ((b"format = 1\ntitle = Mine", "line 2"), (b"#" * 300_000, "100 kB")):
        refused = visitor.upload(bad, "<i>.toml").text(".notice")
        assert re.search(f"<i>.toml: .*{cause}", refused)
        assert (visitor.click("Dismiss").query, visitor.text(".lesson")) == (link, panel)
    assert "does not carry your lesson" in visitor.click("Share").text(".share-menu")

    other = follow(url.query(link))
    assert "does not carry the file" in other.text(".lesson")
    assert title not in other.click("Lessons").text(".lessons-menu")
    other.upload(good, "<i>.toml", ".missing-lesson")
    assert (other.query, other.text(".lesson")) == (link, panel)
