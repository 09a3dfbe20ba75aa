// Cover against demand, the share of each priority that is filled, and where the plan is short.
const PRIORITY_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#333333"];
const MOST_SHORT_ROWS = 30;
const tourAt = (tours, at) => ({ location: tours.locations[tours.location[at]], start: tours.start[at], end: tours.end[at], type: tours.type?.[at] ?? "" });

// For each row of the demand that is shown, or for all tours at once if there is none: the units in each period.
function coverRows(tours, isShown, width) {
  const key = (location, type) => (data.demand ? JSON.stringify([location, type]) : "");
  const rows = new Map((data.demand?.locations ?? [null]).map((location, row) => [key(location, data.demand?.types[row]), { row, location, type: data.demand?.types[row], cover: new Array(width).fill(0) }]));
  for (const tour of [...tours.location.map((_, at) => tourAt(tours, at)), ...(data.history ?? [])].filter(isShown)) {
    const cover = rows.get(key(tour.location, tour.type))?.cover ?? [];
    for (let at = Math.max(0, tour.start); at <= Math.min(cover.length - 1, tour.end - data.handover); at++) cover[at]++;
  }
  return [...rows.values()].filter((row) => !data.demand || isShown(row));
}

function drawCover(tours, place, kind) {
  const { demand } = data, width = demand ? demand.offset + demand.needs[0][0].length : data.periods.length;
  const x = Array.from({ length: width }, (_, at) => at), text = data.periods.slice(0, width);
  const rows = coverRows(tours, ({ location, type }) => (place < 0 || location === tours.locations[place]) && (kind === null || type === kind), width);
  const need = (level, { row }, at) => demand.needs[level]?.[row][at - demand.offset] ?? 0, total = (of) => x.map((at) => sum(rows.map((row) => of(row, at))));
  const series = (name, y, more) => ({ name, x, y, text, mode: "lines", hovertemplate: "%{text}: %{y}", ...more });
  const ticks = periodTicks(width).filter((_, at, all) => all.length < 8 || at % 2 === 0), across = { tickvals: ticks, ticktext: ticks.map((at) => data.periods[at]) };
  const cover = total((row, at) => row.cover[at]);
  const traces = [series("Cover", cover, { fill: "tozeroy", fillcolor: "#bfe0f5", line: { shape: "hvh", color: "#56b4e9", width: 1 } })];
  let words = "Units on tour in each period.";
  if (demand) {
    const last = demand.levels.length - 1, lacking = (row, at) => (data.now !== null && at < data.now ? 0 : Math.max(0, need(last, row, at) - row.cover[at]));
    const spare = sum(total((row, at) => (at < demand.offset ? 0 : Math.max(0, row.cover[at] - need(last, row, at))))), short = total(lacking);
    traces.push(series("Demand", total((row, at) => need(last, row, at)), { line: { shape: "hvh", color: "#1c2430", width: 1.5 } }));
    if (sum(short)) traces.push(series("Unmet", short, { fill: "tozeroy", fillcolor: "#f3b999", line: { shape: "hvh", color: "#d55e00", width: 1 } }));
    words = `${place < 0 ? "All locations" : tours.locations[place]}. Tours run their full length, so ${Math.round((100 * spare) / Math.max(1, sum(cover.slice(demand.offset))))}% of cover is above demand.`;
    const within = (level, most) => total((row, at) => Math.min(need(level, row, at), most(row, at)) - Math.min(need(level - 1, row, at), most(row, at)));
    drawFill(demand.levels.map((level, at) => ({ level, asked: within(at, () => Infinity), met: within(at, (row, when) => row.cover[when]) })), series, across);
    drawShort(rows.map((row) => ({ ...row, short: x.map((at) => lacking(row, at)) })), across);
  }
  byId("cover-words").textContent = words;
  draw("cover", traces, across, { title: "Units", rangemode: "tozero", tickformat: ",d", dtick: most(cover) < 8 ? 1 : null }, { hovermode: "x" });
}

function drawFill(levels, series, across) {
  byId("fill-part").hidden = levels.length < 2 && !shown.plan.unmet;
  if (byId("fill-part").hidden) return;
  const asked = levels.filter((each) => sum(each.asked)), share = (each) => `${(Math.floor((1000 * sum(each.met)) / sum(each.asked)) / 10).toFixed(1)}%`;
  byId("fill-words").textContent = asked.length ? `Filled: ${asked.map((each) => `${share(each)} of priority ${each.level}`).join(", ")}.` : "Nothing is needed here.";
  const traces = asked.map((each, at) => series(`Priority ${each.level}`, each.asked.map((count, when) => (count ? Math.round((1000 * each.met[when]) / count) / 10 : null)), {
    hovertemplate: "%{text}: %{y}%", showlegend: true, line: { shape: "hvh", color: PRIORITY_COLOURS[levels.indexOf(each) % PRIORITY_COLOURS.length], width: Math.max(1.5, 5 - 1.5 * at) },
  }));
  draw("fill", traces, across, { title: "Demand filled (%)", range: [-3, 104] }, { hovermode: "x" });
}

function drawShort(every, across) {
  const rows = every.filter((row) => sum(row.short)).sort((a, b) => sum(b.short) - sum(a.short)).slice(0, MOST_SHORT_ROWS);
  byId("short-part").hidden = !rows.length;
  if (!rows.length) return;
  const names = rows.map((row) => plain(row.type ? `${row.location}, ${row.type}` : row.location)), top = most(rows.map((row) => most(row.short)));
  const cells = {
    type: "heatmap", z: rows.map((row) => row.short), zmin: 0, zmax: top, ygap: 2, colorscale: [[0, "#f3f5f8"], [0.5 / top, "#fbdcc8"], [1, "#b34700"]],
    text: rows.map((row, at) => row.short.map((count, when) => `${names[at]}, ${data.periods[when]}: ${count} short`)), hoverinfo: "text",
    colorbar: { thickness: 10, outlinewidth: 0, dtick: top < 8 ? 1 : null },
  };
  draw("short", [cells], across, { tickvals: rows.map((_, at) => at), ticktext: names, autorange: "reversed", showgrid: false }).then((chart) => {
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", ({ points: [{ x, y }] }) => rows[y].short[x] && explainUnmet(rows[y], x));
  });
}
