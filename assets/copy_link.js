// Copy the page's address, and say so on the button for a moment. Without HTTPS, a browser has no clipboard to offer.
export default async (_, {origin: button}) => {
  try {
    await navigator.clipboard.writeText(location.href)
    button.label = "Copied"
    setTimeout(() => button.label = "Copy link", 1500)
  } catch {
    prompt("Copy this link:", location.href)
  }
}
