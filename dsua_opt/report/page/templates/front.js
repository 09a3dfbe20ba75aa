// The front: its charts, the reader's limits, and the choice of a plan.
const everyPlan = new Map([...data.plans, ...data.baselines].map((plan) => [plan.id, plan]));
const better = new Map([["units", "min"], ["locations", "min"], ["dwell", "max"], ...data.objectives]);
const threePlaces = (value) => fixed(value, 3);
// `bound` is a measure's column in data.bounds, `input` the id of its limit, and `within` words for a limit.
const MEASURES = new Map([
  ["units", { title: "Units", of: (plan) => plan.units, spelled: amount, input: "max-units", within: (limit) => `at most ${limit} units` }],
  ["locations", {
    title: data.locationsName.replace(/^./, (letter) => letter.toUpperCase()), best: `Fewest ${data.locationsName}`, of: (plan) => plan.locations, spelled: threePlaces, bound: 1, limit: "Fewest possible",
    input: "max-locations", within: (limit) => `at most ${limit} ${data.locationsName}`,
  }],
  ["dwell", {
    title: "Average dwell", best: "Longest dwell", of: (plan) => plan.dwell, spelled: threePlaces, bound: 2, limit: "Highest possible",
    input: "min-dwell", within: (limit) => `dwell at least ${limit}`,
  }],
  ...data.extra.map((name, at) => {
    const low = better.get(`extra ${at}`) === "min";
    return [`extra ${at}`, {
      title: name, best: `${low ? "Lowest" : "Highest"} ${name}`, of: (plan) => plan.extra[at], spelled: amount, bound: 3 + at, limit: "Bound",
      input: `limit-${at}`, within: (limit) => `${name} at ${low ? "most" : "least"} ${limit}`,
    }];
  }),
]);
// A measure as something to be lowered. An undefined value is the worst.
const costOf = (key, plan) => (MEASURES.get(key).of(plan) === null ? Infinity : MEASURES.get(key).of(plan) * (better.get(key) === "min" ? 1 : -1));
const defined = (key) => data.plans.some((plan) => MEASURES.get(key).of(plan) !== null);
const aims = data.objectives.map(([key]) => key);
const plotted = (data.extra.length ? [...aims.filter((key) => key.startsWith("extra")), ...["dwell", "locations"].filter((key) => aims.includes(key))] : ["dwell", "locations"]).filter(defined);
if (!plotted.length) plotted.push("locations");
const varies = (key) => new Set(data.plans.map((plan) => `${plan.units} ${MEASURES.get(key).of(plan)}`)).size > 1;
byId("trade-off").hidden = !plotted.some(varies);
byId("extra-units").hidden = data.plans[0].units === data.plans.at(-1).units;
const charts = plotted.filter(varies).map((key) => {
  const target = element("div", { className: "chart" });
  const title = `${MEASURES.get(key).title} (${better.get(key) === "max" ? "higher" : "lower"} is better)`;
  byId("fronts").append(element("div", {}, element("h3", {}, title), target));
  return { target, y: MEASURES.get(key), colour: plotted.find((other) => other !== key) ?? "locations" };
});
let chosen = everyPlan.get(data.recommended), inside = data.plans;

function drawFront({ target, y, colour }) {
  const points = (plans, more) => ({
    mode: "markers", x: plans.map((plan) => plan.units), y: plans.map(y.of), customdata: plans.map((plan) => plan.id),
    hovertext: plans.map((plan) => plain(`${plan.title}: ${describe(plan)}`)), hoverinfo: "text", showlegend: false, ...more,
  });
  const shade = MEASURES.get(colour), shades = data.plans.map(shade.of).filter((value) => value !== null).sort((a, b) => a - b);
  const kept = new Set(inside), size = data.plans.length > 600 ? 5 : data.plans.length > 60 ? 7 : 12;
  const traces = [
    points(data.plans.filter((plan) => !kept.has(plan)), { marker: { color: "#e3e7ec", size }, hoverinfo: "skip" }),
    ...data.baselines.map((plan, at) => points([plan], {
      name: plan.title + (plan.assignment ? "" : " (breaks rules)"), showlegend: true,
      marker: { symbol: plan.id === "start" ? "star-open" : ["x-thin-open", "cross-thin-open", "square-open", "diamond-open", "pentagon-open"][at], size: 11, color: "#d55e00", line: { width: 2 } },
    })),
    points(inside, {
      meta: "front",
      marker: {
        size, color: inside.map((plan) => shade.of(plan) ?? shades[0]), colorscale: "Viridis", reversescale: better.get(colour) === "max",
        cmin: shades[0], cmax: shades[Math.ceil((shades.length - 1) * 0.95)] + 1e-9,
        showscale: shades[0] < shades.at(-1), colorbar: { title: { text: plain(shade.title), side: "right" }, thickness: 10, outlinewidth: 0 },
      },
    }),
    points([chosen], { name: "Shown below", showlegend: true, hoverinfo: "skip", marker: { symbol: "circle-open", size: size + 10, color: "#000", line: { width: 2 } } }),
  ];
  const known = y.bound ? data.bounds.filter((row) => row[y.bound] !== null) : [];
  const dashed = { color: "#566170", width: 1, dash: "dash" };
  if (known.length) traces.unshift({ name: y.limit, mode: known.length > 1 ? "lines" : "lines+markers", x: known.map((row) => row[0]), y: known.map((row) => row[y.bound]), line: dashed, hoverinfo: "skip" });
  const span = most([...everyPlan.values()].map((plan) => plan.units)) - (data.fewestUnits ?? data.plans[0].units);
  return draw(target, traces, { title: data.fewestUnits === null ? "Units" : `Units (dotted line: no fewer than ${data.fewestUnits})`, dtick: span < 10 ? 1 : null }, { title: plain(y.title) }, {
    uirevision: true,
    shapes: data.fewestUnits === null ? [] : [{ type: "line", layer: "below", x0: data.fewestUnits, x1: data.fewestUnits, yref: "paper", y0: 0, y1: 1, line: { ...dashed, dash: "dot" } }],
  });
}

// For each unit count and plotted measure: the best value, its change, and what that plan has in the next measure.
function drawMargins() {
  const beside = (key) => plotted.find((other) => other !== key), ends = new Map();
  for (const plan of inside) {
    const end = ends.get(plan.units) ?? plotted.map(() => plan);
    ends.set(plan.units, end.map((best, at) => (costOf(plotted[at], plan) < costOf(plotted[at], best) ? plan : best)));
  }
  const headings = plotted.flatMap((key) => [MEASURES.get(key).best, "Change", ...(beside(key) ? [`at ${MEASURES.get(beside(key)).title.replace(/^(Locations|New|Average)/, (word) => word.toLowerCase())}`] : [])]);
  byId("margins").tHead.rows[0].replaceChildren(...["Units", ...headings].map((text) => element("th", {}, text)));
  let last = null;
  byId("margins").tBodies[0].replaceChildren(...[...ends].map(([units, end]) => {
    const cells = plotted.flatMap((key, at) => {
      const { of, spelled } = MEASURES.get(key), plan = end[at], now = of(plan), before = last && of(last[at]), other = MEASURES.get(beside(key));
      const change = now === null || before === null ? "" : `${now >= before ? "+" : "−"}${spelled(Math.abs(now - before))}`;
      const link = element("button", { className: "link", onclick: () => choose(plan, true) }, spelled(now));
      return [link, change, ...(other ? [other.spelled(other.of(plan))] : [])];
    });
    last = end;
    return element("tr", {}, ...[units, ...cells].map((cell) => element("td", {}, cell)));
  }));
}

// The plan nearest to the best of every objective at once, as Front.recommended is.
function balanced(plans) {
  const regrets = plans.map(() => 0);
  for (const key of aims) {
    const costs = plans.map((plan) => costOf(key, plan)), known = costs.filter(Number.isFinite), best = least(known), range = most(known) - best || 1;
    costs.forEach((cost, at) => (regrets[at] += cost === Infinity ? 1 : ((cost - best) / range) ** 2));
  }
  if (plans.some((plan) => !plan.wasteful)) plans.forEach((plan, at) => (regrets[at] += plan.wasteful ? Infinity : 0));
  return plans[regrets.indexOf(least(regrets))];
}

function choose(plan, scroll = false) {
  if (!plan.assignment) return undefined;
  chosen = plan;
  const offered = new Set([...inside, plan, ...data.baselines.filter((each) => each.assignment)]);
  byId("choice").replaceChildren(...[...offered].map((each) => new Option(`${each.title}: ${describe(each)}`, each.id, false, each === plan)));
  for (const row of document.querySelectorAll("tr[data-plan]")) row.classList.toggle("chosen", row.dataset.plan === plan.id);
  if (scroll) byId("plan").scrollIntoView({ behavior: "smooth" });
  return Promise.all([...charts.map(drawFront), showPlan(plan)]);
}

function applyLimits() {
  const set = [...MEASURES].map(([key, { input }]) => [key, byId(input).valueAsNumber]).filter(([, limit]) => !Number.isNaN(limit));
  inside = data.plans.filter((plan) => set.every(([key, limit]) => costOf(key, plan) <= (better.get(key) === "min" ? limit : -limit)));
  const limits = set.map(([key, limit]) => MEASURES.get(key).within(limit)).join(", ");
  byId("matching").textContent = !limits ? `${counted(inside.length, "plan")}.`
    : inside.length ? `${inside.length.toLocaleString("en")} of ${counted(data.plans.length, "plan")} within the limits (${limits}).`
    : `No plan is within the limits (${limits}); loosen one. The plan shown below is outside them.`;
  drawMargins();
  return choose(inside.includes(chosen) || !inside.length ? chosen : balanced(inside));
}

byId("limits").oninput = applyLimits;
byId("limits").onreset = () => setTimeout(applyLimits);
byId("limits").onsubmit = (event) => event.preventDefault();
byId("choice").onchange = (event) => choose(everyPlan.get(event.target.value));
for (const row of document.querySelectorAll("tr[data-plan]")) row.querySelector("button").onclick = () => choose(everyPlan.get(row.dataset.plan), true);
applyLimits().then(() => {
  for (const { target } of charts) target.on("plotly_click", ({ points }) => choose(everyPlan.get(points[0].customdata)));
  document.body.dataset.ready = "true";
});
