// Shows the frames that `frames.py` packed, and follows the slider and a lesson's button.
;(() => {
  const ARRAYS = {float32: Float32Array, float64: Float64Array, uint32: Uint32Array}
  const KEYS = {ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1}
  const find = (selector, within = document) => within.querySelector(selector)
  const slider = find("#slider"), button = find(".lesson-try")
  const nextFrame = () => new Promise(requestAnimationFrame)
  const written = (value) => String(Number(value.toPrecision(4))).replace("-", "−")

  function unpacked(id) {
    const bytes = Uint8Array.from(atob(find(`#${id}`).textContent), (letter) => letter.charCodeAt(0))
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")))
  }

  const loaded = Promise.all([unpacked("frames").text(), unpacked("numbers").arrayBuffer()]).then(
    ([text, numbers]) => JSON.parse(text, (_, value) => value?.$ ? new ARRAYS[value.$[0]](numbers, value.$[1], value.$[2]) : value))

  // Each card keeps a Bokeh plot for each make-up that it has shown, and has one of them in the page.
  const cards = [...document.querySelectorAll(".figure")].map((element) => ({element, plots: new Map()}))

  async function draw({element, plots}, wanted, figures) {
    const canvas = find(".canvas", element)
    find(".title", element).innerHTML = wanted?.title ?? ""
    find(".key", element).innerHTML = wanted?.legend ?? ""
    if (!wanted) return canvas.replaceChildren()
    const {item, sources} = figures[wanted.figure]
    if (!plots.has(wanted.figure)) {
      const place = document.createElement("div")
      canvas.replaceChildren(place)
      const [view] = await Bokeh.embed.embed_item(item, place)
      plots.set(wanted.figure, {place, plot: view.model})
    }
    const {place, plot} = plots.get(wanted.figure)
    if (!place.isConnected) canvas.replaceChildren(place)
    plot.below[0].setv(wanted.axes[0])
    plot.left[0].setv(wanted.axes[1])
    sources.forEach((id, i) => plot.document.get_model_by_id(id).data = wanted.tables[i])
    plot.tags = [wanted.tag]
  }

  // Frames are shown in turn, and one that the slider has already left is skipped.
  let view, at, shown = null, queue = Promise.resolve()
  function go(place) {
    at = Math.min(Math.max(place, 0), view.frames.length - 1)
    if (view.values) {
      slider.value = view.values[at]
      find("output").textContent = written(view.values[at])
    }
    if (button) find(".lesson-moved").textContent = at === view.start ? "" : `This step has ${view.label} = ${written(view.values[view.start])}, and you have moved it.`
    queue = queue.then(async () => {
      const {frames, figures} = await loaded, frame = frames[view.frames[at]]
      if (frame === shown) return
      shown = frame
      for (const [name, html] of Object.entries(frame.words)) find(`.${name}`).innerHTML = html
      await Promise.all(cards.map((card, i) => draw(card, frame.plots[i], figures)))
    })
  }

  // A page has one view, and a lesson's step has two: under its question, and under its answer.
  async function open(number) {
    view = (await loaded).views[number]
    button?.setAttribute("aria-pressed", Boolean(number))
    for (const part of document.querySelectorAll("[data-view]")) part.hidden = part.dataset.view !== String(number)
    find(".slider").hidden = !view.values
    if (view.values) {
      find(".slider label").textContent = view.label
      Object.assign(slider, {min: view.values[0], max: view.values.at(-1), step: view.step})
    }
    go(view.start)
  }

  // The values need not be evenly spaced, so the thumb goes to the nearest, and a key to the next.
  slider.addEventListener("input", () => {
    const distances = view.values.map((value) => Math.abs(value - slider.value))
    go(distances.indexOf(Math.min(...distances)))
  })
  slider.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return
    event.preventDefault()
    go(at + KEYS[event.key])
  })
  let opening = open(0)
  button?.addEventListener("click", () => opening = open(button.getAttribute("aria-pressed") === "true" ? 0 : 1))

  // Resolves once what has been asked for is painted, as on the live page.
  window.rouExplorer = {settled: () => opening.then(() => queue).then(nextFrame).then(nextFrame)}
})()
