// The report's front: its charts, the reader's limits, and the choice of a plan.
const { measures, plotted } = tradeOff;
const charts = plotted
  .filter((key) => tradeOff.varies(key))
  .map((key) => ({ key, target: element("div", { className: "chart" }) }));
byId("fronts").append(
  ...charts.map(({ key, target }) => element("div", {}, element("h3", {}, tradeOff.titleOf(key)), target)),
);
byId("trade-off").hidden = !charts.length;
byId("extra-units").hidden = data.plans[0].units === data.plans.at(-1).units;
let chosen = tradeOff.plans.get(data.recommended);
let inside = data.plans;

// For each unit count and plotted measure: the best value, its change, and what that plan has in the next measure.
function drawMargins() {
  const beside = (key) => plotted.find((other) => other !== key);
  const ends = new Map();
  for (const plan of inside) {
    const end = ends.get(plan.units) ?? plotted.map(() => plan);
    ends.set(
      plan.units,
      end.map((best, at) =>
        tradeOff.costOf(plotted[at], plan) < tradeOff.costOf(plotted[at], best) ? plan : best,
      ),
    );
  }
  const headings = plotted.flatMap((key) => [
    measures.get(key).best,
    "Change",
    ...(beside(key)
      ? [
          `at ${measures.get(beside(key)).title.replace(/^(Locations|New|Average)/, (word) => word.toLowerCase())}`,
        ]
      : []),
  ]);
  byId("margins").tHead.rows[0].replaceChildren(
    ...["Units", ...headings].map((text) => element("th", {}, text)),
  );
  let last = null;
  byId("margins").tBodies[0].replaceChildren(
    ...[...ends].map(([units, end]) => {
      const cells = plotted.flatMap((key, at) => {
        const { of, spelled } = measures.get(key);
        const plan = end[at];
        const now = of(plan);
        const before = last && of(last[at]);
        const other = measures.get(beside(key));
        const change =
          now === null || before === null
            ? ""
            : `${now >= before ? "+" : "−"}${spelled(Math.abs(now - before))}`;
        const link = element(
          "button",
          { className: "link", onclick: () => choose(plan, true) },
          spelled(now),
        );
        return [link, change, ...(other ? [other.spelled(other.of(plan))] : [])];
      });
      last = end;
      return element("tr", {}, ...[units, ...cells].map((cell) => element("td", {}, cell)));
    }),
  );
}

function choose(plan, scroll = false) {
  if (!plan.feasible) return undefined;
  chosen = plan;
  const offered = new Set([...inside, plan, ...data.baselines.filter((each) => each.feasible)]);
  byId("choice").replaceChildren(
    ...[...offered].map(
      (each) => new Option(`${each.title}: ${tradeOff.describe(each)}`, each.id, false, each === plan),
    ),
  );
  for (const row of document.querySelectorAll("tr[data-plan]")) {
    row.classList.toggle("chosen", row.dataset.plan === plan.id);
  }
  if (scroll) byId("plan").scrollIntoView({ behavior: "smooth" });
  return Promise.all([
    ...charts.map(({ key, target }) => tradeOff.draw(target, key, inside, plan)),
    showPlan(plan),
  ]);
}

function applyLimits() {
  const narrowed = tradeOff.narrowed();
  inside = narrowed.inside;
  byId("matching").textContent = narrowed.words;
  drawMargins();
  return choose(inside.includes(chosen) || !inside.length ? chosen : tradeOff.balanced(inside));
}

byId("limits").oninput = applyLimits;
byId("limits").onreset = () => setTimeout(applyLimits);
byId("limits").onsubmit = (event) => event.preventDefault();
byId("choice").onchange = (event) => choose(tradeOff.plans.get(event.target.value));
for (const row of document.querySelectorAll("tr[data-plan]")) {
  row.querySelector("button").onclick = () => choose(tradeOff.plans.get(row.dataset.plan), true);
}
applyLimits().then(() => {
  for (const { target } of charts) {
    target.on("plotly_click", ({ points }) => choose(tradeOff.plans.get(points[0].customdata)));
  }
  document.body.dataset.ready = "true";
});
