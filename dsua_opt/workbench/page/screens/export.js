// Files to take away, and the commands that repeat what was done.
import { attempt, button, emptyScreen, fill, go, message, note, part, select } from "../controls.js";
import { call, download } from "../server.js";

const OF_THE_PLAN = [
  ["xlsx", "Workbook", "A summary, the tours, a coloured grid of units by periods, and any unmet demand."],
  ["csv", "CSV", "A row for each tour, as dsua check and dsua replan read it."],
  ["ics", "Calendar", "An all-day event for each tour, for Outlook or any other calendar."],
  ["html", "Report", "One page with the timeline and the charts. It opens offline, and prints."],
];
const OF_THE_FRONT = [
  ["xlsx", "Workbook of all plans", "The figures and the bounds of every plan, and their tours."],
  ["csv", "CSV of all plans", "A row for each tour of each plan."],
  ["html", "Report of all plans", "The trade-off, in which a reader can choose among the plans offline."],
];
const root = part("div", "screen scrolls");

function card(title, about, save, disabled = false, ...more) {
  return part("div", "card", part("strong", "", title), note(about), part("div", "row", button("Download", () => attempt(save), { disabled, ariaLabel: `Download: ${title}` }), ...more));
}

function planPart({ name, broken, unmet, units, hasDates }) {
  const unit = select([["", "Every unit"], ...units.map((each) => [each, each])], "", null, { ariaLabel: "The calendar's unit" }), mend = part("span", "row", button("Go to the timeline", () => go("timeline")));
  const cards = OF_THE_PLAN.map(([format, title, about]) => {
    if (format !== "ics") return card(title, about, () => download("take_away/plan", { format }), broken.length > 0);
    return card(title, hasDates ? about : "A calendar needs periods that are dates, such as 2031-07.", () => download("take_away/plan", { format, unit: unit.value }), broken.length > 0 || !hasDates, hasDates && unit);
  });
  return [
    part("h1", "", `The plan on the timeline (${name})`),
    broken.length ? message("fault", `It cannot be exported while it breaks a rule: ${broken[0]}.`, mend)
      : unmet ? message("warning", `It is a draft that leaves ${counted(unmet, "unit-period")} of demand unmet, and each file will say so.`, mend)
      : message("good", "It keeps every rule, and meets all demand."),
    part("div", "cards", cards),
  ];
}

function frontPart({ plans, isCurrent }) {
  return [
    part("h2", "", `The front of ${counted(plans, "plan")}`),
    !isCurrent && message("warning", "It was found for earlier data or rules, and its files speak of those."),
    part("div", "cards", OF_THE_FRONT.map(([format, title, about]) => card(title, about, () => download("take_away/front", { format })))),
  ];
}

function command(title, text, about) {
  const copy = () => attempt(() => navigator.clipboard.writeText(text).then(() => "Copied."));
  return part("div", "", part("h3", "", title), part("div", "command", part("code", "", text), button("Copy", copy, { ariaLabel: `Copy: ${title}` })), about && note(about));
}

async function refresh() {
  const { plan, front, commands } = await call("take_away/show");
  if (!plan && !front) return fill(root, emptyScreen("Nothing to export yet", "Once there is a plan, you can take it away as a workbook, a CSV file, a calendar or a report."));
  fill(root, part("div", "page stack",
    plan ? planPart(plan) : [], front ? frontPart(front) : [],
    part("h2", "", "In a terminal"),
    command("Repeat the run", commands.solve, front && (front.isCurrent ? front.run : "It uses the data and the rules as they are now.")),
    commands.check && command("Audit the plan", commands.check)));
}

export const exportScreen = { root, refresh };
