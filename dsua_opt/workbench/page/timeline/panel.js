// Beside the board: what is wrong with the plan, what can be done with the selection, and the changes so far.
import { button, message, note, part, sentence } from "../controls.js";
import { server } from "../server.js";

const SHOWN_TAKERS = 24, SHOWN_FAULTS = 6;
const andMore = (count) => count > 0 && note(`And ${amount(count)} more.`);

export function statusPart(view, actions) {
  const { broken, brokenInAll, gaps, gapsInAll, scene: { periods } } = view, unmet = view.figures.find((each) => each.key === "unmet").value;
  if (!brokenInAll && !unmet) return message("good", "The plan keeps every rule, and meets all demand.");
  const span = ({ start, end }) => (start === end ? periods[start] : `${periods[start]} to ${periods[end]}`);
  const faults = broken.slice(0, SHOWN_FAULTS).map((each) => part("li", "", button(`${each.rule}: ${each.message}`, () => actions.showFault(each), { className: "link" })));
  const holes = gaps.slice(0, SHOWN_FAULTS).map((gap) => part("li", "", button(`${gap.location}${gap.type && ` (${gap.type})`}, ${span(gap)}: ${gap.short} short`, () => actions.fillGap(gap), { className: "link", title: "Add a tour there" })));
  const title = [brokenInAll && `breaks ${counted(brokenInAll, "rule")}`, unmet && `leaves ${counted(unmet, "unit-period")} unmet`].filter(Boolean).join(" and ");
  return message(brokenInAll ? "fault" : "warning",
    part("strong", "", `A draft: it ${title}.`),
    part("ul", "", faults, holes), andMore(brokenInAll + gapsInAll - faults.length - holes.length),
    part("span", "row", button("Mend with the fewest changes", actions.mend, { className: "main", disabled: Boolean(server.status.job?.running) })));
}

function takersPart(editor, tour) {
  const { bars, tours } = editor.board;
  if (!bars) return note("Asking which units may take it…");
  const others = tours.units.map((name, unit) => ({ name, bar: bars[unit] })).filter(({ name }) => name !== tour.unit), takers = others.filter(({ bar }) => !bar);
  const rules = [...Map.groupBy(others.filter(({ bar }) => bar), ({ bar }) => bar[0])].sort((a, b) => b[1].length - a[1].length);
  const give = (unit) => (editor.board.root.focus(), editor.edit(tour, { ...tour, unit }));
  return [
    part("h3", "", takers.length ? `${counted(takers.length, "other unit")} may take it` : "No other unit may take it as things are"),
    part("div", "row", takers.slice(0, SHOWN_TAKERS).map(({ name }) => button(name, () => give(name), { className: "chip", title: `Give the tour to ${name}` }))),
    andMore(takers.length - SHOWN_TAKERS),
    rules.length > 0 && note(`Barred: ${rules.map(([rule, units]) => `${amount(units.length)} by ${rule}`).join(", ")}.`),
  ];
}

export function selectionPart(editor, actions) {
  const { cursor, rows, tours, scene, marks } = editor.board, tour = editor.selected;
  if (!cursor) return note("Choose a tour to see which units may take it, or to pin or cancel it.");
  const { unit, roster } = rows[cursor.row], isPinned = marks.pinned.has(cursor.tour), isAllPinned = roster.every((each) => marks.pinned.has(each));
  const ofTheUnit = roster.length > 1 && button(`${isAllPinned ? "Unpin" : "Pin"} all ${roster.length} of the unit`, () => editor.pin(roster.map((each) => editor.recordOf(each)), !isAllPinned));
  if (!tour) return part("div", "stack", part("h2", "", tours.units[unit]), note(`It has ${counted(roster.length, "tour")}, and none in ${scene.periods[cursor.period]}.`), part("div", "row", ofTheUnit));
  const dates = `${scene.periods[tour.start - scene.first]} to ${scene.periods[tour.end - scene.first]}, ${counted(tour.end - tour.start + 1, "period")}`;
  return part("div", "stack",
    part("div", "", part("h2", "", `${tour.unit} at ${tour.location}`), note(dates, tour.type && `, as ${tour.type}`, isPinned && ". Pinned", ".")),
    part("div", "row", button(isPinned ? "Unpin" : "Pin", actions.pin), button("Change…", actions.change), button("Cancel the tour", actions.cancel), ofTheUnit),
    takersPart(editor, tour));
}

export function changesPart({ picked }) {
  if (!picked?.changesInAll) return null;
  return part("div", "", part("h3", "", `${counted(picked.changesInAll, "change")} from plan ${picked.name}`),
    part("ul", "changes", picked.changes.map((line) => part("li", "", sentence(line)))), andMore(picked.changesInAll - picked.changes.length));
}
