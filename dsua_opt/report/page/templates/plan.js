// The chosen plan: what is shown of it, and its download.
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
  const unmet = plan.unmet && !data.extra.includes("unmet") ? `, ${amount(plan.unmet)} unmet` : "";
  return `${counted(plan.units, "unit")}${extra}${unmet}, ${plan.locations.toFixed(3)} ${data.locationsName}, average dwell ${fixed(plan.dwell, 3)}`;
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
  drawCover(tours, place, byId("kind").selectedIndex > 0 ? byId("kind").value : null);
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
  byId("why").hidden = true;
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

const kinds = [...new Set(data.demand?.types)];
byId("kinds").hidden = kinds.length < 2;
byId("kind").append(new Option("All"), ...kinds.map((kind) => new Option(kind || "Any unit", kind)));
byId("place").onchange = byId("kind").onchange = byId("roomy").onchange = drawPlace;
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
