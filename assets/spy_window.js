// Keep the spy plot's ranges and the control that holds its region in step, whichever of them moved.
// Fast scrolling can shrink a range to nothing, or to NaN, before Bokeh applies its limits. So zoom has a floor here.
const FLOOR = 4  // rows or columns

const floored = (low, high, [, size], [lastLow, lastHigh]) => {
  const middle = Number.isFinite(low + high) ? (low + high) / 2 : (lastLow + lastHigh) / 2
  const span = Math.min(high - low >= FLOOR ? high - low : FLOOR, size)
  const start = Math.min(Math.max(middle - span / 2, 0), size - span)
  return span === high - low ? [low, high] : [start, start + span]
}

export default ({plot, region}, cause) => {
  const {x_range: x, y_range: y} = plot
  if (cause !== region) {
    const last = region.tags
    region.tags = [...floored(y.end, y.start, y.bounds, last), ...floored(x.start, x.end, x.bounds, last.slice(2))]
  }
  const [top, bottom, left, right] = region.tags
  x.setv({start: left, end: right})
  y.setv({start: bottom, end: top})
}
