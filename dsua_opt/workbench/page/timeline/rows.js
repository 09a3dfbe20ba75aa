// The rows of a timeline, in an order that edits do not disturb.
const inOrderOfNames = new Intl.Collator("en", { numeric: true }).compare;

// A fleet keeps its own order. Other units go by name, and then come the spare ones.
export function rowsByName({ tours, hasFleet }, rosters) {
  const rows = tours.named.map((_, unit) => ({ unit, roster: rosters.get(unit) ?? [], home: 0 }));
  if (hasFleet) return rows;
  const isSpare = ({ unit }) => Boolean(tours.named[unit].isSpare);
  const nameOf = ({ unit }) => tours.units[unit];
  return rows.sort((a, b) => isSpare(a) - isSpare(b) || inOrderOfNames(nameOf(a), nameOf(b)));
}
