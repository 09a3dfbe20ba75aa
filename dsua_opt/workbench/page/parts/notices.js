// What the page says of the user's last action.
import { byId } from "/shared.js";
import { announce, working } from "../server.js";
import { button, fill, message, sentence } from "./controls.js";

const GOOD_NEWS_MILLISECONDS = 6000;
let timer = 0;

export function closeNotice() {
  clearTimeout(timer);
  fill(byId("notice"));
}

// Any but good news stays until it is closed, or until the next notice.
export function tell(text, kind = "good", ...more) {
  closeNotice();
  const shown = message(kind, sentence(text), ...more);
  shown.append(button("×", closeNotice, { className: "close", ariaLabel: "Close this notice" }));
  fill(byId("notice"), shown);
  if (kind === "good") timer = setTimeout(closeNotice, GOOD_NEWS_MILLISECONDS);
}

// Do what the user asked for, and tell them the words that it gives. Resolves to whether it was done.
export function attempt(work, onFault = (text) => tell(text, "fault")) {
  return working(async () => {
    const earlierFault = byId("notice").querySelector(".fault");
    try {
      const said = await work();
      if (typeof said === "string") tell(said);
      else earlierFault?.remove();
      return true;
    } catch (error) {
      onFault(sentence(error.message));
      announce("outdated");
      return false;
    }
  });
}
