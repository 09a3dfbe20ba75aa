// The plan on the timeline, with its figures above it, its cover below it and the panel beside it.
import { element, rostersFrom } from "/shared.js";
import {
  asOptions,
  button,
  clamped,
  div,
  emptyScreen,
  fill,
  go,
  part,
  refill,
  row,
  select,
  setOptions,
  showIn,
} from "../parts/controls.js";
import { difference, spelled } from "../parts/figures.js";
import { attempt, closeNotice } from "../parts/notices.js";
import { call } from "../server.js";
import { Board } from "./board.js";
import { CoverStrip } from "./cover_strip.js";
import { askForAbsence, askForTour } from "./dialogs.js";
import { Editor } from "./editor.js";
import { listenToKeyboard } from "./keyboard.js";
import { changesPart, legend, selectionPart, statusPart } from "./panel.js";
import { listenToPointer } from "./pointer.js";
import { rowsByName } from "./rows.js";

const ZOOM = 1.5;
const NO_PLAN =
  "Press Solve, and the recommended plan will be here for you to change. " +
  "You can also drop in a plan of your own.";

const board = new Board(() => cover.redraw());
const cover = new CoverStrip(board);
const editor = new Editor(board, drawPanel);
const figures = element("dl", { className: "figures-strip", id: "figures" });
const panel = element("aside", { className: "stack", id: "panel" });
const place = select([], "", choosePlace, { ariaLabel: "Location" });
const search = element("input", { type: "search", placeholder: "Find a unit", ariaLabel: "Find a unit" });
let view = null;
let rosters = null;
let served = new Set(); // the units that have served at the chosen location, which keep their rows

// The selected tour, or else the unit and the period that the cursor is on.
function atCursor() {
  const { cursor, scene } = board;
  const period = cursor?.period ?? scene.demand?.offset ?? 0;
  return (
    editor.selected ?? { unit: cursor ? board.nameIn(cursor.row) : undefined, start: scene.first + period }
  );
}

function gapAtCursor() {
  const period = board.cursor?.period;
  return view.gaps.find(({ start, end }) => start <= period && period <= end);
}

const actions = {
  pin() {
    if (editor.selected) editor.pin([editor.selected], !board.marks.pinned.has(board.cursor.tour));
  },
  cancel() {
    board.root.focus();
    if (editor.selected) editor.edit(editor.selected, null);
  },
  change() {
    if (editor.selected) askForTour(editor, view.lengths, editor.selected, editor.selected);
  },
  add() {
    const { location, type } = gapAtCursor() ?? { location: place.value, type: "" };
    const given = { location, type, ...atCursor() };
    askForTour(editor, view.lengths, null, editor.selected ? { ...given, unit: undefined } : given);
  },
  fillGap({ location, type, start }) {
    askForTour(editor, view.lengths, null, { location, type, start: view.scene.first + start });
  },
  markAway() {
    askForAbsence(board, atCursor());
  },
  mend() {
    closeNotice();
    board.root.focus();
    attempt(() => call("mend/start"));
  },
  showFault({ unit, period }) {
    search.value = place.value = "";
    editor.wanted = { unit, period: view.scene.first + view.scene.periods.indexOf(period) };
    choosePlace();
    board.root.focus();
  },
  zoomIn: () => board.zoom(ZOOM),
  zoomOut: () => board.zoom(1 / ZOOM),
};

const shortcuts = new Map([
  ["p", actions.pin],
  ["delete", actions.cancel],
  ["backspace", actions.cancel],
  ["e", actions.change],
  ["n", actions.add],
  ["a", actions.markAway],
  ["m", actions.mend],
  ["f", () => editor.insist?.()],
  ["+", actions.zoomIn],
  ["-", actions.zoomOut],
]);
listenToKeyboard(board, editor, shortcuts);
listenToPointer(board, editor, actions.add);
search.oninput = drawRows;

const toolbar = div(
  "row apart",
  row(button("Add a tour…", actions.add), button("Mark a unit away…", actions.markAway)),
  row(
    place,
    search,
    button("−", actions.zoomOut, { ariaLabel: "Zoom out" }),
    button("+", actions.zoomIn, { ariaLabel: "Zoom in" }),
  ),
);
const workspace = div(
  "split",
  part("section", "column", figures, toolbar, board.root, cover.root, editor.verdict),
  div("beside", panel, legend()),
);
const root = div("screen");

function drawPanel() {
  refill(panel, statusPart(view, actions), selectionPart(editor, actions), changesPart(view));
}

function choosePlace() {
  served = new Set();
  drawRows();
}

// Those that serve at the chosen location or are idle, and whose names have what is looked for.
function shownRows(location) {
  const { scene } = view;
  const { units, location: locationOf } = scene.tours;
  const sought = search.value.trim().toLowerCase();
  return rowsByName(scene, rosters).filter(({ unit, roster }) => {
    if (roster.some((tour) => locationOf[tour] === location)) served.add(units[unit]);
    const isHere = location < 0 || served.has(units[unit]) || !roster.length;
    return isHere && units[unit].toLowerCase().includes(sought);
  });
}

function drawRows() {
  const { scene, changed, blamed, lengths } = view;
  const location = scene.tours.locations.indexOf(place.value);
  Object.assign(board, { cursor: null, ghost: null, objections: null });
  board.show(scene, shownRows(location), {
    pinned: new Set(scene.tours.locked),
    changed: new Set(changed),
    blamed: new Set(blamed),
    place: location,
    usualLength: lengths[scene.tours.location[0]],
  });
  restoreCursor();
  cover.show(scene, place.value || null);
}

function restoreCursor() {
  const { wanted } = editor;
  const row = board.rows.findIndex((_, at) => board.nameIn(at) === wanted?.unit);
  if (row < 0) {
    editor.select(null);
    return;
  }
  const period = clamped(wanted.period - board.scene.first, 0, board.scene.periods.length - 1);
  editor.select(row, period, board.tourIn(row, period));
  board.reveal(row, ...board.cursorSpan);
}

function figurePart(figure) {
  const value = part("dd", "", part("b", "", spelled(figure)), difference(figure, view.picked?.figures));
  const made = div("", part("dt", "", figure.title), value);
  made.dataset.figure = figure.key;
  return made;
}

async function refresh() {
  const found = await call("timeline/show");
  if (!found) {
    const toPlans = button("Look at the policy first", () => go("plans"));
    fill(root, emptyScreen("No plan yet", NO_PLAN, toPlans));
    return;
  }
  view = found;
  rosters = rostersFrom(view.scene.assignment);
  showIn(root, workspace);
  setOptions(place, [["", "All locations"], ...asOptions(view.scene.tours.locations)], place.value);
  fill(figures, view.figures.map(figurePart));
  editor.forget();
  drawRows();
}

export const timelineScreen = { root, refresh, isInUse: () => Boolean(board.ghost) && !editor.isDropping };
