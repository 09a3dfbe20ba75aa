// A grid that is worked like a spreadsheet's: with the pointer, the keys and the clipboard.
import { element } from "/shared.js";
import { copiedText, pastedRows } from "./clipboard.js";
import { SheetView } from "./sheet_view.js";

const PAGE_ROWS = 15;
const MOVES = new Map([
  ["ArrowUp", [-1, 0]],
  ["ArrowDown", [1, 0]],
  ["ArrowLeft", [0, -1]],
  ["ArrowRight", [0, 1]],
  ["PageUp", [-PAGE_ROWS, 0]],
  ["PageDown", [PAGE_ROWS, 0]],
  ["Home", [0, -Infinity]],
  ["End", [0, Infinity]],
]);

// `onEdit` gets a row, a column and a text for each cell that changed. A look may say `isFixed(row)`.
// Cells that are pasted where `takesPaste(rows, top, left)` says no are left to the page.
export class Sheet extends SheetView {
  #input = element("input", { hidden: true, ariaLabel: "The cell's text", autocomplete: "off" });

  constructor(name, { onEdit, onSelect, takesPaste = () => true, gutter = 46 }) {
    super(name, gutter);
    Object.assign(this, { onEdit, onSelect, takesPaste });
    this.extent.append(this.#input);
    this.root.onkeydown = (event) => this.#onKey(event);
    this.root.oncopy = (event) => this.#copy(event);
    this.root.onpaste = (event) => this.#paste(event);
    this.drawn.onpointerdown = (event) => this.#onPress(event);
    this.drawn.onpointermove = (event) => this.#onDrag(event);
    this.drawn.ondblclick = () => this.#beginTyping();
    this.#input.onblur = () => this.#endTyping({ isKept: true });
  }

  get isTyping() {
    return !this.#input.hidden;
  }

  select(row, column, isExtended = false) {
    super.select(row, column, isExtended);
    this.onSelect();
  }

  #onPress(event) {
    event.preventDefault();
    this.root.focus();
    this.drawn.setPointerCapture(event.pointerId);
    this.select(...this.cellAt(event), event.shiftKey);
  }

  #onDrag(event) {
    if (this.drawn.hasPointerCapture(event.pointerId)) this.select(...this.cellAt(event), true);
  }

  #onKey(event) {
    const isHandled = this.isTyping ? this.#onKeyWhileTyping(event) : this.#onKeyInGrid(event);
    if (isHandled) event.preventDefault();
  }

  #onKeyInGrid({ key, shiftKey, ctrlKey, metaKey }) {
    if (MOVES.has(key)) this.#move(MOVES.get(key), shiftKey);
    else if (ctrlKey || metaKey) return false;
    else if (key === "Enter" || key === "F2") this.#beginTyping();
    else if (key === "Delete" || key === "Backspace") this.#fillSelection("");
    else if (key.length === 1) this.#beginTyping(key);
    else return false;
    return true;
  }

  #onKeyWhileTyping({ key, shiftKey }) {
    const moves = {
      Enter: [1, 0],
      ArrowDown: [1, 0],
      ArrowUp: [-1, 0],
      Tab: [0, shiftKey ? -1 : 1],
      Escape: [0, 0],
    };
    if (!moves[key]) return false;
    this.#endTyping({ isKept: key !== "Escape" });
    this.#move(moves[key], false);
    return true;
  }

  #move([down, across], isExtended) {
    this.select(this.cursor[0] + down, this.cursor[1] + across, isExtended);
  }

  #beginTyping(text = this.textOf(...this.cursor)) {
    if (this.look.isFixed?.(this.cursor[0])) return;
    Object.assign(this.place(this.#input, ...this.cursor), { hidden: false, value: text });
    this.#input.focus({ preventScroll: true });
  }

  // What was typed goes into every selected cell.
  #endTyping({ isKept }) {
    if (!this.isTyping) return;
    const hadFocus = document.activeElement === this.#input;
    this.#input.hidden = true;
    if (hadFocus) this.root.focus();
    if (isKept) this.#fillSelection(this.#input.value);
  }

  #fillSelection(text) {
    const { rows, columns } = this.selection;
    this.#change(rows.flatMap((row) => columns.map((column) => [row, column, text])));
  }

  #change(edits) {
    const isChange = ([row, column, text]) => this.textOf(row, column) !== text && !this.look.isFixed?.(row);
    const changes = edits.filter(isChange);
    if (!changes.length) return;
    for (const [row, column, text] of changes) {
      while (this.cells.length <= row) this.cells.push([]);
      this.cells[row][column] = text;
    }
    this.show(this.cells, this.look);
    this.onEdit(changes);
  }

  #copy(event) {
    if (this.isTyping) return;
    const { rows, columns } = this.selection;
    const cells = rows.map((row) => columns.map((column) => this.textOf(row, column)));
    event.clipboardData.setData("text/plain", copiedText(cells));
    event.preventDefault();
  }

  #paste(event) {
    const rows = pastedRows(event.clipboardData.getData("text/plain"));
    const [top] = this.selection.rows;
    const [left] = this.selection.columns;
    if (this.isTyping || !this.takesPaste(rows, top, left)) return;
    event.preventDefault();
    if (rows.length === 1 && rows[0].length === 1) this.#fillSelection(rows[0][0]);
    else this.#change(rows.flatMap((cells, row) => cells.map((text, at) => [top + row, left + at, text])));
  }
}
