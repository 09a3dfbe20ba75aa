// The policy's exceptions: another tour length or another rest, for some periods or at some location.
import { element } from "/shared.js";
import { asOptions, button, div, field, row, select } from "../parts/controls.js";
import { askInDialog } from "../parts/dialog.js";
import { typedValue } from "../parts/setting_fields.js";
import { call } from "../server.js";

const KINDS = [
  { list: "lengths", key: "length", noun: "length", title: "Tour length", hasLocation: true },
  { list: "dwells", key: "dwell", noun: "rest", title: "Least rest", hasLocation: false },
];

function askForException(kind, { policy, locations }) {
  const value = element("input", { required: true });
  const first = element("input");
  const last = element("input");
  const place = select([["", "Every location"], ...asOptions(locations)], "");
  const controls = div(
    "pairs",
    field(kind.title, value),
    kind.hasLocation ? field("At", place) : div(""),
    field("From", first, "empty for the start"),
    field("To", last, "empty for the end"),
  );
  askInDialog(`Another ${kind.noun}`, controls, "Add it", () => {
    const given = [
      [kind.key, typedValue(value.value)],
      ["location", place.value || null],
      ["first", typedValue(first.value)],
      ["last", typedValue(last.value)],
    ];
    const added = Object.fromEntries(given.filter(([, each]) => each !== null));
    const changes = { [`policy.${kind.list}`]: [...(policy[kind.list] ?? []), added] };
    return call("settings/choose", { changes });
  });
}

function inWords(kind, { location, first, last, ...exception }) {
  const where = [location && `at ${location}`, first && `from ${first}`, last && `to ${last}`];
  return [kind.title, exception[kind.key], ...where.filter(Boolean)].join(" ");
}

export function exceptionControls(view, settings) {
  const lines = KINDS.flatMap((kind) => {
    const every = view.policy[kind.list] ?? [];
    return every.map((exception, at) => {
      const remove = () => settings.choose({ [`policy.${kind.list}`]: every.toSpliced(at, 1) });
      return div("row apart", inWords(kind, exception), button("Remove", remove));
    });
  });
  const adders = KINDS.map((kind) => button(`Another ${kind.noun}…`, () => askForException(kind, view)));
  return [lines, row(adders)];
}
