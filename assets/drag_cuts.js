// Drag a cut by mouse, pen or finger. Bokeh starts its own drags only some pixels from the press, where a slow hand has
// left the cut behind. So this holds the cut from the press on, and keeps that pointer's events from Bokeh.
const REACH = {touch: 12}, USUAL_REACH = 5  // pixels
const ROOM = 2.8  // Cuts that lie closer together than this many reaches leave the pointer to panning.
const OUT_OF_SIGHT = -1e9
const REPORT_EVERY = 150  // milliseconds

class Drag {
  held = null  // the cut that is being dragged

  constructor(args) {
    Object.assign(this, args)
    for (const name of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      addEventListener(name, (event) => this[this.held ? "follow" : "look"](event), true)
    }
    // A finger that holds a cut must not scroll the page.
    addEventListener("touchmove", (event) => this.held && event.cancelable && event.preventDefault(), {capture: true, passive: false})
  }

  get view() {
    return this.known?.el.isConnected ? this.known : this.known = globalThis.Bokeh?.index?.find_one?.(this.plot)
  }

  // Return the pointer's place down and across the canvas, and the scale of each of those axes.
  measure(event) {
    const {canvas_view: canvas, frame} = this.view, {x, y} = canvas.el.getBoundingClientRect()
    return [[event.clientY - y, event.clientX - x], [frame.y_scale, frame.x_scale]]
  }

  nearestCut(event) {
    const [pointer, scales] = this.measure(event), reach = REACH[event.pointerType] ?? USUAL_REACH
    const cuts = this.lines.flatMap(({data}, axis) => {
      const pixels = Array.from(data.at, (at) => scales[axis].compute(at))
      const isCrowded = (k) => [k - 1, k + 1].every((other) => Math.abs(pixels[other] - pixels[k]) < ROOM * reach)
      return pixels
        .map((pixel, k) => ({axis, number: data.number[k], at: data.at[k], offset: pixel - pointer[axis]}))
        .filter(({offset}, k) => Math.abs(offset) <= reach && !isCrowded(k))
    })
    const inside = this.view.frame.bbox.contains(pointer[1], pointer[0])
    return inside ? cuts.sort((a, b) => Math.abs(a.offset) - Math.abs(b.offset))[0] : undefined
  }

  look(event) {
    const surface = this.view?.canvas_view.events_el, isPress = event.type === "pointerdown" && event.button === 0 && event.isPrimary
    const isFree = isPress || (!event.buttons && event.pointerType !== "touch")
    const cut = surface && isFree && event.composedPath().includes(surface) ? this.nearestCut(event) : undefined
    this.show(cut)
    if (cut && isPress) {
      this.held = {...cut, pointer: event.pointerId, began: Date.now(), reported: Date.now(), sent: cut.at}
      surface.setPointerCapture(event.pointerId)
      event.stopPropagation()
    }
  }

  follow(event) {
    const {held} = this, isEnd = ["pointerup", "pointercancel"].includes(event.type)
    event.stopPropagation()
    if (event.pointerId !== held.pointer) {
      return
    }
    if (event.type !== "pointercancel") {
      const [pointer, scales] = this.measure(event)
      held.at = scales[held.axis].invert(pointer[held.axis] + held.offset)
    }
    if (Math.round(held.at) !== held.sent && (isEnd || Date.now() > held.reported + REPORT_EVERY)) {
      Object.assign(held, {sent: Math.round(held.at), reported: Date.now()})
      this.moved.tags = [held.axis, held.number, held.sent, held.began]  // The time tells one drag from another, for Undo.
    }
    this.held = isEnd ? null : held
    this.show(this.held)
  }

  show(cut) {
    this.handles.forEach((handle, axis) => handle.location = cut?.axis === axis ? cut.at : OUT_OF_SIGHT)
    if (cut) {  // Bokeh sets its own cursor once it has seen the move, and sets it back on the next one.
      requestAnimationFrame(() => this.view.canvas_view.events_el.style.cursor = ["ns-resize", "ew-resize"][cut.axis])
    }
  }
}

export default (args) => {
  args.moved[Symbol.for("symrect drag")] ??= new Drag(args)
}
