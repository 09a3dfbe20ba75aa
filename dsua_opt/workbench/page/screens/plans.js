// The front, as it grows and once it is found, and the choice of a plan from it.
import { attempt, button, emptyScreen, field, fill, go, keepingFocus, message, note, part, select, sentence, tell } from "../controls.js";
import { call, LostError, server } from "../server.js";
import { settingsView } from "./settings.js";

const MOST_CHARTS = 4;
const headline = part("div", "stack"), charts = part("div", "fronts"), limits = part("div", "row limits"), matching = element("p", { className: "note", id: "matching" });
const choice = element("div", { className: "choice", id: "choice" }), lines = part("div", "stack"), main = part("section", "column scrolls");
const frontView = part("div", "stack", headline, charts, limits, matching, choice, lines);
let front = null, tradeOff = null, chosen = null, chartKeys = "";

export async function solve() {
  tell("");
  if (await attempt(() => call("plans/solve"))) go("plans");
}

function choose(id) {
  if (!tradeOff.plans.get(id)?.feasible) return;
  chosen = tradeOff.plans.get(id);
  drawChoice();
}

// The charts and the inputs stay while the measures do, so that a growing front does not undo what is typed or zoomed.
function layOut() {
  const keys = tradeOff.plotted.slice(0, MOST_CHARTS), wanted = JSON.stringify([keys, [...tradeOff.measures.values()].map((each) => each.title)]);
  if (wanted === chartKeys) return;
  chartKeys = wanted;
  for (const chart of charts.querySelectorAll(".chart")) Plotly.purge(chart);
  fill(charts, keys.map((key) => part("div", "", part("h3", "", tradeOff.titleOf(key)), Object.assign(part("div", "chart"), { measure: key }))));
  fill(limits, [...tradeOff.measures].map(([key, { title, input }]) =>
    field(`${title}, at ${tradeOff.better.get(key) === "min" ? "most" : "least"}`, element("input", { type: "number", step: "any", id: input, oninput: drawChoice }))));
}

function drawChoice() {
  const { inside, words } = tradeOff.narrowed();
  if (inside.length && !inside.includes(chosen) && front.plans.includes(chosen)) chosen = tradeOff.balanced(inside);
  matching.textContent = `${words} Click a dot to choose its plan.`;
  for (const chart of charts.querySelectorAll(".chart")) {
    tradeOff.draw(chart, chart.measure, inside, chosen).then(() => {
      chart.removeAllListeners("plotly_click");
      chart.on("plotly_click", ({ points }) => choose(points[0].customdata));
    });
  }
  const titles = new Map(front.named.map((each) => [each.id, each.title]));
  const options = [...new Set([chosen, ...inside])].map((plan) => [plan.id, `${plan.title}${titles.has(plan.id) ? ` (${titles.get(plan.id).toLowerCase()})` : ""}: ${tradeOff.describe(plan)}`]);
  if (inside.includes(chosen)) options.splice(inside.indexOf(chosen), 0, options.shift());
  keepingFocus(choice, () => fill(choice,
    part("div", "row", select(options, chosen.id, choose, { ariaLabel: "The chosen plan" }), button(chosen.id === front.picked ? "See it on the timeline" : "Put it on the timeline", pick, { className: "main" })),
    part("div", "row", front.named.map(({ id, title }) => button(title, () => choose(id), { className: "chip", ariaPressed: id === chosen.id }))),
    note(chosen.proof, front.hasEdits && " The timeline has a plan of your own, which this would replace; a revision keeps it.")));
}

async function pick() {
  if (chosen.id === front.picked || (await attempt(() => call("plans/pick", { front: front.key, plan: chosen.id })))) go("timeline");
}

function drawFront(found) {
  const isNew = found.key !== front?.key;
  front = found;
  tradeOff = new TradeOff(front);
  chosen = tradeOff.plans.get(isNew ? (front.picked ?? front.recommended) : chosen.id);
  if (main.firstChild !== frontView) fill(main, frontView);
  fill(headline,
    part("h1", "", front.isRunning ? `Searching: ${counted(front.plans.length, "plan")} so far, from ${counted(front.plans[0].units, "unit")}.` : front.headline),
    !front.isCurrent && message("warning", "The data or the rules have changed since these plans were found. Press Solve for new ones."));
  fill(lines, !front.isRunning && front.lines.map((line) => note(line)));
  layOut();
  drawChoice();
}

async function refresh() {
  await settingsView.refresh();
  const { job } = server.status;
  try {
    const found = await call("plans/front");
    if (found && (found.isRunning || !job?.running || job.kind !== "solve")) return drawFront(found);
    fill(main, job?.running
      ? emptyScreen("Searching", "The first plans will appear here, and get better as the search goes on. Stop it whenever they are good enough.")
      : emptyScreen("No plans yet", "Check the policy and the objectives, and press Solve. You will get every plan that no other beats in all the objectives, and can choose among them."));
  } catch (error) {
    if (error instanceof LostError) throw error;
    fill(main, emptyScreen("The saved plans cannot be opened", sentence(error.message)));
  }
}

export const plansScreen = { root: part("div", "screen", part("div", "split leading", settingsView.root, main)), refresh, followsTheSearch: true };
