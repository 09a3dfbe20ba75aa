// Who else could take a tour, and why no unit meets some demand.
// The rules have the names that dsua check gives them.
const CAPS = data.ownRules.map((name) => /^cap (\d+)\/(\d+)$/.exec(name)).filter(Boolean);
const when = (period) => data.periods[period] ?? (period < 0 ? "before the horizon" : "after the horizon");
const historyOf = historyByUnit(data);
const planned = new Set(
  (data.current ?? []).map((tour) =>
    JSON.stringify([tour.unit, tour.location, tour.start, tour.end, tour.type]),
  ),
);

// What bars a unit from being at a post from one period to another, given the tours that it has: [rule, reason].
function barFrom(tours, unit, roster, { location, type, start, end }) {
  const limits = unitOf(tours, unit);
  const absence = limits.away?.find(([leaves, returns]) => start <= returns && leaves <= end);
  if (type && type !== limits.type && !limits.alsoFills?.includes(type)) {
    return ["type", `is ${limits.type || "of no type"}, not ${type}`];
  }
  if (limits.allowed && !limits.allowed.includes(location)) return ["location", "may not serve there"];
  if (start < limits.opens) {
    const last = historyOf.get(tours.units[unit])?.at(-1);
    if (last?.end >= start) return ["overlap", `is at ${last.location} until ${when(last.end)}`];
    return [
      last ? "rest" : "available",
      `is not ${last ? "rested" : "available"} until ${when(limits.opens)}`,
    ];
  }
  if (end > limits.closes) return ["available", `is available only until ${when(limits.closes)}`];
  if (absence) return ["away", `is away from ${when(absence[0])} to ${when(absence[1])}`];
  const earlier = roster.findLast(
    (tour) => tours.start[tour] <= start && start < readyAfter(tours, unit, tour),
  );
  if (earlier === undefined) return null;
  const there = `at ${tourAt(tours, earlier).location} until ${when(tours.end[earlier])}`;
  return tours.end[earlier] >= start
    ? ["overlap", `is ${there}`]
    : ["rest", `was ${there}, and is not rested until ${when(readyAfter(tours, unit, earlier))}`];
}

// A limit on many units that has no room for a unit's tour, unless its holder gives that up.
function barByLimit(tours, unit, { location, start, end }, holder) {
  for (const limit of tours.limits) {
    const counterOf = (each, place) =>
      limit.ofUnit[each] < 0 || limit.ofLocation[place] < 0
        ? -1
        : limit.ofUnit[each] + limit.ofLocation[place];
    const place = tours.locations.indexOf(location);
    const counter = counterOf(unit, place);
    if (counter < 0 || (holder !== undefined && counterOf(holder, place) === counter)) continue;
    const hasBegun = (tour) =>
      data.now !== null && tours.start[tour] <= data.now && tours.locked.includes(tour);
    const counted = [...shown.rosters].flatMap(([each, roster]) =>
      roster.filter((tour) => counterOf(each, tours.location[tour]) === counter && !hasBegun(tour)),
    );
    for (let period = start; period <= (limit.lasts ? end : start); period++) {
      const taken = counted.filter(
        (tour) => tours.start[tour] <= period && period <= (limit.lasts ? tours.end : tours.start)[tour],
      ).length;
      if (taken >= limit.room[counter][period - limit.origin]) {
        return ["limit", `would pass ${limit.words} in ${when(period)}`];
      }
    }
  }
  return null;
}

function barFromTour(tours, unit, roster, tour, holder) {
  if (tours.locked.includes(tour)) return ["lock", "the tour has begun, or is pinned"];
  if (termsOf(tours, unit).rightLength?.[tours.slot[tour]] === 0) {
    return ["length", "serves tours of another length"];
  }
  const bar = barFrom(tours, unit, roster, tourAt(tours, tour));
  const next = roster.find((other) => tours.start[other] > tours.start[tour]);
  if (bar) return bar;
  if (tours.start[next] < readyAfter(tours, unit, tour)) {
    const starts = `starts at ${tourAt(tours, next).location} in ${when(tours.start[next])}`;
    return tours.start[next] <= tours.end[tour]
      ? ["overlap", starts]
      : ["rest", `${starts}, and would not be rested`];
  }
  const spans = [
    ...(historyOf.get(tours.units[unit]) ?? []),
    ...[...roster, tour].map((each) => tourAt(tours, each)),
  ];
  const within = (first, last) =>
    sum(spans.map(({ start, end }) => Math.max(0, Math.min(end, last) - Math.max(start, first) + 1)));
  const cap = CAPS.find(([, periods, window]) =>
    spans.some(
      ({ start }) => start + +window > tours.start[tour] && within(start, start + +window - 1) > +periods,
    ),
  );
  return cap ? [cap[0], `would break ${cap[0]}`] : barByLimit(tours, unit, tourAt(tours, tour), holder);
}

// What one roster adds to each figure that the page can work out, and how those parts make the plan's value.
function partsOf(tours, unit, roster) {
  const limits = unitOf(tours, unit);
  const own = roster.map((tour) => tourAt(tours, tour));
  const dwells = dwellsOf(tours, unit, roster);
  return {
    used: +(roster.length > 0),
    dwells: sum(dwells),
    rests: dwells.length,
    worst: least(dwells),
    mean: dwells.length ? sum(dwells) / dwells.length : 0,
    resting: +(dwells.length > 0),
    pairs: new Set(own.map((tour) => tour.location).filter((location) => !limits.known?.includes(location)))
      .size,
    substitutions: own.filter((tour) => tour.type && tour.type !== limits.type).length,
    changes: own.filter(
      (tour) =>
        !planned.has(JSON.stringify([tours.units[unit], tour.location, tour.start, tour.end, tour.type])),
    ).length,
  };
}
const over = (parts, name) => parts.map((each) => each[name]);
const added = (parts, name) => sum(over(parts, name));
const WORKED_OUT = new Map([
  ["units", (parts) => added(parts, "used")],
  ["locations", (parts) => added(parts, "pairs") / added(parts, "used")],
  ["dwell", (parts) => added(parts, "dwells") / added(parts, "rests")],
  ["unit-dwell", (parts) => added(parts, "mean") / added(parts, "resting")],
  ["min-dwell", (parts) => least(over(parts, "worst"))],
  ["max-locations", (parts) => most(over(parts, "pairs"))],
  ["substitutions", (parts) => added(parts, "substitutions")],
  ["changes", (parts) => added(parts, "changes")],
  ["unmet", () => 0],
]);

// The named and the used units and, with no fleet, one more of each type.
function unitsToAsk(tours, rosters) {
  const spares = new Map();
  for (let unit = tours.units.length - 1; unit >= tours.named.length; unit--) {
    if (!rosters.has(unit)) spares.set(unitOf(tours, unit).type, unit);
  }
  return [...new Set([...tours.named.keys(), ...rosters.keys(), ...spares.values()])].sort((a, b) => a - b);
}

function explainTour(holder, tour) {
  const { tours, rosters, plan } = shown;
  const aims = data.objectives.map(([key, direction]) => ({
    name: data.extra[key.split("extra ")[1]] ?? key,
    sign: direction === "min" ? 1 : -1,
  }));
  const known = aims.filter(({ name }) => WORKED_OUT.has(name));
  const columns = known.length
    ? known
    : ["units", "locations", "dwell"].map((name) => ({ name, sign: name === "dwell" ? -1 : 1 }));
  const parts = new Map([...rosters].map(([unit, roster]) => [unit, partsOf(tours, unit, roster)]));
  const values = (each) => columns.map(({ name }) => WORKED_OUT.get(name)([...each.values()]));
  const before = values(parts);
  const left = partsOf(
    tours,
    holder,
    rosters.get(holder).filter((each) => each !== tour),
  );
  const candidates = [];
  const barred = [];
  for (const unit of unitsToAsk(tours, rosters).filter((each) => each !== holder)) {
    const roster = rosters.get(unit) ?? [];
    const bar = barFromTour(tours, unit, roster, tour, holder);
    if (bar) barred.push([tours.units[unit], ...bar]);
    else {
      const after = values(
        new Map(parts).set(holder, left).set(
          unit,
          partsOf(
            tours,
            unit,
            [...roster, tour].sort((a, b) => a - b),
          ),
        ),
      );
      candidates.push({ unit, effects: after.map((value, at) => +(value - before[at]).toFixed(9)) });
    }
  }
  const cost = ({ effects }, at) =>
    Number.isFinite(effects[at]) ? columns[at].sign * effects[at] : Number.MAX_VALUE;
  candidates.sort((a, b) => columns.map((_, at) => cost(a, at) - cost(b, at)).find(Boolean) ?? 0);
  const signed = (effect) =>
    Number.isFinite(effect) ? `${effect > 0 ? "+" : ""}${amount(effect + 0)}` : "undefined";
  const unseen = [
    ...aims.filter((aim) => !known.includes(aim)).map(({ name }) => name),
    ...data.ownRules.filter((name) => !CAPS.some((cap) => cap[0] === name)),
    ...data.ownLimits,
  ];
  const { location, start, end } = tourAt(tours, tour);
  const name = tours.units[holder];
  showWhy(
    `${name} at ${location}, ${when(start)} to ${when(end)}`,
    [
      element(
        "p",
        {},
        `${candidates.length ? counted(candidates.length, "unit") : "No unit"} could take it over, with no other change${unseen.length ? `, leaving aside ${unseen.join(", ")}` : ""}.`,
      ),
      whyTable(
        "candidates",
        ["Unit", ...columns.map((column) => column.name)],
        candidates.map(({ unit, effects }) => [tours.units[unit], ...effects.map(signed)]),
        1,
      ),
    ],
    barred,
    unseen.length
      ? `The page holds no code for ${unseen.join(", ")}. For the whole answer: dsua explain DIR --plan ${plan.id} --unit "${name}" --period "${when(start)}"`
      : "",
  );
}

function explainUnmet({ location, type, short }, period) {
  const { tours, rosters, plan } = shown;
  const barred = [];
  const free = [];
  for (const unit of unitsToAsk(tours, rosters)) {
    const roster = rosters.get(unit) ?? [];
    const post = { location, type, start: period, end: period };
    const bar =
      barFrom(tours, unit, roster, post) ??
      barByLimit({ ...tours, limits: tours.limits.filter((limit) => limit.lasts) }, unit, post);
    const next = roster.find((tour) => tours.start[tour] > period);
    if (bar) barred.push([tours.units[unit], ...bar]);
    else {
      free.push([
        tours.units[unit],
        next === undefined
          ? "has no later tour"
          : `starts at ${tourAt(tours, next).location} in ${when(tours.start[next])}`,
      ]);
    }
  }
  showWhy(
    `${location} in ${when(period)}: ${short[period]} short${type ? ` of type ${type}` : ""}`,
    [
      element(
        "p",
        {},
        free.length
          ? `${counted(free.length, "unit")} would be rested and allowed there in that period, but a whole tour and its rest must fit too.`
          : "No unit is rested and allowed there in that period.",
      ),
      whyTable("candidates", ["Unit", "Next"], free, 2),
    ],
    barred,
    free.length
      ? `To try each whole tour: dsua explain DIR --plan ${plan.id} --location "${location}" --period "${when(period)}"`
      : "",
  );
}

// The first `words` columns are text, and the others figures.
function whyTable(id, headings, rows, words) {
  const line = (tag, cells) =>
    element(
      "tr",
      {},
      ...cells.map((cell, at) => element(tag, { className: at < words ? "words" : "" }, cell)),
    );
  const body = element("tbody");
  for (const row of rows) body.append(line("td", row));
  return element(
    "div",
    { className: "scroll tall", hidden: !rows.length },
    element("table", { id }, element("thead", {}, line("th", headings)), body),
  );
}

function showWhy(title, lead, barred, note) {
  const counts = new Map();
  for (const [, rule] of barred) counts.set(rule, (counts.get(rule) ?? 0) + 1);
  const summary = barred.length
    ? `Barred: ${[...counts]
        .sort((a, b) => b[1] - a[1])
        .map(([rule, count]) => `${amount(count)} by ${rule}`)
        .join(", ")}.`
    : "No unit is barred.";
  const bars = [element("p", {}, summary), whyTable("barred", ["Unit", "Rule", "Reason"], barred, 3)];
  byId("why").replaceChildren(
    element("h3", {}, title),
    element("div", { className: "charts" }, element("div", {}, ...lead), element("div", {}, ...bars)),
    element("p", { className: "note" }, note),
  );
  byId("why").hidden = false;
  byId("why").scrollIntoView({ block: "nearest" });
}
