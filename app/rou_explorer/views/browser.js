// The few things that only the browser can do. browser.py is the other half.

// A page that has the window to itself gets a message from its server every few seconds. After
// PATIENCE_MS without one, the connection counts as lost.
const PATIENCE_MS = 8000, WATCH_MS = 500, REVEAL_MS = 350
const STYLE = `z-index: 40; inset: 0 0 auto; padding: 0.7em 1em; text-align: center;
  font-size: var(--size); font-weight: 600; color: var(--card); background: var(--wrong)`

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const frame = () => new Promise(requestAnimationFrame)

// Every Panel component has a shadow root, which selectors do not enter.
function* find(node, selector) {
  for (const child of [...(node.shadowRoot?.children ?? []), ...node.children]) {
    if (child.matches(selector)) yield child
    yield* find(child, selector)
  }
}

export function render({model, el}) {
  const stop = new AbortController()
  const on = (type, listener, capture = false) => addEventListener(type, listener, {signal: stop.signal, capture})
  const root = () => el.getRootNode().host.getRootNode().host
  const mine = (event) => event.composedPath().includes(root())
  model.on("remove", () => stop.abort())
  // A workshop's page names the address to hand out, since the lecturer's own may be localhost.
  const handout = model.address !== null && document.querySelector("link[rel=canonical]")?.href
  model.workshop = Boolean(handout)
  model.page = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) && handout || location.origin + location.pathname
  document.querySelector(".on-its-way")?.remove()

  const idle = model.served ? connection(model, el, root, stop.signal) : async () => {}
  // Resolves once all work is done and painted. Tests and benchmarks wait on it too.
  const settled = async () => {
    await frame()
    await idle()
    while ([...find(root(), ".figure")].some((figure) => find(figure, "canvas").next().done)) await frame()
    await frame()
    await frame()
  }
  window.rouExplorer = {find, settled: () => settled().then(() => revealing)}

  if (model.served) resolveCrossedEdits(model, stop.signal)
  if (model.address !== null) followHistory(model, on)
  const scrollToward = (place) => {
    const [tabs] = find(root(), ".tab"), [lesson] = find(root(), ".lesson")
    const cover = lesson && getComputedStyle(lesson).position === "sticky" ? lesson.offsetHeight : 0
    const top = tabs && place === "tab" ? tabs.getBoundingClientRect().top - cover : root().getBoundingClientRect().top
    if (model.address !== null && (place === "tab" || top < 0)) scrollBy(0, top)
  }
  const reveal = async (place) => {
    // Scroll without waiting for a slow tab. When it is done, the layout may have moved, so scroll
    // again, unless the visitor has scrolled away.
    const done = settled()
    await Promise.race([done, pause(REVEAL_MS)])
    scrollToward(place)
    const left = scrollY
    await done
    if (Math.abs(scrollY - left) < innerHeight / 2) scrollToward(place)
    // If the button that had the focus has gone, give the focus to the lesson's last button.
    const [lesson] = find(root(), ".lesson")
    if (lesson && document.activeElement === document.body) [...find(lesson, "button")].at(-1)?.focus({preventScroll: true})
  }
  let revealing = model.reveal && reveal(model.reveal)
  model.on("msg:custom", async (message) => {
    if (message.reveal) revealing = reveal(message.reveal)
  })

  on("click", (event) => {
    const share = mine(event) && event.composedPath().some((node) => node.matches?.(".share-menu-button"))
    if (share && model.address !== null) copy(`${model.page}?${model.address}`).then((done) => model.copied = done)
  }, true)
  on("pointerdown", (event) => {
    const [open] = find(root(), ".menu.open")
    if (open && !event.composedPath().includes(open)) model.send_msg({close: true})
  })
  on("keydown", (event) => {
    const [target] = event.composedPath()
    if (event.key === "Escape") {
      const [open] = find(root(), ".menu.open")
      if (open) model.send_msg({close: true})
      if (open) find(open, "button").next().value.focus()
    } else if (event.key === "Enter" && !event.shiftKey && mine(event) && target.getRootNode().host?.matches(".one-line")) {
      event.preventDefault()
      target.dispatchEvent(new Event("change"))
    }
  })
  // Bokeh replaces a button whose label or colour changes, which would drop the focus.
  const refocus = new MutationObserver(([{target}]) => document.activeElement === document.body && target.querySelector("button")?.focus({preventScroll: true}))
  on("pointerdown", () => refocus.disconnect(), true)
  on("keydown", (event) => {
    const [target] = event.composedPath()
    refocus.disconnect()
    if (event.key !== "Tab" && mine(event) && target.matches("button")) refocus.observe(target.getRootNode(), {childList: true})
  })
  on("input", (event) => {
    const [input] = event.composedPath(), [file] = input.files ?? []
    if (file?.size > model.largest && mine(event)) {
      model.send_msg({refuse: file.name, size: file.size})
      input.value = ""
    }
  })
  on("dragover", (event) => mine(event) && event.dataTransfer.types.includes("Files") && event.preventDefault())
  on("drop", (event) => mine(event) && !event.defaultPrevented && drop(event, root()))
}

// The visitor's new value for a control and the server's can cross on the way. Each side then ends
// with the other's. So when the server overwrites a visitor's value, it is told which value that was,
// and sends it back if that is the one it has.
function resolveCrossedEdits(model, signal) {
  const edited = new Map(), {document} = model
  const check = ({model: control, attr, value, sync}) => {
    if (attr !== "value" && attr !== "active") return
    // `sync` is false for a change that came from the server.
    if (sync) return void edited.set(control.id, value)
    const request = {resend: attr, id: control.id, value: edited.get(control.id)}
    if (edited.delete(control.id)) queueMicrotask(() => model.send_msg(request))
  }
  document.on_change(check)
  signal.addEventListener("abort", () => document.remove_on_change(check))
}

// A drag is one step of the history, however often it rests on the way.
function followHistory(model, on) {
  let pressed = false
  const write = () => {
    if (!pressed && location.search !== `?${model.address}`) history.pushState(null, "", `?${model.address}`)
  }
  history.replaceState(null, "", `?${model.address}`)
  model.on("address", write)
  on("pointerdown", () => pressed = true, true)
  for (const type of ["pointerup", "pointercancel"]) on(type, () => {
    pressed = false
    window.rouExplorer.settled().then(write)
  }, true)
  on("popstate", () => model.send_msg({open: location.search}))
}

// Watches the connection, and returns a function that resolves when the server has no more to do.
function connection(model, el, root, signal) {
  const notice = Object.assign(document.createElement("div"), {className: "connection-lost", role: "alert"})
  const embedded = model.address === null
  notice.style.cssText = `${STYLE}; position: ${embedded ? "absolute" : "fixed"}`
  const remedy = embedded ? "Reload the page when it is back." : "The page will recover, with its settings, when it is back."
  notice.textContent = `The connection to the server is lost, so these results are stale. ${remedy}`
  const waiting = new Map()
  let count = 0, heard = performance.now(), closed = false

  // In someone else's app, a silence may be only a long callback of theirs.
  const silent = (ms) => closed || !embedded && performance.now() - heard > ms
  const mark = () => {
    const lost = silent(PATIENCE_MS)
    if (signal.aborted || lost === notice.isConnected) return
    lost ? el.append(notice) : notice.remove()
    root().style.setProperty("--lost", lost ? "0.35" : "")
    root().style.setProperty("--lost-note", lost ? '" (stale)"' : "")
  }
  model.on("msg:custom", ({idle}) => {
    waiting.get(idle)?.()
    waiting.delete(idle)
    mark(heard = performance.now())
  })
  model.document.on_event("connection_lost", () => mark(closed = true))
  if (embedded) model.document.on_event("client_reconnected", () => mark(closed = false))

  // A reload loses the visitor's files, so a server that is only slow is given time.
  const givenUp = () => silent(2 * PATIENCE_MS)
  const answers = () => fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS)})
    .then((response) => response.ok, () => false)
  const watch = async () => {
    for (; !signal.aborted; await pause(WATCH_MS)) {
      mark()
      if (!givenUp() || !await answers()) continue
      // If the server was only stalled, its websocket will resume too, so wait before reloading.
      if (!closed) await pause(PATIENCE_MS / 2)
      if (givenUp()) return location.reload()
    }
  }
  if (!embedded) watch()
  return () => new Promise((resolve) => {
    waiting.set(++count, resolve)
    if (!closed) model.send_msg({wait: count})
  })
}

// The Clipboard API is withheld from a page served over plain HTTP, as at a workshop.
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text).then(() => true, () => false)
  const write = (event) => {
    event.clipboardData.setData("text/plain", text)
    event.preventDefault()
  }
  document.addEventListener("copy", write, {once: true})
  const done = document.execCommand("copy")
  document.removeEventListener("copy", write)
  return done
}

// Gives a file that was dropped anywhere on the explorer to the hidden upload button.
function drop(event, root) {
  const {files} = event.dataTransfer
  if (!files.length) return
  event.preventDefault()
  const [button] = find(root, ".dropped")
  const [input] = find(button, "input")
  input.files = files
  for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, {bubbles: true, composed: true}))
}
