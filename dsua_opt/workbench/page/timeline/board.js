// The timeline that can be edited. It scrolls both ways, and draws only the rows in view, with the report's paintRows.
import { part } from "../controls.js";

const GUTTER = 132, AXIS = 28, ROW = 24, BAR = ROW * 0.82, MARGIN = 12, TICK_WIDTH = 70, GRIP = 7;
const READABLE_TOUR = 52, NARROWEST_STEP = 0.5, WIDEST_STEP = 120;
const clamped = (value, first, last) => Math.max(first, Math.min(last, value));

// It shows a `scene` in some `rows`, with `marks`: the tours that are `pinned`, `changed` and `blamed`, and a `place`.
// The `cursor` is a row and a period, and maybe the tour there. A `ghost` is a tour that is being moved, and
// `bars` has for each unit what would bar it from that, or from the selected tour, or null if nothing would.
export class Board {
  #svg = shape("svg", { "aria-hidden": "true" });
  #extent = part("div", "extent", this.#svg);
  #zoom = 1;
  root = element("div", { className: "board", id: "board", tabIndex: 0, role: "application", ariaLabel: "Timeline. The arrow keys choose a tour, and Enter picks it up." }, this.#extent);
  rows = [];
  cursor = null;
  ghost = null;
  bars = null;

  constructor() {
    this.root.onscroll = () => this.draw();
    new ResizeObserver(() => this.#resize()).observe(this.root);
  }

  show(scene, rows, marks) {
    Object.assign(this, { scene, tours: scene.tours, rows, marks });
    this.#resize();
  }

  zoom(factor) {
    const middle = (this.root.scrollLeft + (this.root.clientWidth - GUTTER) / 2) / this.step;
    this.#zoom = clamped(this.step * factor, Math.max(NARROWEST_STEP, this.#fittingStep), WIDEST_STEP) / this.#usualStep;
    this.#resize();
    this.root.scrollLeft = middle * this.step - (this.root.clientWidth - GUTTER) / 2;
  }

  get #fittingStep() {
    return (this.root.clientWidth - GUTTER - MARGIN) / this.scene.periods.length;
  }

  // The whole horizon, unless tours would then be too short for their names.
  get #usualStep() {
    return Math.max(this.#fittingStep, READABLE_TOUR / this.marks.usualLength);
  }

  #resize() {
    if (!this.scene || !this.root.clientWidth) return;
    this.#extent.style.height = `${AXIS + this.rows.length * ROW + MARGIN}px`;
    this.step = Math.max(this.#fittingStep, this.#usualStep * this.#zoom);
    this.#extent.style.width = `${Math.floor(GUTTER + this.scene.periods.length * this.step + MARGIN)}px`;
    this.draw();
  }

  // The row and the period under a pointer, the tour there, and whether the pointer is on its "start" or its "end".
  under({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect(), x = clientX - box.left - this.root.clientLeft, y = clientY - box.top - this.root.clientTop;
    const across = x + this.root.scrollLeft - GUTTER, down = Math.floor((y + this.root.scrollTop - AXIS) / ROW);
    const row = clamped(down, 0, this.rows.length - 1), period = clamped(Math.floor(across / this.step), 0, this.scene.periods.length - 1);
    const isInside = x < this.root.clientWidth && y < this.root.clientHeight && y > AXIS && row === down, tour = isInside && x > GUTTER ? this.tourIn(row, period) : undefined;
    const grip = Math.min(GRIP, ((this.tours.end[tour] - this.tours.start[tour] + 1) * this.step) / 4);
    const edge = across > (this.tours.end[tour] + 1) * this.step - grip ? "end" : across < this.tours.start[tour] * this.step + grip ? "start" : null;
    return { row, period, tour, edge, isInside };
  }

  tourIn(row, period) {
    return this.rows[row]?.roster.findLast((tour) => this.tours.start[tour] <= period && period <= this.tours.end[tour]);
  }

  // A row's span of periods, in the coordinates of the board's view.
  boxOf(row, start, end) {
    return { x: GUTTER + start * this.step - this.root.scrollLeft, y: AXIS + row * ROW + (ROW - BAR) / 2 - this.root.scrollTop, width: (end - start + 1) * this.step - 0.7, height: BAR };
  }

  reveal(row, start, end) {
    const { root } = this;
    root.scrollTop = clamped(root.scrollTop, AXIS + (row + 1) * ROW + MARGIN - root.clientHeight, row * ROW);
    root.scrollLeft = Math.min(start * this.step, Math.max(root.scrollLeft, GUTTER + (end + 1) * this.step + MARGIN - root.clientWidth));
  }

  // Scroll towards a pointer that is near an edge or past it.
  follow({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect(), past = (at, first, last) => clamped(Math.min(0, at - first) + Math.max(0, at - last), -ROW, ROW);
    this.root.scrollBy(past(clientX, box.left + GUTTER, box.right - MARGIN), past(clientY, box.top + AXIS, box.bottom - MARGIN));
  }

  draw() {
    const { scrollTop, scrollLeft, clientWidth: width, clientHeight: height } = this.root;
    if (!this.step || !width) return;
    const first = Math.floor(scrollTop / ROW), inView = this.rows.slice(first, first + Math.ceil(height / ROW) + 1).map((each, at) => ({ ...each, row: first + at }));
    const frame = { left: GUTTER - scrollLeft, top: this.boxOf(first, 0, 0).y, step: this.step, height: ROW };
    const ticks = periodTicks(this.scene.periods, (this.scene.periods.length * this.step) / TICK_WIDTH + 1).map((period) => [period, frame.left + period * this.step]).filter(([, x]) => x >= GUTTER - 1 && x < width);
    const { parts } = paintRows({ ...this.scene, hasFleet: true }, this.tours, inView, frame, this.marks.place);
    Object.assign(this.#svg.style, { width: `${width}px`, height: `${height}px` });
    this.#svg.replaceChildren(
      ...inView.map((each) => this.#band(each, width)),
      shape("path", { class: "grid", d: ticks.map(([, x]) => `M${x} 0V${height}`).join("") }),
      ...parts, ...inView.flatMap((each) => this.#marksOf(each)), ...this.#pointers(),
      shape("rect", { class: "margin", width: GUTTER, height }), ...inView.flatMap((each) => this.#nameOf(each)),
      shape("rect", { class: "margin", width, height: AXIS }), shape("path", { class: "rule", d: `M0 ${AXIS - 0.5}H${width}M${GUTTER - 0.5} 0V${height}` }),
      ...ticks.map(([period, x]) => shape("text", { class: "tick", x: x + 4, y: AXIS - 9 }, this.scene.periods[period])));
  }

  #lightOf(unit) {
    return !this.bars ? "" : this.bars[unit] ? "barred" : "open";
  }

  #band({ unit, row }, width) {
    return shape("rect", { class: `band ${this.#lightOf(unit)} ${row % 2 ? "odd" : ""}`, y: AXIS + row * ROW - this.root.scrollTop, width, height: ROW });
  }

  #nameOf({ unit, row }) {
    const y = AXIS + (row + 0.5) * ROW - this.root.scrollTop, light = this.#lightOf(unit), name = this.tours.units[unit], { isSpare } = unitOf(this.tours, unit);
    const label = shape("text", { class: `who ${light} ${row === this.cursor?.row ? "chosen" : ""}`, x: 26, y, "data-unit": name }, shortened(isSpare ? `${name} (new)` : name, 15));
    return [this.#band({ unit, row }, GUTTER), label, ...(light ? [shape("text", { class: `sign ${light}`, x: 9, y }, light === "open" ? "✓" : "×")] : [])];
  }

  #marksOf({ roster, row }) {
    return roster.flatMap((tour) => {
      const box = this.boxOf(row, this.tours.start[tour], this.tours.end[tour]), badge = { x: box.x + box.width - 10, y: box.y + BAR / 2 }, marks = [];
      if (this.marks.changed.has(tour)) marks.push(shape("path", { class: "edited", d: `M${box.x} ${box.y}h8l-8 8z` }));
      if (this.marks.blamed.has(tour)) marks.push(shape("rect", { class: "blamed", ...box }), shape("circle", { class: "badge", cx: badge.x, cy: badge.y, r: 7.5 }), shape("text", { class: "alarm", ...badge }, "!"));
      else if (this.marks.pinned.has(tour)) marks.push(shape("circle", { class: "badge", cx: badge.x, cy: badge.y, r: 7.5 }), shape("path", { class: "pin", d: `M${badge.x - 2.5} ${badge.y - 5}h5v1.2h-1v3l2 2v1h-3v3h-1v-3h-3v-1l2-2v-3h-1z` }));
      return marks;
    });
  }

  #pointers() {
    const { cursor, ghost, tours } = this, parts = [];
    if (cursor) {
      const span = cursor.tour === undefined ? [cursor.period, cursor.period] : [tours.start[cursor.tour], tours.end[cursor.tour]];
      parts.push(shape("rect", { class: cursor.tour === undefined ? "caret" : ghost ? "lifted" : "selected", ...this.boxOf(cursor.row, ...span) }));
    }
    if (ghost) {
      const box = this.boxOf(ghost.row, ghost.start, ghost.end), light = this.#lightOf(this.rows[ghost.row].unit);
      parts.push(shape("rect", { class: `ghost ${light}`, ...box }), shape("text", { class: "on-ghost", x: box.x + 5, y: box.y + BAR / 2 }, `${{ open: "✓ ", barred: "× " }[light] ?? ""}${ghost.location}`));
    }
    return parts;
  }
}
