// Bokeh gives its slider no name, and its toggles no state. This adds them after each update.
const addAria = (root) => {
  for (const element of root.querySelectorAll("*")) {
    if (element.matches(".bk-btn-group > .bk-btn") && element.getRootNode().host.matches(".chips, .pages")) {
      element.ariaPressed = String(element.classList.contains("bk-active"))
    } else if (element.matches("[role=slider]")) {
      element.ariaLabel = "Parts"
    } else if (element.shadowRoot && !element.matches(".bk-Figure")) {
      addAria(element.shadowRoot)
    }
  }
}

let pending
export default () => {
  clearTimeout(pending)
  pending = setTimeout(() => document.querySelectorAll(".bk-Row, [class*='bk-panel']").forEach((top) => top.shadowRoot && addAria(top.shadowRoot)), 150)
}
