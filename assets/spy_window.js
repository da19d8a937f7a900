// Keep the spy plot's ranges and the control that holds its region in step, whichever of them moved.
export default ({plot, region}, cause) => {
  const {x_range: x, y_range: y} = plot
  if (cause !== region) {
    region.tags = [y.end, y.start, x.start, x.end]
    return
  }
  const [top, bottom, left, right] = region.tags
  x.setv({start: left, end: right})
  y.setv({start: bottom, end: top})
}
