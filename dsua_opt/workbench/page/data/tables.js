// The project's tables, to be edited in place, with the demand plotted beside them.
import {
  button,
  capital,
  div,
  fill,
  message,
  note,
  part,
  refill,
  row,
  sentence,
  stack,
} from "../parts/controls.js";
import { attempt } from "../parts/notices.js";
import { Sheet } from "../parts/sheet.js";
import { announce, call } from "../server.js";
import { bringingButtons, chosen } from "./bringing.js";
import { DemandCharts } from "./demand_charts.js";
import { askForExample } from "./welcome.js";

const ABOUT = {
  demand: "The units needed at each location in each period. Select several cells to type into them all.",
  tours: "Tours with fixed dates, in place of demand. A unit in the last column locks the tour to it.",
  fleet:
    "The units that may be used. With none listed, there are as many like units as are needed. " +
    "Write lists as North|Coast, and absences as 2031-03..2031-06.",
  limits:
    "Limits on many units at once. Under “of” write starts or on_tour, and under “most” a number. " +
    "The other columns narrow a limit.",
  history: "Tours that began before the first period. They give cover, and their rest is still owed.",
  pins: "Tours that every plan must hold. Pin them on the timeline, or list them here.",
  events:
    "What may add demand, for the Risk screen. The rate is how many begin in a period, on average, " +
    "such as 0.05. A duration and a demand may be ranges, such as 6..18.",
  futures: "Whole demands of which one will come true, for the Risk screen. Their weights are relative.",
};

const change = (route, given) => attempt(() => call(route, { table: chosen.table, ...given }));
const sheet = new Sheet("Cells", {
  onEdit: (cells) => change("data/edit", { cells }),
  onSelect: drawSelection,
  takesPaste,
});
const charts = new DemandCharts();
const tabs = div("row tabs");
const about = note();
const faults = stack();
const tools = row();
const notes = stack();
const examples = button("Examples…", () => askForExample(view.examples));
const root = div(
  "split",
  part("section", "column", div("row apart", tabs, row(bringingButtons())), about, faults, sheet.root, tools),
  part("aside", "stack", charts.root, notes, row(examples)),
);
let view = null;

// A whole table that is pasted over the corner, or where there is none yet, is read like a file.
function takesPaste(rows, top, left) {
  const isAtCorner = top + left === 0;
  const hasHeaders = rows[0].some((text) => view.cells[0].includes(text.trim().toLowerCase()));
  return rows.length === 1 || !(isAtCorner || (view.cells.length === 1 && hasHeaders));
}

function pointAt(row, column) {
  sheet.root.focus();
  sheet.select(row, column ?? 0);
}

function deleteButton(what, numbers, isPossible) {
  const text = numbers.length > 1 ? `Delete these ${what}s` : `Delete this ${what}`;
  const given = { rows: [], columns: [], [`${what}s`]: numbers };
  return button(text, () => change("data/delete", given), { disabled: !isPossible });
}

function drawSelection() {
  const { cells, files, isCopy, plot } = view;
  const { rows, columns } = sheet.selection;
  const hasRows = rows.some((each) => each > 0 && each < cells.length);
  const isDemand = chosen.table === "demand";
  refill(
    tools,
    button("Add a row", () => pointAt(cells.length, 0)),
    isDemand && button("Add a period", () => attempt(() => call("data/add_period"))),
    deleteButton("row", rows, hasRows),
    deleteButton("column", columns, cells.length > 1 && columns[0] < cells[0].length),
    isCopy && note(`Your edits go to a clean copy; ${files[chosen.table]} stays as it is.`),
  );
  charts.show(plot, isDemand ? cells[sheet.cursor[0]] : null);
}

function tab(kind) {
  function choose() {
    chosen.table = kind;
    sheet.select(1, 0);
    announce("outdated");
  }
  const text = view.faulty.includes(kind) ? `${capital(kind)} ⚠` : capital(kind);
  return button(text, choose, {
    ariaPressed: kind === chosen.table,
    className: view.files[kind] ? "" : "unused",
  });
}

function faultMessage({ text, cell }) {
  const show = cell && button("Show the cell", () => pointAt(cell[0] - 1, cell[1]));
  const canReread = view.faulty.includes(chosen.table) && !["events", "futures"].includes(chosen.table);
  const reread = canReread && button("Correct the reading", () => change("reading/reread"));
  return message("fault", sentence(text), row(show, reread));
}

function show(found) {
  view = found;
  const { cells, files, fault } = view;
  const lacking = files.tours && !files.demand ? "demand" : "tours";
  const kinds = Object.keys(ABOUT).filter((kind) => kind !== lacking || files[kind]);
  refill(tabs, kinds.map(tab));
  about.textContent = ABOUT[chosen.table];
  fill(faults, fault && faultMessage(fault));
  const lines = view.notes.map(({ text, warns }) =>
    warns ? message("warning", sentence(text)) : note(sentence(text)),
  );
  fill(notes, lines);
  sheet.root.hidden = tools.hidden = !cells.length;
  const [faultyNumber, faultyColumn] = fault?.cell ?? [];
  const isFaulty = (row, column) => row + 1 === faultyNumber && (faultyColumn ?? column) === column;
  sheet.show(cells.length ? cells : [[]], {
    canGrow: true,
    classOf: (...cell) => isFaulty(...cell) && "faulty",
  });
  drawSelection();
}

export const tablesView = { root, show, isTyping: () => sheet.isTyping };
