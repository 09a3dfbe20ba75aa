// A line for a terminal, with a button that copies it.
import { button, div, h3, note, part } from "./controls.js";
import { attempt } from "./notices.js";

export function commandPart(title, line, about) {
  async function copy() {
    await navigator.clipboard.writeText(line);
    return "Copied.";
  }
  const copier = button("Copy", () => attempt(copy), { ariaLabel: `Copy: ${title}` });
  return div("", h3(title), div("command", part("code", "", line), copier), about && note(about));
}
