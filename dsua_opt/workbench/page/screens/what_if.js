// Named revisions of the project, and the choice of two to compare.
import { askInDialog, attempt, button, emptyScreen, field, fill, keepingFocus, message, note, part, select, sentence } from "../controls.js";
import { call, LostError } from "../server.js";
import { comparisonView } from "./comparison.js";

const NOW = "";
const name = element("input", { placeholder: "Baseline", required: true, maxLength: 120, autocomplete: "off" });
const naming = part("form", "stack", field("Name the project as it is now", name), element("button", { className: "main" }, "Save a revision"));
const list = part("div", "stack"), pickers = part("div", "row"), body = part("div", ""), main = part("section", "column scrolls", pickers, body);
let sides = null;

naming.onsubmit = (event) => {
  event.preventDefault();
  attempt(async () => {
    const saved = await call("what_if/save", { name: name.value });
    name.value = "";
    sides = null;
    await refresh();
    return `Saved the revision "${saved.name}".`;
  });
};

function askToDelete({ key, name }) {
  askInDialog("Delete a revision", part("p", "", `"${name}" will be deleted, with its plan. This cannot be undone.`), "Delete it", async () => {
    const said = await call("what_if/delete", { key });
    await refresh();
    return said;
  });
}

function card(revision) {
  const saved = revision.fault || new Date(revision.saved).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  return part("div", "revision", part("strong", "", revision.name), note(saved), part("div", "row",
    button("Go back to it", () => attempt(() => call("what_if/restore", { key: revision.key })), { disabled: Boolean(revision.fault) }),
    button("Delete…", () => askToDelete(revision))));
}

async function refresh() {
  const revisions = await call("what_if/show"), options = [[NOW, "The project now"], ...revisions.map((each) => [each.key, each.name])];
  keepingFocus(list, () => fill(list, revisions.toReversed().map(card)));
  pickers.hidden = !revisions.length;
  if (!revisions.length) {
    return fill(body, emptyScreen("Nothing to compare yet", "Save the project as a revision. Then change the demand or a rule, solve or mend again, and see the two side by side here."));
  }
  if (!sides?.every((key) => options.some(([each]) => each === key))) sides = [revisions[0].key, NOW];
  const picker = (title, at) => field(title, select(options, sides[at], (key) => ((sides[at] = key), attempt(refresh))));
  keepingFocus(pickers, () => fill(pickers, picker("Compare A", 0), picker("with B", 1)));
  try {
    const comparison = await call("what_if/compare", { first: sides[0], second: sides[1] });
    fill(body, comparisonView.root);
    comparisonView.show(comparison);
  } catch (error) {
    if (error instanceof LostError) throw error;
    fill(body, message("fault", sentence(error.message)));
  }
}

export const whatIfScreen = { root: part("div", "screen", part("div", "split leading", part("aside", "stack", part("h2", "", "Revisions"), naming, list), main)), refresh };
