"""A control that is used while the answer to Back is on its way."""

import pytest

# The page is kept busy between the two, so an answer that the server has sent is not yet read.
BACK_THEN_USE = """(control, [milliseconds, value]) => new Promise((resolve) => {
    addEventListener("popstate", () => setTimeout(() => {
        for (const end = performance.now() + milliseconds; performance.now() < end;);
        Reflect.set(control.constructor.prototype, "value", value, control)
        for (const type of ["input", "change"]) {
            control.dispatchEvent(new Event(type, {bubbles: true}))
        }
        resolve()
    }), {once: true})
    history.back()
})"""


@pytest.mark.parametrize("milliseconds", [0, 20, 600])
def test_a_density_chosen_just_after_back_is_the_one_in_the_menu_and_plots(follow, milliseconds):
    visitor = follow("target=coagulation").choose("Density", "beta")
    menu = visitor.control("combobox", "Density")
    arcsine = menu.get_by_role("option", name="Arcsine").get_attribute("value")
    menu.evaluate(BACK_THEN_USE, [milliseconds, arcsine])
    assert visitor.settle().settle().query["target"] == "arcsine"
    assert menu.input_value() == arcsine


@pytest.mark.parametrize("role", ["slider", "textbox"])
def test_a_value_given_just_after_back_is_the_one_in_every_control(follow, role):
    visitor = follow("target=normal&r=1").type("r", 2)
    slider, box = visitor.control("slider", "r"), visitor.box("r")
    (slider if role == "slider" else box).evaluate(BACK_THEN_USE, [600, "1.5"])
    assert visitor.settle().settle().query["r"] == "1.5"
    assert (slider.input_value(), box.input_value()) == ("1.5", "1.5")
