// Show the finest level of an exported spy plot in which each dot has a pixel. A level is [its width, ...its data].
export default ({plot, levels, shown}) => {
  const zoom = ({start, end, bounds: [low, high]}) => (high - low) / Math.abs(end - start)
  const pixels = Math.min(plot.inner_width * zoom(plot.x_range), plot.inner_height * zoom(plot.y_range))
  const [, ...sources] = levels.findLast(([width]) => width < pixels * Math.min(devicePixelRatio, 1.5)) ?? levels[0]
  sources.forEach(({data}, k) => shown[k].data !== data && (shown[k].data = data))
}
