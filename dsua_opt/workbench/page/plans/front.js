// The front, as it grows and once it is found, and the choice of a plan from it.
import { counted, element, sum, TradeOff } from "/shared.js";
import {
  button,
  div,
  field,
  fill,
  go,
  h1,
  h3,
  mainButton,
  message,
  note,
  paragraphs,
  refill,
  row,
  select,
  stack,
} from "../parts/controls.js";
import { attempt } from "../parts/notices.js";
import { call } from "../server.js";

const MOST_CHARTS = 4;
const headline = stack();
const chartsPart = div("fronts");
const limits = div("row limits");
const matching = element("p", { className: "note", id: "matching" });
const choice = element("div", { className: "choice", id: "choice" });
const lines = stack();
const root = stack(headline, chartsPart, limits, matching, choice, lines);
const charts = new Map(); // by the key of each measure that is plotted
let laidOutFor = "";
let front = null;
let tradeOff = null;
let chosen = null;
let isOwnChoice = false;

function choose(id) {
  chosen = tradeOff.plans.get(id) ?? chosen;
  isOwnChoice = true;
  drawChoice();
}

async function pick() {
  const isThere = chosen.id === front.picked;
  if (isThere || (await attempt(() => call("plans/pick", { front: front.key, plan: chosen.id })))) {
    go("timeline");
  }
}

function limitField([key, { title, input }]) {
  const control = element("input", { type: "number", step: "any", id: input, oninput: drawChoice });
  return field(`${title}, at ${tradeOff.better.get(key) === "min" ? "most" : "least"}`, control);
}

// The charts and the limits stay while the measures do, so that a growing front undoes no typing or zoom.
function layOut() {
  const keys = tradeOff.plotted.slice(0, MOST_CHARTS);
  const wanted = JSON.stringify([keys, [...tradeOff.measures.values()].map((each) => each.title)]);
  if (wanted === laidOutFor) return;
  laidOutFor = wanted;
  charts.forEach((chart) => Plotly.purge(chart));
  charts.clear();
  for (const key of keys) charts.set(key, div("chart"));
  const titled = keys.map((key) => div("", h3(tradeOff.titleOf(key)), charts.get(key)));
  fill(chartsPart, titled);
  fill(limits, [...tradeOff.measures].map(limitField));
}

async function drawChart(chart, key, inside) {
  await tradeOff.draw(chart, key, inside, chosen, "Chosen");
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points }) => choose(points[0].customdata));
}

function drawChoice() {
  const { inside, words } = tradeOff.narrowed();
  if (inside.length && !inside.includes(chosen)) chosen = tradeOff.balanced(inside);
  matching.textContent = `${words} Click a dot to choose its plan, or set limits.`;
  charts.forEach((chart, key) => drawChart(chart, key, inside));

  const options = (inside.length ? inside : [chosen]).map((plan) => [
    plan.id,
    `${plan.id}: ${tradeOff.describe(plan)}`,
  ]);
  const verb = chosen.id === front.picked ? "See it on the timeline" : "Put it on the timeline";
  const chip = ({ id, title }) => {
    const disabled = !inside.some((plan) => plan.id === id);
    return button(title, () => choose(id), { className: "chip", ariaPressed: id === chosen.id, disabled });
  };
  const loss = front.hasEdits && " This would replace your own plan on the timeline; a revision keeps that.";
  refill(
    choice,
    row(select(options, chosen.id, choose, { ariaLabel: "The chosen plan" }), mainButton(verb, pick)),
    row(front.named.map(chip)),
    note(chosen.proof, loss),
  );
}

function warnings({ isCurrent, lostRules }) {
  if (lostRules.length) {
    const words = `These plans keep ${lostRules.join(", ")}, which the workbench does not know.`;
    return message(
      "warning",
      `${words} Start dsua serve with --rules, or edits and solves will not keep it.`,
    );
  }
  const outdated =
    "The data or the rules have changed since these plans were found. Press Solve for new ones.";
  return !isCurrent && message("warning", outdated);
}

// As a front grows, its plans are replaced. The user's choice passes to the one that is most like it.
function nearestTo(plan) {
  const measures = [...tradeOff.measures.values()];
  const apart = (one, other) => Math.abs(one - other) / (Math.abs(one) || 1);
  const distance = (other) => sum(measures.map(({ of }) => apart(of(plan), of(other))));
  return front.plans.reduce((best, other) => (distance(other) < distance(best) ? other : best));
}

function show(found) {
  const isSame = found.key === front?.key;
  isOwnChoice &&= isSame || front.isGrowing;
  front = found;
  tradeOff = new TradeOff(front);
  if (isSame) chosen = tradeOff.plans.get(chosen.id);
  else chosen = isOwnChoice ? nearestTo(chosen) : tradeOff.plans.get(front.picked ?? front.recommended);
  const soFar = `${counted(front.plans.length, "plan")} so far, from ${counted(front.plans[0].units, "unit")}.`;
  fill(headline, h1(front.isGrowing ? `Searching: ${soFar}` : front.headline), warnings(front));
  fill(lines, !front.isGrowing && paragraphs("note", front.lines));
  layOut();
  drawChoice();
}

export const frontView = { root, show };
