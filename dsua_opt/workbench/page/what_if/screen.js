// Named revisions of the project, and the choice of two to compare.
import { element } from "/shared.js";
import {
  button,
  div,
  emptyScreen,
  field,
  fill,
  h2,
  message,
  note,
  part,
  refill,
  row,
  select,
  sentence,
  showIn,
  stack,
  strong,
} from "../parts/controls.js";
import { askInDialog } from "../parts/dialog.js";
import { attempt } from "../parts/notices.js";
import { announce, call, LostError } from "../server.js";
import { comparisonView } from "./comparison.js";

const NOW = ""; // the key of the project as it is
const HOW =
  "Save the project as a revision. Then change the demand or a rule, solve or mend again, " +
  "and see the two side by side here.";
const name = element("input", {
  placeholder: "Baseline",
  required: true,
  maxLength: 120,
  autocomplete: "off",
});
const naming = part(
  "form",
  "stack",
  field("Name the project as it is now", name),
  part("button", "main", "Save a revision"),
);
const cards = stack();
const pickers = row();
const body = div("");
const root = div(
  "split leading",
  part("aside", "stack", h2("Revisions"), naming, cards),
  part("section", "column scrolls", pickers, body),
);
let compared = null; // the keys of the two sides

naming.onsubmit = (event) => {
  event.preventDefault();
  attempt(async () => {
    const saved = await call("what_if/save", { name: name.value });
    name.value = "";
    announce("outdated");
    return `Saved the revision "${saved.name}".`;
  });
};

function askToDelete({ key, name }) {
  const warning = part("p", "", `"${name}" will be deleted, with its plan. This cannot be undone.`);
  askInDialog("Delete a revision", warning, "Delete it", async () => {
    const said = await call("what_if/delete", { key });
    announce("outdated");
    return said;
  });
}

function card(revision) {
  const { key, name, saved, fault } = revision;
  const when = fault || new Date(saved).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const restore = () => attempt(() => call("what_if/restore", { key }));
  const actions = row(
    button("Go back to it", restore, { disabled: Boolean(fault) }),
    button("Delete…", () => askToDelete(revision)),
  );
  return div("revision", strong(name), note(when), actions);
}

function picker(title, side, options) {
  function choose(key) {
    compared[side] = key;
    announce("outdated");
  }
  return field(title, select(options, compared[side], choose));
}

async function drawComparison() {
  try {
    const comparison = await call("what_if/compare", { first: compared[0], second: compared[1] });
    showIn(body, comparisonView.root);
    comparisonView.show(comparison);
  } catch (error) {
    if (error instanceof LostError) throw error;
    fill(body, message("fault", sentence(error.message)));
  }
}

async function refresh() {
  const revisions = await call("what_if/show");
  refill(cards, revisions.toReversed().map(card));
  pickers.hidden = !revisions.length;
  if (!revisions.length) {
    fill(body, emptyScreen("Nothing to compare yet", HOW));
    return;
  }
  const options = new Map([[NOW, "The project now"], ...revisions.map((each) => [each.key, each.name])]);
  if (!compared?.every((key) => options.has(key))) compared = [revisions[0].key, NOW];
  refill(pickers, picker("Compare A", 0, options), picker("with B", 1, options));
  await drawComparison();
}

export const whatIfScreen = { root, refresh };
