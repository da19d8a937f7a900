// One draggable line for each axis. It jumps to the cut under the pointer, and reports where it is dragged.
const REACH = 5  // pixels
const ROOM = 14  // cuts that lie closer together than this leave the pointer to panning
const OUT_OF_SIGHT = -1e9
const REPORT_EVERY = 150  // milliseconds

const connected = new WeakSet()
let held = null  // the axis and number of the cut under the pointer
let dragging = false
let reported = 0
let began = 0  // This tells one drag from another, for Undo.

export default ({plot, handles, lines, moved}, event) => {
  for (const handle of handles.filter((handle) => !connected.has(handle))) {
    connected.add(handle)
    handle.pan.connect(([phase]) => {
      dragging = phase !== "pan:end"
      began = phase === "pan:start" ? Date.now() : began
      if (held && (phase === "pan:end" || (phase === "pan" && Date.now() > reported + REPORT_EVERY))) {
        reported = Date.now()
        moved.tags = [held.axis, held.number, handle.location, began]
      }
    })
  }
  if (dragging) {
    return
  }
  held = null
  const axes = [[event.y, plot.y_range, plot.inner_height], [event.x, plot.x_range, plot.inner_width]]
  axes.forEach(([pointer, range, pixels], axis) => {
    const cuts = lines[axis].data.at, scale = pixels / Math.abs(range.end - range.start)
    const near = cuts.findIndex((cut) => Math.abs(cut - pointer) * scale <= REACH)
    const crowded = [near - 1, near + 1].every((k) => Math.abs(cuts[k] - cuts[near]) * scale < ROOM)
    const grab = !held && near >= 0 && !crowded && event.event_name !== "mouseleave"
    handles[axis].location = grab ? cuts[near] : OUT_OF_SIGHT
    held = grab ? {axis, number: lines[axis].data.number[near]} : held
  })
}
