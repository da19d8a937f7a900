// Report a linked spy plot's size and region. The time makes the same zoom after "Show all" a change too.
export default ({moves, shape}, cause) => {
  const {x_range: x, y_range: y, inner_width: side} = cause.origin ?? cause
  if (side > 0) {
    moves.tags = [Date.now(), ...shape, side, y.end, y.start, x.start, x.end]
  }
}
