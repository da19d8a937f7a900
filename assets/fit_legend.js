// A legend does not wrap by itself, so give it as many columns as fit under its plot.
const SYMBOL = 34, LETTER = 6.5  // pixels

export default (_, plot) => {
  const legend = plot.below.find((model) => model.type === "Legend")
  const letters = Math.max(...legend.items.map(({label}) => label.value.length))
  const fitting = Math.max(Math.floor(plot.inner_width / (SYMBOL + LETTER * letters)), 1)
  legend.ncols = Math.ceil(legend.items.length / Math.ceil(legend.items.length / fitting)) || 1
}
