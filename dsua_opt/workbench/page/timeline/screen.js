// The plan on the timeline, with its figures above it, its cover below it and the panel beside it.
import { attempt, button, emptyScreen, fill, go, keepingFocus, part, select, tell } from "../controls.js";
import { difference, spelled } from "../figures.js";
import { call } from "../server.js";
import { Board } from "./board.js";
import { askForAbsence, askForTour } from "./dialogs.js";
import { Editor } from "./editor.js";
import { listen } from "./gestures.js";
import { changesPart, selectionPart, statusPart } from "./panel.js";
import { rowsByName } from "./rows.js";

const ZOOM = 1.5;
const board = new Board(), editor = new Editor(board, drawPanel), root = part("div", "screen");
const figures = element("dl", { className: "figures-strip", id: "figures" }), cover = part("div", "chart cover"), panel = element("aside", { className: "stack", id: "panel" });
const place = select([], "", () => drawRows(true), { ariaLabel: "Location" });
const search = element("input", { type: "search", placeholder: "Find a unit", ariaLabel: "Find a unit", oninput: () => drawRows(false) });
let view = null, rosters = null, served = new Set(), coverTimer = 0;

const atCursor = () => editor.selected ?? { unit: board.cursor && board.tours.units[board.rows[board.cursor.row].unit], start: view.scene.first + (board.cursor?.period ?? view.scene.demand?.offset ?? 0) };
const actions = {
  pin: () => editor.selected && editor.pin([editor.selected], !board.marks.pinned.has(board.cursor.tour)),
  cancel: () => editor.selected && (board.root.focus(), editor.edit(editor.selected, null)),
  change: () => editor.selected && askForTour(editor, view.lengths, editor.selected, editor.selected),
  add: () => askForTour(editor, view.lengths, null, { location: place.value, type: "", ...atCursor(), end: undefined, ...(editor.selected && { unit: undefined }) }),
  fillGap: ({ location, type, start }) => askForTour(editor, view.lengths, null, { location, type, start: view.scene.first + start }),
  away: () => askForAbsence(editor, atCursor()),
  mend: () => (tell(""), attempt(() => call("timeline/mend"))),
  showFault: ({ unit, period }) => {
    search.value = place.value = "";
    editor.wanted = { unit, period: Math.max(0, view.scene.periods.indexOf(period)) };
    drawRows(true);
    board.root.focus();
  },
};
editor.shortcuts = { p: actions.pin, Delete: actions.cancel, Backspace: actions.cancel, e: actions.change, n: actions.add, a: actions.away, m: actions.mend, f: () => editor.insist?.(), "+": () => board.zoom(ZOOM), "-": () => board.zoom(1 / ZOOM) };
listen(board, editor);

const key = (className, sign, text) => part("span", "", part("i", className, sign), text);
const toolbar = part("div", "row apart",
  part("div", "row", button("Add a tour…", actions.add), button("Mark a unit away…", actions.away)),
  part("div", "row", place, search, button("−", () => board.zoom(1 / ZOOM), { ariaLabel: "Zoom out" }), button("+", () => board.zoom(ZOOM), { ariaLabel: "Zoom in" })));
const legend = part("div", "legend", shadeKeys(Object.keys(SHADES)), key("edited", "", "changed by you"), key("sign", "!", "breaks a rule"), key("sign", "✓", "may take the tour"));
const workspace = part("div", "split", part("section", "column", figures, toolbar, board.root, editor.verdict, cover), part("div", "beside", panel, legend));

function drawPanel() {
  keepingFocus(panel, () => fill(panel, statusPart(view, actions), selectionPart(editor, actions), changesPart(view)));
}

// With a location chosen, a unit keeps its row until the choice changes, even once it no longer serves there.
function drawRows(isNewPlace) {
  const { scene } = view, { tours } = scene, at = tours.locations.indexOf(place.value), text = search.value.trim().toLowerCase();
  if (isNewPlace) served = new Set();
  for (const [unit, roster] of at < 0 ? [] : rosters) if (roster.some((tour) => tours.location[tour] === at)) served.add(tours.units[unit]);
  const rows = rowsByName(scene, rosters).filter(({ unit, roster }) => (at < 0 || served.has(tours.units[unit]) || !roster.length) && tours.units[unit].toLowerCase().includes(text));
  Object.assign(board, { cursor: null, ghost: null, bars: null });
  board.show(scene, rows, { pinned: new Set(tours.locked), changed: new Set(view.changed), blamed: new Set(view.blamed), place: at, usualLength: view.lengths[tours.location[0]] });
  restoreCursor();
  clearTimeout(coverTimer); // the plot is slower, so the board is painted first
  coverTimer = setTimeout(() => requestAnimationFrame(() => setTimeout(() => new Cover(scene, tours, place.value || null).draw(cover))));
}

function restoreCursor() {
  const { wanted } = editor, { tours, scene } = board, row = board.rows.findIndex(({ unit }) => tours.units[unit] === wanted?.unit);
  if (row < 0) return editor.select(null);
  const period = Math.max(0, Math.min(scene.periods.length - 1, wanted.period ?? wanted.start - scene.first)), tour = board.tourIn(row, period);
  editor.select(row, period, tour);
  board.reveal(row, tours.start[tour] ?? period, tours.end[tour] ?? period);
}

async function refresh() {
  const found = await call("timeline/show");
  if (!found) return fill(root, emptyScreen("No plan yet", "Press Solve, and the recommended plan will be here for you to change. You can also drop in a plan of your own.", button("Look at the policy first", () => go("plans"))));
  view = found;
  rosters = rostersFrom(view.scene.assignment);
  if (root.firstChild !== workspace) fill(root, workspace);
  const chosen = place.value, { locations } = view.scene.tours;
  place.replaceChildren(...select([["", "All locations"], ...locations.map((each) => [each, each])], "").options);
  place.value = locations.includes(chosen) ? chosen : "";
  fill(figures, view.figures.map((each) => {
    const made = part("div", "", part("dt", "", each.title), part("dd", "", part("b", "", spelled(each)), difference(each, view.picked?.figures)));
    made.dataset.figure = each.key;
    return made;
  }));
  editor.forget();
  drawRows(false);
}

export const timelineScreen = { root, refresh, isInUse: () => Boolean(board.ghost) && !editor.isDropping() };
