// The rests of each group of units, against its own rule.
const MOST_GROUPS = 6;
// The dwell of each rest of a unit, from the last tour of its history on.
function dwellsOf(tours, unit, roster) {
  const spans = [unitOf(tours, unit).last, ...roster.map((tour) => tourAt(tours, tour))].filter(Boolean);
  return spans
    .slice(1)
    .map(({ start }, at) => (start - spans[at].end - 1) / (spans[at].end - spans[at].start + 1));
}
const ratio = (dwell) => `1:${+dwell.toFixed(2)}`;

// By the fleet's groups or, with none or too many, by dwell rule.
function restGroups(tours, rosters) {
  const labels = new Set([...rosters.keys()].map((unit) => unitOf(tours, unit).group));
  const rules = new Set(tours.terms.map((terms) => terms.dwell));
  const byGroup = labels.size <= MOST_GROUPS && [...labels].some(Boolean);
  const byRule = rules.size > 1 && rules.size <= MOST_GROUPS;
  const groups = new Map();
  for (const [unit, roster] of rosters) {
    const terms = termsOf(tours, unit);
    const name = byGroup
      ? (unitOf(tours, unit).group ?? "no group")
      : byRule
        ? `units with ${ratio(terms.dwell)}`
        : "";
    if (!groups.has(name)) groups.set(name, { dwells: [], terms: new Set() });
    groups.get(name).dwells.push(...dwellsOf(tours, unit, roster));
    groups.get(name).terms.add(terms);
  }
  return groups;
}

function drawRests(tours, rosters) {
  for (const part of document.querySelectorAll(".rests")) {
    Plotly.purge(part.lastChild);
    part.remove();
  }
  [...restGroups(tours, rosters)].forEach(([name, group], at) => {
    const id = at ? `rests-${at}` : "rests";
    const note = element("p", { id: `${id}-words`, className: "note" });
    const target = element("div", { id, className: "chart" });
    byId("figures").append(
      element(
        "div",
        { className: "rests" },
        element("h3", {}, name ? `Rests: ${name}` : "Rests"),
        note,
        target,
      ),
    );
    drawGroupRests(group, note, target);
  });
}

function drawGroupRests({ dwells, terms }, note, target) {
  const share = (goal) =>
    `${Math.round((100 * dwells.filter((dwell) => dwell >= goal).length) / dwells.length)}%`;
  const rules = [...new Set([...terms].map((each) => each.dwell))];
  const varies = [...terms].some((each) => each.varies) ? " Other rules hold in some periods." : "";
  note.textContent = dwells.length
    ? `Of ${counted(dwells.length, "rest")}, ${share(2)} meet the 1:2 goal and ${share(3)} meet 1:3. The shortest is 1:${least(dwells).toFixed(2)}.${varies}`
    : "No unit has two tours, so there are no rests and dwell is undefined.";
  const top = Math.max(6, Math.ceil(2 * most(rules)));
  const size = top > 12 ? Math.ceil(top / 24) : 0.25;
  const bins = new Map();
  for (const dwell of dwells) {
    const bin = Math.floor(Math.min(dwell, top) / size + 1e-9) * size;
    bins.set(bin, (bins.get(bin) ?? 0) + 1);
  }
  const x = [...bins.keys()];
  const goals = new Map(
    [
      [2, "1:2 goal"],
      [3, "1:3 goal"],
    ].filter(([goal]) => goal >= least(rules)),
  );
  for (const rule of rules.slice(0, MOST_GROUPS)) {
    goals.set(rule, goals.has(rule) ? `rule, ${goals.get(rule)}` : `rule ${ratio(rule)}`);
  }
  const bars = {
    type: "bar",
    x,
    y: [...bins.values()],
    offset: 0,
    width: size * 0.94,
    textposition: "none",
    hovertemplate: "%{text}: %{y}<extra></extra>",
    marker: { color: x.map((bin) => (bin >= 3 ? "#0072b2" : bin >= 2 ? "#56b4e9" : "#e69f00")) },
    text: x.map((bin) => (bin >= top ? `${top} or more` : `${bin} to under ${bin + size}`)),
  };
  const ticks = Array.from({ length: 7 }, (_, at) => Math.round((at * top) / 6));
  draw(
    target,
    [bars],
    {
      title: "Dwell (rest divided by the tour before it)",
      range: [0, top + 2 * size],
      tickvals: ticks,
      ticktext: ticks.map((at) => (at === top ? `${top}+` : `${at}`)),
    },
    { title: "Rests", rangemode: "tozero", dtick: most([...bins.values()]) < 8 ? 1 : null },
    {
      margin: { l: 10, r: 10, t: 26, b: 10 },
      shapes: [...goals.keys()].map((at) => ({
        type: "line",
        x0: at,
        x1: at,
        yref: "paper",
        y0: 0,
        y1: 1,
        line: { width: 1, dash: "dash" },
      })),
      annotations: [...goals].map(([at, text]) => ({
        x: at,
        yref: "paper",
        y: 1,
        yanchor: "bottom",
        showarrow: false,
        text,
        font: { size: 11 },
      })),
    },
  );
}
