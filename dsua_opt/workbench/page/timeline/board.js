// The timeline that can be edited: what it holds, where each part of it is, and its scrolling and zoom.
import { BAR_SHARE, element, shape } from "/shared.js";
import { clamped, div } from "../parts/controls.js";
import { paint } from "./painting.js";
import { AXIS, GUTTER, MARGIN, ROW } from "./sizes.js";

const GRIP = 7; // the pixels at each end of a tour by which it is lengthened
const READABLE_TOUR = 52;
const STEP = { narrowest: 0.5, widest: 120 };
const HELP = "Timeline. The arrow keys choose a tour, and Enter picks it up.";

// It shows a `scene` in some `rows`, with `marks`: the tours that are `pinned`, `changed` and `blamed`, and
// the `place` that stands out. A period is `step` pixels wide.
export class Board {
  #svg = shape("svg", { "aria-hidden": "true" });
  #extent = div("extent", this.#svg);
  #zoom = 1;
  root = element("div", {
    className: "board",
    id: "board",
    tabIndex: 0,
    role: "application",
    ariaLabel: HELP,
  });
  rows = [];
  cursor = null; // a row and a period, and the tour that is there, if any
  ghost = null; // the row, start and end to which that tour is being moved
  objections = null; // for each unit, the rule and the reason that bar it from the ghost or the tour, or null

  // `onPan` is called when other periods come into view.
  constructor(onPan) {
    this.onPan = onPan;
    this.root.append(this.#extent);
    this.root.onscroll = () => this.#onScroll();
    new ResizeObserver(() => this.#resize()).observe(this.root);
  }

  show(scene, rows, marks) {
    Object.assign(this, { scene, tours: scene.tours, rows, marks });
    this.#resize();
  }

  draw() {
    const { clientWidth, clientHeight } = this.root;
    if (!this.step || !clientWidth) return;
    Object.assign(this.#svg.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
    this.#svg.replaceChildren(...paint(this));
  }

  // The first and the last edge of the view, in periods.
  get periodsInView() {
    const { scrollLeft, clientWidth } = this.root;
    return [scrollLeft / this.step, (scrollLeft + clientWidth - GUTTER) / this.step];
  }

  #onScroll() {
    this.draw();
    if (this.root.scrollLeft !== this.lastLeft) this.onPan();
    this.lastLeft = this.root.scrollLeft;
  }

  zoom(factor) {
    const [first, last] = this.periodsInView;
    const step = clamped(this.step * factor, Math.max(STEP.narrowest, this.#fittingStep), STEP.widest);
    this.#zoom = step / this.#usualStep;
    this.#resize();
    this.root.scrollLeft = ((first + last) / 2) * this.step - (this.root.clientWidth - GUTTER) / 2;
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
    this.onPan();
  }

  // The row and the period under a pointer, the tour there, and the `edge` of it that the pointer is on.
  under({ clientX, clientY }) {
    const { root } = this;
    const box = root.getBoundingClientRect();
    const x = clientX - box.left - root.clientLeft;
    const y = clientY - box.top - root.clientTop;
    const down = Math.floor((y + root.scrollTop - AXIS) / ROW);
    const across = Math.floor((x + root.scrollLeft - GUTTER) / this.step);
    const row = clamped(down, 0, this.rows.length - 1);
    const period = clamped(across, 0, this.scene.periods.length - 1);
    const isInside =
      x < root.clientWidth && y > AXIS && y < root.clientHeight && this.rows[down] !== undefined;
    const tour = isInside && x > GUTTER ? this.tourIn(row, period) : undefined;
    return { row, period, tour, isInside, edge: tour === undefined ? null : this.#edgeAt(x, row, tour) };
  }

  #edgeAt(x, row, tour) {
    const box = this.boxOf(row, ...this.spanOf(tour));
    const grip = Math.min(GRIP, box.width / 4);
    if (x > box.x + box.width - grip) return "end";
    return x < box.x + grip ? "start" : null;
  }

  tourIn(row, period) {
    const { start, end } = this.tours;
    return this.rows[row]?.roster.findLast((tour) => start[tour] <= period && period <= end[tour]);
  }

  spanOf(tour) {
    return [this.tours.start[tour], this.tours.end[tour]];
  }

  get cursorSpan() {
    const { tour, period } = this.cursor;
    return tour === undefined ? [period, period] : this.spanOf(tour);
  }

  nameIn(row) {
    return this.tours.units[this.rows[row].unit];
  }

  // The top of a row, and the bar of a span of periods in it, in the coordinates of the view.
  topOf(row) {
    return AXIS + row * ROW - this.root.scrollTop;
  }

  boxOf(row, start, end) {
    return {
      x: GUTTER + start * this.step - this.root.scrollLeft,
      y: this.topOf(row) + (ROW * (1 - BAR_SHARE)) / 2,
      width: (end - start + 1) * this.step - 0.7,
      height: ROW * BAR_SHARE,
    };
  }

  reveal(row, start, end) {
    const { root } = this;
    const right = GUTTER + (end + 1) * this.step + MARGIN;
    root.scrollTop = clamped(root.scrollTop, AXIS + (row + 1) * ROW + MARGIN - root.clientHeight, row * ROW);
    root.scrollLeft = Math.min(start * this.step, Math.max(root.scrollLeft, right - root.clientWidth));
  }

  // Scroll towards a pointer that is near an edge or past it.
  follow({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect();
    const past = (at, first, last) => clamped(at - clamped(at, first, last), -ROW, ROW);
    const across = past(clientX, box.left + GUTTER, box.right - MARGIN);
    this.root.scrollBy(across, past(clientY, box.top + AXIS, box.bottom - MARGIN));
  }
}
