// Shows the screen that the address names, and keeps it as the project is.
// A screen has a `root`, and `refresh`, which asks the server and redraws. While it `isInUse`, that waits.
import { byId } from "/shared.js";
import { acceptDrops } from "./data/bringing.js";
import { dataScreen } from "./data/screen.js";
import { exportScreen } from "./export/screen.js";
import { drawContact, drawHeader, listenToHeader, undo } from "./header.js";
import { button, emptyScreen, fill, go, mainButton, sentence } from "./parts/controls.js";
import { plansScreen } from "./plans/screen.js";
import { riskScreen } from "./risk/screen.js";
import { ask, LostError, server, working } from "./server.js";
import { timelineScreen } from "./timeline/screen.js";
import { whatIfScreen } from "./what_if/screen.js";

const POLL_MILLISECONDS = { idle: 1000, searching: 350 };
const SCREENS = new Map([
  ["#data", dataScreen],
  ["#plans", plansScreen],
  ["#timeline", timelineScreen],
  ["#what-if", whatIfScreen],
  ["#risk", riskScreen],
  ["#export", exportScreen],
]);
let drawnFor = null;
let isRefreshing = false;

const currentHash = () => (SCREENS.has(location.hash) ? location.hash : "#data");
const currentScreen = () => SCREENS.get(currentHash());

// What the screen may depend on. When this changes, it is drawn again.
function currentState() {
  const { files, results, job } = server.status;
  const front = currentScreen().followsTheSearch && job?.front;
  return JSON.stringify([currentHash(), files, results, job?.number, job?.running, front]);
}

async function refresh() {
  if (isRefreshing || !server.status) return;
  isRefreshing = true;
  while (drawnFor !== currentState() && !currentScreen().isInUse?.()) {
    drawnFor = currentState();
    await working(() => draw(currentScreen()));
  }
  isRefreshing = false;
}

async function draw(screen) {
  if (byId("screen").firstChild !== screen.root) fill(byId("screen"), screen.root);
  try {
    await screen.refresh();
  } catch (error) {
    if (!(error instanceof LostError)) showFailure(screen, error);
  }
}

function showFailure(screen, error) {
  server.seen = server.status.files; // the failure is what there is to show of them
  const toData = screen !== dataScreen && mainButton("Look at the data", () => go("data"));
  const toPlans = screen === timelineScreen && button("Choose another plan", () => go("plans"));
  const back = server.status.undo && button("Take back the last change", undo);
  fill(
    byId("screen"),
    emptyScreen("This cannot be shown yet", sentence(error.message), toData, toPlans, back),
  );
}

function update() {
  if (server.status) drawHeader(currentHash());
  refresh();
}

async function askForStatus() {
  await ask("header/status").catch(drawContact);
}

function poll() {
  const pause = POLL_MILLISECONDS[server.status?.job?.running ? "searching" : "idle"];
  setTimeout(() => askForStatus().then(poll), pause);
}

server.addEventListener("status", update);
server.addEventListener("contact", () => drawContact(null));
server.addEventListener("outdated", () => {
  drawnFor = null;
  refresh();
});
addEventListener("hashchange", update);
listenToHeader();
acceptDrops();

await working(askForStatus);
history.replaceState(null, "", `/${location.hash}`); // the cookie now holds the token
poll();
