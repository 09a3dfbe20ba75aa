// Beside the board: what is wrong with the plan, what can be done with the selection, and the changes so far.
import { amount, counted, shadeKeys, SHADES } from "/shared.js";
import {
  andMore,
  button,
  div,
  h2,
  h3,
  list,
  mainButton,
  message,
  note,
  part,
  row,
  sentence,
  stack,
  strong,
} from "../parts/controls.js";
import { server } from "../server.js";

const SHOWN_TAKERS = 24;
const SHOWN_FAULTS = 4;
const KEYS = [
  ["Arrows", "choose a tour, or move it"],
  ["Enter", "picks it up, and drops it"],
  ["Shift ←→", "shortens and lengthens it"],
  ["P", "pins it"],
  ["Delete", "cancels it"],
  ["E", "changes it in a form"],
  ["N", "adds a tour"],
  ["A", "marks a unit away"],
  ["M", "mends the plan"],
  ["Ctrl Z, Y", "undo and redo"],
];

const link = (text, onclick, title = "") => button(text, onclick, { className: "link", title });

function gapWords({ location, type, start, end, short }, periods) {
  const when = start === end ? periods[start] : `${periods[start]} to ${periods[end]}`;
  const where = type ? `${location} (${type})` : location;
  const howMany = start < end && short > 1 ? `up to ${short}` : short;
  return `${where}, ${when}: ${howMany} short`;
}

export function statusPart(view, actions) {
  const { broken, brokenInAll, gaps, gapsInAll, scene } = view;
  const unmet = view.figures.find((each) => each.key === "unmet").value;
  if (!brokenInAll && !unmet) return message("good", "The plan keeps every rule, and meets all demand.");
  const faults = broken
    .slice(0, SHOWN_FAULTS)
    .map((each) => link(`${each.rule}: ${each.message}`, () => actions.showFault(each)));
  const holes = gaps
    .slice(0, SHOWN_FAULTS)
    .map((gap) => link(gapWords(gap, scene.periods), () => actions.fillGap(gap), "Add a tour there"));
  const charges = [
    brokenInAll && `breaks ${counted(brokenInAll, "rule")}`,
    unmet && `leaves ${counted(unmet, "unit-period")} unmet`,
  ];
  const disabled = Boolean(server.status.job?.running);
  return message(
    brokenInAll ? "fault" : "warning",
    strong(`A draft: it ${charges.filter(Boolean).join(" and ")}.`),
    list("", [...faults, ...holes]),
    andMore(brokenInAll + gapsInAll - faults.length - holes.length),
    row(mainButton("Mend with the fewest changes", actions.mend, { disabled })),
  );
}

function barredWords(objections) {
  const byRule = [...Map.groupBy(objections, ([rule]) => rule)].sort((a, b) => b[1].length - a[1].length);
  return `Barred: ${byRule.map(([rule, units]) => `${amount(units.length)} by ${rule}`).join(", ")}.`;
}

function takersPart(editor, tour) {
  const { board, objectionsToSelected } = editor;
  if (!objectionsToSelected) return note("Asking which units may take it…");
  const units = board.tours.units.map((name, unit) => ({ name, objection: objectionsToSelected[unit] }));
  const others = units.filter(({ name }) => name !== tour.unit);
  const takers = others.filter(({ objection }) => !objection);
  const objections = others.map(({ objection }) => objection).filter(Boolean);

  function chip({ name }) {
    function give() {
      board.root.focus();
      editor.edit(tour, { ...tour, unit: name });
    }
    return button(name, give, { className: "chip", title: `Give the tour to ${name}` });
  }

  return [
    h3(
      takers.length ? `${counted(takers.length, "other unit")} may take it` : "No other unit may take it now",
    ),
    row(takers.slice(0, SHOWN_TAKERS).map(chip)),
    andMore(takers.length - SHOWN_TAKERS),
    objections.length > 0 && note(barredWords(objections)),
  ];
}

function rosterPinner(editor, roster) {
  const arePinned = roster.every((tour) => editor.board.marks.pinned.has(tour));
  const records = roster.map((tour) => editor.recordOf(tour));
  const text = `${arePinned ? "Unpin" : "Pin"} the unit's ${roster.length} tours`;
  return roster.length > 1 && button(text, () => editor.pin(records, !arePinned));
}

export function selectionPart(editor, actions) {
  const { board, selected: tour } = editor;
  const { cursor } = board;
  if (!cursor) return note("Choose a tour to see which units may take it, or to pin or cancel it.");
  const { roster } = board.rows[cursor.row];
  if (!tour) {
    const about = `It has ${counted(roster.length, "tour")}, and none in ${board.scene.periods[cursor.period]}.`;
    return stack(div("", h2(board.nameIn(cursor.row)), note(about)), row(rosterPinner(editor, roster)));
  }
  const isPinned = board.marks.pinned.has(cursor.tour);
  const dates = `${editor.datesOf(tour)}, ${counted(tour.end - tour.start + 1, "period")}`;
  const about = note(dates, tour.type && `, as ${tour.type}`, isPinned && ". Pinned", ".");
  return stack(
    div("", h2(`${tour.unit} at ${tour.location}`), about),
    row(
      button(isPinned ? "Unpin" : "Pin", actions.pin),
      button("Change…", actions.change),
      button("Cancel the tour", actions.cancel),
      rosterPinner(editor, roster),
    ),
    takersPart(editor, tour),
  );
}

export function changesPart({ picked }) {
  if (!picked?.changesInAll) return null;
  const { name, changes, changesInAll } = picked;
  const title = h3(`${counted(changesInAll, "change")} from plan ${name}`);
  return div("", title, list("changes", changes.map(sentence)), andMore(changesInAll - changes.length));
}

export function legend() {
  const key = (className, sign, text) => part("span", "", part("i", className, sign), text);
  const keys = KEYS.map(([name, does]) => [part("dt", "", part("kbd", "", name)), part("dd", "", does)]);
  return div(
    "legend",
    shadeKeys(Object.keys(SHADES)),
    key("edited", "", "changed"),
    key("sign", "!", "breaks a rule"),
    key("sign", "✓", "may take it"),
    part("details", "", part("summary", "", "With the keyboard"), part("dl", "keys", keys)),
  );
}
