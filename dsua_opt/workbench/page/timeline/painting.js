// The shapes of the board. Only the rows in view are painted, and their bars are the report's.
import { paintRows, periodTicks, shape, shortened, unitOf } from "/shared.js";
import { AXIS, GUTTER, ROW } from "./sizes.js";

const TICK_PIXELS = 76;
const NAME_LETTERS = 15;
const SIGNS = { open: "✓", barred: "×", "": "" };
const BADGE_RADIUS = 7.5;
const PIN = "h5v1.2h-1v3l2 2v1h-3v3h-1v-3h-3v-1l2-2v-3h-1z";

// From the lowest to the topmost.
export function paint(board) {
  const { scrollTop, scrollLeft, clientWidth: width, clientHeight: height } = board.root;
  const first = Math.floor(scrollTop / ROW);
  const rows = board.rows.slice(first, first + Math.ceil(height / ROW) + 1);
  const forEachRow = (shapesOf) => rows.flatMap((_, at) => shapesOf(board, first + at));
  const frame = { left: GUTTER - scrollLeft, top: board.boxOf(first, 0, 0).y, step: board.step, height: ROW };
  const withRests = { ...board.scene, hasFleet: true };
  const ticks = ticksInView(board);
  return [
    ...forEachRow((_, row) => band(board, row, width)),
    shape("path", { class: "grid", d: ticks.map(({ x }) => `M${x} 0V${height}`).join("") }),
    ...paintRows(withRests, board.tours, rows, frame, board.marks.place).parts,
    ...forEachRow(marks),
    ...cursor(board),
    ...ghost(board),
    shape("rect", { class: "margin", width: GUTTER, height }),
    ...forEachRow(name),
    shape("rect", { class: "margin", width, height: AXIS }),
    shape("path", { class: "rule", d: `M0 ${AXIS - 0.5}H${width}M${GUTTER - 0.5} 0V${height}` }),
    ...ticks.map(({ x, label }) => shape("text", { class: "tick", x: x + 4, y: AXIS - 9 }, label)),
  ];
}

function ticksInView(board) {
  const { periods } = board.scene;
  const room = Math.max(TICK_PIXELS, 9 * periods[0].length);
  return periodTicks(periods, Math.max(2, (periods.length * board.step) / room))
    .map((period) => ({ x: board.boxOf(0, period, period).x, label: periods[period] }))
    .filter(({ x }) => x >= GUTTER - 1 && x < board.root.clientWidth - room * 0.7);
}

// Whether a row's unit may take the tour in hand, if that is known.
function lightOf({ objections, rows }, row) {
  if (!objections) return "";
  return objections[rows[row].unit] ? "barred" : "open";
}

function band(board, row, width) {
  const classes = `band ${lightOf(board, row)} ${row % 2 ? "odd" : ""}`;
  return shape("rect", { class: classes, y: board.topOf(row), width, height: ROW });
}

function name(board, row) {
  const y = board.topOf(row) + ROW / 2;
  const light = lightOf(board, row);
  const unit = board.nameIn(row);
  const text = unitOf(board.tours, board.rows[row].unit).isSpare ? `${unit} (new)` : unit;
  const classes = `who ${light} ${row === board.cursor?.row ? "chosen" : ""}`;
  return [
    band(board, row, GUTTER),
    shape("text", { class: `sign ${light}`, x: 9, y }, SIGNS[light]),
    shape("text", { class: classes, x: 26, y, "data-unit": unit }, shortened(text, NAME_LETTERS)),
  ];
}

function marks(board, row) {
  const { changed, blamed, pinned } = board.marks;
  const shapes = [];
  for (const tour of board.rows[row].roster) {
    const box = board.boxOf(row, ...board.spanOf(tour));
    const x = box.x + box.width - 10;
    const y = box.y + box.height / 2;
    const badge = () => shape("circle", { class: "badge", cx: x, cy: y, r: BADGE_RADIUS });
    if (changed.has(tour)) shapes.push(shape("path", { class: "edited", d: `M${box.x} ${box.y}h8l-8 8z` }));
    if (blamed.has(tour)) {
      shapes.push(
        shape("rect", { class: "blamed", ...box }),
        badge(),
        shape("text", { class: "alarm", x, y }, "!"),
      );
    } else if (pinned.has(tour)) {
      shapes.push(badge(), shape("path", { class: "pin", d: `M${x - 2.5} ${y - 5}${PIN}` }));
    }
  }
  return shapes;
}

function cursor(board) {
  if (!board.cursor) return [];
  const onTour = board.ghost ? "lifted" : "selected";
  const box = board.boxOf(board.cursor.row, ...board.cursorSpan);
  return [shape("rect", { class: board.cursor.tour === undefined ? "caret" : onTour, ...box })];
}

function ghost(board) {
  if (!board.ghost) return [];
  const { row, start, end, location } = board.ghost;
  const box = board.boxOf(row, start, end);
  const light = lightOf(board, row);
  const at = { x: box.x + 5, y: box.y + box.height / 2 };
  return [
    shape("rect", { class: `ghost ${light}`, ...box }),
    shape("text", { class: "on-ghost", ...at }, `${SIGNS[light]} ${location}`),
  ];
}
