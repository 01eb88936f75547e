// Holds one flight's samples for the plots inside it, and the time window that they share.
// Twenty minutes of the live feed; older samples are dropped, so an open page does not grow.
const mostRows = 12000;
const shortestSpan = 1;
// A pause this many times the usual step is drawn as a gap.
const gapSteps = 8;

function firstAtOrAfter(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Board extends HTMLElement {
  times = [];
  marks = [];
  #columns = new Map();
  #span = 60;
  #held = null;
  #step = null;
  #frame = 0;

  constructor() {
    super();
    const actions = {
      pause: () => this.#held ? this.follow() : this.#move(0, 1),
      earlier: () => this.#move(-0.5, 1),
      later: () => this.#move(0.5, 1),
      in: () => this.#zoom(0.5),
      out: () => this.#zoom(2),
      all: () => this.#held ? this.show(this.times[0], this.times.at(-1)) : this.#zoom(Infinity),
    };
    this.addEventListener("click", event => actions[event.target.closest("[data-action]")?.dataset.action]?.());
  }

  reset(names, span) {
    this.times = [];
    this.#columns = new Map(names.map(name => [name, []]));
    this.#span = span ?? Infinity;
    this.#step = null;
    this.follow();
  }

  // A row has a time, and a value or null for every column.
  extend(rows, marks) {
    this.marks = marks;
    for (const row of rows) {
      const step = row.time - this.times.at(-1);
      if (step <= 0) continue;
      const gap = this.#step && step > gapSteps * this.#step;
      if (gap) this.#push({ time: row.time - step / 2, values: [] });
      if (step) this.#step = gap ? 2 * this.#step : 0.8 * (this.#step ?? step) + 0.2 * step;
      this.#push(row);
    }
    const excess = this.times.length - mostRows;
    if (excess > 0) [this.times, ...this.#columns.values()].forEach(values => values.splice(0, excess));
    this.#draw();
  }

  column(name) {
    return this.#columns.get(name) ?? this.times.map(() => null);
  }

  view() {
    const [start, end] = [this.times[0] ?? 0, this.times.at(-1) ?? 0];
    const span = Number.isFinite(this.#span) ? this.#span : Math.max(end - start, shortestSpan);
    const min = this.#held?.min ?? Math.max(start, end - span);
    const max = this.#held?.max ?? min + span;
    return { min, max, first: Math.max(firstAtOrAfter(this.times, min) - 1, 0), last: firstAtOrAfter(this.times, max) + 1 };
  }

  show(min, max) {
    if (!(max > min)) return;
    this.#held = { min, max: Math.max(max, min + shortestSpan) };
    this.#draw();
  }

  follow() {
    this.#held = null;
    this.#draw();
  }

  #push(row) {
    this.times.push(row.time);
    let i = 0;
    for (const values of this.#columns.values()) values.push(row.values[i++] ?? null);
  }

  #zoom(factor) {
    if (this.#held) return this.#move(0, factor);
    const { min, max } = this.view();
    const span = Math.max((max - min) * factor, shortestSpan);
    this.#span = factor > 1 && span > this.times.at(-1) - this.times[0] ? Infinity : span;
    this.#draw();
  }

  #move(spans, factor) {
    const { min, max } = this.view();
    const half = (max - min) * factor / 2;
    const middle = Math.min(Math.max((min + max) / 2 + spans * (max - min), this.times[0] ?? 0), Math.max(this.times.at(-1) ?? 0, (min + max) / 2));
    this.show(middle - half, middle + half);
  }

  #draw() {
    // One frame at most is pending, also in a hidden tab, where none is drawn.
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.toggleAttribute("paused", this.#held !== null);
      this.dataset.rows = this.times.length;
      this.querySelectorAll("residua-plot").forEach(plot => plot.draw?.());
    });
  }
}

customElements.define("residua-board", Board);

// The page may have moved on when a call arrives.
window.residuaBoard = {
  reset: (board, names, span) => board?.reset?.(names, span),
  extend: (board, rows, marks) => board?.extend?.(rows, marks),
};
