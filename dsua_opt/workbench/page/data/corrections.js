// The controls that correct how a file is read: for a row and a column, and for the whole file.
import { element } from "/shared.js";
import { asOptions, button, capital, div, field, part, select, strong } from "../parts/controls.js";
import { attempt } from "../parts/notices.js";
import { call } from "../server.js";

const MONTHS = "January February March April May June July August September October November December";
const ROLES = {
  demand: "location period demand type priority start end year",
  futures: "future weight location period demand type priority start end",
  fleet:
    "unit type group count allowed_locations known_locations available_from available_until away length dwell",
  limits: "of most group location start end each",
  events: "event location rate duration demand start end type priority",
};
const ROLES_OF_TOURS = "unit location start end type";
const DATE_ORDERS = [
  ["dmy", "Day first"],
  ["mdy", "Month first"],
];
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

export const correct = (option, value) => attempt(() => call("reading/correct", { option, value }));

export function letterOf(column) {
  const before = column < LETTERS.length ? "" : letterOf(Math.floor(column / LETTERS.length) - 1);
  return before + LETTERS[column % LETTERS.length];
}

export function rowControls({ layout }, number) {
  const aside = layout?.aside[number];
  const title = aside && `It was set aside as ${aside.what}: ${aside.why}`;
  const toggle = aside
    ? button("Read it as data", () => correct("keep_rows", number), { title })
    : button("Set it aside", () => correct("skip_rows", number));
  return [strong(`Row ${number}`), toggle, button("It is the header", () => correct("header_row", number))];
}

export function columnControls({ layout, numbers, cells, table }, column) {
  const letter = letterOf(column);
  const headerRow = Math.max(0, numbers.indexOf(layout?.header.at(-1)));
  const header = cells[headerRow]?.[column]?.trim();
  const roles = (ROLES[table] ?? ROLES_OF_TOURS).split(" ").map((role) => [role, role.replace("_", " ")]);
  const giveRole = (role) => role && correct("column", `"${role}=${header.replaceAll('"', '""')}"`);
  const toggle =
    layout && !layout.roles[column]
      ? button("Keep it", () => correct("keep_columns", letter))
      : button("Leave it out", () => correct("skip_columns", letter));
  const about = { ariaLabel: `The role of column ${letter}`, disabled: !header };
  return [strong(`Column ${letter}`), toggle, select([["", "Read it as…"], ...roles], "", giveRole, about)];
}

export function fileControls({ table, options, offered }, isOpen) {
  const titled = (values) => values.map((each) => [each, capital(each)]);

  function choice(title, option, values) {
    const onchange = (value) => correct(option, value);
    return field(title, select([["", "Detected"], ...values], options[option] ?? "", onchange));
  }

  function typed(title, option, placeholder) {
    const onchange = ({ target }) => correct(option, target.value.trim());
    return field(title, element("input", { value: options[option] ?? "", placeholder, onchange }));
  }

  const kinds = offered.table.map((each) => [each, each === "tours" ? "fixed tours" : each]);
  const kind = select(kinds, table, (value) => correct("table", value));
  const sheet = offered.sheet.length > 1 && choice("Sheet", "sheet", asOptions(offered.sheet));
  const further = div(
    "pairs",
    table === "demand" && choice("Layout", "layout", titled(offered.layout)),
    choice("Periods", "periods", titled(offered.periods)),
    choice("Dates", "date_order", DATE_ORDERS),
    choice("Fiscal year from", "fiscal_start", asOptions(MONTHS.split(" "))),
    typed("Year, if not given", "year", "2031"),
    typed("Encoding", "encoding", "utf-8"),
  );
  return [
    div("pairs", field("This table is the", kind), sheet),
    element("details", { open: isOpen }, part("summary", "", "More ways to correct it"), further),
    Object.keys(options).length > 0 && button("Forget my corrections", () => correct("table", table)),
  ];
}
