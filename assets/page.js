// What the page does in the browser alone: keys, clicks on our own HTML, focus, and what Bokeh leaves out for screen readers.
const ARROWS = {ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1]}
const SIDE_BY_SIDE = 1200  // pixels, as in layout.css
const TOOLTIP_COLORS = {"--background-color": "--card", "--color": "--ink", "--divider-color": "--edge"}
const TILES_LABEL = "Tile heatmap. The arrow keys move between tiles."

const within = (event, selector) => event.composedPath().find((element) => element.matches?.(selector))

function* elementsIn(root) {
  for (const element of root.querySelectorAll("*")) {
    yield element
    if (element.shadowRoot && !element.matches(".bk-Figure")) {
      yield* elementsIn(element.shadowRoot)
    }
  }
}

class Page {
  revealed = new Set()
  shown = null  // the name of the page that was on screen at the last update
  pressed = null  // the action and value of the button under the pointer when it went down
  editing = null  // the text box that holds changes which are not yet entered
  focused = null  // the button of our own that has the focus, to focus again once its HTML has been replaced
  watched = new WeakSet()

  constructor(wire) {
    this.wire = wire
    for (const name of ["pointerdown", "pointermove", "pointerup", "click", "keydown", "input", "change"]) {
      // A notebook may hold several apps, and other things besides.
      addEventListener(name, (event) => (wire.served || event.composedPath().includes(this.root)) && this[name](event), true)
    }
  }

  get root() {
    return this.element ??= globalThis.Bokeh?.index?.find_one?.(this.wire.results)?.parent.parent.el
  }

  // Bokeh adds its tooltips to the document's body, out of reach of the app's theme, once it has seen this event.
  pointermove() {
    requestAnimationFrame(() => {
      for (const {style} of this.root ? document.querySelectorAll("body > .bk-Tooltip") : []) {
        const theme = getComputedStyle(this.root)
        style.colorScheme = theme.colorScheme
        for (const [name, ours] of Object.entries(TOOLTIP_COLORS)) {
          style.setProperty(name, theme.getPropertyValue(ours))
        }
      }
    })
  }

  // An update may replace a button between the press and the release, and the browser then reports no click.
  pointerdown(event) {
    this.focused = null
    const button = within(event, "button[data-action]:enabled")
    this.pressed = button && event.button === 0 && [button.dataset.action, button.value]
    if (this.wire.values["close menu"] && !within(event, ".menu, .finder")) {
      this.wire.send("close menu", null)
    }
  }

  pointerup(event) {
    within(event, ".frame.tiles")?.focus({preventScroll: true})
    const button = within(event, "button[data-action]:enabled")
    if (button && this.pressed && button.dataset.action === this.pressed[0] && button.value === this.pressed[1]) {
      this.wire.send(...this.pressed)
    }
  }

  click(event) {
    const button = within(event, "button[data-action]:enabled")
    if (button && event.detail === 0) {  // It came from the keyboard, or from a screen reader.
      this.wire.send(button.dataset.action, button.value)
    }
  }

  input(event) {
    this.editing = within(event, "input[type=text]")
  }

  change() {
    this.editing = null
  }

  // An update replaces all of a text's HTML. Its twin gets the focus of a button before another key can be pressed.
  keepFocusIn(root) {
    this.watched.add(root)
    root.addEventListener("focusin", ({target}) => this.focused = {target, root})
    this.focused = root.activeElement ? {target: root.activeElement, root} : this.focused
    new MutationObserver(() => {
      const target = this.focused?.root === root && this.focused.target
      if (target && !target.isConnected && target.dataset.action && document.activeElement === document.body) {
        const twins = [...root.querySelectorAll("button")].filter((button) => button.dataset.action === target.dataset.action)
        const twin = twins.find((button) => button.value === target.value) ?? (twins.length === 1 ? twins[0] : null)
        twin?.focus({preventScroll: true})
      }
    }).observe(root, {childList: true, subtree: true})
  }

  keydown(event) {
    const [target] = event.composedPath(), command = event.ctrlKey || event.metaKey
    // JupyterLab cannot see into a shadow root, and would take Enter and other keys for itself.
    event.target.toggleAttribute("data-lm-suppress-shortcuts", target.matches("input, select, button, [role=slider], .frame"))
    if (event.key === "Enter" && target.type === "text") {
      this.editing = null
      target.dispatchEvent(new Event("change"))
    } else if (event.key === "Escape" && this.wire.values["close menu"]) {
      within(event, ".menu")?.shadowRoot.querySelector(".opens").shadowRoot.querySelector("button").focus()
      this.wire.send("close menu", null)
    } else if (command && !event.shiftKey && event.key.toLowerCase() === "z" && this.editing !== target) {
      event.preventDefault()
      this.wire.send("undo", null)
    } else if (["ArrowDown", "ArrowUp"].includes(event.key) && within(event, ".finder")) {
      const choices = [...elementsIn(within(event, ".finder").shadowRoot)].filter((element) => element.matches("input, button"))
      event.preventDefault()
      choices[choices.indexOf(target) + ARROWS[event.key][0]]?.focus()
    } else if (["ArrowDown", "ArrowUp"].includes(event.key) && within(event, ".whole.number")) {
      event.preventDefault()
      target.value = Math.max((Number(target.value.replaceAll(",", "")) || 0) - ARROWS[event.key][0], 0)
      target.dispatchEvent(new Event("change"))
    } else if (event.key in ARROWS && !command && !event.altKey && within(event, ".frame.tiles")) {
      event.preventDefault()
      this.wire.send("arrow key", ARROWS[event.key])
    }
  }

  afterUpdate() {
    if (this.wire.served && this.root) {  // The window's scroll bar, and what shows beyond the page's ends, take the theme.
      const {colorScheme, backgroundColor} = getComputedStyle(this.root)
      Object.assign(document.documentElement.style, {colorScheme, backgroundColor})
    }
    if (this.shown && this.shown !== this.wire.values.page && this.root?.getBoundingClientRect().top < 0) {
      this.root.scrollIntoView()  // Another page starts at its top.
    }
    this.shown = this.wire.values.page
    for (const element of this.root?.shadowRoot ? elementsIn(this.root.shadowRoot) : []) {
      const host = element.getRootNode().host
      if (element.matches(".bk-Div") && !this.watched.has(element.shadowRoot)) {
        this.keepFocusIn(element.shadowRoot)
      } else if (element.matches("input") && host.matches(".number")) {
        element.inputMode = host.matches(".whole") ? "numeric" : "decimal"
      } else if (element.matches(".bk-btn") && host.matches(".chips, .pages, .tabs")) {
        element.ariaPressed = String(element.classList.contains("bk-active"))
      } else if (element.matches(".bk-btn") && host.matches(".opens, .fold")) {
        if (host.matches(".fold.open") && element.ariaExpanded === "false") {
          host.getRootNode().host.scrollIntoView({block: "nearest", behavior: "smooth"})
        }
        element.ariaExpanded = String(host.matches(".open"))
      } else if (element.matches("[role=slider]")) {
        element.ariaLabel = "Parts"
      } else if (element.matches(".frame.tiles")) {
        Object.assign(element, {tabIndex: 0, role: "application", ariaLabel: TILES_LABEL})
      } else if (element.dataset?.reveal && !this.revealed.has(element.dataset.reveal) && element.offsetHeight) {
        this.revealed.add(element.dataset.reveal)  // This is what an action has just produced, so it comes into view.
        // Where the inspector lies under the plots, a line under the heatmap answers, so that the tile stays in view.
        if (!element.dataset.reveal.startsWith("tile") || this.root.clientWidth >= SIDE_BY_SIDE) {
          element.scrollIntoView({block: "nearest", behavior: "smooth"})
        }
      }
    }
  }
}

export default async ({up}) => {
  await new Promise((resume) => setTimeout(resume))  // wire.js goes first
  const wire = up[Symbol.for("symrect wire")]
  if (wire) {
    const page = wire.page ??= new Page(wire)
    page.due ??= setTimeout(() => {
      page.due = null
      page.afterUpdate()
    }, 60)
  }
}
