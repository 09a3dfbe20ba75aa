// The ways to bring a table in: to drop a file on any screen, to choose one, or to paste cells.
import { byId, element } from "/shared.js";
import { button, field, go } from "../parts/controls.js";
import { askInDialog } from "../parts/dialog.js";
import { attempt } from "../parts/notices.js";
import { upload } from "../server.js";

// The table that is being looked at, which a file is first taken to be.
export const chosen = { table: "demand" };

function bring(content, name) {
  go("data");
  return attempt(() => upload(content, name, chosen.table));
}

function askForCells() {
  const text = element("textarea", { rows: 10, required: true, spellcheck: false });
  const controls = field("Copy the table in your spreadsheet, with its headers, and paste it here", text);
  askInDialog("Paste cells", controls, "Read them", () => upload(text.value, "", chosen.table));
}

export function bringingButtons(className = "") {
  return [
    button("Choose a file…", () => byId("file").click(), { className }),
    button("Paste cells…", askForCells),
  ];
}

function onPaste(event) {
  const text = event.clipboardData.getData("text/plain");
  const isForAControl = event.defaultPrevented || event.target.closest?.("input, textarea");
  if (byId("data") && !isForAControl && text.trim().includes("\n")) bring(text, "");
}

export function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropping").hidden = false;
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) byId("dropping").hidden = true;
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropping").hidden = true;
    const [file] = event.dataTransfer.files;
    if (file) bring(file, file.name);
  });
  addEventListener("paste", onPaste);
  byId("file").onchange = async ({ target }) => {
    const [file] = target.files;
    if (file) await bring(file, file.name);
    target.value = "";
  };
}
