// A file as it was understood, with what was set aside, before it is used.
import { amount, counted, element, most } from "/shared.js";
import {
  button,
  capital,
  check,
  div,
  fill,
  h1,
  mainButton,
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
import { chosen } from "./bringing.js";
import { columnControls, correct, fileControls, letterOf, rowControls } from "./corrections.js";
import { DemandCharts } from "./demand_charts.js";

const SHAPES = {
  wide: "a grid with periods across",
  turned: "a grid with periods down",
  long: "a list of periods",
  ranges: "a list of ranges",
  marathon: "MARATHON's records",
  grid: "a grid of units by periods",
};
const heading = div("row apart");
const messages = stack();
const tabs = div("row tabs");
const tools = row();
const options = stack();
const afresh = element("input", { type: "checkbox" });
const afreshPart = check(afresh, "Start afresh, without the project's other tables, policy and plan");
const charts = new DemandCharts();
const sheet = new Sheet("The file", { onEdit, onSelect: drawTools, gutter: 210 });
const root = div(
  "split",
  part("section", "column", heading, messages, tabs, sheet.root, tools),
  part("aside", "stack", options, afreshPart, charts.root),
);
let view = null;
let wantsClean = false;

// The sheet's first row names the columns, and the file's rows follow.
const numberOf = (row) => view.numbers[Math.max(0, row - 1)];

function onEdit(edits) {
  const cells = edits.map(([row, column, text]) => [numberOf(row) - 1, column, text]);
  attempt(() => call("reading/edit", { cells }));
}

// What a row of the file was taken for, if not for data.
function kindOf(number) {
  const { layout } = view;
  if (!layout) return "";
  if (layout.header.includes(number)) return "header";
  return layout.aside[number]?.what ?? (number < layout.header[0] ? "a title" : "");
}

function classOf(row, column) {
  if (row === 0) return "";
  const [faultyNumber, faultyColumn] = view.fault?.cell ?? [];
  const kind = kindOf(numberOf(row));
  if (numberOf(row) === faultyNumber && (faultyColumn ?? column) === column) return "faulty";
  if (kind === "header") return "header";
  return kind || (view.layout && !view.layout.roles[column]) ? "aside" : "";
}

function showFile() {
  const { layout, cells } = view;
  const dotted = (...words) => words.filter(Boolean).join(" · ");
  const width = Math.max(1, most(cells.map((each) => each.length)));
  const title = (at) => dotted(letterOf(at), layout && (layout.roles[at] || "not read"));
  const titles = Array.from({ length: width }, (_, at) => title(at));
  sheet.show([titles, ...cells], {
    number: (row) => (row ? dotted(numberOf(row), kindOf(numberOf(row))) : "Row"),
    classOf,
    isFixed: (row) => row === 0 || row > cells.length,
  });
  drawTools();
}

function drawSheet() {
  const { cells, clean, rowsInAll } = view;
  const isClean = wantsClean && clean.length > 0;

  function tab(text, isForClean) {
    function choose() {
      wantsClean = isForClean;
      drawSheet();
    }
    return button(text, choose, {
      ariaPressed: isClean === isForClean,
      disabled: isForClean && !clean.length,
    });
  }

  const cut = `The first ${amount(cells.length)} of ${counted(rowsInAll, "row")} are shown.`;
  refill(
    tabs,
    tab("Your file", false),
    tab("As it is understood", true),
    cells.length < rowsInAll && note(cut),
  );
  tabs.hidden = sheet.root.hidden = !cells.length;
  tools.hidden = isClean || !cells.length;
  if (isClean) sheet.show(clean, { isFixed: () => true });
  else showFile();
}

function drawTools() {
  const [row, column] = sheet.cursor;
  refill(tools, rowControls(view, numberOf(row)), columnControls(view, column));
}

function withChoices(kind, { text, choices }) {
  const buttons = choices.map(({ words, option, value }) => button(words, () => correct(option, value)));
  return message(kind, sentence(text), row(buttons));
}

async function accept() {
  const { table, said } = await call("reading/accept", {
    afresh: view.isUnrelated !== null && afresh.checked,
  });
  if (table !== "plan") chosen.table = table;
  announce("outdated");
  return said;
}

function drawHeading() {
  const { name, fault, layout, table, replaces } = view;
  const shape = SHAPES[layout?.shape];
  const about = `${capital(name.includes(".") ? `the file ${name}` : name)}, for the ${table}`;
  const discard = button("Discard", () => attempt(() => call("reading/discard")));
  const use = mainButton("Use this table", () => attempt(accept), { disabled: Boolean(fault) });
  const title = h1(fault ? "This needs your attention" : "Is this read correctly?");
  refill(
    heading,
    div(
      "",
      title,
      note(about, shape && `, taken for ${shape}`, ".", replaces && ` It replaces ${replaces}.`),
    ),
    row(discard, use),
  );
}

function show(upload) {
  if (upload.name !== view?.name || upload.isUnrelated !== view.isUnrelated) {
    afresh.checked = upload.isUnrelated;
  }
  afreshPart.hidden = upload.isUnrelated === null;
  view = upload;
  const { fault, notes, plot } = view;
  const hasChoices = fault?.choices.length > 0;
  drawHeading();
  fill(
    messages,
    fault && withChoices(hasChoices ? "warning" : "fault", fault),
    fault?.cell && !hasChoices && note("You can type in the cell here. Your own file stays as it is."),
    !view.cells.length && note("The workbench reads xlsx, xls, ods, CSV and TSV."),
    notes.map((each) => (each.warns ? withChoices("warning", each) : note(sentence(each.text)))),
  );
  drawSheet();
  if (fault?.cell) sheet.select(view.numbers.indexOf(fault.cell[0]) + 1, fault.cell[1] ?? 0);
  const isOpen = options.querySelector("details")?.open || (fault && !hasChoices && !fault.cell);
  refill(options, fileControls(view, Boolean(isOpen)));
  charts.root.hidden = !plot;
  if (plot) charts.show(plot, null);
}

// To press Solve while a file is shown with no fault is to agree with its reading.
async function acceptIfShown() {
  if (root.isConnected && !view.fault) await accept();
}

export const readingView = { root, show, acceptIfShown, isTyping: () => sheet.isTyping };
