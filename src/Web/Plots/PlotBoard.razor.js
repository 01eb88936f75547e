// Holds one flight's samples for the plots inside it, and the time window that they share.
// Twenty minutes of the live feed; older samples are dropped, so an open page does not grow.
const mostRows = 12000;
const shortestSpan = 1;
// A pause this many times the usual step is drawn as a gap.
const gapSteps = 8;

// A plot is narrower than this many pixels, so a zoomed window needs no more points.
const detailPoints = 600;
// Milliseconds for a run of zooms to settle before the last one is fetched.
const settling = 80;
const comparedPrefix = "compared:";

function firstAtOrAfter(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Columns on one time axis.
class Samples {
  times = [];
  columns;
  #step = null;

  constructor(names) {
    this.columns = new Map(names.map(name => [name, []]));
  }

  // A point that covers several frames becomes its least and its greatest values in turn, so no spike is lost.
  static async fetch(flight, names, from, to) {
    const response = await fetch(`api/v1/flights/${flight}/series?${new URLSearchParams({ names, from, to, points: detailPoints })}`);
    if (!response.ok) throw new Error(response.statusText);
    const { time, series } = await response.json();
    const samples = new Samples(series.map(column => column.name));
    const thinned = series.some(column => column.min.some((value, i) => value !== column.max[i]));
    samples.extend(time.flatMap((start, i) => [
      { time: start, values: series.map(column => column.min[i]) },
      ...thinned ? [{ time: start + Math.min((to - from) / detailPoints, (time[i + 1] ?? to) - start) / 2, values: series.map(column => column.max[i]) }] : [],
    ]));
    return samples;
  }

  // A row has a time, and a value or null for every column.
  extend(rows) {
    for (const row of rows) {
      const step = row.time - this.times.at(-1);
      if (step <= 0) continue;
      const gap = this.#step && step > gapSteps * this.#step;
      if (gap) this.#push({ time: row.time - step / 2, values: [] });
      if (step) this.#step = gap ? 2 * this.#step : 0.8 * (this.#step ?? step) + 0.2 * step;
      this.#push(row);
    }
    const excess = this.times.length - mostRows;
    if (excess > 0) [this.times, ...this.columns.values()].forEach(values => values.splice(0, excess));
  }

  at(name, time) {
    const covered = time >= this.times[0] && time <= this.times.at(-1) + 2 * this.#step;
    return covered ? this.columns.get(name)?.[Math.min(firstAtOrAfter(this.times, time), this.times.length - 1)] ?? null : null;
  }

  #push(row) {
    this.times.push(row.time);
    let i = 0;
    for (const values of this.columns.values()) values.push(row.values[i++] ?? null);
  }
}

class Board extends HTMLElement {
  marks = [];
  #whole = new Samples([]);
  #span = 60;
  #held = null;
  #frame = 0;
  // A stored flight's id, and the flight to compare it with.
  #review = null;
  // What was last fetched, and for which window.
  #detail = null;
  #asked = null;
  #timer = 0;

  constructor() {
    super();
    const actions = {
      pause: () => this.#held ? this.follow() : this.#move(0, 1),
      earlier: () => this.#move(-0.5, 1),
      later: () => this.#move(0.5, 1),
      in: () => this.#review ? this.#move(0, 0.5) : this.#zoom(0.5),
      out: () => this.#zoom(2),
      all: () => this.#held ? this.show(...this.#extent()) : this.#zoom(Infinity),
    };
    this.addEventListener("click", event => actions[event.target.closest("[data-action]")?.dataset.action]?.());
  }

  get times() {
    return this.#shown().times;
  }

  reset(names, span) {
    this.#whole = new Samples(names);
    this.#span = span ?? Infinity;
    this.review(null);
    this.follow();
  }

  extend(rows, marks) {
    this.marks = marks;
    this.#whole.extend(rows);
    this.#draw();
  }

  review(flights) {
    this.#review = flights;
    this.#detail = this.#asked = null;
    this.#draw();
  }

  column(name) {
    if (!name.startsWith(comparedPrefix)) return this.#shown().columns.get(name) ?? this.times.map(() => null);
    const [own, offset] = [name.slice(comparedPrefix.length), this.#review?.compared?.offset];
    return this.times.map(time => this.#detail?.compared?.at(own, time + offset) ?? null);
  }

  view() {
    const [start, end] = this.#extent();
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

  // Fetches a stored flight's window in detail, and the same window of the flight that it is compared with.
  refine() {
    clearTimeout(this.#timer);
    if (this.#review) this.#timer = setTimeout(() => this.#fetch(), settling);
  }

  async #fetch() {
    if (!this.#review || !this.isConnected) return;
    const [{ flight, compared }, held, { min, max }] = [this.#review, this.#held, this.view()];
    const wanted = new Set([...this.querySelectorAll("residua-plot")].flatMap(plot => plot.columns ?? []));
    const own = [...wanted].filter(name => this.#whole.columns.has(name));
    const others = compared?.names.filter(name => wanted.has(comparedPrefix + name)) ?? [];
    const asked = JSON.stringify([held, own, others, compared?.flight]);
    if (asked === this.#asked) return;
    this.#asked = asked;
    const fetched = await Promise.all([
      held && own.length > 0 ? Samples.fetch(flight, own, min, max) : null,
      others.length > 0 ? Samples.fetch(compared.flight, others, min + compared.offset, max + compared.offset) : null,
    ]).catch(() => null);
    if (asked !== this.#asked) return;
    this.toggleAttribute("coarse", fetched === null);
    this.#detail = { min, max, own: fetched?.[0], compared: fetched?.[1] };
    this.#draw();
  }

  #shown() {
    const detail = this.#detail;
    return detail?.own?.times.length > 0 && this.#held?.min >= detail.min && this.#held.max <= detail.max ? detail.own : this.#whole;
  }

  #extent() {
    return [this.#whole.times[0] ?? 0, this.#whole.times.at(-1) ?? 0];
  }

  #zoom(factor) {
    if (this.#held) return this.#move(0, factor);
    const [{ min, max }, [start, end]] = [this.view(), this.#extent()];
    const span = Math.max((max - min) * factor, shortestSpan);
    this.#span = factor > 1 && span > end - start ? Infinity : span;
    this.#draw();
  }

  #move(spans, factor) {
    const [{ min, max }, [start, end]] = [this.view(), this.#extent()];
    const half = (max - min) * factor / 2;
    const middle = Math.min(Math.max((min + max) / 2 + spans * (max - min), start), Math.max(end, (min + max) / 2));
    this.show(middle - half, middle + half);
  }

  #draw() {
    // One frame at most is pending, also in a hidden tab, where none is drawn.
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.toggleAttribute("paused", this.#held !== null);
      this.toggleAttribute("detailed", this.#shown() !== this.#whole);
      this.dataset.rows = this.#whole.times.length;
      this.querySelectorAll("residua-plot").forEach(plot => plot.draw?.());
      this.refine();
    });
  }
}

customElements.define("residua-board", Board);

// The page may have moved on when a call arrives.
window.residuaBoard = {
  reset: (board, names, span) => board?.reset?.(names, span),
  review: (board, flights) => board?.review?.(flights),
  extend: (board, rows, marks) => board?.extend?.(rows, marks),
};
