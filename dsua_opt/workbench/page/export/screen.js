// Files to take away, and the commands that repeat what was done.
import { counted } from "/shared.js";
import { commandPart } from "../parts/command.js";
import {
  asOptions,
  button,
  div,
  emptyScreen,
  fill,
  go,
  h1,
  h2,
  message,
  note,
  row,
  select,
  sentence,
  strong,
} from "../parts/controls.js";
import { attempt } from "../parts/notices.js";
import { call, download } from "../server.js";

const OF_THE_PLAN = [
  ["xlsx", "Workbook", "A summary, the tours, a coloured grid of units by periods, and any unmet demand."],
  ["csv", "CSV", "A row for each tour, as dsua check and dsua replan read it."],
  ["html", "Report", "One page with the timeline and the charts. It opens offline, and prints."],
];
const OF_THE_FRONT = [
  ["xlsx", "Workbook of all plans", "The figures and the bounds of every plan, and their tours."],
  ["csv", "CSV of all plans", "A row for each tour of each plan."],
  ["html", "Report of all plans", "The trade-off, in which a reader can choose among the plans offline."],
];
const NOTHING =
  "Once there is a plan, you can take it away as a workbook, a CSV file, a calendar or a report.";
const root = div("screen scrolls");

function card(title, about, save, { disabled = false, choice = null } = {}) {
  const saver = button("Download", () => attempt(save), { disabled, ariaLabel: `Download: ${title}` });
  return div("card", strong(title), note(about), row(saver, choice));
}

function calendarCard({ broken, units, hasDates }) {
  const unit = select([["", "Every unit"], ...asOptions(units)], "", null, {
    ariaLabel: "The calendar's unit",
  });
  const about = hasDates
    ? "An all-day event for each tour, for Outlook or any other calendar."
    : "A calendar needs periods that are dates, such as 2031-07.";
  const save = () => download("export/plan", { format: "ics", unit: unit.value });
  return card("Calendar", about, save, { disabled: Boolean(broken) || !hasDates, choice: hasDates && unit });
}

function planStatus({ broken, unmet }) {
  const mend = row(button("Go to the timeline", () => go("timeline")));
  if (broken) return message("fault", `It cannot be exported while it breaks a rule: ${broken}.`, mend);
  if (!unmet) return message("good", "It keeps every rule, and meets all demand.");
  const words = `It is a draft that leaves ${counted(unmet, "unit-period")} of demand unmet`;
  return message("warning", `${words}, and each file will say so.`, mend);
}

function planPart(plan) {
  const cards = OF_THE_PLAN.map(([format, title, about]) =>
    card(title, about, () => download("export/plan", { format }), { disabled: Boolean(plan.broken) }),
  );
  return [
    h1(`The plan on the timeline (${plan.name})`),
    planStatus(plan),
    div("cards", cards, calendarCard(plan)),
  ];
}

function frontPart({ plans, isCurrent }) {
  const cards = OF_THE_FRONT.map(([format, title, about]) =>
    card(title, about, () => download("export/front", { format })),
  );
  return [
    h2(`The front of ${counted(plans, "plan")}`),
    !isCurrent && message("warning", "It was found for earlier data or rules, and its files speak of those."),
    div("cards", cards),
  ];
}

async function refresh() {
  const { plan, faults, front, command } = await call("export/show");
  if (!plan && !front && !faults.length) {
    fill(root, emptyScreen("Nothing to export yet", NOTHING));
    return;
  }
  const commands = [
    h2("In a terminal"),
    commandPart("Repeat the run", command, front?.repeat),
    plan && commandPart("Audit the plan", plan.command),
  ];
  const lost = faults.map((fault) => message("fault", sentence(fault)));
  fill(root, div("page stack", lost, plan && planPart(plan), front && frontPart(front), commands));
}

export const exportScreen = { root, refresh };
