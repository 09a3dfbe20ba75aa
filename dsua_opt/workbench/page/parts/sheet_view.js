// A grid of cells, of which only those in view are drawn. The first row and column stay in view.
import { element, most } from "/shared.js";
import { clamped, div, fill } from "./controls.js";

const ROW_HEIGHT = 27; // as in sheet.css
const COLUMN = { padding: 22, narrowest: 62, widest: 260 };
const MEASURED_ROWS = 100;
const FIGURE = /^[-\d.,]+$/;
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

export function between(first, last) {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => first + at);
}

// A cell is a row and a column. The selection reaches from the `anchor` to the `cursor`.
export class SheetView {
  #lefts = [0]; // of each column, and of the end
  #height = 0;
  cells = [[]];
  look = {};
  anchor = [1, 0];
  cursor = [1, 0];
  drawn = div("cells");
  extent = div("extent", this.drawn);

  constructor(name, gutter) {
    this.gutter = gutter;
    this.cursorId = `cursor-of-${name.replaceAll(" ", "-")}`;
    this.root = element(
      "div",
      { className: "sheet", tabIndex: 0, role: "grid", ariaLabel: name },
      this.extent,
    );
    this.root.setAttribute("aria-activedescendant", this.cursorId);
    this.root.onscroll = () => this.#draw();
    new ResizeObserver(() => this.#draw()).observe(this.root);
  }

  // The numbers of the rows and of the columns that are selected.
  get selection() {
    const ends = (axis) => [this.anchor[axis], this.cursor[axis]].sort((a, b) => a - b);
    return { rows: between(...ends(0)), columns: between(...ends(1)) };
  }

  textOf(row, column) {
    return this.cells[row]?.[column] ?? "";
  }

  // The `look` may have `number(row)`, the text beside a row, and `classOf(row, column)`.
  // If it `canGrow`, there is an empty row and an empty column.
  show(cells, look = {}) {
    const spare = look.canGrow ? 1 : 0;
    const width = most(cells.map((row) => row.length)) + spare;
    Object.assign(this, { cells, look });
    this.#height = cells.length + spare;
    this.#lefts = [this.gutter];
    ruler.font = `bold 13px ${getComputedStyle(document.body).fontFamily}`;
    for (let column = 0; column < width; column++) {
      this.#lefts.push(this.#lefts[column] + this.#widthOf(column));
    }
    this.extent.style.width = `${this.#lefts.at(-1)}px`;
    this.extent.style.height = `${this.#height * ROW_HEIGHT}px`;
    Object.assign(this.root, { ariaRowCount: this.#height, ariaColCount: width });
    this.anchor = this.#inside(...this.anchor);
    this.cursor = this.#inside(...this.cursor);
    this.#draw();
  }

  #widthOf(column) {
    const texts = new Set(this.cells.slice(0, MEASURED_ROWS).map((row) => row[column] ?? ""));
    const widest = most([...texts].map((text) => ruler.measureText(text).width));
    return Math.ceil(clamped(widest + COLUMN.padding, COLUMN.narrowest, COLUMN.widest));
  }

  #inside(row, column) {
    return [clamped(row, 0, this.#height - 1), clamped(column, 0, this.#lefts.length - 2)];
  }

  select(row, column, isExtended = false) {
    this.cursor = this.#inside(row, column);
    if (!isExtended) this.anchor = this.cursor;
    this.#reveal(...this.cursor);
    this.#draw();
  }

  #reveal(row, column) {
    const { root } = this;
    if (row > 0) {
      const least = (row + 1) * ROW_HEIGHT - root.clientHeight;
      root.scrollTop = Math.min((row - 1) * ROW_HEIGHT, Math.max(root.scrollTop, least));
    }
    if (column > 0) {
      const least = this.#lefts[column + 1] - root.clientWidth;
      root.scrollLeft = Math.min(this.#lefts[column] - this.#lefts[1], Math.max(root.scrollLeft, least));
    }
  }

  // Put an element where a cell is.
  place(made, row, column) {
    made.style.left = `${this.#lefts[column] + (column ? 0 : this.root.scrollLeft)}px`;
    made.style.top = `${row ? row * ROW_HEIGHT : this.root.scrollTop}px`;
    made.style.width = `${this.#lefts[column + 1] - this.#lefts[column]}px`;
    return made;
  }

  #columnAt(x) {
    const column = this.#lefts.findLastIndex((left) => left <= x);
    return Math.max(0, column);
  }

  cellAt({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect();
    const x = clientX - box.left;
    const y = clientY - box.top;
    const row = y < ROW_HEIGHT ? 0 : Math.floor((y + this.root.scrollTop) / ROW_HEIGHT);
    return [row, x < this.#lefts[1] ? 0 : this.#columnAt(x + this.root.scrollLeft)];
  }

  // The first row and column come last, so that they lie on top.
  #draw() {
    if (!this.#height) return;
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.root;
    const bottom = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT);
    const [lastRow, lastColumn] = this.#inside(bottom, this.#columnAt(scrollLeft + clientWidth));
    const rows = [...between(Math.max(1, Math.floor(scrollTop / ROW_HEIGHT)), lastRow), 0];
    const columns = [...between(Math.max(1, this.#columnAt(scrollLeft)), lastColumn), 0];
    const lines = rows.map((row) => {
      const cells = columns.map((column) => this.#cell(row, column));
      return element("div", { role: "row", ariaRowIndex: row + 1 }, ...cells, this.#number(row));
    });
    fill(this.drawn, lines);
  }

  #cell(row, column) {
    const text = this.textOf(row, column);
    const isWithin = (at, axis) => (at - this.anchor[axis]) * (at - this.cursor[axis]) <= 0;
    const ariaSelected = isWithin(row, 0) && isWithin(column, 1);
    const cell = element(
      "div",
      { role: "gridcell", title: text, ariaColIndex: column + 1, ariaSelected },
      text,
    );
    cell.className = this.look.classOf?.(row, column) || "";
    cell.classList.toggle("head", row === 0);
    cell.classList.toggle("first", column === 0);
    cell.classList.toggle("figure", FIGURE.test(text));
    if (row === this.cursor[0] && column === this.cursor[1]) {
      cell.classList.add("cursor");
      cell.id = this.cursorId;
    }
    return this.place(cell, row, column);
  }

  #number(row) {
    const text = this.look.number?.(row) ?? (row < this.cells.length ? String(row + 1) : "+");
    const made = this.place(
      element("div", { className: "number", role: "rowheader", title: text }, text),
      row,
      0,
    );
    Object.assign(made.style, { left: `${this.root.scrollLeft}px`, width: `${this.gutter}px` });
    return made;
  }
}
