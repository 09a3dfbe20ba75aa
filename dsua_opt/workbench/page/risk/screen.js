// Uncertain demand: how many units are enough, and what to order now.
import { chosen } from "../data/bringing.js";
import {
  asOptions,
  button,
  div,
  emptyScreen,
  field,
  fill,
  go,
  h2,
  mainButton,
  note,
  part,
  refill,
  select,
  setOptions,
  showIn,
} from "../parts/controls.js";
import { attempt, closeNotice } from "../parts/notices.js";
import { SettingFields } from "../parts/setting_fields.js";
import { failureOf } from "../plans/solving.js";
import { announce, call, server } from "../server.js";
import { showFindings } from "./findings.js";

const VIEWS = {
  simulate: {
    tab: "Curve of risk",
    empty: "Press Simulate to see the chance of falling short with each number of units.",
  },
  hedge: {
    tab: "Hedged orders",
    empty:
      "Press Hedge for the orders that serve every future, and for what to do as the demand becomes known.",
  },
};
const RISKS = [
  ["mean", "The mean of the futures"],
  ["worst", "The worst future"],
];
const NOTHING =
  "List events that may add to the demand, or bring several whole futures. " +
  "You can then see how many units are enough, and which orders serve every future.";

const settings = new SettingFields("risk/choose");
const group = select([], "", (value) => settings.choose({ group: value || null }));
const groupField = field("Group", group, "whose number of units is varied");
const risk = select(RISKS, "mean", (value) => settings.choose({ risk: value }));
const samples = field("Futures to sample", settings.number("futures", "automatic"));
const starters = {
  simulate: mainButton("Simulate", () => start("simulate")),
  hedge: mainButton("Hedge", () => start("hedge")),
};
const oneSize = note(
  "The fleet is tried as it is. For a curve, put some of its units in a group, and choose that.",
);
const sources = { simulate: note(), hedge: note() };
const aside = part(
  "aside",
  "stack",
  h2("How many units are enough?"),
  sources.simulate,
  div(
    "pairs",
    field("Units, from", settings.number("fewest_units", "automatic")),
    field("to", settings.number("most_units", "automatic")),
  ),
  groupField,
  oneSize,
  samples,
  starters.simulate,
  part("hr", ""),
  h2("What shall we order now?"),
  sources.hedge,
  div(
    "pairs",
    field("Notice", settings.number("notice", "0"), "periods of demand that are known ahead"),
    field("Lead", settings.number("lead", "0"), "periods from an order to its tour"),
  ),
  field("If units are too few, guard", risk),
  starters.hedge,
);
const tabs = div("row tabs");
const failure = div("");
const findings = div("stack findings");
const workspace = div("split leading", aside, part("section", "column scrolls", tabs, failure, findings));
const root = div("screen");
let kind = "simulate";
let plan = ""; // of the hedge

function look(wantedKind, wantedPlan = plan) {
  kind = wantedKind;
  plan = wantedPlan;
  announce("outdated");
}

function start(wantedKind) {
  closeNotice();
  attempt(async () => {
    await settings.requireSaved();
    await call(`risk/${wantedKind}`);
    look(wantedKind, "");
  });
}

function goToTable(table) {
  chosen.table = table;
  go("data");
}

function drawSettings({ settings: saved, has, hasFleet, groups }) {
  settings.show((name) => saved[name]);
  setOptions(group, [["", "The whole fleet"], ...asOptions(groups)], saved.group ?? "");
  groupField.hidden = !groups.length && !saved.group;
  oneSize.hidden = !hasFleet || Boolean(saved.group ?? saved.fewest_units ?? saved.most_units);
  risk.value = saved.risk;
  samples.hidden = !has.events;
  sources.simulate.textContent = has.events
    ? "Over futures that are sampled from the events."
    : "Over the futures.";
  sources.hedge.textContent = has.futures
    ? "For the project's futures."
    : "For the simulation's worst futures.";
  for (const starter of Object.values(starters)) starter.disabled = Boolean(server.status.job?.running);
}

async function drawFindings() {
  const shown = kind;
  const found = await (shown === "hedge" ? call("risk/orders", { plan }) : call("risk/simulation"));
  const { job } = server.status;
  fill(
    failure,
    failureOf(shown, () => start(shown)),
  );
  if (job?.running && job.kind === shown) {
    fill(findings, emptyScreen("Working on it", "Stop gives what has been found so far."));
  } else if (found) {
    showFindings(findings, shown, found, (id) => look(shown, id));
  } else {
    fill(findings, !failure.firstChild && emptyScreen("Nothing yet", VIEWS[shown].empty));
  }
}

async function refresh() {
  const view = await call("risk/settings");
  if (!view.has.events && !view.has.futures) {
    const events = mainButton("List events", () => goToTable("events"));
    const futures = button("Bring futures", () => goToTable("futures"));
    fill(root, emptyScreen("What if the demand is uncertain?", NOTHING, events, futures));
    return;
  }
  showIn(root, workspace);
  drawSettings(view);
  const tab = ([each, { tab: text }]) => button(text, () => look(each), { ariaPressed: each === kind });
  refill(tabs, Object.entries(VIEWS).map(tab));
  await drawFindings();
}

export const riskScreen = { root, refresh };
