// A grid of cells that works like a spreadsheet's. Only the cells in view are drawn; the first row and column stay in view.
import { fill, part } from "./controls.js";

const ROW_HEIGHT = 27, LETTER_WIDTH = 7.4, PADDING = 20, NARROWEST = 62, WIDEST = 220, MEASURED_ROWS = 100;
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-15, 0], PageDown: [15, 0], Home: [0, -Infinity], End: [0, Infinity] };
const between = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => first + at);
const clamped = (value, last) => Math.max(0, Math.min(last, value));

// Text from a spreadsheet has tabs between cells, and quotes around a cell that holds a tab or a line break.
export function pastedRows(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"(?=\t|\r?\n|$)|([^\t\r\n]*))(\t|\r?\n|\r|$)/g)) {
    rows.at(-1).push(quoted === undefined ? bare : quoted.replaceAll('""', '"'));
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

// With `onEdit`, cells can be typed in, and there is an empty row and column to grow into. It gets [row, column, text] for each.
export class Sheet {
  #cells = [[]];
  #lefts = [0];
  #look = {};
  #anchor = [1, 0];
  #cursor = [1, 0];
  #view = part("div", "cells");
  #extent = part("div", "extent", this.#view);
  #input = element("input", { hidden: true, ariaLabel: "The cell's text", autocomplete: "off" });

  constructor(name, { onEdit, onSelect, onPaste, gutter = 46 } = {}) {
    Object.assign(this, { name, onEdit, onSelect, onPaste, gutter });
    this.root = element("div", { className: "sheet", tabIndex: 0, role: "grid", ariaLabel: name }, this.#extent);
    this.#extent.append(this.#input);
    this.root.onscroll = () => this.#draw();
    this.root.onkeydown = (event) => this.#onKey(event);
    this.root.oncopy = (event) => this.#copy(event);
    this.root.onpaste = (event) => this.#paste(event);
    this.#view.onpointerdown = (event) => this.#onPress(event);
    this.#view.onpointermove = (event) => this.#view.hasPointerCapture(event.pointerId) && this.select(...this.#cellAt(event), true);
    this.#view.ondblclick = () => this.#beginTyping();
    this.#input.onblur = () => this.#endTyping(true);
    new ResizeObserver(() => this.#draw()).observe(this.root);
  }

  get isTyping() {
    return !this.#input.hidden;
  }

  get cursor() {
    return this.#cursor;
  }

  // The numbers of the rows and of the columns that are selected.
  get selection() {
    return [0, 1].map((axis) => between(Math.min(this.#anchor[axis], this.#cursor[axis]), Math.max(this.#anchor[axis], this.#cursor[axis])));
  }

  // `look` may have `number(row)`, the text beside a row, and `classOf(row, column)`.
  show(cells, look = {}) {
    const spare = this.onEdit ? 1 : 0, width = most(cells.map((row) => row.length)) + spare;
    [this.#cells, this.#look, this.#lefts, this.height] = [cells, look, [this.gutter], cells.length + spare];
    for (let column = 0; column < width; column++) {
      const letters = most(cells.slice(0, MEASURED_ROWS).map((row) => row[column]?.length ?? 0));
      this.#lefts.push(this.#lefts[column] + Math.round(Math.max(NARROWEST, Math.min(WIDEST, letters * LETTER_WIDTH + PADDING))));
    }
    Object.assign(this.#extent.style, { width: `${this.#lefts.at(-1)}px`, height: `${this.height * ROW_HEIGHT}px` });
    Object.assign(this.root, { ariaRowCount: this.height, ariaColCount: width });
    [this.#anchor, this.#cursor] = [this.#anchor, this.#cursor].map((cell) => this.#inside(...cell));
    this.#draw();
  }

  #inside(row, column) {
    return [clamped(row, this.height - 1), clamped(column, this.#lefts.length - 2)];
  }

  select(row, column, isExtended = false) {
    [row, column] = this.#cursor = this.#inside(row, column);
    if (!isExtended) this.#anchor = this.#cursor;
    const { root } = this;
    if (row) root.scrollTop = Math.min((row - 1) * ROW_HEIGHT, Math.max(root.scrollTop, (row + 1) * ROW_HEIGHT - root.clientHeight));
    if (column) root.scrollLeft = Math.min(this.#lefts[column] - this.#lefts[1], Math.max(root.scrollLeft, this.#lefts[column + 1] - root.clientWidth));
    this.#draw();
    this.onSelect?.(row, column);
  }

  #boxOf(row, column) {
    const left = this.#lefts[column] + (column ? 0 : this.root.scrollLeft), top = row ? row * ROW_HEIGHT : this.root.scrollTop;
    return { left, top, width: this.#lefts[column + 1] - this.#lefts[column] };
  }

  #columnAt(x) {
    return Math.max(0, this.#lefts.findLastIndex((left) => left <= x));
  }

  #cellAt({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect(), x = clientX - box.left, y = clientY - box.top;
    return [y < ROW_HEIGHT ? 0 : Math.floor((y + this.root.scrollTop) / ROW_HEIGHT), x < this.#lefts[1] ? 0 : this.#columnAt(x + this.root.scrollLeft)];
  }

  #draw() {
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.root, [lastRow, lastColumn] = this.#inside(Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT), this.#columnAt(scrollLeft + clientWidth));
    if (!this.height) return;
    const rows = [...between(Math.max(1, Math.floor(scrollTop / ROW_HEIGHT)), lastRow), 0], columns = [...between(Math.max(1, this.#columnAt(scrollLeft)), lastColumn), 0];
    const [chosenRows, chosenColumns] = this.selection.map((each) => new Set(each)), [cursorRow, cursorColumn] = this.#cursor;
    const placed = (made, { left, top, width }) => Object.assign(made, { style: `left: ${left}px; top: ${top}px; width: ${width}px` });
    fill(this.#view, rows.map((row) => {
      const cells = columns.map((column) => {
        const text = this.#cells[row]?.[column] ?? "", isCursor = row === cursorRow && column === cursorColumn;
        const classes = [!row && "head", !column && "first", /^[-\d.,]+$/.test(text) && "figure", isCursor && "cursor", this.#look.classOf?.(row, column)];
        const cell = element("div", { className: classes.filter(Boolean).join(" "), role: "gridcell", title: text, ariaColIndex: column + 1, ariaSelected: chosenRows.has(row) && chosenColumns.has(column) }, text);
        if (isCursor) this.root.setAttribute("aria-activedescendant", (cell.id = `cursor-of-${this.name.replaceAll(" ", "-")}`));
        return placed(cell, this.#boxOf(row, column));
      });
      const text = this.#look.number?.(row) ?? (row < this.#cells.length ? String(row + 1) : "+"), number = element("div", { className: "number", role: "rowheader", title: text }, text);
      return element("div", { role: "row", ariaRowIndex: row + 1 }, ...cells, placed(number, { ...this.#boxOf(row, 0), left: scrollLeft, width: this.gutter }));
    }));
  }

  #onPress(event) {
    event.preventDefault();
    this.root.focus();
    this.#view.setPointerCapture(event.pointerId);
    this.select(...this.#cellAt(event), event.shiftKey);
  }

  #onKey(event) {
    const { key } = event, [row, column] = this.#cursor;
    if (this.isTyping) {
      const move = { Enter: MOVES.ArrowDown, Tab: [0, event.shiftKey ? -1 : 1], ArrowUp: MOVES.ArrowUp, ArrowDown: MOVES.ArrowDown, Escape: [0, 0] }[key];
      if (!move) return;
      this.#endTyping(key !== "Escape");
      this.select(row + move[0], column + move[1]);
    } else if (key in MOVES) this.select(row + MOVES[key][0], column + MOVES[key][1], event.shiftKey);
    else if (!this.onEdit || event.ctrlKey || event.metaKey) return;
    else if (key === "Enter" || key === "F2") this.#beginTyping();
    else if (key === "Delete" || key === "Backspace") this.#fillSelection("");
    else if (key.length === 1) this.#beginTyping(key);
    else return;
    event.preventDefault();
  }

  #beginTyping(text = this.#cells[this.#cursor[0]]?.[this.#cursor[1]] ?? "") {
    if (!this.onEdit) return;
    const { left, top, width } = this.#boxOf(...this.#cursor);
    Object.assign(this.#input, { hidden: false, value: text, style: `left: ${left}px; top: ${top}px; width: ${Math.max(width, 110)}px` });
    this.#input.focus({ preventScroll: true });
  }

  // What was typed goes into every selected cell.
  #endTyping(isKept) {
    if (!this.isTyping) return;
    const hadFocus = document.activeElement === this.#input;
    this.#input.hidden = true;
    if (hadFocus) this.root.focus();
    if (isKept) this.#fillSelection(this.#input.value);
  }

  #fillSelection(text) {
    const [rows, columns] = this.selection;
    this.#change(rows.flatMap((row) => columns.map((column) => [row, column, text])));
  }

  #change(edits) {
    const changed = edits.filter(([row, column, text]) => (this.#cells[row]?.[column] ?? "") !== text);
    for (const [row, column, text] of changed) (this.#cells[row] ??= [])[column] = text;
    this.show(Array.from(this.#cells, (row) => row ?? []), this.#look);
    if (changed.length) this.onEdit(changed);
  }

  #copy(event) {
    if (this.isTyping) return;
    const [rows, columns] = this.selection, spelled = (text = "") => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    event.clipboardData.setData("text/plain", rows.map((row) => columns.map((column) => spelled(this.#cells[row]?.[column])).join("\t")).join("\n"));
    event.preventDefault();
  }

  // Cells that `onPaste` does not want in place are left to the page, which reads them as a new table.
  #paste(event) {
    const rows = pastedRows(event.clipboardData.getData("text/plain")), [[top], [left]] = this.selection;
    if (this.isTyping || !this.onEdit || !this.onPaste(rows, top, left)) return;
    event.preventDefault();
    if (rows.length === 1 && rows[0].length === 1) this.#fillSelection(rows[0][0]);
    else this.#change(rows.flatMap((cells, row) => cells.map((text, column) => [top + row, left + column, text])));
  }
}
