// What a project with no tables shows, and the choice of an example.
import { element } from "/shared.js";
import { button, div, h1, h2, note, part, row, strong } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { attempt } from "../parts/notices.js";
import { call } from "../server.js";
import { bringingButtons, chosen } from "./bringing.js";

function exampleCards(examples, onChoice = () => {}) {
  const cards = examples.map(({ name, title, about }) => {
    function open() {
      onChoice();
      chosen.table = "demand";
      attempt(() => call("data/example", { name }));
    }
    return element(
      "button",
      { type: "button", className: "card", onclick: open },
      strong(title),
      note(about),
    );
  });
  return div("cards examples", cards);
}

export function askForExample(examples) {
  const close = () => dialog.close();
  const dialog = openDialog(
    "Open an example",
    note("It takes the place of the project's tables and plan. Undo brings them back."),
    exampleCards(examples, close),
    div("row end", button("Cancel", close)),
  );
}

export function welcome(examples) {
  const typeItIn = button("Type it in", () => attempt(() => call("data/start_empty")));
  const dropZone = div(
    "drop",
    strong("Drop a spreadsheet here"),
    note("xlsx, xls, ods, CSV or TSV. It stays on this computer."),
    row(bringingButtons("main"), typeItIn),
  );
  return div(
    "welcome",
    h1("Start with your demand"),
    part(
      "p",
      "",
      "How many units each location needs in each period. A list, a grid or a pivot table will do.",
    ),
    dropZone,
    h2("Or open an example"),
    exampleCards(examples),
  );
}
