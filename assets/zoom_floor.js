// While zooming by wheel, Bokeh ignores a range's min_interval. Fast scrolling would shrink it to nothing, then NaN.
export default (_, range) => {
  const {start, end, min_interval: least, bounds: [, size]} = range
  if (Math.abs(end - start) < least * 0.999) {
    const low = Math.min(Math.max((start + end - least) / 2, 0), size - least)
    range.setv(range.reset_start < range.reset_end ? {start: low, end: low + least} : {start: low + least, end: low})
  }
}
