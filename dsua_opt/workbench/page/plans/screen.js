// The settings of a solve, beside what it found.
import { div, emptyScreen, fill, part, sentence, showIn } from "../parts/controls.js";
import { call, LostError, server } from "../server.js";
import { frontView } from "./front.js";
import { settingsView } from "./settings.js";
import { failureOf, solve } from "./solving.js";

const SEARCHING =
  "The first plans will appear here, and get better as the search goes on. " +
  "Stop it whenever they are good enough.";
const NONE_YET =
  "Check the policy and the objectives, and press Solve. " +
  "You will get a front of plans, each better than the others in some way, and can choose among them.";
const failure = div("");
const found = div("");
const main = part("section", "column scrolls", failure, found);
const root = div("screen", div("split leading", settingsView.root, main));

async function refresh() {
  await settingsView.refresh();
  try {
    show(await call("plans/show"));
  } catch (error) {
    if (error instanceof LostError) throw error;
    fill(found, emptyScreen("The saved plans cannot be opened", sentence(error.message)));
  }
}

function show(front) {
  const { job } = server.status;
  const isSolving = job?.running && job.kind === "solve";
  fill(failure, failureOf("solve", solve));
  if (isSolving && !front?.isGrowing) {
    fill(found, emptyScreen("Searching", SEARCHING));
  } else if (front && (front.isCurrent || !failure.firstChild)) {
    showIn(found, frontView.root);
    frontView.show(front);
  } else {
    fill(found, !failure.firstChild && emptyScreen("No plans yet", NONE_YET));
  }
}

export const plansScreen = { root, refresh, followsTheSearch: true };
