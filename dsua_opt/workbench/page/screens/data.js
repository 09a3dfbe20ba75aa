// The project's tables, with the demand plotted beside them; and the ways to bring one in.
import { askInDialog, attempt, button, capital, field, fill, go, keepingFocus, message, note, part, sentence } from "../controls.js";
import { call, upload } from "../server.js";
import { Sheet } from "../sheet.js";
import { DemandCharts } from "./demand_charts.js";
import { readingView } from "./reading.js";

const ABOUT = {
  demand: "The units needed at each location in each period. Select several cells to type one figure into them all.",
  tours: "Tours with fixed dates, in place of demand. A unit in the last column locks the tour to it.",
  fleet: "The units that may be used; with none listed, there are as many like units as are needed. Write lists as North|Coast, and absences as 2031-03..2031-06.",
  limits: "Limits on many units at once. Under “of” write starts or on_tour, and under “most” a number. The other columns narrow a limit.",
  history: "Tours that began before the first period. They give cover, and their rest is still owed.",
  pins: "Tours that every plan must hold. Pin them on the timeline, or list them here.",
};
const root = part("div", "screen"), tabs = part("div", "row tabs"), messages = part("div", "stack"), about = note(), notes = part("div", "stack");
const charts = new DemandCharts(), tools = part("div", "row"), actions = part("div", "row");
const chooser = element("input", { type: "file", hidden: true, id: "file", onchange: () => chooser.files[0] && bring(chooser.files[0]).then(() => (chooser.value = "")) });
const sheet = new Sheet("Cells", { onEdit: (cells) => attempt(() => call("data/edit", { table, cells })), onSelect: drawSelection, onPaste: isPastedInPlace });
const editor = part("div", "split", part("section", "column", part("div", "row apart", tabs, actions), about, messages, sheet.root, tools), part("aside", "", charts.root, notes));
let table = "demand", view = null;

// A whole table that is pasted over the corner, or where there is none yet, is read like a file.
function isPastedInPlace(rows, top, left) {
  return rows.length === 1 || (view.cells.length > 1 && top + left > 0);
}

function bring(content, name = content.name) {
  go("data");
  return attempt(() => upload(content, name, table));
}

function askForCells() {
  const text = element("textarea", { rows: 10, required: true, spellcheck: false });
  askInDialog("Paste cells", field("Copy the table in your spreadsheet, with its headers, and paste it here", text), "Read them", () => upload(text.value, "", table));
}

const bringers = (className) => [button("Choose a file…", () => chooser.click(), { className }), button("Paste cells…", askForCells)];

function welcome({ examples }) {
  const open = (name) => attempt(() => call("data/example", { name }));
  return part("div", "welcome",
    part("h1", "", "Start with your demand"),
    part("p", "", "A table of how many units each location needs in each period. A list, a grid or a pivot table will do."),
    part("div", "drop", part("strong", "", "Drop a spreadsheet here"), note("xlsx, xls, ods, CSV or TSV. It stays on this computer."),
      part("div", "row", bringers("main"), button("Type it in", () => attempt(() => call("data/start_empty"))))),
    part("h2", "", "Or open an example"),
    part("div", "cards", examples.map(({ name, title, about }) => element("button", { className: "card", onclick: () => open(name) }, part("strong", "", title), note(about)))));
}

function drawSelection(row) {
  if (!view?.cells) return;
  const [rows, columns] = sheet.selection, remove = (given) => attempt(() => call("data/delete", { table, rows: [], columns: [], ...given }));
  const hasRows = rows.some((each) => each > 0 && each < view.cells.length), hasColumns = view.cells.length > 1 && columns[0] < view.cells[0].length;
  keepingFocus(tools, () => fill(tools,
    button("Add a row", () => pointAt(view.cells.length, 0)),
    table === "demand" && button("Add a period", () => attempt(() => call("data/add_period"))),
    button(rows.length > 1 ? "Delete these rows" : "Delete this row", () => remove({ rows }), { disabled: !hasRows }),
    button(columns.length > 1 ? "Delete these columns" : "Delete this column", () => remove({ columns }), { disabled: !hasColumns }),
    view.isCopy && note(`Your edits go to a clean copy; ${view.tables[table].file} stays as it is.`)));
  charts.show(view.plot, table === "demand" ? view.cells[row] : null);
}

function pointAt(row, column) {
  sheet.root.focus();
  sheet.select(row, column ?? 0);
}

function drawEditor() {
  const { fault, tables } = view, [number, column] = fault?.cell ?? [];
  const shown = Object.keys(ABOUT).filter((kind) => (kind === "tours" ? tables.tours : kind !== "demand" || tables.demand || !tables.tours));
  const tab = (kind) => button(`${capital(kind)}${tables[kind]?.isFaulty ? " ⚠" : ""}`, () => choose(kind), { ariaPressed: kind === table, className: tables[kind] ? "" : "unused" });
  keepingFocus(tabs, () => fill(tabs, shown.map(tab)));
  if (!actions.children.length) fill(actions, bringers(""));
  about.textContent = ABOUT[table];
  fill(messages, fault && message("fault", sentence(fault.text), part("span", "row",
    number && button("Show the cell", () => pointAt(number - 1, column)),
    tables[table]?.isFaulty && view.isCopy && button("Correct the reading", () => attempt(() => call("upload/reread", { table }))))));
  fill(notes, view.notes.map((each) => (each.warns ? message("warning", sentence(each.text)) : note(sentence(each.text)))));
  sheet.root.hidden = tools.hidden = !view.cells.length;
  sheet.show(view.cells.length ? view.cells : [[]], { classOf: (row, at) => row + 1 === number && (column ?? at) === at && "faulty" });
  drawSelection(sheet.cursor[0]);
}

async function choose(kind) {
  table = kind;
  await attempt(refresh);
  sheet.select(1, 0);
}

async function refresh() {
  view = await call("data/show", { table });
  if (table === "demand" && view.tables?.tours && !view.tables.demand) return choose("tours");
  if (table === "tours" && view.tables && !view.tables.tours) return choose("demand");
  const wanted = view.upload ? readingView.root : view.isEmpty ? welcome(view) : editor;
  if (root.firstChild !== wanted) fill(root, wanted, chooser);
  if (view.upload) readingView.show(view.upload, (kind) => (table = kind in ABOUT ? kind : table));
  else if (!view.isEmpty) drawEditor();
}

// A file may be dropped on any screen, and cells may be pasted on this one.
export function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropping").hidden = false;
  });
  addEventListener("dragleave", (event) => (byId("dropping").hidden ||= !event.relatedTarget));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropping").hidden = true;
    bring(event.dataTransfer.files[0]);
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (root.isConnected && !event.defaultPrevented && !event.target.closest?.("input, textarea") && text.trim().includes("\n")) bring(text, "");
  });
}

export const dataScreen = { root, refresh, isInUse: () => sheet.isTyping };
