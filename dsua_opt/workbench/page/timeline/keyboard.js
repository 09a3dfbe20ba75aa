// Choosing, moving and lengthening tours with the keys.
import { clamped } from "../parts/controls.js";
import { settled, working } from "../server.js";

const PAGE_ROWS = 10;
const ARROWS = new Map([
  ["ArrowLeft", [0, -1]],
  ["ArrowRight", [0, 1]],
  ["ArrowUp", [-1, 0]],
  ["ArrowDown", [1, 0]],
  ["PageUp", [-PAGE_ROWS, 0]],
  ["PageDown", [PAGE_ROWS, 0]],
]);

// Sideways, the next tour. Up and down, the tour that is nearest in time.
function nextTour({ tours }, roster, period, across) {
  const distance = (tour) => Math.max(0, tours.start[tour] - period, period - tours.end[tour]);
  const [nearest] = roster.toSorted((a, b) => distance(a) - distance(b));
  if (across > 0) return roster.find((tour) => tours.start[tour] > period) ?? nearest;
  if (across < 0) return roster.findLast((tour) => tours.end[tour] < period) ?? nearest;
  return nearest;
}

// `shortcuts` has what each further key does, by the key in lower case.
export function listenToKeyboard(board, editor, shortcuts) {
  const rowAt = (row) => clamped(row, 0, board.rows.length - 1);

  function moveCursor([down, across]) {
    const row = board.cursor ? rowAt(board.cursor.row + down) : 0;
    const period = board.cursor?.period ?? 0;
    const tour = nextTour(board, board.rows[row].roster, period, board.cursor ? across : 0);
    if (tour === undefined) editor.select(row, clamped(period + across, 0, board.scene.periods.length - 1));
    else editor.select(row, across ? board.tours.start[tour] : clamped(period, ...board.spanOf(tour)), tour);
    board.reveal(row, ...board.cursorSpan);
  }

  function moveGhost([down, across], isStretch) {
    const { row, start, end } = board.ghost;
    const newStart = isStretch ? start : start + across;
    editor.carry(rowAt(row + down), newStart, Math.max(newStart, end + across));
    board.reveal(board.ghost.row, board.ghost.start, board.ghost.end);
  }

  function onArrow(move, withShift) {
    if (withShift && editor.selected && !board.ghost) editor.lift();
    if (board.ghost) moveGhost(move, withShift);
    else moveCursor(move);
  }

  function onEnter() {
    if (board.ghost) editor.drop();
    else if (editor.selected) editor.lift();
  }

  function onEscape() {
    if (board.ghost) editor.letGo();
    else editor.select(null);
  }

  function actionFor({ key, shiftKey }) {
    if (ARROWS.has(key)) return () => onArrow(ARROWS.get(key), shiftKey);
    if (key === "Enter" || key === " ") return onEnter;
    if (key === "Escape") return onEscape;
    const shortcut = shortcuts.get(key.toLowerCase());
    return shortcut && (() => board.ghost || shortcut());
  }

  // Keys that are typed ahead wait for the plan that the last edit gives.
  let typedAhead = Promise.resolve();
  async function whenDrawn(action) {
    while (editor.isEditing) await settled();
    if (board.rows.length) action();
  }

  board.root.onkeydown = (event) => {
    const action = !(event.ctrlKey || event.metaKey || event.altKey) && actionFor(event);
    if (!action) return;
    event.preventDefault();
    const earlier = typedAhead;
    typedAhead = working(() => earlier.then(() => whenDrawn(action)));
  };

  board.root.onblur = () => {
    if (!editor.isDropping) editor.letGo();
  };
}
