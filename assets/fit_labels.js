// A heatmap's labels grow and shrink with it, and are left out once they are too small to read.
export default ({text, share}, plot) => {
  const size = Math.min(share * plot.inner_width, 13)
  text.visible = size >= 6.5
  text.glyph.text_font_size = `${size.toFixed(1)}px`
}
