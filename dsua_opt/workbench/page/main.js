// The header, the choice of a screen, and keeping that screen as the project is.
// A screen has a `root`, and `refresh`, which asks the server and redraws. While it `isInUse`, that waits.
import { attempt, button, emptyScreen, fill, go, note, sentence, tell } from "./controls.js";
import { acceptDrops, dataScreen } from "./screens/data.js";
import { exportScreen } from "./screens/export.js";
import { plansScreen, solve } from "./screens/plans.js";
import { whatIfScreen } from "./screens/what_if.js";
import { ask, call, LostError, server, working } from "./server.js";
import { timelineScreen } from "./timeline/screen.js";

const POLL_MILLISECONDS = { idle: 1000, searching: 350 };
const SCREENS = { data: dataScreen, plans: plansScreen, timeline: timelineScreen, "what-if": whatIfScreen, export: exportScreen };
const current = () => SCREENS[location.hash.slice(1)] ?? dataScreen;
let drawnFor = null, isRefreshing = false, awaitedJob = null;

// What a screen may depend on. When this changes, it is drawn again.
function stateOf(screen) {
  const { files, result, job } = server.status;
  return JSON.stringify([location.hash, files, result, job?.running, screen.followsTheSearch && job?.front]);
}

async function refresh() {
  if (isRefreshing) return;
  isRefreshing = true;
  while (server.status && drawnFor !== stateOf(current()) && !current().isInUse?.()) {
    const screen = current();
    drawnFor = stateOf(screen);
    await working(() => draw(screen));
  }
  isRefreshing = false;
}

async function draw(screen) {
  if (byId("screen").firstChild !== screen.root) fill(byId("screen"), screen.root);
  try {
    await screen.refresh();
  } catch (error) {
    if (error instanceof LostError) return;
    const toData = screen !== dataScreen && button("Look at the data", () => go("data"), { className: "main" });
    const back = server.status.undo && button("Take back the last change", () => step("undo"));
    fill(byId("screen"), emptyScreen("This cannot be shown yet", sentence(error.message), toData, back));
  }
}

function redraw() {
  drawnFor = null;
  refresh();
}

function drawHeader() {
  const { name, folder, job } = server.status;
  document.title = `${name}: rotation workbench`;
  Object.assign(byId("project"), { textContent: name, title: folder });
  for (const [way, title] of [["undo", "Undo"], ["redo", "Redo"]]) {
    Object.assign(byId(way), { disabled: !server.status[way], title: server.status[way] ? `${title} ${server.status[way]}` : "" });
  }
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = SCREENS[link.hash.slice(1)] === current() ? "page" : null;
  byId("solve").disabled = Boolean(job?.running);
  byId("job").hidden = !job?.running;
  if (job?.running) {
    awaitedJob = job.number;
    byId("job-done").value = job.done;
    byId("job-stage").textContent = `${job.stopping ? "Stopping" : job.stage} · ${job.seconds} s`;
    byId("stop").disabled = job.stopping;
  } else if (job && job.number === awaitedJob) {
    awaitedJob = null;
    tellOutcome(job);
  }
}

function tellOutcome({ said, error, details, isShort, kind }) {
  if (!error) return tell(said);
  const allow = async () => (await attempt(() => call("plans/choose", { changes: { "search.allow_unmet": true } }))) && solve();
  tell(error, "fault", details.map((line) => note(line)), isShort && kind === "solve" && button("Leave the least demand unmet", allow));
}

const step = (way) => attempt(() => call(`header/${way}`));

function onShortcut(event) {
  const key = event.key.toLowerCase(), isTyping = event.target.matches("input:not([type=checkbox]), textarea") || event.target.closest("dialog");
  if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
  event.preventDefault();
  step(key === "y" || event.shiftKey ? "redo" : "undo");
}

async function poll() {
  await ask("header/status").catch((error) => error instanceof LostError || showContact(sentence(error.message)));
  setTimeout(poll, POLL_MILLISECONDS[server.status?.job?.running ? "searching" : "idle"]);
}

function showContact(fault) {
  byId("lost").hidden = !fault;
  byId("lost").textContent = fault;
  byId("saved").textContent = fault ? "" : "All changes saved";
}

server.addEventListener("status", () => {
  drawHeader();
  refresh();
});
server.addEventListener("contact", (event) => showContact(event.detail));
server.addEventListener("refusal", redraw);
addEventListener("hashchange", () => {
  if (server.status) drawHeader();
  refresh();
});
addEventListener("keydown", onShortcut);
byId("undo").onclick = () => step("undo");
byId("redo").onclick = () => step("redo");
byId("solve").onclick = solve;
byId("stop").onclick = () => attempt(() => ask("header/stop"));
acceptDrops();

await attempt(() => ask("header/status").then(() => undefined));
history.replaceState(null, "", `/${location.hash}`); // the cookie now holds the token
poll();
