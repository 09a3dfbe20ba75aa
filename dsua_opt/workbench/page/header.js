// What is above every screen: the way to the others, undo and redo, and a running search.
import { byId } from "/shared.js";
import { sentence } from "./parts/controls.js";
import { attempt, tell } from "./parts/notices.js";
import { solve } from "./plans/solving.js";
import { ask, call, server } from "./server.js";

const LOST =
  "The workbench's server does not answer. Every change up to now is saved. " +
  "Run dsua serve again, and open the address that it prints.";
const SCREEN_OF_JOB = { solve: "#plans", simulate: "#risk", hedge: "#risk" }; // which shows its failure
let toldJob; // the number of the last one whose outcome needs no telling
let lastOutsideEdit;

export const undo = () => attempt(() => call("header/undo"));
const redo = () => attempt(() => call("header/redo"));

export function drawHeader(hash) {
  const { name, folder, job } = server.status;
  document.title = `${name}: rotation workbench`;
  Object.assign(byId("project"), { textContent: name, title: folder });
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === hash ? "page" : null;
  }
  for (const way of ["undo", "redo"]) {
    const label = server.status[way];
    byId(way).disabled = !label;
    byId(way).title = label ? `${byId(way).textContent} ${label}` : "";
  }
  drawJob(job, hash);
  tellOfOutsideEdit();
}

function drawJob(job, hash) {
  byId("solve").disabled = Boolean(job?.running);
  byId("job").hidden = !job?.running;
  toldJob ??= job && !job.running ? job.number : 0;
  if (!job) return;
  if (job.running) {
    byId("job-done").value = job.done;
    byId("job-stage").textContent = `${job.stopping ? "Stopping" : job.stage} · ${job.seconds} s`;
    byId("stop").disabled = job.stopping;
  } else if (job.number !== toldJob) {
    toldJob = job.number;
    const isShownOnScreen = job.isCurrent && SCREEN_OF_JOB[job.kind] === hash;
    if (!job.error) tell(job.said);
    else if (!isShownOnScreen) tell(job.error, "fault");
  }
}

function tellOfOutsideEdit() {
  const { editedOutside, redo } = server.status;
  const edit = JSON.stringify(editedOutside);
  if (editedOutside && !redo && lastOutsideEdit !== undefined && edit !== lastOutsideEdit) {
    const names = Object.keys(editedOutside).join(" and ");
    tell(`${names} changed outside the workbench, and the page has followed.`, "warning");
  }
  lastOutsideEdit = edit;
}

// With the `error` of a request for the status, if that failed.
export function drawContact(error) {
  const fault = server.isLost ? LOST : error && sentence(error.message);
  byId("lost").hidden = !fault;
  byId("lost").textContent = fault ?? "";
  byId("saved").textContent = fault ? "" : "All changes saved";
}

function onShortcut(event) {
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea, dialog *");
  if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) redo();
  else undo();
}

export function listenToHeader() {
  addEventListener("keydown", onShortcut);
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  byId("solve").onclick = solve;
  byId("stop").onclick = () => attempt(() => ask("header/stop"));
}
