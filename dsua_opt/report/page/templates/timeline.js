// The timeline: a row for each unit, drawn as one SVG path a location, so that thousands of units stay quick.
const WIDTH = 1130, LEFT = 150, TOP = 24, RIGHT = 30, IDLE = -1;
const SHADES = { rest: ["#e9edf2", "rest owed"], away: ["#8b95a3", "away or not available"] };

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function periodTicks(count = data.periods.length) {
  const step = [1, 2, 3, 6, 12, 24, 36, 60, 120].find((each) => count / each <= 13) ?? Math.ceil(count / 12);
  const january = step % 12 ? 0 : Math.max(0, data.periods.findIndex((label) => label.endsWith("-01")));
  return Array.from({ length: Math.ceil((count - january) / step) }, (_, at) => january + at * step);
}

function longestServed(tours, roster) {
  const served = new Map();
  for (const tour of roster) {
    const place = tours.location[tour];
    served.set(place, (served.get(place) ?? 0) + tours.end[tour] - tours.start[tour] + 1);
  }
  return [...served].reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}

function drawTimeline(tours, rosters, place, roomy) {
  const rows = [...rosters]
    .filter(([, roster]) => place < 0 || roster.some((tour) => tours.location[tour] === place))
    .map(([unit, roster]) => ({ unit, roster, home: place < 0 ? longestServed(tours, roster) : place }))
    .sort((a, b) => a.home - b.home || a.roster[0] - b.roster[0]);
  const idle = place < 0 ? [...tours.named.keys()].filter((unit) => !rosters.has(unit)) : [];
  for (const unit of idle) rows.push({ unit, roster: [], home: IDLE });
  const height = roomy ? 14 : Math.max(0.6, Math.min(22, 860 / rows.length)), named = height >= 11;
  const step = (WIDTH - LEFT - RIGHT) / data.periods.length, bottom = TOP + rows.length * height;
  const parts = [], paths = tours.locations.map(() => []), before = tours.locations.map(() => []), shaded = { rest: [], away: [] };
  const label = (text, y) => shape("text", { x: LEFT - 8, y, "text-anchor": "end", "dominant-baseline": "middle" }, text.length > 22 ? `${text.slice(0, 21)}…` : text);
  for (const tick of periodTicks()) {
    const x = LEFT + tick * step;
    parts.push(shape("path", { d: `M${x} ${TOP - 4}V${bottom + 4}`, stroke: "#e3e7ec" }));
    for (const y of [TOP - 8, bottom + 16]) parts.push(shape("text", { x: x + step / 2, y, "text-anchor": "middle", fill: "#566170" }, data.periods[tick]));
  }
  let groupStart = 0;
  rows.forEach(({ unit, roster, home }, row) => {
    const y = TOP + row * height, thick = height > 3 ? height * 0.82 : height;
    const bar = (first, last, share = 1) => {
      const from = Math.max(0, first), to = Math.min(data.periods.length - 1, last), wide = Math.max(0.5, (to - from + 1) * step - 0.7);
      return to < from ? "" : `M${LEFT + from * step} ${y + (thick * (1 - share)) / 2}h${wide}v${thick * share}h${-wide}z`;
    };
    const { opens, closes, away } = unitOf(tours, unit), history = historyOf.get(tours.units[unit]) ?? [];
    for (const tour of roster) paths[tours.location[tour]].push(bar(tours.start[tour], tours.end[tour]));
    for (const tour of history) (before[tours.locations.indexOf(tour.location)] ?? shaded.away).push(bar(tour.start, tour.end));
    if (data.hasFleet || data.history) for (const tour of roster) shaded.rest.push(bar(tours.end[tour] + 1, readyAfter(tours, unit, tour) - 1));
    if (history.length) shaded.rest.push(bar(history.at(-1).end + 1, opens - 1));
    const gone = [...(away ?? []), ...(closes === undefined ? [] : [[closes + 1, Infinity]]), ...(opens === undefined || history.length ? [] : [[-Infinity, opens - 1]])];
    for (const [first, last] of gone) shaded.away.push(bar(first, last, named ? 0.3 : 0.6));
    if (named) parts.push(label(tours.units[unit], y + thick / 2));
    if (rows[row + 1]?.home === home) return;
    const size = row + 1 - groupStart;
    if (!named && size * height >= 10) parts.push(label(`${home === IDLE ? "Idle" : tours.locations[home]} (${size})`, y + height - (size * height) / 2));
    if (size * height >= 5) parts.push(shape("path", { d: `M${named ? LEFT : 10} ${y + (height + thick) / 2}H${WIDTH - RIGHT}`, stroke: "#c3cad3", "stroke-width": 0.5 }));
    groupStart = row + 1;
  });
  const keys = Object.keys(shaded).filter((name) => shaded[name].some(Boolean));
  for (const name of keys) parts.push(shape("path", { class: name, d: shaded[name].join(""), fill: SHADES[name][0] }));
  before.forEach((path, at) => path.length && parts.push(shape("path", { class: "history", d: path.join(""), fill: tours.colours[at], opacity: 0.45 })));
  byId("legend").append(...keys.map((name) => element("span", {}, element("i", { style: `background: ${SHADES[name][0]}` }), SHADES[name][1])));
  paths.forEach((path, at) => {
    if (path.length) parts.push(shape("path", { class: "tours", d: path.join(""), fill: tours.colours[at], opacity: place < 0 || place === at ? 1 : 0.3 }));
  });
  if (data.now !== null) parts.push(shape("path", { d: `M${LEFT + (data.now + 1) * step} ${TOP - 4}V${bottom}`, stroke: "#000", "stroke-dasharray": "4 3" }));
  const svg = byId("timeline"), tip = byId("tip");
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${bottom + 24}`);
  svg.replaceChildren();
  for (const part of parts) svg.append(part);
  byId("timeline-words").textContent =
    (place < 0 ? "A row for each unit, grouped by the location where it serves longest." : `The ${counted(rows.length, "unit")} that serve at ${tours.locations[place]}.`) +
    (idle.length ? ` The last ${counted(idle.length, "row")} ${idle.length === 1 ? "has" : "have"} no tour in this plan.` : "") +
    (data.history ? " Pale tours are from the history." : "") +
    (data.now === null ? "" : " Tours that start left of the dashed line have begun.") +
    (tours.locations.length > 8 && place < 0 ? " With this many locations some colours are alike; choose a location to see it alone." : "") +
    " Click a tour to see who else could take it.";
  svg.onmouseleave = () => (tip.hidden = true);
  const under = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const row = rows[Math.floor((point.y - TOP) / height)], period = Math.floor((point.x - LEFT) / step);
    return [row, row?.roster.find((each) => tours.start[each] <= period && period <= tours.end[each])];
  };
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
    Object.assign(tip.style, { left: `${Math.min(event.clientX + 12, innerWidth - 320)}px`, top: `${event.clientY + 14}px` });
  };
}
