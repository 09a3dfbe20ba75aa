// The policy and the settings of the search. Each is saved in the scenario as it is changed.
import { counted, element } from "/shared.js";
import { check, div, field, fill, h2, note, part, refill, select, stack } from "../parts/controls.js";
import { SettingFields } from "../parts/setting_fields.js";
import { call } from "../server.js";
import { exceptionControls } from "./exceptions.js";

const OBJECTIVES = new Map([
  ["units", "Fewest units"],
  ["locations", "Fewest locations per unit"],
  ["dwell", "Longest average dwell"],
  ["min-dwell", "Longest worst rest"],
  ["unit-dwell", "Longest dwell, unit by unit"],
  ["max-locations", "Fewest locations for any unit"],
  ["fairness", "Fairest share of tours"],
  ["cost", "Lowest cost"],
  ["substitutions", "Fewest substitutions"],
]);
const STARTS = [
  ["latest", "No: as late as demand allows"],
  ["free", "Yes, to need fewer units"],
  ["any", "Yes, for every objective"],
];

export const settings = new SettingFields("settings/choose");

function textInput(setting, placeholder) {
  return settings.input(setting, { placeholder }, (value) => ({
    [setting]: value === null ? null : `${value}`,
  }));
}

// A search is limited by seconds or by generations, and not by both.
function effortInput(setting, placeholder, other) {
  const changesFor = (value) => (value === null ? { [setting]: null } : { [setting]: value, [other]: null });
  return settings.number(setting, placeholder, changesFor);
}

const lengthHint = part("span", "");
const length = field(
  "Tour length",
  settings.input("policy.length", { placeholder: "12, or 9..15" }),
  lengthHint,
);
const starts = select(STARTS, "latest", (value) => settings.choose({ "search.starts": value }));
const startsField = field("May dates move?", starts);
const rules = note();
const objectives = div("checks");
const exceptions = stack();
const further = div(
  "pairs",
  field("Handover", settings.number("policy.handover", "0"), "last periods, with no cover"),
  field("Cap", textInput("policy.cap", "24/60"), "periods on tour, in any so many"),
  field("Generations", effortInput("search.generations", "", "search.time_limit"), "in place of seconds"),
  field("Seed", settings.number("search.seed", "0")),
  field("Trade unmet demand", settings.number("search.max_unmet"), "up to so many unit-periods"),
);
const root = part(
  "aside",
  "stack",
  h2("Policy"),
  div("pairs", length, field("Least rest", textInput("policy.dwell", "1:2"), "1:2 is twice the tour")),
  rules,
  h2("Objectives"),
  objectives,
  startsField,
  div(
    "pairs",
    field("Most units", settings.number("search.max_units", "automatic")),
    field("Seconds to search", effortInput("search.time_limit", "10 to 60", "search.generations")),
  ),
  check(
    settings.input("search.allow_unmet", { type: "checkbox" }),
    "Leave the least unmet, if units are too few",
  ),
  part("details", "", part("summary", "", "More rules and settings"), stack(further, exceptions)),
);

function drawObjectives(offered, chosen) {
  const boxes = () => [...objectives.querySelectorAll("input")];

  function onchange() {
    const ticked = boxes().filter((box) => box.checked);
    settings.choose({ "search.objectives": ticked.map((box) => box.value) });
  }

  if (String(boxes().map((box) => box.value)) !== String(offered)) {
    const box = (name) => element("input", { type: "checkbox", value: name, onchange });
    const labels = offered.map((name) => check(box(name), OBJECTIVES.get(name) ?? name));
    fill(objectives, labels);
  }
  for (const box of boxes()) box.checked = chosen.includes(box.value);
}

async function refresh() {
  const view = await call("settings/show");
  const { policy, search } = view;
  settings.show((setting) => {
    const [section, name] = setting.split(".");
    return view[section][name];
  });
  starts.value = search.starts ?? "latest";
  length.hidden = startsField.hidden = view.hasFixedTours;
  lengthHint.textContent = `in ${view.period}s`;
  const others = (policy.lengths?.length ?? 0) + (policy.dwells?.length ?? 0);
  fill(
    rules,
    view.rules.length > 0 && `Every plan keeps ${view.rules.join(", ")}. `,
    others > 0 && `The policy has ${counted(others, "exception")}, under More rules.`,
  );
  drawObjectives(view.objectives, search.objectives);
  refill(exceptions, exceptionControls(view, settings));
}

export const settingsView = { root, refresh };
