// Starting a solve, and what is shown if a search ends with no plan.
import { readingView } from "../data/reading.js";
import { go, mainButton, message, paragraphs, row, sentence } from "../parts/controls.js";
import { attempt, closeNotice } from "../parts/notices.js";
import { call, server } from "../server.js";
import { settings } from "./settings.js";

export function solve() {
  closeNotice();
  return attempt(async () => {
    await readingView.acceptIfShown();
    await settings.requireSaved();
    await call("plans/solve");
    go("plans");
  });
}

// Of the last job, if it was of this kind and the project has not changed since.
export function failureOf(kind, tryAgain) {
  const { job } = server.status;
  if (job?.kind !== kind || !job.error || !job.isCurrent) return null;

  async function allowUnmet() {
    if (await settings.choose({ "search.allow_unmet": true })) tryAgain();
  }
  const way = job.isShort && mainButton("Leave the least demand unmet", allowUnmet);
  return message("fault", paragraphs("", [sentence(job.error), ...job.details]), row(way));
}
