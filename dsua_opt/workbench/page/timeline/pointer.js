// Choosing, dragging and lengthening tours with a pointer.
const DRAG_PIXELS = 4;
const FOLLOW_MILLISECONDS = 50;

// `onAdd` is called for a double click where there is no tour.
export function listenToPointer(board, editor, onAdd) {
  const { root } = board;
  let press = null; // while a button is down on a tour; it has a `timer` once it is a drag

  function drag() {
    const { from, span, last } = press;
    const [start, end] = span;
    const { row, period } = board.under(last);
    const shift = period - from.period;
    if (from.edge === "end") editor.carry(from.row, start, Math.max(start, end + shift));
    else if (from.edge === "start") editor.carry(from.row, Math.min(end, start + shift), end);
    else editor.carry(row, start + shift, end + shift);
  }

  function beginDrag() {
    editor.lift();
    press.timer = setInterval(() => {
      if (board.ghost) board.follow(press.last);
      drag();
    }, FOLLOW_MILLISECONDS);
  }

  function release() {
    clearInterval(press?.timer);
    press = null;
  }

  function hover(event) {
    const { row, tour, edge, isInside } = board.under(event);
    if (tour === undefined) {
      root.style.cursor = "";
      root.title = isInside ? board.nameIn(row) : "";
    } else {
      root.style.cursor = edge ? "ew-resize" : "grab";
      root.title = editor.inWords(editor.recordOf(tour));
    }
  }

  root.onpointerdown = (event) => {
    const from = board.under(event);
    if (event.button || !from.isInside || editor.isDropping) return;
    editor.letGo();
    editor.select(from.row, from.period, from.tour);
    if (from.tour === undefined) return;
    press = { from, span: board.spanOf(from.tour), first: event, last: event };
    root.setPointerCapture(event.pointerId);
  };

  root.onpointermove = (event) => {
    if (!press) {
      hover(event);
      return;
    }
    press.last = event;
    const distance = Math.hypot(event.clientX - press.first.clientX, event.clientY - press.first.clientY);
    if (!press.timer && distance >= DRAG_PIXELS) beginDrag();
    if (press.timer) drag();
  };

  root.onpointerup = () => {
    if (press?.timer) editor.drop();
    release();
  };

  root.onpointercancel = () => {
    editor.letGo();
    release();
  };

  root.ondblclick = (event) => {
    if (board.under(event).isInside && !editor.selected) onAdd();
  };
}
