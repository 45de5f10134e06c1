// Saves figures as one PNG or SVG, laid out as on the page, under a line that names what they show.
// snapshot.py is the other half.

const SVG = "http://www.w3.org/2000/svg", MARGIN = 10, LINE_HEIGHT = 1.4
// A PNG has this many pixels for each of the page's, so that it stays sharp on a slide.
const PNG_SCALE = 3
const nextFrame = () => new Promise(requestAnimationFrame)
// Like `querySelectorAll`, but it enters shadow roots. It is defined in browser.js.
const find = (node, selector) => window.rouExplorer.find(node, selector)

export function render({model, el}) {
  model.on("msg:custom", async ({file, figures, caption, copies}) => {
    await window.rouExplorer.settled()
    let root = el
    while (!root.matches(".explorer")) root = root.getRootNode().host
    const picture = laidOut(figures.flatMap((name) => [...find(root, `.figure-${name}`)]), caption)
    const svg = await asSvg(picture, copies), href = file.endsWith(".svg") ? svg : await asPng(svg, picture)
    Object.assign(document.createElement("a"), {href, download: file}).click()
  })
}

// The size of the picture, and its plots, its words and its legends' keys, each with its place.
function laidOut(figures, caption) {
  const boxes = figures.map((figure) => figure.getBoundingClientRect())
  const left = Math.min(...boxes.map((box) => box.left)), width = Math.max(...boxes.map((box) => box.right)) - left
  const {color, fontSize, fontFamily, backgroundColor} = getComputedStyle(figures[0]), step = LINE_HEIGHT * parseFloat(fontSize)
  const font = `600 ${fontSize} ${fontFamily}`, plots = [], keys = []
  const words = wrapped(caption, font, width - 2 * MARGIN).map((text, i) => ({text, font, color, x: MARGIN, y: MARGIN + (i + 0.5) * step}))
  // Rows of figures that are far apart on the page close up.
  let height = MARGIN + words.length * step
  for (const top of [...new Set(boxes.map((box) => box.top))].sort((a, b) => a - b)) {
    const moved = (box) => ({x: box.left - left, y: box.top - top + height, width: box.width, height: box.height})
    for (const figure of figures.filter((_, i) => boxes[i].top === top)) {
      const [plot] = find(figure, ".bk-Figure")
      plots.push({place: figures.indexOf(figure), element: plot, ...moved(plot.getBoundingClientRect())})
      for (const key of find(figure, "li i")) keys.push(swatch(key, moved(key.getBoundingClientRect())))
      // The words about what is pointed at lie over the subtitle.
      for (const part of find(figure, "h2, li, :has(> .panel-pa), p:not(:has(+ .pointed:not(:empty)))")) words.push(...lines(part, moved))
    }
    height += Math.max(...boxes.filter((box) => box.top === top).map((box) => box.height))
  }
  return {width, height, backgroundColor, plots, words, keys}
}

function wrapped(text, font, width) {
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), {font})
  // An "=" stays with the words on both sides of it.
  return text.split(/(?<! =) (?!= )/).reduce((rows, word) => {
    const longer = `${rows.at(-1)} ${word}`
    return rows.length && pen.measureText(longer).width <= width ? [...rows.slice(0, -1), longer] : [...rows, word]
  }, [])
}

// An element's text, a line at a time, as the browser has wrapped it.
function* lines(element, moved) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), range = new Range()
  for (let node; node = walker.nextNode();) {
    const {color, fontWeight, fontSize, fontFamily} = getComputedStyle(node.parentElement), rows = new Map()
    for (const {0: word, index} of node.data.matchAll(/\S+/g)) {
      range.setStart(node, index)
      range.setEnd(node, index + word.length)
      const [first] = range.getClientRects()
      if (!first) continue
      const {x, y, height} = moved(first), row = rows.get(y)
      rows.set(y, {x: row?.x ?? x, y: y + height / 2, text: row ? `${row.text} ${word}` : word})
    }
    for (const row of rows.values()) yield {...row, color, font: `${fontWeight} ${fontSize} ${fontFamily}`}
  }
}

// A legend's key as a path, which is a line if it has a `stroke`, and otherwise filled.
function swatch(key, {x, y, width: w, height: h}) {
  const {color, opacity} = getComputedStyle(key), look = {color, opacity}
  const dashes = key.matches(".dashed") ? [4, 2] : key.matches(".dotted") ? [1, 2] : []
  if (key.matches(".line")) return {...look, path: `M${x} ${y + h / 2} h${w}`, stroke: h, dashes}
  if (key.matches(".diamond")) return {...look, path: `M${x + w / 2} ${y} l${w / 3} ${h / 2} l${-w / 3} ${h / 2} l${-w / 3} ${-h / 2} Z`}
  if (key.matches(".triangle")) return {...look, path: `M${x + w / 2} ${y} l${w / 2} ${h} h${-w} Z`}
  if (key.matches(".area")) return {...look, path: `M${x} ${y} h${w} v${h} h${-w} Z`}
  return {...look, path: `M${x} ${y + h / 2} a${w / 2} ${h / 2} 0 0 0 ${w} 0 a${w / 2} ${h / 2} 0 0 0 ${-w} 0`}
}

async function asPng(svg, {width, height}) {
  const image = Object.assign(new Image(), {src: svg})
  await image.decode()
  const canvas = Object.assign(document.createElement("canvas"), {width: PNG_SCALE * width, height: PNG_SCALE * height})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  return canvas.toDataURL()
}

async function asSvg({width, height, backgroundColor, plots, words, keys}, copies) {
  const add = (parent, tag, attributes) => {
    const node = document.createElementNS(SVG, tag)
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
    return parent?.appendChild(node) ?? node
  }
  const svg = add(null, "svg", {width, height, viewBox: `0 0 ${width} ${height}`})
  add(svg, "rect", {width, height, fill: backgroundColor})
  for (const plot of plots) {
    const drawn = new DOMParser().parseFromString(await vectors(plot, copies[plot.place]), "image/svg+xml")
    add(svg, "g", {transform: `translate(${plot.x} ${plot.y})`}).append(...drawn.documentElement.children)
  }
  for (const {text, font, color, x, y} of words) add(svg, "text", {x, y, dy: "0.35em", fill: color, style: `font: ${font}`}).textContent = text
  for (const {path, color, opacity, stroke, dashes} of keys) {
    add(svg, "path", {d: path, opacity, ...stroke ? {stroke: color, "stroke-width": stroke, "stroke-dasharray": dashes.join(" ") || "none"} : {fill: color}})
  }
  return URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"}))
}

// Shows a plot's copy out of sight, with the zoom and the marks of the plot itself, and returns its SVG.
async function vectors({element, width, height}, copy) {
  const shown = [...Bokeh.index.all_views()].find((view) => view.el === element).model
  const place = document.body.appendChild(document.createElement("div"))
  place.style.cssText = `position: fixed; top: 0; visibility: hidden; width: ${width}px; height: ${height}px`
  const [view] = await Bokeh.embed.embed_item(JSON.parse(copy), place), plot = view.model
  await view.ready
  await nextFrame()
  for (const name of ["x_range", "y_range"]) plot[name].setv({start: shown[name].start, end: shown[name].end})
  plot.renderers.forEach((layer, i) => layer.name?.startsWith("marked") && (layer.data_source.data = shown.renderers[i].data_source.data))
  await nextFrame()
  await nextFrame()
  const text = view.export("svg").ctx.get_serialized_svg(true)
  plot.document.clear()
  place.remove()
  return text
}
