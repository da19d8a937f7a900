// The browser keeps one entry for each step of the tab's history, so that Back and Forward go through the results.
// An entry holds its step's link and number, the page load that it belongs to, and its own place among the entries.
const LONGEST_TRAVEL = 1000  // milliseconds that a move in the browser's history may take

class Entries {
  places = new Map()  // for each step that has an entry, the place of that entry
  travelling = null
  expected = null  // the step of the entry that this script is on its way to

  constructor(wire) {
    this.wire = wire
    addEventListener("popstate", () => this.arrived())
  }

  get place() {
    return history.state?.place ?? 0
  }

  get step() {
    return history.state?.browser === this.wire.browser ? history.state.step : null
  }

  // Until Python has followed the user's own move, its link is that of the entry which they left.
  update() {
    const {link, outbox} = this.wire
    if (!link || this.travelling || outbox.some(({key}) => key === "history")) {
      return
    }
    const place = this.places.get(link.step)
    if (place !== undefined && place !== this.place) {
      this.travel(place, link.step)
      return
    }
    const isNew = place === undefined && link.before !== null && this.step !== null && link.step > this.step
    this.write(link, isNew)
    // The browser drops its oldest entries, and has none for a step that passed within one update. Undo can still
    // reach such a step, so then the next one needs an entry for Forward.
    if (link.following && !this.places.has(link.following.step)) {
      this.write(link.following, true)
      this.travel(this.place - 1, link.step)
    }
  }

  write({step, query}, asNew) {
    const state = {browser: this.wire.browser, step, place: this.place + asNew}
    if (asNew || this.step !== step || location.search !== `?${query}`) {
      const replaced = this.step
      history[asNew ? "pushState" : "replaceState"](state, "", `?${query}`)
      for (const [other, place] of this.places) {
        if (asNew ? place >= state.place || place <= state.place - history.length : other === replaced) {
          this.places.delete(other)
        }
      }
    }
    this.places.set(step, state.place)
  }

  travel(place, step) {
    this.expected = step
    this.travelling = setTimeout(() => this.arrived(), LONGEST_TRAVEL)
    history.go(place - this.place)
  }

  arrived() {
    if (!this.travelling) {
      this.wire.send("history", [this.step, location.search])
      return
    }
    clearTimeout(this.travelling)
    this.travelling = null
    if (this.step !== this.expected) {  // The browser no longer has that entry, so the present one stands in.
      this.places.delete(this.expected)
      this.wire.link && this.write(this.wire.link, false)
    }
    this.update()
  }
}

export default async ({up}) => {
  await new Promise((resume) => setTimeout(resume))  // wire.js goes first
  const wire = up[Symbol.for("symrect wire")]
  if (wire) {
    (wire.entries ??= new Entries(wire)).update()
  }
}
