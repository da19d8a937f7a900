// Report the run of the point that was clicked. The time makes a second click on the same point a change too.
export default ({clicks, chart}, _, {source}) => {
  const run = source.data.run[source.inspected.indices[0]]
  // Bokeh calls this for each series under the pointer. The last one lies on top.
  clearTimeout(clicks.pending)
  clicks.pending = setTimeout(() => clicks.tags = [chart, run, Date.now()])
}
