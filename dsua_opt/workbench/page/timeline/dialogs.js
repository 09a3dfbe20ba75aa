// The forms that add a tour, change one, and mark a unit away.
import { counted, tourAt, unitOf } from "/shared.js";
import { asOptions, div, field, note, select, sentence, setOptions } from "../parts/controls.js";
import { askInDialog } from "../parts/dialog.js";
import { call } from "../server.js";

function periodChoice({ periods, first }, period, onchange) {
  const options = periods.map((label, at) => [first + at, label]);
  return select(options, period, onchange);
}

const keyOf = ({ location, type }) => JSON.stringify({ location, type });

// Each location and type that a tour could be for.
function placeOptions({ demand, tours }) {
  const places = demand
    ? demand.locations.map((location, row) => ({ location, type: demand.types[row] }))
    : tours.location.map((_, tour) => tourAt(tours, tour));
  const titleOf = ({ location, type }) => (type ? `${location} (${type})` : location);
  return new Map(places.map((place) => [keyOf(place), titleOf(place)]));
}

// The units that may take the tour come first.
function unitOptions(names, objections) {
  const open = names.filter((_, at) => !objections[at]).map((name) => [name, `✓ ${name}`]);
  const barred = names.flatMap((name, at) =>
    objections[at] ? [[name, `× ${name}: ${objections[at][0]}`]] : [],
  );
  return [...open, ...barred];
}

// `was` is the tour that is changed, or null for a new one, of which as much is `given` as is known.
// `lengths` has the usual one at each location.
export function askForTour(editor, lengths, was, given) {
  const { scene, tours } = editor.board;
  const place = select(placeOptions(scene), keyOf(given), fitEnd);
  const start = periodChoice(scene, given.start, fitEnd);
  const end = periodChoice(scene, given.end, drawUnits);
  let chosenUnit = given.unit;
  const unit = select(asOptions(tours.units), chosenUnit, (name) => (chosenUnit = name));
  const about = note();

  function record() {
    return {
      ...JSON.parse(place.value),
      unit: unit.value,
      start: Number(start.value),
      end: Number(end.value),
    };
  }

  function fitEnd() {
    const length = was ? was.end - was.start + 1 : lengths[tours.locations.indexOf(record().location)];
    end.value = Math.min(scene.first + scene.periods.length, Number(start.value) + length) - 1;
    drawUnits();
  }

  async function drawUnits() {
    try {
      const objections = await call("timeline/objections", { was, now: record() });
      const takers = counted(objections.filter((each) => !each).length, "unit");
      setOptions(unit, unitOptions(tours.units, objections), chosenUnit);
      about.textContent = `${takers} may take it. The others show the rule that bars them.`;
    } catch (error) {
      about.textContent = sentence(error.message);
    }
  }

  function submit() {
    editor.edit(was, record()); // which tells its own outcome, once the form has closed
  }

  const controls = div(
    "pairs",
    field("Location", place),
    field("Unit", unit),
    field("From", start),
    field("To", end),
  );
  if (was) askInDialog("Change the tour", [controls, about], "Change it", submit);
  else askInDialog("Add a tour", [controls, about], "Add it", submit);
  if (was) drawUnits();
  else fitEnd();
}

export function askForAbsence({ scene, tours }, given) {
  const names = tours.units.filter((_, at) => !unitOf(tours, at).isSpare);
  const unit = select(asOptions(names), given.unit);
  const last = periodChoice(scene, given.end ?? given.start);
  const first = periodChoice(scene, given.start, (period) => (last.value = Math.max(period, last.value)));
  const about = scene.hasFleet
    ? "Its tours in that time will break a rule, until you mend the plan."
    : "This gives the project a fleet: the plan's units, and some to spare.";
  const controls = [field("Unit", unit), div("pairs", field("From", first), field("To", last)), note(about)];
  askInDialog("Mark a unit away", controls, "Mark it away", () =>
    call("absence/mark", { unit: unit.value, first: Number(first.value), last: Number(last.value) }),
  );
}
