"""The step of the lesson in hand. It stays at the top of the screen, above what it is about."""

from typing import Any

from markupsafe import Markup

from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.text import prose

_CARD = (
    f"{style.CARD} border-left: 0.4em solid var(--sample); position: sticky; top: 0; z-index: 8;"
    "flex: none; gap: 0.2em; padding: 0.35em 0.6em 0.35em 0.8em; max-height: 45vh;"
    "overflow-y: auto; min-height: calc(var(--lesson) - var(--gap));"
)
# A phone leaves it this much, and the rest to the plot that it is about.
_PHONE = "max-height: 36vh; min-height: 0; font-size: calc(0.93 * var(--size));"
_PROSE = "font-size: var(--prose); line-height: 1.3;"
_TITLE = f"""{style.PHONE} {{
  :host(div) {{ flex-basis: 0; }}
  h2 {{ font-size: 0.93em; line-height: 1.1; }}
}}"""
# On a phone the answer takes the place of the text that led to it.
_TEXT = f".past {{ color: var(--muted); }} {style.PHONE} {{ .past {{ display: none; }} }}"


def lesson(ui: Controls) -> Any:
    settings, course = ui.store.settings, ui.store.course
    if not settings.lesson:
        return None
    number, taken = settings.lesson_step, course.offered.get(settings.lesson)
    close = ui.button("lesson-close", "Close", {"lesson": ""}, css="flex: none;")
    if taken is None:
        missing = (
            f"This link is to step {number} of a lesson from a file, and a link does not carry "
            "the file. Its settings are kept."
        )
        pick = loader(ui, "missing-lesson", "Load the lesson file…")
        parts = [ui.row("lesson-wait", ui.text("lesson-missing", missing, style.GROW), pick, close)]
        return ui.column("lesson", *parts, css=_CARD, phone="position: static; max-height: none;")

    def place(step: int, answer: bool = False) -> dict[str, Any]:
        return {"lesson": settings.lesson, "lesson_step": step, "answer": answer}

    step, count, answered = taken.steps[number - 1], len(taken.steps), settings.answer
    if number < count:
        forward = "Next", place(number + 1)
    elif following := course.after(settings.lesson):
        forward = "Next lesson", {"lesson": following}
    else:
        forward = "Finish", {"lesson": ""}
    restore = None
    if course.moved(settings):
        label = "Controls moved: put them back"
        restore = ui.button("lesson-restore", label, place(number, answered), pressed=True)
    title = Markup('<h2>{} <small class="lesson-place">Step {} of {}</small></h2>')
    back = "Back", place(number - 1)
    head = ui.row(
        "lesson-head",
        ui.text(
            "lesson-title", title.format(taken.title, number, count), "flex: 1 1 auto;", _TITLE
        ),
        ui.group("lesson-moved", restore),
        ui.button("lesson-back", *back, disabled=number == 1),
        ui.button("lesson-next", *forward, primary=answered),
        close,
        css="flex: none; flex-wrap: wrap;",
        phone="position: sticky; top: -0.4em; z-index: 1; background: var(--card); gap: 0.3em;",
    )
    ask = ui.row(
        "lesson-ask",
        ui.text(
            "lesson-question", _prose("<b>Predict:</b> {}", step.question), _PROSE + style.GROW
        ),
        ui.button(
            "lesson-try",
            step.button,
            place(number, True),
            primary=not answered,
            css="max-width: 45%;",
        ),
    )
    answer = ui.text(
        "lesson-answer",
        _prose('<p role="status">{}</p>', step.answer if answered else ""),
        _PROSE,
        "p:not(:empty) { padding-left: 0.5em; border-left: 3px solid var(--sample); }",
    )
    text = _prose('<p role="status" class="past">{}</p>' if answered else "<p>{}</p>", step.text)
    body = ui.row(
        "lesson-body",
        ui.text("lesson-text", text, f"{_PROSE} flex: 9 1 0;", _TEXT),
        ui.column("lesson-side", ask, answer, css="flex: 11 1 0; gap: 0.15em;"),
        css="flex: none; align-items: start; gap: 1.2em;",
        phone="display: grid; gap: 0.2em;",
    )
    return ui.column("lesson", head, body, css=_CARD, phone=_PHONE)


def names(ui: Controls, title: str) -> bool:
    """Whether the lesson's words now in view name the plot with this title."""
    settings = ui.store.settings
    if (taken := ui.store.course.offered.get(settings.lesson)) is None:
        return False
    step = taken.steps[settings.lesson_step - 1]
    return title in (f"{step.button} {step.answer}" if settings.answer else step.text)


def loader(ui: Controls, name: str, label: str) -> Any:
    def take(file: str, content: bytes) -> None:
        ui.close_menus()
        ui.store.load_lesson(file, content)

    return ui.file(name, label, take)


def _prose(frame: str, text: str) -> Markup:
    return Markup(frame).format(prose(text))
