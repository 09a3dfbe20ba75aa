// The chosen plan: what is shown of it, and its download.
const tradeOff = new TradeOff(data);
let shown = null;

async function rostersOf(plan) {
  const packed = Uint8Array.from(atob(plan.assignment), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / 4;
  return rostersFrom(
    Array.from(
      { length: count },
      (_, tour) => planes[tour] | (planes[count + tour] << 8) | (planes[2 * count + tour] << 16),
    ),
  );
}

function drawTimeline(tours, rosters, place, roomy) {
  const svg = byId("timeline");
  const tip = byId("tip");
  const rows = rowsByHome(tours, rosters, place);
  const idle = rows.filter((row) => row.home === IDLE).length;
  const { frame, shades } = drawOverview(svg, data, tours, rows, { place, roomy });
  byId("legend").append(...shadeKeys(shades));
  byId("timeline-words").textContent =
    (place < 0
      ? "A row for each unit, grouped by the location where it serves longest."
      : `The ${counted(rows.length, "unit")} that serve at ${tours.locations[place]}.`) +
    (idle ? ` The last ${counted(idle, "row")} ${idle === 1 ? "has" : "have"} no tour in this plan.` : "") +
    (data.history ? " Pale tours are from the history." : "") +
    (data.now === null ? "" : " Tours that start left of the dashed line have begun.") +
    (tours.locations.length > 8 && place < 0
      ? " With this many locations some colours are alike; choose a location to see it alone."
      : "") +
    " Click a tour to see who else could take it.";
  const under = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const row = rows[Math.floor((point.y - frame.top) / frame.height)];
    const period = Math.floor((point.x - frame.left) / frame.step);
    return [row, row?.roster.find((each) => tours.start[each] <= period && period <= tours.end[each])];
  };
  svg.onmouseleave = () => (tip.hidden = true);
  svg.onclick = (event) => {
    const [row, tour] = under(event);
    if (tour !== undefined) explainTour(row.unit, tour);
  };
  svg.onmousemove = (event) => {
    const [row, tour] = under(event);
    svg.style.cursor = tour === undefined ? "" : "pointer";
    tip.hidden = tour === undefined;
    if (tip.hidden) return;
    tip.textContent = `${tours.units[row.unit]}: ${tours.locations[tours.location[tour]]}, ${data.periods[tours.start[tour]]} to ${data.periods[tours.end[tour]]}`;
    Object.assign(tip.style, {
      left: `${Math.min(event.clientX + 12, innerWidth - 320)}px`,
      top: `${event.clientY + 14}px`,
    });
  };
}

function drawCover(tours, place, kind) {
  const cover = new Cover(data, tours, tours.locations[place] ?? null, kind);
  const short = cover.shortRows();
  byId("fill-part").hidden = !data.demand || (data.demand.levels.length < 2 && !shown.plan.unmet);
  byId("short-part").hidden = !short.length;
  byId("cover-words").textContent = cover.draw("cover");
  if (!byId("fill-part").hidden) byId("fill-words").textContent = cover.drawFill("fill");
  if (short.length) cover.drawShort("short", short, explainUnmet);
}

function drawPlace() {
  const place = Number(byId("place").value);
  const { tours, rosters } = shown;
  const used = [...new Set(tours.location)].sort((a, b) => a - b);
  byId("legend").replaceChildren(
    ...used.slice(0, 80).map((at) => {
      const swatch = element("i");
      const button = element("button", { ariaPressed: String(at === place) }, swatch, tours.locations[at]);
      swatch.style.background = tours.colours[at];
      button.onclick = () => {
        byId("place").value = at === place ? -1 : at;
        drawPlace();
      };
      return button;
    }),
    used.length > 80 ? `and ${used.length - 80} more` : "",
  );
  drawTimeline(tours, rosters, place, byId("roomy").checked);
  drawCover(tours, place, byId("kind").selectedIndex > 0 ? byId("kind").value : null);
}

async function showPlan(plan) {
  const tours = data.tourSets[plan.tourSet];
  const rosters = await rostersOf(plan);
  if (plan !== chosen) return;
  if (shown?.tours !== tours) {
    const places = [...new Set(tours.location)]
      .sort((a, b) => a - b)
      .map((at) => new Option(tours.locations[at], at));
    byId("place").replaceChildren(new Option("All", -1));
    for (const option of places) byId("place").append(option);
  }
  shown = { plan, tours, rosters };
  byId("why").hidden = true;
  byId("plan-title").textContent =
    plan.title === plan.id
      ? `Plan ${plan.id}${plan.id === data.recommended ? " (recommended)" : ""}`
      : plan.title;
  byId("plan-words").textContent = `${tradeOff.describe(plan)}. ${plan.proof}`.trim();
  drawPlace();
  drawRests(tours, rosters);
  byId("plan").dataset.plan = plan.id;
}

function csvField(name) {
  const text = /^'*[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[,;"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const kinds = [...new Set(data.demand?.types)];
byId("kinds").hidden = kinds.length < 2;
byId("kind").append(new Option("All"), ...kinds.map((kind) => new Option(kind || "Any unit", kind)));
byId("place").onchange = byId("kind").onchange = byId("roomy").onchange = drawPlace;
byId("download").onclick = () => {
  const { plan, tours, rosters } = shown;
  const lines = [`plan,unit,location,start,end${tours.type ? ",type" : ""}\n`];
  for (const [unit, roster] of rosters) {
    for (const tour of roster) {
      const names = [tours.units[unit], tours.locations[tours.location[tour]]].map(csvField);
      const type = tours.type ? [csvField(tours.type[tour])] : [];
      lines.push(
        `${[plan.id, ...names, data.periods[tours.start[tour]], data.periods[tours.end[tour]], ...type].join(",")}\n`,
      );
    }
  }
  const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  element("a", { href, download: `plan-${plan.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
};
