// The timeline: a row for each unit, drawn as one SVG path a location, so that thousands of units stay quick.
const SHADES = { rest: ["#e9edf2", "rest owed"], away: ["#8b95a3", "away or not available"] };
const IDLE = -1;
const NAMED_HEIGHT = 11;
const LABELLED_HEIGHT = 13;
const LETTER_WIDTH = 6.4;
const BAR_SHARE = 0.82; // of a row's height
const OVERVIEW = { width: 1130, left: 150, top: 24, right: 30, tallest: 860 };

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

const shortened = (text, letters) => (text.length > letters ? `${text.slice(0, letters - 1)}…` : text);

function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 115 ? "#111" : "#fff";
}

function longestServed(tours, roster) {
  const served = new Map();
  for (const tour of roster) {
    const place = tours.location[tour];
    served.set(place, (served.get(place) ?? 0) + tours.end[tour] - tours.start[tour] + 1);
  }
  return [...served].reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}

// The units that serve at a place, or with -1 every unit, by the location where each serves longest.
function rowsByHome(tours, rosters, place) {
  const rows = [...rosters]
    .filter(([, roster]) => place < 0 || roster.some((tour) => tours.location[tour] === place))
    .map(([unit, roster]) => ({ unit, roster, home: place < 0 ? longestServed(tours, roster) : place }))
    .sort((a, b) => a.home - b.home || a.roster[0] - b.roster[0]);
  const idle = place < 0 ? [...tours.named.keys()].filter((unit) => !rosters.has(unit)) : [];
  return [...rows, ...idle.map((unit) => ({ unit, roster: [], home: IDLE }))];
}

// The spans in which a unit is away or not available. After a history, it opens late only because it rests.
function absencesOf({ opens, closes, away = [] }, hasHistory) {
  const spans = [...away];
  if (closes !== undefined) spans.push([closes + 1, Infinity]);
  if (opens !== undefined && !hasHistory) spans.push([-Infinity, opens - 1]);
  return spans;
}

// The name of a tour's location on its bar, if there is room for it.
function tourLabel(tours, tour, { left, step }, middle, isPale) {
  const at = tours.location[tour];
  const letters = Math.floor(((tours.end[tour] - tours.start[tour] + 1) * step - 8) / LETTER_WIDTH);
  if (letters < 2) return [];
  const fill = isPale ? "#566170" : inkOn(tours.colours[at]);
  const x = left + tours.start[tour] * step + 5;
  const attributes = { class: "where", x, y: middle, "dominant-baseline": "central", fill };
  return [shape("text", attributes, shortened(tours.locations[at], letters))];
}

// The tours, rests, absences and history of some rows, and which SHADES they use. Tours elsewhere than a
// `place` are pale. The frame puts the first period at `left` and the first row at `top`; a period is `step`
// wide and a row `height` high.
function paintRows(scene, tours, rows, frame, place = -1) {
  const { left, top, step, height } = frame;
  const planned = tours.locations.map(() => []);
  const past = tours.locations.map(() => []);
  const shaded = { rest: [], away: [] };
  const labels = [];
  const histories = historyByUnit(scene);
  const thick = height > 3 ? height * BAR_SHARE : height;
  const isPale = (at) => place >= 0 && place !== at;

  rows.forEach(({ unit, roster }, row) => {
    const y = top + row * height;
    const bar = (first, last, share = 1) => {
      const from = Math.max(0, first);
      const to = Math.min(scene.periods.length - 1, last);
      if (to < from) return "";
      const wide = Math.max(0.5, (to - from + 1) * step - 0.7);
      return `M${left + from * step} ${y + (thick * (1 - share)) / 2}h${wide}v${thick * share}h${-wide}z`;
    };
    for (const tour of roster) {
      const at = tours.location[tour];
      planned[at].push(bar(tours.start[tour], tours.end[tour]));
      if (scene.hasFleet || scene.history) {
        shaded.rest.push(bar(tours.end[tour] + 1, readyAfter(tours, unit, tour) - 1));
      }
      if (height >= LABELLED_HEIGHT) labels.push(...tourLabel(tours, tour, frame, y + thick / 2, isPale(at)));
    }
    const history = histories.get(tours.units[unit]) ?? [];
    for (const tour of history) {
      const bars = past[tours.locations.indexOf(tour.location)] ?? shaded.away;
      bars.push(bar(tour.start, tour.end));
    }
    if (history.length) shaded.rest.push(bar(history.at(-1).end + 1, unitOf(tours, unit).opens - 1));
    for (const [first, last] of absencesOf(unitOf(tours, unit), history.length > 0)) {
      shaded.away.push(bar(first, last, height >= NAMED_HEIGHT ? 0.3 : 0.6));
    }
  });

  const path = (name, bars, fill, opacity = 1) =>
    bars.some(Boolean) ? [shape("path", { class: name, d: bars.join(""), fill, opacity })] : [];
  const shades = Object.keys(shaded).filter((name) => shaded[name].some(Boolean));
  const parts = [
    ...shades.flatMap((name) => path(name, shaded[name], SHADES[name][0])),
    ...past.flatMap((bars, at) => path("history", bars, tours.colours[at], 0.45)),
    ...planned.flatMap((bars, at) => path("tours", bars, tours.colours[at], isPale(at) ? 0.3 : 1)),
    ...labels,
  ];
  return { parts, shades };
}

const shadeKeys = (shades) =>
  shades.map((name) =>
    element("span", {}, element("i", { style: `background: ${SHADES[name][0]}` }), SHADES[name][1]),
  );

// Fit all the rows into one picture, and give its frame and its shades.
// With `roomy`, each is high enough for its name.
function drawOverview(svg, scene, tours, rows, { place = -1, roomy = false, ...sizes } = {}) {
  const { width, left, top, right, tallest } = { ...OVERVIEW, ...sizes };
  const height = roomy ? 14 : Math.max(0.6, Math.min(22, tallest / rows.length));
  const named = height >= NAMED_HEIGHT;
  const frame = { left, top, height, step: (width - left - right) / scene.periods.length };
  const bottom = top + rows.length * height;
  const parts = [];
  const label = (text, y) =>
    shape(
      "text",
      { class: "who", x: left - 8, y, "text-anchor": "end", "dominant-baseline": "middle" },
      shortened(text, Math.floor((left - 8) / LETTER_WIDTH)),
    );
  for (const tick of periodTicks(scene.periods, Math.round(width / 87))) {
    const x = left + tick * frame.step;
    parts.push(shape("path", { d: `M${x} ${top - 4}V${bottom + 4}`, stroke: "#e3e7ec" }));
    for (const y of [top - 8, bottom + 16]) {
      parts.push(
        shape(
          "text",
          { x: x + frame.step / 2, y, "text-anchor": "middle", fill: "#566170" },
          scene.periods[tick],
        ),
      );
    }
  }
  let groupStart = 0;
  rows.forEach(({ unit, home }, row) => {
    const y = top + row * height;
    const size = row + 1 - groupStart;
    if (named) parts.push(label(tours.units[unit], y + height * 0.41));
    if (rows[row + 1]?.home === home) return;
    if (!named && size * height >= 10) {
      parts.push(
        label(
          `${home === IDLE ? "Idle" : tours.locations[home]} (${size})`,
          y + height - (size * height) / 2,
        ),
      );
    }
    if (size * height >= 5) {
      parts.push(
        shape("path", {
          d: `M${named ? left : 10} ${y + height * 0.91}H${width - right}`,
          stroke: "#c3cad3",
          "stroke-width": 0.5,
        }),
      );
    }
    groupStart = row + 1;
  });
  const painted = paintRows(scene, tours, rows, frame, place);
  const now =
    scene.now === null
      ? []
      : [
          shape("path", {
            d: `M${left + (scene.now + 1) * frame.step} ${top - 4}V${bottom}`,
            stroke: "#000",
            "stroke-dasharray": "4 3",
          }),
        ];
  svg.setAttribute("viewBox", `0 0 ${width} ${bottom + 24}`);
  svg.replaceChildren();
  for (const part of [...parts, ...painted.parts, ...now]) svg.append(part);
  return { frame, shades: painted.shades };
}
