// The browser's end of dashboard/runtime/wire.py, which explains the protocol.
const WARN_AFTER = 4000  // milliseconds without an answer, before the page says so
const GIVE_UP_AFTER = 30000  // milliseconds without an answer, before the connection counts as lost
const HEARTBEAT = 2000
const CHUNK_BYTES = 2 ** 22
const UNSENT = "symrect-unsent"

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b)
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds))

// How to read and write each kind of control. Checkbox buttons are sent by label, since the list may change meanwhile.
const plain = (name) => ({read: (model) => model[name], write: (model, value) => model.setv({[name]: value})})
const KINDS = {
  Slider: {read: (model) => model.value_throttled, write: (model, value) => model.setv({value, value_throttled: value})},
  CheckboxButtonGroup: {
    read: (model) => model.labels.filter((_, k) => model.active.includes(k)),
    write: (model, labels) => model.active = model.labels.flatMap((label, k) => labels.includes(label) ? [k] : []),
  },
  RadioButtonGroup: plain("active"),
  CheckboxGroup: plain("active"),
  Spacer: plain("tags"),
  Figure: {read: (model) => Math.min(model.inner_width, model.inner_height)},
}
const kindOf = (model) => KINDS[model.type] ?? plain("value")

// Bokeh lays out the whole page again for each text that changes. Once for each update is enough.
const layOutOnce = (view) => {
  if (view?.compute_layout && !Object.hasOwn(view, "compute_layout")) {
    const layOut = view.compute_layout.bind(view)
    let due = null
    view.compute_layout = () => {
      due ??= Promise.resolve().then(() => {
        due = null
        layOut()
      })
    }
  }
}

class Wire {
  browser = Math.random().toString(36).slice(2)
  count = 0
  outbox = []  // the inputs that Python has not confirmed
  known = new Map()  // for each control, the last value that either side gave it
  values = {}
  lastAnswer = Date.now()
  closed = false

  constructor(args) {
    Object.assign(this, args, {document: args.up.document})
    addEventListener("input", (event) => this.upload(event.composedPath()[0]), true)
    this.document.on_event("connection_lost", () => this.closed = true)
    this.reportScreen()
    this.watch()
    if (this.served) {
      for (const link of document.querySelectorAll("link[rel=icon]")) {
        Object.assign(link, {type: "image/svg+xml", href: this.icon})
      }
      const unsent = JSON.parse(sessionStorage.getItem(UNSENT) ?? "[]")
      sessionStorage.removeItem(UNSENT)
      unsent.forEach(([name, value]) => this.choose(name, value))
    }
  }

  // A canvas follows neither the colour scheme nor the density of pixels by itself, so Python is told of both.
  reportScreen() {
    const queries = ["(prefers-color-scheme: dark)", `(resolution: ${devicePixelRatio}dppx)`].map((query) => matchMedia(query))
    this.send("screen", [queries[0].matches, devicePixelRatio])
    const once = new AbortController()
    for (const query of queries) {
      query.addEventListener("change", () => (once.abort(), this.reportScreen()), {signal: once.signal})
    }
  }

  choose(name, value) {
    const model = this.document.get_model_by_name(name)
    if (model) {
      this.known.delete(model.id)
      this.send(model.id, value)
    }
  }

  changed(model) {
    const value = kindOf(model).read(model)
    if (model.type === "Slider" && this.known.get(model.id) > model.end) {
      this.known.set(model.id, value)  // its end has moved in and pushed the handle along, which is no input
    } else if (!same(value, this.known.get(model.id))) {
      this.known.set(model.id, value)
      this.send(model.id, value)
    }
  }

  send(key, value) {
    const input = {number: ++this.count, key, value, at: Date.now()}
    this.outbox.push(input)
    if (!this.closed) {
      this.up.tags = [JSON.stringify([this.browser, this.outbox.map(({number, key, value}) => [number, key, value])])]
    }
    return new Promise((confirm) => input.confirm = confirm)
  }

  receive() {
    const {applied, values, link} = JSON.parse(this.down.tags[0])
    Object.assign(this, {values, link, lastAnswer: Date.now()})
    while (this.outbox[0]?.number <= applied[this.browser]) {
      this.outbox.shift().confirm()
    }
    this.showNotice("")
    layOutOnce(globalThis.Bokeh?.index?.find_one?.(this.results)?.root)
    const waiting = new Set(this.outbox.map(({key}) => key))
    for (const [id, value] of Object.entries(values)) {
      const model = this.document.get_model_by_id(id)
      // A control that Python agrees with is left alone: the user may be in the middle of changing it.
      if (model && !waiting.has(id) && !same(value, this.known.get(id))) {
        kindOf(model).write(model, value)
        this.known.set(id, kindOf(model).read(model))
      }
    }
  }

  showNotice(text) {
    this.notice.text = text && `<div class="offline" role="alert">${text}</div>`
    this.results.css_classes = text ? ["main", "stale"] : ["main"]
  }

  async watch() {
    for (; this.up.document; await pause(500)) {
      const waited = this.outbox.length ? Date.now() - Math.max(this.outbox[0].at, this.lastAnswer) : 0
      if (this.served && (this.closed || waited > GIVE_UP_AFTER)) {
        this.showNotice("The connection to the server is lost. This view comes back when the server does.")
        await this.reloadIfBack()
      } else if (waited > WARN_AFTER) {
        this.showNotice(`${this.served ? "The connection is lost, or the server is busy." : "The notebook is busy, or has stopped."} What you see may be out of date.`)
      } else if (this.served && !this.outbox.length && Date.now() > this.lastAnswer + HEARTBEAT) {
        this.send("heartbeat", null)
      }
    }
  }

  // The link restores the view, and the choices made since then are sent again.
  async reloadIfBack() {
    const script = document.querySelector("script[src*='bokeh.min.js']")?.src ?? ""
    const address = script.startsWith(location.origin) ? script : location.href
    const answer = await fetch(address, {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(WARN_AFTER)}).catch(() => null)
    if (answer?.status < 500 && (this.closed || this.outbox.length)) {
      const named = this.outbox.map(({key, value}) => [this.document.get_model_by_id(key)?.name, value])
      sessionStorage.setItem(UNSENT, JSON.stringify(named.filter(([name]) => name)))
      location.reload()
      await pause(GIVE_UP_AFTER)
    }
  }

  async upload(input) {
    const key = input.dataset?.upload
    if (!(key in this.values)) {
      return
    }
    const files = [...input.files]
    input.value = ""
    for (const file of files) {
      for (let offset = 0; offset === 0 || (offset < file.size && this.values[key] !== "refused"); offset += CHUNK_BYTES) {
        const data = await new Promise((done) => {
          const reader = Object.assign(new FileReader(), {onloadend: () => done(reader.result?.split(";base64,").at(-1) ?? null)})
          reader.readAsDataURL(file.slice(offset, offset + CHUNK_BYTES))
        })
        await this.send(key, {name: file.name, size: file.size, offset, data: file.size ? data : "", is_first: file === files[0]})
      }
    }
  }
}

// Bokeh can load this module more than once, so the wire is kept on its model.
export default (args, cause) => {
  const wire = args.up[Symbol.for("symrect wire")] ??= new Wire(args)
  if (cause === args.down) {
    wire.receive()
  } else if (cause.event_name) {
    wire.send(`${cause.origin.id} ${cause.event_name}`, {x: cause.x, y: cause.y, value: cause.value})
  } else {
    wire.changed(cause)
  }
}
