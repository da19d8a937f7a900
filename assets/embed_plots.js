// Draw each plot of an exported page. Its description is the data block inside its box.
for (const block of document.querySelectorAll(".plot > script")) {
  Bokeh.embed.embed_item(JSON.parse(block.textContent), block.parentElement)
}
