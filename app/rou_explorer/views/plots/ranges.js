// The body of a CustomJS. It moves a plot's axes to the limits in `plot.tags[0]`, which has `x`
// and `y`, whether the scales are to be `equal`, and a `subject`. Only the browser knows the size of
// the frame, on which equal scales depend.

const view = cb_context.index.find_one(plot), [{x, y, equal, subject}] = plot.tags
if (!view || !plot.inner_width || !plot.inner_height) return
const sides = [[plot.x_range, x, plot.inner_width], [plot.y_range, y, plot.inner_height]]
const perPixel = Math.max(...sides.map(([, [low, high], pixels]) => (high - low) / pixels))
// A visitor's zoom lasts until the plot shows something else.
const fresh = view.el.dataset.subject !== String(subject)
view.el.dataset.subject = subject
// Bokeh prepares a new axis label in the background, and may paint the old one meanwhile.
if (fresh) setTimeout(() => plot.left[0].change.emit())

for (const [range, [low, high], pixels] of sides) {
  const extra = equal ? (perPixel * pixels - (high - low)) / 2 : 0
  const [start, end] = [low - extra, high + extra]
  const tolerance = 1e-6 * (range.reset_end - range.reset_start)
  const zoomed = Math.abs(range.start - range.reset_start) + Math.abs(range.end - range.reset_end) > tolerance
  range.setv({reset_start: start, reset_end: end, ...(fresh || !zoomed) && {start, end}}, {sync: false})
}
