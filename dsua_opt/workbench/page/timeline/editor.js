// Edits of the plan on the board. The page proposes one, and the server says who may take it and if it holds.
import { element, tourAt } from "/shared.js";
import { button, fill, note, part, row, strong } from "../parts/controls.js";
import { attempt, tell } from "../parts/notices.js";
import { ask, call, settled, working } from "../server.js";

const HINT = "Drag a tour to another unit or date, or drag its end. Double-click an empty place to add one.";

// A tour's record is as the server knows it: its unit, location, start, end and type.
export class Editor {
  #answers = new Map(); // the objections to a tour on some dates
  #isAsking = false;
  #edits = 0;
  isDropping = false;
  verdict = element("div", { className: "verdict", id: "verdict", role: "status" });
  wanted = null; // the unit and the period that the cursor is to be on, once the plan is drawn again
  insist = null; // makes the edit that was last refused, as a firm one

  // `onChange` is called when the selection changes, or what is known about it.
  constructor(board, onChange) {
    Object.assign(this, { board, onChange });
  }

  // From the sending of an edit until its plan is drawn.
  get isEditing() {
    return this.#edits > 0 || this.isDropping;
  }

  recordOf(tour) {
    const { scene, tours } = this.board;
    const { location, start, end, type } = tourAt(tours, tour);
    const unit = tours.units[scene.assignment[tour]];
    return { unit, location, start: scene.first + start, end: scene.first + end, type };
  }

  get selected() {
    const tour = this.board.cursor?.tour;
    return tour === undefined ? null : this.recordOf(tour);
  }

  get #proposed() {
    const { ghost, scene } = this.board;
    if (!ghost) return this.selected;
    const unit = this.board.nameIn(ghost.row);
    return { ...this.selected, unit, start: scene.first + ghost.start, end: scene.first + ghost.end };
  }

  // To the selected tour on its own dates, if the server has told them.
  get objectionsToSelected() {
    return this.#answers.get(questionOf(this.selected, this.selected));
  }

  datesOf({ start, end }) {
    const { periods, first } = this.board.scene;
    return `${periods[start - first]} to ${periods[end - first]}`;
  }

  inWords(record) {
    return `${record.unit} at ${record.location}, ${this.datesOf(record)}`;
  }

  // What was said of the last plan does not hold for a new one.
  forget() {
    this.#answers = new Map();
    this.insist = null;
  }

  select(row, period, tour) {
    const { board } = this;
    board.cursor = row === null ? null : { row, period, tour };
    this.wanted = row === null ? null : { unit: board.nameIn(row), period: board.scene.first + period };
    this.#light();
    this.onChange();
  }

  lift() {
    const { cursor, tours } = this.board;
    if (!this.selected) return;
    this.board.ghost = { row: cursor.row, ...tourAt(tours, cursor.tour) };
    this.#light();
  }

  carry(row, start, end) {
    const { ghost, scene } = this.board;
    if (!ghost) return;
    const isOnBoard = start >= 0 && end < scene.periods.length;
    const place = isOnBoard ? { row, start, end } : { row };
    if (Object.keys(place).every((name) => ghost[name] === place[name])) return;
    Object.assign(ghost, place);
    this.#light();
  }

  letGo() {
    if (!this.board.ghost) return;
    this.board.ghost = null;
    this.#light();
  }

  // The ghost stays where it was dropped until the answer is drawn.
  async drop() {
    if (this.board.ghost && JSON.stringify(this.selected) !== JSON.stringify(this.#proposed)) {
      this.isDropping = true;
      await this.edit(this.selected, this.#proposed);
      this.isDropping = false;
    }
    this.letGo();
  }

  // Either record may be null, to add a tour or to cancel one.
  async edit(was, now, firm = false) {
    const before = this.wanted;
    const { unit, start } = now ?? was;
    this.wanted = { unit, period: start };
    const isDone = await this.#send("timeline/edit", { was, now, firm }, () => this.edit(was, now, true));
    if (!isDone) this.wanted = before;
  }

  pin(tours, pinned) {
    return this.#send("timeline/pin", { tours, pinned });
  }

  // Resolves to whether the change was made. A refusal names its rule, and may offer a firm edit.
  #send(route, given, insist) {
    this.#edits++;
    return working(async () => {
      let answer = {};
      await attempt(async () => {
        answer = await call(route, given);
        return answer.said;
      });
      await settled();
      this.#edits--;
      if (answer.rule) this.#refuse(answer, insist);
      return Boolean(answer.said);
    });
  }

  #refuse({ rule, reason, offer }, insist) {
    const accept = () => {
      this.insist = null;
      this.board.root.focus();
      insist();
    };
    this.insist = offer ? accept : null;
    const way = offer && row(button(offer, accept), note("or press F"));
    tell(`That would break the rule “${rule}”: ${reason}.`, "fault", way);
  }

  // Light the units that may take the tour on its proposed dates. One question is out at a time.
  async #light() {
    const answers = this.#answers;
    const was = this.selected;
    const now = this.#proposed;
    const question = questionOf(was, now);
    this.board.objections = answers.get(question) ?? null;
    this.board.draw();
    this.#drawVerdict();
    if (!was || answers.has(question) || this.#isAsking) return;
    this.#isAsking = true;
    await working(async () => {
      answers.set(question, await ask("timeline/objections", { was, now }).catch(() => null));
      this.#isAsking = false;
      if (question === questionOf(this.selected, this.selected)) this.onChange();
      await this.#light();
    });
  }

  #drawVerdict() {
    const { ghost, objections, rows } = this.board;
    this.verdict.className = "verdict";
    if (!ghost) {
      fill(this.verdict, this.selected && part("span", "unseen", `${this.inWords(this.selected)}. `), HINT);
      return;
    }
    fill(this.verdict, strong(`${this.inWords(this.#proposed)}. `));
    if (!objections) return;
    const [rule, reason] = objections[rows[ghost.row].unit] ?? [];
    this.verdict.classList.add(rule ? "barred" : "open");
    this.verdict.append(rule ? `× Breaks the rule “${rule}”: ${reason}.` : "✓ Allowed.");
  }
}

const questionOf = (was, now) => JSON.stringify([was, now?.start, now?.end]);
