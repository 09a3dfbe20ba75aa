// The forms that add a tour, change one, and mark a unit away.
import { askInDialog, field, note, part, select } from "../controls.js";
import { call } from "../server.js";

const periodChoice = ({ periods, first }, period, onchange) => select(periods.map((label, at) => [first + at, label]), period, onchange);

// Each location and type that a tour could be for.
function postsOf({ demand, tours }) {
  const every = demand ? demand.locations.map((location, row) => [location, demand.types[row]]) : tours.location.map((at, tour) => [tours.locations[at], tours.type?.[tour] ?? ""]);
  return [...new Map(every.map((post) => [JSON.stringify(post), post[1] ? `${post[0]} (${post[1]})` : post[0]]))];
}

// `was` is the tour that is changed, or null for a new one. The units that may take it come first.
export function askForTour(editor, lengths, was, given) {
  const { scene, tours } = editor.board, lastPeriod = scene.first + scene.periods.length - 1, posts = postsOf(scene);
  const post = select(posts, JSON.stringify([given.location, given.type]), () => fit());
  const start = periodChoice(scene, given.start, () => fit()), end = periodChoice(scene, given.end, () => drawUnits()), unit = select([], ""), about = note();
  const tour = () => ({ unit: unit.value || tours.units[0], location: JSON.parse(post.value)[0], start: Number(start.value), end: Number(end.value), type: JSON.parse(post.value)[1] });

  function fit() {
    end.value = Math.min(lastPeriod, Number(start.value) + (was ? was.end - was.start : lengths[tours.locations.indexOf(tour().location)] - 1));
    drawUnits();
  }

  async function drawUnits() {
    const chosen = unit.value || given.unit, bars = await call("timeline/bars", { was, now: tour() }).catch((error) => ((about.textContent = error.message), null));
    if (!bars) return;
    const options = tours.units.map((name, at) => [name, bars[at] ? `× ${name}: ${bars[at][0]}` : `✓ ${name}`, Boolean(bars[at])]).sort((a, b) => a[2] - b[2]);
    unit.replaceChildren(...select(options, chosen).options);
    unit.value = chosen ?? options[0][0];
    about.textContent = `${counted(bars.filter((bar) => !bar).length, "unit")} may take it. The others show the rule that bars them.`;
  }

  askInDialog(was ? "Change the tour" : "Add a tour", [part("div", "pairs", field("Location", post), field("Unit", unit), field("From", start), field("To", end)), about], was ? "Change it" : "Add it", async () => {
    await editor.edit(was, tour());
  });
  if (given.end === undefined) fit();
  else drawUnits();
}

export function askForAbsence({ board: { scene, tours } }, given) {
  const names = tours.units.filter((_, at) => !unitOf(tours, at).isSpare), unit = select(names.map((name) => [name, name]), given.unit);
  const first = periodChoice(scene, given.start, () => (last.value = Math.max(first.value, last.value))), last = periodChoice(scene, given.end ?? given.start);
  const about = note(scene.hasFleet ? "Its tours in that time will break a rule, until you mend the plan." : "This gives the project a fleet: the plan's units, and some to spare.");
  askInDialog("Mark a unit away", [field("Unit", unit), part("div", "pairs", field("From", first), field("To", last)), about], "Mark it away",
    () => call("timeline/mark_away", { unit: unit.value, first: Number(first.value), last: Number(last.value) }));
}
