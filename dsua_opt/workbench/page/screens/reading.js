// A file as it was understood, with what was set aside, and the ways to correct that before it is used.
import { attempt, button, capital, field, fill, keepingFocus, message, note, part, select, sentence } from "../controls.js";
import { call } from "../server.js";
import { Sheet } from "../sheet.js";
import { DemandCharts } from "./demand_charts.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");
const ROLES = {
  demand: ["location", "period", "demand", "type", "priority", "start", "end", "year"],
  fleet: ["unit", "type", "group", "count", "allowed_locations", "known_locations", "available_from", "available_until", "away", "length", "dwell"],
  limits: ["of", "most", "group", "location", "start", "end", "each"],
};
const ROLES_OF_TOURS = ["unit", "location", "start", "end", "type"];
const SHAPES = { wide: "a grid with periods across", turned: "a grid with periods down", long: "a list of periods", ranges: "a list of ranges", marathon: "MARATHON's records", grid: "a grid of units by periods" };
const heading = part("div", "row apart"), messages = part("div", "stack"), tabs = part("div", "row tabs"), tools = part("div", "row"), options = part("div", "stack");
const charts = new DemandCharts(), sheet = new Sheet("The file", { onSelect: drawTools, gutter: 150 });
const root = part("div", "split", part("section", "column", heading, messages, tabs, sheet.root, tools), part("aside", "", options, charts.root));
let view = null, isClean = false;

const correct = (option, value) => attempt(() => call("upload/correct", { option, value }));
const letterOf = (column) => (column < 26 ? "" : letterOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

function drawSheet() {
  const { layout, numbers, cells, fault } = view, [faultyRow, faultyColumn] = fault?.cell ?? [];
  const isShownClean = isClean && view.clean.length > 0, tab = (text, wanted) => button(text, () => ((isClean = wanted), drawSheet()), { ariaPressed: isShownClean === wanted, disabled: wanted && !view.clean.length });
  keepingFocus(tabs, () => fill(tabs, tab("Your file", false), tab("As it is understood", true), cells.length < view.rowsInAll && note(`The first ${amount(cells.length)} of ${counted(view.rowsInAll, "row")} are shown.`)));
  tools.hidden = isShownClean || !cells.length;
  sheet.root.hidden = !cells.length;
  if (isShownClean) return sheet.show(view.clean);
  const head = Array.from({ length: Math.max(1, most(cells.map((row) => row.length))) }, (_, at) => [letterOf(at), layout && (layout.columns[at]?.role || "not read")].filter(Boolean).join(" · "));
  const kindOf = (row) => (layout?.header.includes(numbers[row - 1]) ? "header" : layout?.aside[numbers[row - 1]]?.what ?? (numbers[row - 1] < layout?.header[0] ? "a title" : ""));
  sheet.show([head, ...cells], {
    number: (row) => (row ? [numbers[row - 1], kindOf(row)].filter(Boolean).join(" · ") : "Row"),
    classOf: (row, column) => {
      if (!row) return "";
      if (numbers[row - 1] === faultyRow && (faultyColumn ?? column) === column) return "faulty";
      return kindOf(row) === "header" ? "header" : kindOf(row) || (layout && !layout.columns[column]?.role) ? "aside" : "";
    },
  });
  drawTools(...sheet.cursor);
}

function drawTools(row, column) {
  const { layout, numbers, cells } = view, number = numbers[Math.max(0, row - 1)], aside = layout?.aside[number], letter = letterOf(column);
  const header = cells[Math.max(0, numbers.indexOf(layout?.header.at(-1)))]?.[column], quotedPair = (role) => `"${role}=${header.replaceAll('"', '""')}"`;
  const roles = [["", "Read it as…"], ...(ROLES[view.table] ?? ROLES_OF_TOURS).map((role) => [role, role.replace("_", " ")])];
  keepingFocus(tools, () => fill(tools,
    part("strong", "", `Row ${number}`),
    aside ? button("Read it as data", () => correct("keep_rows", number), { title: `It was set aside as ${aside.what}: ${aside.why}` }) : button("Set it aside", () => correct("skip_rows", number)),
    button("It is the header", () => correct("header_row", number)),
    part("strong", "", `Column ${letter}`),
    layout && !layout.columns[column]?.role ? button("Keep it", () => correct("keep_columns", letter)) : button("Leave it out", () => correct("skip_columns", letter)),
    select(roles, "", (role) => role && correct("column", quotedPair(role)), { ariaLabel: `The role of column ${letter}`, disabled: !header })));
}

function drawOptions() {
  const given = view.options, offered = view.choices, named = (values) => values.map((each) => [each, capital(each)]);
  const choice = (title, option, values) => field(title, select([["", "Detected"], ...values], given[option] ?? "", (value) => correct(option, value)));
  const typed = (title, option, placeholder) => field(title, element("input", { value: given[option] ?? "", placeholder, onchange: (event) => correct(option, event.target.value.trim()) }));
  const wasOpen = options.querySelector("details")?.open || (view.fault && !view.fault.choices.length && !view.fault.cell?.[1]);
  const further = part("details", "", part("summary", "", "More ways to correct it"), part("div", "pairs",
    view.table === "demand" && choice("Layout", "layout", named(offered.layout)),
    choice("Periods", "periods", named(offered.periods)),
    choice("Dates", "date_order", [["dmy", "Day first"], ["mdy", "Month first"]]),
    choice("Fiscal year starts in", "fiscal_start", named(MONTHS)),
    typed("Year, if months have none", "year", "2031"),
    typed("Encoding", "encoding", "utf-8")));
  further.open = wasOpen;
  keepingFocus(options, () => fill(options,
    part("div", "pairs",
      field("This table is the", select(offered.table.map((each) => [each, each === "tours" ? "fixed tours" : each]), view.table, (value) => correct("table", value))),
      offered.sheet.length > 1 && choice("Sheet", "sheet", offered.sheet.map((each) => [each, each]))),
    further,
    Object.keys(given).length > 0 && button("Forget my corrections", () => correct("table", view.table))));
}

function show(upload, onUse) {
  view = upload;
  const use = () => attempt(() => (onUse(view.table), call("upload/accept"))), shape = SHAPES[view.layout?.shape];
  const withChoices = (kind, { text, choices }) => message(kind, sentence(text), choices.length > 0 && part("span", "row", choices.map((each) => button(each.words, () => correct(each.option, each.value)))));
  keepingFocus(heading, () => fill(heading,
    part("div", "", part("h1", "", view.fault ? "This needs your word" : "Is this read rightly?"), note(capital(view.name.includes(".") ? `the file ${view.name}` : view.name), shape && `, taken for ${shape}`, ".")),
    part("div", "row", button("Discard", () => attempt(() => call("upload/discard"))), button("Use this table", use, { className: "main", disabled: Boolean(view.fault) }))));
  fill(messages, view.fault && withChoices(view.fault.choices.length ? "warning" : "fault", view.fault), view.notes.map((each) => (each.warns ? withChoices("warning", each) : note(sentence(each.text)))));
  drawSheet();
  if (view.fault?.cell && !isClean) sheet.select(view.numbers.indexOf(view.fault.cell[0]) + 1, view.fault.cell[1] ?? 0);
  drawOptions();
  charts.root.hidden = !view.plot;
  if (view.plot) charts.show(view.plot, null);
}

export const readingView = { root, show };
