// The data: a file that waits to be confirmed, or else the project's tables, or else a welcome.
import { element } from "/shared.js";
import { fill, showIn } from "../parts/controls.js";
import { announce, call } from "../server.js";
import { chosen } from "./bringing.js";
import { readingView } from "./reading.js";
import { tablesView } from "./tables.js";
import { welcome } from "./welcome.js";

const root = element("div", { className: "screen", id: "data" });

// A project has demand or fixed tours, and the tab of the one that it lacks gives way to the other.
function mainTableInstead({ files }) {
  if (chosen.table === "demand" && files.tours && !files.demand) return "tours";
  return chosen.table === "tours" && !files.tours ? "demand" : null;
}

async function refresh() {
  const view = await call("data/show", { table: chosen.table });
  if (view.upload) {
    showIn(root, readingView.root);
    readingView.show(view.upload);
  } else if (!Object.keys(view.files).length) {
    chosen.table = "demand";
    fill(root, welcome(view.examples));
  } else if (mainTableInstead(view)) {
    chosen.table = mainTableInstead(view);
    announce("outdated");
  } else {
    showIn(root, tablesView.root);
    tablesView.show(view);
  }
}

export const dataScreen = { root, refresh, isInUse: () => tablesView.isTyping() || readingView.isTyping() };
