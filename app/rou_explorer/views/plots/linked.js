// The body of a CustomJS. It marks one proposal, or one bar and its wedge, on every plot in a row,
// with no trip to the server. `compute/linked.py` supplies the numbers, and `drawing.py` names them.
//
// A choice is {proposal: its number}, or {on: a plot's place in the row, x: a value in a bar}. What
// is pointed at comes first, then what was tapped, and then what the plots' own tags mark.

// A dot is picked from this many pixels away, and from twice as far by a finger.
const REACH = 10, RAY_STEPS = 24

const host = (node) => node.parentElement ?? node.getRootNode().host
const around = (node, name) => node?.classList.contains(name) ? node : node && around(host(node), name)
const children = (node) => [...(node.shadowRoot?.children ?? []), ...node.children]
const within = (node, name) => node.classList.contains(name) ? node : children(node).reduce((found, child) => found ?? within(child, name), null)

const own = cb_context.index.find_one(plot), row = own && around(own.el, "linked")
if (!row) return
// A drag changes the numbers in every frame, and mostly there is nothing to mark or to clear.
const idle = !row.dataset.pointed && !row.dataset.tapped && !row.dataset.marking && !Object.keys(plot.tags[0].marked).length
if (idle && !cb_obj.event_name) return
// Each plot in the row has a copy of this script, whose `args` hold that plot's tables.
const plots = [...cb_context.index.all_views()].flatMap((view) => {
  const tables = view.model.js_event_callbacks.mousemove?.[0].args
  return tables?.rim && around(view.el, "linked") === row ? [{view, card: around(view.el, "figure"), ...view.model.tags[0], ...tables}] : []
}).sort((a, b) => a.card.compareDocumentPosition(b.card) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1)
// The edge of C(r), which is missing while its plot is being built.
const region = () => plots.find(({rim}) => rim.data.probability)?.rim.data
const me = plots.findIndex(({view}) => view === own)

// What lies under the pointer: the nearest dot, or else the bar at that x.
function pick({sx, sy, x}, reach) {
  const {spots: {data}, rim} = plots[me], {x_scale, y_scale} = own.frame
  if (!own.frame.bbox.contains(sx, sy)) return null
  let nearest = null
  data.dotted?.forEach((dotted, i) => {
    const distance = Math.hypot(x_scale.compute(data.x[i]) - sx, y_scale.compute(data.y[i]) - sy)
    if (dotted && distance < reach) [nearest, reach] = [{proposal: data.number[i]}, distance]
  })
  return nearest ?? (barAt(rim.data, x) && {on: me, x})
}

// The first and the last point of the rim over the bar that holds x.
function barAt({x: xs, bar}, x) {
  const at = bar?.findIndex((number, i) => number >= 0 && (xs[i] - x) * (xs[i + 1] - x) <= 0) ?? -1
  if (at < 0) return null
  return [bar.indexOf(bar[at]), bar.lastIndexOf(bar[at]) + 1]
}

// The points of the ray through the table's row i, from the x axis up to a height.
function ray({x, y, foot, power}, i, height = y[i]) {
  if (!power[i] || !y[i]) return [[power[i] ? foot[i] : x[i], 0], [x[i], height]]
  return Array.from({length: RAY_STEPS + 1}, (_, step) => {
    const u = height * (step / RAY_STEPS) ** 2
    return [foot[i] + (x[i] - foot[i]) * (u / y[i]) ** power[i], u]
  })
}

const shape = (points, line_width, fill_alpha, line_alpha = 1, line_color = ink) => {
  points = points.filter(([x, y]) => Number.isFinite(x + y))
  return {xs: points.map(([x]) => x), ys: points.map(([, y]) => y), line_width, fill_alpha, line_alpha, line_color}
}
// A patch that goes out and back is a line.
const line = (points, width, ...style) => shape([...points, ...points.toReversed()], width, 0, ...style)

// Three figures, or more if the axis is narrow and far from zero.
function written(value, {start, end}) {
  if (!Number.isFinite(value)) return "undefined"
  const digits = 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(value) / (end - start))) - 1)
  return String(Number(value.toPrecision(Math.min(digits, 15)))).replace("-", "−")
}
const percent = (share) => `${(100 * share).toFixed(share < 0.001 ? 3 : 1)}%`
const filled = (sentence, blanks) => sentence.replace(/\{(\w+)\}/g, (_, name) => blanks(name))

function proposal({view, spots: {data}, sentences}, number) {
  const i = data.number?.indexOf(number) ?? -1
  if (i < 0) return {}
  const [x, y, accepted] = [data.x[i], data.y[i], data.accepted[i]], shapes = []
  if (data.foot) {
    const inside = ray(data, i, Math.min(data.inside[i], data.reach[i]))
    shapes.push(line(ray(data, i, data.reach[i]), 1), line(inside, 7, 0.9, light), line(inside, 2))
  }
  const sentence = filled(sentences.spots[accepted ? 0 : 1], (name) => name === "number" ? number : written(data[`value${name}`][i], view.model.x_range))
  const seen = view.frame.bbox.contains(view.frame.x_scale.compute(x), Math.round(view.frame.y_scale.compute(y)) - 1)
  const dots = [{x, y, size: 17, fill_color: light}, {x, y, size: 8, fill_color: accepted ? kept : lost}]
  return {shapes, dots, sentence: seen ? sentence : `${sentence} That is beyond this plot.`}
}

function bar({view, rim: {data}, sentences}, place, {on}, [first, last]) {
  if (!data.x?.length) return {}
  const source = plots[on].rim.data, sum = (column) => column.slice(first, last).reduce((a, b) => a + b, 0)
  const rim = Array.from(data.x.slice(first, last + 1), (x, j) => [x, data.y[first + j]])
  const shapes = [shape([...ray(data, first), ...rim, ...ray(data, last).reverse()], 1.5, 0.85)]
  if (data.probability) {
    // The rays of all the other bars show that the wedges fill the region, as the bars fill the density.
    const walls = [...source.bar.keys()].filter((i) => i && source.bar[i] !== source.bar[i - 1])
    shapes.unshift(...walls.map((i) => line(ray(data, i), 1, 0.22)))
  }
  const blanks = {
    share: percent(sum(region().probability)),
    drawn: place === on ? `. Its bar caught ${percent(source.draws[first])} of the draws` : "",
  }
  const [left, right] = [first, last].map((i) => view.frame.x_scale.compute(data.x[i])).sort((a, b) => a - b)
  const {x0, x1} = view.frame.bbox, unseen = !data.probability && Math.min(right, x1) - Math.max(left, x0) < 1
  const why = !unseen ? "" : right < x0 - 1 || left > x1 + 1 ? " It is beyond this plot." : " It is too thin to see here."
  return {shapes, sentence: filled(sentences.rim[0], (name) => blanks[name]) + why}
}

function draw() {
  const {pointed, tapped} = row.dataset, {marked} = plots[0]
  const given = "proposal" in marked ? marked : "bar" in marked ? {on: 0, x: marked.bar} : null
  const choice = JSON.parse(pointed || tapped || "null") ?? given
  row.dataset.marking = choice ? "yes" : ""
  const span = region() && choice && "on" in choice && plots[choice.on] && barAt(plots[choice.on].rim.data, choice.x)
  const marks = plots.map((each, place) => span ? bar(each, place, choice, span) : proposal(each, choice?.proposal))
  // Where the plots are stacked, only one is in sight, so each tells the whole story.
  const stacked = choice && new Set(plots.map(({card}) => card.getBoundingClientRect().top)).size > 1
  const story = span ? [marks[choice.on], marks.at(-1)] : marks
  plots.forEach((each, place) => {
    for (const name of ["shapes", "dots"]) {
      const rows = marks[place][name] ?? [], source = each[name]
      if (rows.length || source.length) source.data = Object.fromEntries(source.columns().map((column) => [column, rows.map((one) => one[column])]))
    }
    const words = within(each.card, "pointed")
    const told = (stacked ? story : [marks[place]]).map(({sentence}) => sentence ?? "").join(" ").trim()
    if (words && words.textContent !== told) words.textContent = told
  })
}

const choose = (kind, choice) => {
  const text = choice ? JSON.stringify(choice) : ""
  if (text === (row.dataset[kind] ?? "")) return false
  row.dataset[kind] = text
  return true
}
if (cb_obj.event_name === "tap") {
  choose("pointed", null)
  choose("tapped", pick(cb_obj, 2 * REACH))
  for (const {view, subject, marked} of plots) view.el.dataset.showing = JSON.stringify([subject, marked])
  draw()
} else if (cb_obj.event_name) {
  if (choose("pointed", cb_obj.event_name === "mousemove" ? pick(cb_obj, REACH) : null)) draw()
} else {
  // The numbers have changed. A tap lasts through a drag, but not into another density or step.
  const {subject, marked} = plots[me], showing = JSON.stringify([subject, marked])
  if (showing !== own.el.dataset.showing) choose("tapped", null)
  own.el.dataset.showing = showing
  // The other plots and the titles may be changing too, so the marks wait for the next frame.
  cancelAnimationFrame(Number(row.dataset.due))
  row.dataset.due = requestAnimationFrame(draw)
}
