// Choosing and moving tours on the board, with a pointer or with the keyboard. Both move the same ghost.
const DRAG_PIXELS = 4, FOLLOW_MILLISECONDS = 50;
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0], PageUp: [-10, 0], PageDown: [10, 0] };

// The editor can `select`, `lift` the selected tour, `carry` it, `drop` it or `letGo`, and has `shortcuts` by key.
export function listen(board, editor) {
  const { root } = board;
  let press = null;

  function drag(event) {
    const { row, period } = board.under(event), { from, start, end } = press, shift = period - from.period;
    if (from.edge === "end") editor.carry(from.row, start, Math.max(start, end + shift));
    else if (from.edge === "start") editor.carry(from.row, Math.min(end, start + shift), end);
    else editor.carry(row, start + shift, end + shift);
  }

  function release() {
    clearInterval(press?.timer);
    press = null;
  }

  root.onpointerdown = (event) => {
    const from = board.under(event);
    if (event.button || !from.isInside || editor.isDropping()) return;
    editor.letGo();
    editor.select(from.row, from.period, from.tour);
    if (from.tour === undefined) return;
    press = { from, first: event, last: event, start: board.tours.start[from.tour], end: board.tours.end[from.tour] };
    root.setPointerCapture(event.pointerId);
  };

  root.onpointermove = (event) => {
    if (!press) {
      const { tour, edge } = board.under(event);
      root.style.cursor = tour === undefined ? "" : edge ? "ew-resize" : "grab";
      root.title = tour === undefined ? "" : editor.describe(tour);
      return;
    }
    press.last = event;
    if (!press.timer && Math.hypot(event.clientX - press.first.clientX, event.clientY - press.first.clientY) >= DRAG_PIXELS) {
      editor.lift();
      press.timer = setInterval(() => (board.follow(press.last), drag(press.last)), FOLLOW_MILLISECONDS);
    }
    if (press.timer) drag(event);
  };

  root.onpointerup = () => {
    if (press?.timer) editor.drop();
    release();
  };

  root.onpointercancel = () => {
    editor.letGo();
    release();
  };

  root.ondblclick = (event) => board.under(event).isInside && board.cursor?.tour === undefined && editor.shortcuts.n();

  // Sideways to the next tour; up and down to the tour that is nearest in time, or to an empty row.
  function moveCursor([down, across]) {
    const { tours, cursor } = board, row = Math.max(0, Math.min(board.rows.length - 1, (cursor?.row ?? 0) + (cursor ? down : 0))), { roster } = board.rows[row];
    const period = cursor?.period ?? 0, distance = (tour) => Math.max(0, tours.start[tour] - period, period - tours.end[tour]);
    let tour = roster.toSorted((a, b) => distance(a) - distance(b))[0];
    if (across && cursor) tour = (across > 0 ? roster.find((each) => tours.start[each] > period) : roster.findLast((each) => tours.end[each] < period)) ?? tour;
    editor.select(row, tour === undefined ? period : across ? tours.start[tour] : Math.max(tours.start[tour], Math.min(tours.end[tour], period)), tour);
    board.reveal(row, tours.start[tour] ?? period, tours.end[tour] ?? period);
  }

  function moveGhost([down, across], isStretch) {
    const { row, start, end } = board.ghost;
    editor.carry(Math.max(0, Math.min(board.rows.length - 1, row + down)), isStretch ? start : start + across, isStretch ? Math.max(start, end + across) : end + across);
    board.reveal(board.ghost.row, board.ghost.start, board.ghost.end);
  }

  root.onkeydown = (event) => {
    const { key } = event, shortcut = editor.shortcuts[key.length === 1 ? key.toLowerCase() : key], hasTour = board.cursor?.tour !== undefined;
    if (event.ctrlKey || event.metaKey || event.altKey || editor.isDropping() || !board.rows.length) return;
    if (key in ARROWS && event.shiftKey && hasTour && !board.ghost) editor.lift();
    if (key in ARROWS) board.ghost ? moveGhost(ARROWS[key], event.shiftKey) : moveCursor(ARROWS[key]);
    else if (key === "Enter" || key === " ") board.ghost ? editor.drop() : hasTour && editor.lift();
    else if (key === "Escape") {
      board.ghost ? editor.letGo() : editor.select(null);
      release();
    } else if (shortcut && !board.ghost) shortcut();
    else return;
    event.preventDefault();
  };

  root.onblur = () => !press && !editor.isDropping() && editor.letGo();
}
