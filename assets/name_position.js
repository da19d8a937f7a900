// Describe the row or column at `value`, with its vertex's label if that is known and says more.
const position = Math.floor(value), label = labels[position - first] ?? `${position}`
return position.toLocaleString("en") + (label === `${position}` ? "" : `, labelled ${label}`)
