// Collect the pieces of a download, and offer the file once the last has come. Each is the one column of this source.
export default ({up}, source) => {
  const wire = up[Symbol.for("symrect wire")]
  for (const [key, bytes] of Object.entries(source.data)) {
    const [, name, start, size] = JSON.parse(key)
    wire.pieces = [...(start ? wire.pieces : []), bytes]
    wire.send("piece arrived", key)
    if (start + bytes.length >= size) {
      const link = document.createElement("a")
      link.href = URL.createObjectURL(new Blob(wire.pieces.splice(0), {type: "application/octet-stream"}))
      link.download = name
      link.click()
      setTimeout(() => URL.revokeObjectURL(link.href), 60000)
    }
  }
}
