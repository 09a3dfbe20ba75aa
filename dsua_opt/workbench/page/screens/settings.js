// The policy and the settings of the search. Each is saved in the scenario as it is changed.
import { askInDialog, attempt, button, field, fill, note, part, select } from "../controls.js";
import { call } from "../server.js";

const OBJECTIVES = {
  units: "Fewest units", locations: "Fewest locations per unit", dwell: "Longest average dwell", "min-dwell": "Longest worst rest", "unit-dwell": "Longest dwell, unit by unit",
  "max-locations": "Fewest locations for any unit", fairness: "Fairest share of tours", cost: "Lowest cost", substitutions: "Fewest substitutions",
};
const STARTS = [["latest", "No: as late as demand allows"], ["free", "Yes, to need fewer units"], ["any", "Yes, for every objective"]];
const controls = new Map(), objectives = part("div", "checks"), exceptions = part("div", "stack"), rules = note(), lengthHint = part("span", "");
let view = null;

const choose = (changes) => attempt(() => call("plans/choose", { changes }));

// A figure is sent as one, and anything else as text for the server to judge.
const valueOf = (text) => (text.trim() === "" ? null : /^\s*-?\d{1,15}\s*$/.test(text) ? Number(text) : text.trim());

function input(setting, placeholder = "", more = {}, { asText = false, excludes = null } = {}) {
  const made = element("input", { placeholder, autocomplete: "off", ...more });
  made.onchange = () => {
    const value = made.type === "checkbox" ? made.checked || null : made.type === "number" && made.value ? made.valueAsNumber : valueOf(made.value);
    made.dataset.typed = "";
    choose({ [setting]: asText && value !== null ? String(value) : value, ...(excludes && value !== null && { [excludes]: null }) });
  };
  made.oninput = () => (made.dataset.typed = "yes");
  controls.set(setting, made);
  return made;
}

const count = (setting, placeholder, options) => input(setting, placeholder, { type: "number", min: 0 }, options);
const starts = select(STARTS, "latest", (value) => choose({ "search.starts": value }));
const lengthField = field("Tour length", input("policy.length", "12, or 9..15"), lengthHint), startsField = field("May dates move?", starts);
const root = part("aside", "settings stack",
  part("h2", "", "Policy"),
  part("div", "pairs", lengthField, field("Least rest", input("policy.dwell", "1:2", {}, { asText: true }), "1:2 is twice the tour")),
  rules,
  part("h2", "", "Objectives"), objectives,
  startsField,
  part("div", "pairs", field("Most units", count("search.max_units", "automatic")), field("Seconds to search", count("search.time_limit", "10 to 60", { excludes: "search.generations" }))),
  part("label", "check", input("search.allow_unmet", "", { type: "checkbox" }), "If units are too few, leave the least unmet"),
  part("details", "", part("summary", "", "More rules and settings"), part("div", "stack",
    part("div", "pairs",
      field("Handover", count("policy.handover", "0"), "last periods, with no cover"),
      field("Cap", input("policy.cap", "24/60", {}, { asText: true }), "periods on tour, in any so many"),
      field("Generations", count("search.generations", "", { excludes: "search.time_limit" }), "in place of seconds; repeats exactly"),
      field("Seed", count("search.seed", "0")),
      field("Trade unmet demand, up to", count("search.max_unmet"), "unit-periods")),
    exceptions)));

function askForException(list, name) {
  const [value, first, last] = [true, false, false].map((required) => element("input", { required })), place = select([["", "Every location"], ...view.locations.map((each) => [each, each])], "");
  const fields = [field(name === "length" ? "Tour length" : "Least rest", value), name === "length" && field("At", place), field("From", first, "empty for the start"), field("To", last, "empty for the end")];
  askInDialog(name === "length" ? "Another tour length" : "Another rest", part("div", "pairs", fields), "Add it", () => {
    const given = { [name]: valueOf(value.value), location: place.value || null, first: valueOf(first.value), last: valueOf(last.value) };
    const rule = Object.fromEntries(Object.entries(given).filter(([, each]) => each !== null));
    return call("plans/choose", { changes: { [`policy.${list}`]: [...(view.policy[list] ?? []), rule] } });
  });
}

function exceptionsOf(list, name, title) {
  const every = view.policy[list] ?? [];
  const words = (rule) => [`${title} ${rule[name]}`, rule.location && `at ${rule.location}`, rule.first && `from ${rule.first}`, rule.last && `to ${rule.last}`].filter(Boolean).join(" ");
  return every.map((rule) => part("div", "row apart", words(rule), button("Remove", () => choose({ [`policy.${list}`]: every.filter((each) => each !== rule) }))));
}

function drawObjectives() {
  const boxes = () => [...objectives.querySelectorAll("input")];
  if (boxes().map((box) => box.value).join() !== view.objectives.join()) {
    const onchange = () => choose({ "search.objectives": boxes().filter((box) => box.checked).map((box) => box.value) });
    fill(objectives, view.objectives.map((name) => part("label", "check", element("input", { type: "checkbox", value: name, onchange }), Object.hasOwn(OBJECTIVES, name) ? OBJECTIVES[name] : name)));
  }
  for (const box of boxes()) box.checked = view.search.objectives.includes(box.value);
}

async function refresh() {
  view = await call("plans/settings");
  for (const [setting, control] of controls) {
    const [section, name] = setting.split("."), value = view[section][name];
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (!control.dataset.typed) control.value = value ?? "";
  }
  starts.value = view.search.starts ?? "latest";
  lengthField.hidden = startsField.hidden = view.hasFixedTours;
  lengthHint.textContent = `in ${view.period}s`;
  const others = (view.policy.lengths?.length ?? 0) + (view.policy.dwells?.length ?? 0);
  rules.textContent = [view.rules.length && `Every plan keeps ${view.rules.join(", ")}.`, others && `The policy has ${counted(others, "exception")}, under More rules.`].filter(Boolean).join(" ");
  drawObjectives();
  fill(exceptions, exceptionsOf("lengths", "length", "Length"), exceptionsOf("dwells", "dwell", "Rest"),
    part("div", "row", button("Another length…", () => askForException("lengths", "length")), button("Another rest…", () => askForException("dwells", "dwell"))));
}

export const settingsView = { root, refresh };
