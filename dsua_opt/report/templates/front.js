// The front: its charts, the reader's limits, and the choice of a plan.
const everyPlan = new Map([...data.plans, ...data.baselines].map((plan) => [plan.id, plan]));
const MEASURES = new Map([
  ["units", { title: "Units", of: (plan) => plan.units }],
  ["locations", { title: "Locations per unit", of: (plan) => plan.locations, bound: 1, limit: "Fewest possible" }],
  ["dwell", { title: "Average dwell", of: (plan) => plan.dwell, bound: 2, limit: "Highest possible" }],
  ...data.extra.map((name, at) => [name, { title: plain(name), of: (plan) => plan.extra[at] }]),
]);
const hasDwell = data.plans.some((plan) => plan.dwell !== null);
const better = new Map([["locations", "min"], ["dwell", "max"], ...data.objectives]);
const charts = [...(hasDwell ? ["dwell"] : []), "locations", ...data.extra].map((name) => {
  const target = element("div", { className: "chart" });
  const title = `${name === "dwell" || name === "locations" ? MEASURES.get(name).title : name} (${better.get(name) === "max" ? "higher" : "lower"} is better)`;
  byId("fronts").append(element("div", {}, element("h3", {}, title), target));
  return { target, y: MEASURES.get(name), colour: name === "locations" && hasDwell ? "dwell" : "locations" };
});
let chosen = everyPlan.get(data.recommended), inside = data.plans;

function drawFront({ target, y, colour }) {
  const points = (plans, more) => ({
    mode: "markers", x: plans.map((plan) => plan.units), y: plans.map(y.of), customdata: plans.map((plan) => plan.id),
    hovertext: plans.map((plan) => `${plan.title}: ${describe(plan)}`), hoverinfo: "text", showlegend: false, ...more,
  });
  const shade = MEASURES.get(colour), shades = data.plans.map(shade.of).filter((value) => value !== null).sort((a, b) => a - b);
  const kept = new Set(inside), size = data.plans.length > 600 ? 5 : data.plans.length > 60 ? 7 : 12;
  const traces = [
    points(data.plans.filter((plan) => !kept.has(plan)), { marker: { color: "#e3e7ec", size }, hoverinfo: "skip" }),
    ...data.baselines.map((plan, at) => points([plan], {
      name: plan.title + (plan.assignment ? "" : " (breaks rules)"), showlegend: true,
      marker: { symbol: plan.id === "start" ? "star-open" : ["x-thin-open", "cross-thin-open", "square-open", "diamond-open"][at], size: 11, color: "#d55e00", line: { width: 2 } },
    })),
    points(inside, {
      meta: "front",
      marker: {
        size, color: inside.map((plan) => shade.of(plan) ?? shades[0]), colorscale: "Viridis", reversescale: colour === "dwell",
        cmin: shades[0], cmax: shades[Math.ceil((shades.length - 1) * 0.95)] + 1e-9,
        showscale: shades[0] < shades.at(-1), colorbar: { title: { text: shade.title, side: "right" }, thickness: 10, outlinewidth: 0 },
      },
    }),
    points([chosen], { name: "Shown below", showlegend: true, hoverinfo: "skip", marker: { symbol: "circle-open", size: size + 10, color: "#000", line: { width: 2 } } }),
  ];
  const known = y.bound ? data.bounds.filter((row) => row[y.bound] !== null) : [];
  const dashed = { color: "#566170", width: 1, dash: "dash" };
  if (known.length) traces.unshift({ name: y.limit, mode: known.length > 1 ? "lines" : "lines+markers", x: known.map((row) => row[0]), y: known.map((row) => row[y.bound]), line: dashed, hoverinfo: "skip" });
  const span = most([...everyPlan.values()].map((plan) => plan.units)) - data.fewestUnits;
  return draw(target, traces, { title: `Units (dotted line: no fewer than ${data.fewestUnits})`, dtick: span < 10 ? 1 : null }, { title: y.title }, {
    uirevision: true,
    shapes: [{ type: "line", layer: "below", x0: data.fewestUnits, x1: data.fewestUnits, yref: "paper", y0: 0, y1: 1, line: { ...dashed, dash: "dot" } }],
  });
}

function drawMargins() {
  const ends = new Map();
  for (const plan of inside) {
    const end = ends.get(plan.units) ?? { longest: plan, fewest: plan };
    if (plan.dwell > end.longest.dwell) end.longest = plan;
    ends.set(plan.units, end);
  }
  const link = (plan, text) => element("button", { className: "link", onclick: () => choose(plan, true) }, text);
  const change = (now, before) => (now === null || (before ?? null) === null ? "" : `${now >= before ? "+" : "−"}${Math.abs(now - before).toFixed(3)}`);
  let last = null;
  byId("margins").tBodies[0].replaceChildren(...[...ends].map(([units, { longest, fewest }]) => {
    const cells = [
      units, link(longest, fixed(longest.dwell, 3)), change(longest.dwell, last?.longest.dwell), longest.locations.toFixed(3),
      link(fewest, fewest.locations.toFixed(3)), change(fewest.locations, last?.fewest.locations), fixed(fewest.dwell, 3),
    ];
    last = { longest, fewest };
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  }));
}

// The plan nearest to the best of every objective at once, as Front.recommended is.
function balanced(plans) {
  const regrets = plans.map(() => 0);
  for (const [name, direction] of data.objectives) {
    const costs = plans.map(MEASURES.get(name).of).map((value) => (value === null || direction === "min" ? value : -value));
    const defined = costs.filter((cost) => cost !== null), best = least(defined), range = most(defined) - best || 1;
    costs.forEach((cost, at) => (regrets[at] += cost === null ? 1 : ((cost - best) / range) ** 2));
  }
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
  const [units, locations, dwell] = ["max-units", "max-locations", "min-dwell"].map((id) => byId(id).valueAsNumber);
  inside = data.plans.filter((plan) => !(plan.units > units || plan.locations > locations || (plan.dwell ?? -1) < dwell));
  const limits = [[units, `at most ${units} units`], [locations, `at most ${locations} locations per unit`], [dwell, `dwell at least ${dwell}`]]
    .filter(([limit]) => !Number.isNaN(limit)).map(([, words]) => words).join(", ");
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
