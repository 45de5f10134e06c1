"""Links, the presenter and theme switches, and the keyboard."""

import re
from urllib.parse import urlsplit

import pytest

FOCUSED = """() => {
    let element = document.activeElement
    while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
    return element
}"""
# Material UI draws the ring on a control's parent.
RINGED = """(element) => [element, element.parentElement].some((each) => {
    const {outlineStyle, outlineWidth} = getComputedStyle(each)
    return outlineStyle !== "none" && parseFloat(outlineWidth) >= 2
})"""
LIVE = "(all) => all.filter((c) => c.checkVisibility() && !c.disabled && c.tabIndex >= 0)"


@pytest.mark.long
def test_a_shared_link_shows_the_same_numbers_in_a_second_browser(follow, visit):
    visitor = follow("lesson=tails&lesson_step=2&answer=true").choose("Density", "formula")
    visitor.type("Formula for f", "x^a * exp(-x + 1) * (x > 0)").type("a", 2.5).type("Seed", 7)
    visitor.switch("Presenter").switch("Dark").tab("Compare").click("Share")
    visitor.page.get_by_text("Link copied").wait_for()
    link = visitor.page.evaluate("navigator.clipboard.readText()")

    other = visit(urlsplit(link).query)
    for part in (".lesson", ".readout", ".controls", ".open-tab"):
        assert other.text(part) == visitor.text(part)
    colour = "(page) => [getComputedStyle(page).backgroundColor, getComputedStyle(page).fontSize]"
    assert (
        len({(*who.page.locator(".explorer").evaluate(colour),) for who in (visitor, other)}) == 1
    )
    assert other.shows(".tab, .panels", below=".lesson")

    # A page that is served over plain HTTP has no Clipboard API.
    other.page.evaluate("delete Navigator.prototype.clipboard")
    other.type("Seed", 8).click("Share").page.get_by_text("Link copied").wait_for()
    assert "seed=8" in visitor.page.evaluate("navigator.clipboard.readText()")


@pytest.mark.long
def test_presenter_enlarges_text_and_lines_and_still_fits_the_screen(follow):
    visitor = follow("")

    def sizes():
        line = visitor.plot("rho", "plot.renderers[3].data_source.data.line_width[0]")
        ticks = visitor.plot("rho", "parseFloat(plot.below[0].major_label_text_font_size)")
        text = "(element) => parseFloat(getComputedStyle(element).fontSize)"
        return visitor.page.locator(".verdict").evaluate(text), line, ticks

    before, pa = sizes(), visitor.text(".rates")
    assert visitor.switch("Presenter").text(".rates") == pa
    assert sizes() == pytest.approx([1.25 * size for size in before])
    for width, height in ((1366, 768), (1920, 1080)):
        visitor.page.set_viewport_size({"width": width, "height": height})
        assert visitor.settle().shows(".header, .readout, .plots, .tab")
        assert visitor.plot("rho", "view.frame.bbox.aspect") == pytest.approx(1, abs=0.2)


@pytest.mark.long
def test_every_control_works_from_the_keyboard_with_a_name_and_a_visible_focus(follow):
    visitor = follow("target=gamma&lam=0.3")
    page = visitor.page

    def keys(*presses):
        for key in presses:
            page.keyboard.press(key)
            visitor.settle()
        return page.evaluate(f"({FOCUSED})().innerText")

    visitor.control("checkbox", "Presenter").focus()
    keys("Space", "Tab", "Space")
    assert (visitor.query["present"], visitor.query["theme"]) == ("true", "dark")
    assert keys("Tab", "Enter", "Tab", "Escape").startswith("Lessons")
    assert not page.locator(".menu.open").count()
    button = keys("Enter", "Tab", "Tab", "Enter")
    assert keys("Enter") == button
    assert visitor.text(".lesson-answer")
    assert keys("Shift+Tab", "Shift+Tab", "Enter", "Enter") == "Next"
    assert visitor.query["lesson_step"] == "3"

    follow("target=gamma&lam=0.3&search=local")
    for tab in ("box", "compare", "curves", "step", "others"):
        page.get_by_role("tab", selected=True).focus()
        keys(*("ArrowRight", "Enter") * (tab != "box"))
        assert visitor.query.get("tab", "box") == tab
        # The rest of the page is the same beside every tab, so it is gone through once.
        scope = page.locator(".explorer" if tab == "box" else ".open-tab")
        assert not re.search(
            r"- (slider|checkbox|textbox|combobox|button)(:|$| \[)",
            scope.aria_snapshot(),
            re.MULTILINE,
        )
        controls = scope.locator("button, input, select")
        controls.evaluate_all(f"(all) => {{ window.unreached = new Set(({LIVE})(all)) }}")
        assert page.evaluate("unreached.size") > 1
        if tab == "box":
            visitor.control("checkbox", "Dark").focus()
            page.keyboard.press("Shift+Tab")
        step = f"""() => {{
            const control = ({FOCUSED})()
            if (unreached.has(control) && ({RINGED})(control)) unreached.delete(control)
            return unreached.size && control !== document.body
        }}"""
        while page.evaluate(step):
            page.keyboard.press("Tab")
        assert page.evaluate("[...unreached].map((control) => control.outerHTML)") == []
