"""What is painted, frame by frame, and what hover tells of it."""

import pytest

from rou_explorer.palette import Look

VALUES = 200
# Moves r ten times a frame, and notes at each frame whether every plot's canvas has its dots.
DRAG = """async (slider, [values, colour]) => {
  const views = [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure")
  const hasDots = ({canvas_view: {primary: {ctx}}}) => {
    const {data} = ctx.getImageData(0, 0, ctx.canvas.width, ctx.canvas.height)
    const near = (at) => colour.every((part, i) => Math.abs(data[at + i] - part) < 120)
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 2] > data[at] + 50 && near(at)) return ctx.canvas.isConnected
    }
    return false
  }
  const seen = {frames: 0, whole: [], zooms: []}
  views[2].model.renderers[2].data_source.properties.data.change.connect(() => seen.frames++)
  let done = false
  for (let i = 1; !done; i++) {
    if (i <= values) {
      Reflect.set(HTMLInputElement.prototype, "value", 0.5 + i / 100, slider)
      slider.dispatchEvent(new Event("input", {bubbles: true}))
      if (i === values) rouExplorer.settled().then(() => done = true)
      if (i % 10) continue
    }
    await new Promise(requestAnimationFrame)
    seen.whole.push(views.every(hasDots))
    seen.zooms.push(views[1].model.x_range.end)
  }
  return seen
}"""
DOTS = "Array.from(plot.renderers[2].data_source.data.x)"
LABELS = "plot.below[0].formatter.doFormat({}, {{loc: 0}})"


def hover(visitor, name, x, y):
    visitor.point(name, x, y)
    tips = visitor.page.locator(".bk-tooltip-content:visible")
    tips.first.wait_for()
    return " ".join(" ".join(tips.all_inner_texts()).split())


@pytest.mark.long
def test_a_fast_drag_skips_values_never_flashes_and_ends_on_the_last(follow):
    visitor = follow("target=banana")
    visitor.plot("rho", "plot.x_range.setv({start: -0.5, end: 0.5})")
    colour = list(bytes.fromhex(Look().colour("sample")[1:]))
    seen = visitor.control("slider", "r").evaluate(DRAG, [VALUES, colour])
    assert 0 < seen["frames"] < VALUES / 2
    assert all(seen["whole"])
    assert set(seen["zooms"]) == {0.5}

    dragged = visitor.text(".main"), visitor.plot("rho", DOTS)
    follow("target=normal2").go("target=banana&r=2.5")
    assert (visitor.text(".main"), visitor.plot("rho", DOTS)) == dragged


def test_a_zoom_lasts_until_the_density_changes(follow):
    visitor = follow("target=normal")
    whole = visitor.plot("region", "plot.x_range.end")
    visitor.plot("region", "plot.x_range.setv({start: 0.1, end: 0.2})")
    assert visitor.type("r", 0.1).plot("region", "plot.x_range.end") == 0.2
    assert visitor.plot("region", "plot.x_range.reset_end") > 1.5 * whole
    assert visitor.choose("Density", "student").plot("region", "plot.x_range.start") < -1


def test_the_slice_is_shaded_when_it_has_several_rings(follow):
    visitor = follow("target=banana&r=2&n=1")
    for name in ("theta", "rho"):
        x, y = visitor.pixel(name, 0.5, 0.4).values()
        pixel = f"[...view.canvas_view.primary.ctx.getImageData({x - 4}, {y - 4}, 9, 9).data]"
        colours = visitor.plot(name, pixel)
        shaded = [red - blue > 25 for red, blue in zip(colours[::4], colours[2::4], strict=True)]
        assert sum(shaded) > len(shaded) / 3


def test_hover_tells_a_contours_share_and_a_touching_points_edge(follow):
    visitor = follow("target=normal2&corr=0&n=3")
    # A standard normal's 90% contour is a circle of radius √(2 log 10).
    assert "probability inside: 90%" in hover(visitor, "theta", 1.517, 1.517)
    # At r = 1/2, b⁺ = sup x exp(−x²/8) = 2/√e, at x = 2.
    assert "edge: b₁⁺ · value = 1.213" in hover(visitor, "region", 1.213, 0)


def test_ticks_are_short_and_tell_their_values_apart_and_a_log_axis_is_one(follow):
    visitor = follow("target=portpirie&tab=posterior")
    for ticks, labels in (
        ([-0.2, 0, 0.2], "−0.2 0 0.2"),
        ([1920, 1940], "1920 1940"),
        ([2e5, 4e5], "200,000 400,000"),
        ([999_999.99, 1e6, 1_000_000.01], "999,999.99 1,000,000.00 1,000,000.01"),
        ([0.123451, 0.123452], "0.123451 0.123452"),
        ([1e30, 1.5e30], "1.0×10³⁰ 1.5×10³⁰"),
        ([0, 2e-60], "0 2×10⁻⁶⁰"),
    ):
        assert visitor.plot("theta", LABELS.format(ticks)) == labels.split()
    assert visitor.plot("answer", "plot.x_scale.type") == "LogScale"
    for ticks, labels in (([0.1, 1, 10, 100], "0.1 1 10 100"), ([1, 1e10], "10⁰ 10¹⁰")):
        assert visitor.plot("answer", LABELS.format(ticks)) == labels.split()


def test_a_plot_that_is_kept_paints_its_new_axis_labels(follow):
    visitor = follow("lesson=bends&lesson_step=2")
    visitor.page.evaluate("""() => {
      const {prototype} = CanvasRenderingContext2D, {fillText} = prototype
      prototype.fillText = function (text, ...place) {
        ;(this.painted ??= []).push(text)
        return fillText.call(this, text, ...place)
      }
    }""")
    visitor.go("target=gamma&alpha=0.1")
    for name, label, old in (("theta", "density", "y"), ("region", "v", "v₁")):
        painted = visitor.plot(name, "view.canvas_view.overlays.ctx.painted")
        assert [text for text in painted if text in (label, old)][-1] == label
