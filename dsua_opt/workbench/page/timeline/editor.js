// Edits of the plan on the board. The page proposes one, and the server says which units may take it and whether it holds.
import { attempt, button, fill, part, tell } from "../controls.js";
import { ask, call } from "../server.js";

const KEYS = "Drag a tour to another unit or date, or drag its end. Keys: arrows choose, Enter picks up and drops, Shift+arrows lengthen, P pins, Delete cancels, N adds, A marks away, M mends.";

export class Editor {
  #answers = new Map();
  #isAsking = false;
  #isDropping = false;
  verdict = element("div", { className: "verdict", id: "verdict", role: "status" });
  wanted = null; // the tour, or else the unit, that the cursor is to be on once the plan is drawn again

  // `onChange` is called when the selection changes, or what is known about it.
  constructor(board, onChange) {
    Object.assign(this, { board, onChange });
  }

  // A tour as the server knows it.
  recordOf(tour) {
    const { scene, tours } = this.board, { location, start, end, type } = tourAt(tours, tour);
    return { unit: tours.units[scene.assignment[tour]], location, start: scene.first + start, end: scene.first + end, type };
  }

  get selected() {
    return this.board.cursor?.tour === undefined ? null : this.recordOf(this.board.cursor.tour);
  }

  get #proposed() {
    const { ghost, rows, tours, scene } = this.board;
    return ghost ? { ...this.selected, unit: tours.units[rows[ghost.row].unit], start: scene.first + ghost.start, end: scene.first + ghost.end } : this.selected;
  }

  inWords({ unit, location, start, end }) {
    const { periods, first } = this.board.scene;
    return `${unit} at ${location}, ${periods[start - first]} to ${periods[end - first]}`;
  }

  describe(tour) {
    return this.inWords(this.recordOf(tour));
  }

  isDropping() {
    return this.#isDropping;
  }

  // Answers about the last plan do not hold for a new one.
  forget() {
    this.#answers = new Map();
  }

  select(row, period, tour) {
    const { board } = this;
    board.cursor = row === null ? null : { row, period, tour };
    this.wanted = row === null ? null : (this.selected ?? { unit: board.tours.units[board.rows[row].unit], period });
    this.#light();
    this.onChange();
  }

  lift() {
    const { cursor, tours } = this.board;
    this.board.ghost = { row: cursor.row, ...tourAt(tours, cursor.tour) };
    this.#light();
  }

  carry(row, start, end) {
    const { ghost, scene } = this.board;
    if (!ghost) return;
    const inside = start >= 0 && end < scene.periods.length ? { row, start, end } : { row };
    if (Object.keys(inside).every((name) => ghost[name] === inside[name])) return;
    Object.assign(ghost, inside);
    this.#light();
  }

  letGo() {
    if (!this.board.ghost) return;
    this.board.ghost = null;
    this.#light();
  }

  async drop() {
    const was = this.selected, now = this.#proposed;
    if (!this.board.ghost || JSON.stringify(was) === JSON.stringify(now)) return this.letGo();
    this.#isDropping = true;
    const isDone = await this.edit(was, now);
    this.#isDropping = false;
    if (!isDone) this.letGo();
  }

  // Resolves to whether the edit was made. A refusal names its rule, and may offer a firm edit in its place.
  async edit(was, now, firm = false) {
    let answer = null;
    const before = this.wanted;
    this.wanted = now ?? { unit: was.unit, period: was.start - this.board.scene.first };
    await attempt(async () => (answer = await call("timeline/edit", { was, now, firm })).said);
    if (answer?.rule) this.#refuse(answer, () => this.edit(was, now, true));
    if (!answer?.said) this.wanted = before;
    return Boolean(answer?.said);
  }

  async pin(tours, pinned) {
    let answer = null;
    await attempt(async () => (answer = await call("timeline/pin", { tours, pinned })).said);
    if (answer?.rule) this.#refuse(answer);
  }

  #refuse({ rule, reason, offer }, insist) {
    this.insist = offer ? () => (this.board.root.focus(), (this.insist = null), insist()) : null;
    tell(`That would break the rule “${rule}”: ${reason}.`, "fault", offer && part("span", "row", button(offer, this.insist), part("span", "note", "or press F")));
  }

  // Light the units that may take the tour on its proposed dates. While one question is out, only the latest waits.
  async #light() {
    const { board } = this, answers = this.#answers, was = this.selected, now = this.#proposed, key = JSON.stringify([was, now?.start, now?.end]);
    board.bars = answers.get(key) ?? null;
    board.draw();
    this.#drawVerdict();
    if (!was || answers.has(key) || this.#isAsking) return;
    this.#isAsking = true;
    answers.set(key, await ask("timeline/bars", { was, now }).catch(() => null));
    this.#isAsking = false;
    this.#light();
    if (!board.ghost) this.onChange();
  }

  #drawVerdict() {
    const { ghost, bars, rows } = this.board, bar = ghost && bars?.[rows[ghost.row].unit];
    this.verdict.className = `verdict ${!ghost || !bars ? "" : bar ? "barred" : "open"}`;
    if (!ghost) return fill(this.verdict, this.selected && part("span", "unseen", `${this.inWords(this.selected)}. `), KEYS);
    const outcome = !bars ? "" : bar ? ` × Breaks the rule “${bar[0]}”: ${bar[1]}.` : " ✓ Allowed.";
    fill(this.verdict, part("strong", "", `${this.inWords(this.#proposed)}.`), outcome);
  }
}
