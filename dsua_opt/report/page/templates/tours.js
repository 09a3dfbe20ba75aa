// A set of tours as data.py gives it.
// A scene has the `periods`, `now`, `handover`, `demand`, `history` and `hasFleet` around it.
const tourAt = (tours, at) => ({
  location: tours.locations[tours.location[at]],
  start: tours.start[at],
  end: tours.end[at],
  type: tours.type?.[at] ?? "",
});
const unitOf = (tours, unit) =>
  tours.named[unit] ?? { terms: tours.spare.terms, type: tours.spare.types?.[unit - tours.named.length] };
const termsOf = (tours, unit) => tours.terms[unitOf(tours, unit).terms];
const readyAfter = (tours, unit, tour) => termsOf(tours, unit).ready[tours.slot[tour]];

// The numbers of each unit's tours, by the unit's number.
function rostersFrom(assignment) {
  const rosters = new Map();
  assignment.forEach((unit, tour) => {
    if (!rosters.has(unit)) rosters.set(unit, []);
    rosters.get(unit).push(tour);
  });
  return new Map([...rosters].sort((a, b) => a[0] - b[0]));
}

function historyByUnit(scene) {
  const histories = new Map();
  for (const tour of scene.history ?? []) {
    histories.set(tour.unit, [...(histories.get(tour.unit) ?? []), tour]);
  }
  return histories;
}

// The periods that get a label on an axis: at most so many, and Januaries if they are years apart.
function periodTicks(periods, most = 13) {
  const count = periods.length;
  const step =
    [1, 2, 3, 6, 12, 24, 36, 60, 120].find((each) => count / each <= most) ?? Math.ceil(count / (most - 1));
  const january =
    step % 12
      ? 0
      : Math.max(
          0,
          periods.findIndex((label) => label.endsWith("-01")),
        );
  return Array.from({ length: Math.ceil((count - january) / step) }, (_, at) => january + at * step);
}
