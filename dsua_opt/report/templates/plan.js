// The chosen plan: its timeline, cover, rests and download.
let shown = null;

async function rostersOf(plan) {
  const packed = Uint8Array.from(atob(plan.assignment), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer()), count = planes.length / 4, rosters = new Map();
  for (let tour = 0; tour < count; tour++) {
    const unit = planes[tour] | (planes[count + tour] << 8) | (planes[2 * count + tour] << 16);
    if (!rosters.has(unit)) rosters.set(unit, []);
    rosters.get(unit).push(tour);
  }
  return new Map([...rosters].sort((a, b) => a[0] - b[0]));
}

function describe(plan) {
  const extra = data.extra.map((name, at) => `, ${name} ${amount(plan.extra[at])}`).join("");
  return `${counted(plan.units, "unit")}${extra}, ${plan.locations.toFixed(3)} locations per unit, average dwell ${fixed(plan.dwell, 3)}`;
}

function drawCover(tours, place) {
  const width = data.demand ? data.demand.offset + data.demand.counts[0].length : data.periods.length;
  const x = Array.from({ length: width }, (_, at) => at), cover = x.map(() => 0), text = data.periods.slice(0, width);
  tours.location.forEach((location, tour) => {
    if (place >= 0 && location !== place) return;
    for (let at = tours.start[tour]; at <= Math.min(width - 1, tours.end[tour] - data.handover); at++) cover[at]++;
  });
  const series = (name, y, more) => ({ name, x, y, text, mode: "lines", hovertemplate: "%{text}: %{y}", ...more });
  const traces = [series("Cover", cover, { fill: "tozeroy", fillcolor: "#bfe0f5", line: { shape: "hvh", color: "#56b4e9", width: 1 } })];
  let words = "Units on tour in each period.";
  if (data.demand) {
    const needed = x.map(() => 0), sum = (values) => values.reduce((a, b) => a + b, 0);
    data.demand.counts.forEach((counts, row) => {
      if (place < 0 || data.demand.locations[row] === tours.locations[place]) counts.forEach((count, at) => (needed[data.demand.offset + at] += count));
    });
    traces.push(series("Demand", needed, { line: { shape: "hvh", color: "#1c2430", width: 1.5 } }));
    const spare = sum(cover.map((count, at) => Math.max(0, count - needed[at])));
    words = `${place < 0 ? "All locations" : tours.locations[place]}. Tours run their full length, so ${Math.round((100 * spare) / Math.max(1, sum(cover)))}% of cover is above demand.`;
  }
  byId("cover-words").textContent = words;
  const ticks = periodTicks(width).filter((_, at, all) => all.length < 8 || at % 2 === 0);
  draw("cover", traces, { tickvals: ticks, ticktext: ticks.map((at) => data.periods[at]) }, { title: "Units", rangemode: "tozero", tickformat: ",d", dtick: most(cover) < 8 ? 1 : null }, { hovermode: "x" });
}

function drawRests(tours, rosters) {
  const dwells = [...rosters.values()].flatMap((roster) =>
    roster.slice(1).map((tour, at) => (tours.start[tour] - tours.end[roster[at]] - 1) / (tours.end[roster[at]] - tours.start[roster[at]] + 1)));
  const share = (goal) => `${Math.round((100 * dwells.filter((dwell) => dwell >= goal).length) / dwells.length)}%`;
  byId("rests-words").textContent = dwells.length
    ? `Of ${counted(dwells.length, "rest")}, ${share(2)} meet the 1:2 goal and ${share(3)} meet 1:3. The shortest is 1:${least(dwells).toFixed(2)}.`
    : "No unit has two tours, so there are no rests and dwell is undefined.";
  const top = Math.max(6, Math.ceil(2 * data.rule)), size = top > 12 ? Math.ceil(top / 24) : 0.25, bins = new Map();
  for (const dwell of dwells) {
    const bin = Math.floor(Math.min(dwell, top) / size + 1e-9) * size;
    bins.set(bin, (bins.get(bin) ?? 0) + 1);
  }
  const x = [...bins.keys()], goals = new Map([[2, "1:2 goal"], [3, "1:3 goal"]]);
  goals.set(data.rule, goals.has(data.rule) ? `rule, ${goals.get(data.rule)}` : "rule");
  const bars = {
    type: "bar", x, y: [...bins.values()], offset: 0, width: size * 0.94, textposition: "none", hovertemplate: "%{text}: %{y}<extra></extra>",
    marker: { color: x.map((bin) => (bin >= 3 ? "#0072b2" : bin >= 2 ? "#56b4e9" : "#e69f00")) },
    text: x.map((bin) => (bin >= top ? `${top} or more` : `${bin} to under ${bin + size}`)),
  };
  const ticks = Array.from({ length: 7 }, (_, at) => Math.round((at * top) / 6));
  draw("rests", [bars], { title: "Dwell (rest divided by the tour before it)", range: [0, top + 2 * size], tickvals: ticks, ticktext: ticks.map((at) => (at === top ? `${top}+` : `${at}`)) },
    { title: "Rests", rangemode: "tozero", dtick: most([...bins.values()]) < 8 ? 1 : null }, {
      margin: { l: 10, r: 10, t: 26, b: 10 },
      shapes: [...goals.keys()].map((at) => ({ type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line: { width: 1, dash: "dash" } })),
      annotations: [...goals].map(([at, text]) => ({ x: at, yref: "paper", y: 1, yanchor: "bottom", showarrow: false, text, font: { size: 11 } })),
    });
}

function drawPlace() {
  const place = Number(byId("place").value), { tours, rosters } = shown;
  const used = [...new Set(tours.location)].sort((a, b) => a - b);
  byId("legend").replaceChildren(...used.slice(0, 80).map((at) => {
    const swatch = element("i"), button = element("button", { ariaPressed: String(at === place) }, swatch, tours.locations[at]);
    swatch.style.background = tours.colours[at];
    button.onclick = () => {
      byId("place").value = at === place ? -1 : at;
      drawPlace();
    };
    return button;
  }), used.length > 80 ? `and ${used.length - 80} more` : "");
  drawTimeline(tours, rosters, place, byId("roomy").checked);
  drawCover(tours, place);
}

async function showPlan(plan) {
  const tours = data.tourSets[plan.tourSet], rosters = await rostersOf(plan);
  if (plan !== chosen) return;
  if (shown?.tours !== tours) {
    const places = [...new Set(tours.location)].sort((a, b) => a - b).map((at) => new Option(tours.locations[at], at));
    byId("place").replaceChildren(new Option("All", -1));
    for (const option of places) byId("place").append(option);
  }
  shown = { plan, tours, rosters };
  byId("plan-title").textContent = plan.title === plan.id ? `Plan ${plan.id}${plan.id === data.recommended ? " (recommended)" : ""}` : plan.title;
  byId("plan-words").textContent = `${describe(plan)}. ${plan.proof}`.trim();
  drawPlace();
  drawRests(tours, rosters);
  byId("plan").dataset.plan = plan.id;
}

function csvField(name) {
  const text = /^'*[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[,;"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

byId("place").onchange = byId("roomy").onchange = drawPlace;
byId("download").onclick = () => {
  const { plan, tours, rosters } = shown, lines = [`plan,unit,location,start,end${tours.type ? ",type" : ""}\n`];
  for (const [unit, roster] of rosters) {
    for (const tour of roster) {
      const names = [tours.units[unit], tours.locations[tours.location[tour]]].map(csvField);
      const type = tours.type ? [csvField(tours.type[tour])] : [];
      lines.push(`${[plan.id, ...names, data.periods[tours.start[tour]], data.periods[tours.end[tour]], ...type].join(",")}\n`);
    }
  }
  const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  element("a", { href, download: `plan-${plan.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
};
