// The parts that screens are made of. Users' text goes in only as text nodes.
import { server, working } from "./server.js";

const NOTICE_SECONDS = 7;
let noticeTimer = 0;

const present = (children) => children.flat().filter((child) => child || child === 0);
export const part = (tag, className, ...children) => element(tag, className ? { className } : {}, ...present(children));
export const fill = (parent, ...children) => parent.replaceChildren(...present(children));
export const note = (...children) => part("p", "note", ...children);
export const button = (text, onclick, more = {}) => element("button", { type: "button", onclick, ...more }, text);
export const field = (title, control, hint) => part("label", "field", part("span", "", title), control, hint && part("small", "", hint));
export const capital = (text) => text.replace(/^./, (letter) => letter.toUpperCase());
export const go = (screen) => (location.hash = screen);

// The server's messages begin in lower case, as do files' names, which must stay so.
export const sentence = (text) => (/^[^\s.]+\.\w/.test(text) ? text : capital(text));

// Each option is a value and its text.
export function select(options, value, onchange, more = {}) {
  const made = element("select", { onchange: () => onchange?.(made.value), ...more });
  for (const [each, text] of options) made.append(new Option(text, each, false, String(each) === String(value)));
  return made;
}

// A `kind` is fault, warning or good. Each has its own mark, besides its colour.
export const message = (kind, ...children) => part("div", `message ${kind}`, part("div", "", ...children));

export const emptyScreen = (title, words, ...actions) => part("div", "empty", part("h1", "", title), part("p", "", words), part("div", "row", ...actions));

export function table(headings, rows, className = "") {
  const line = (tag, cells) => part("tr", "", cells.map((cell) => element(tag, {}, cell)));
  return part("table", className, part("thead", "", line("th", headings)), part("tbody", "", rows.map((cells) => line("td", cells))));
}

// Redraw a part, and leave the keyboard on the control that had it.
export function keepingFocus(parent, redraw) {
  const controls = () => [...parent.querySelectorAll("button, input, select, summary")], at = controls().indexOf(document.activeElement);
  redraw();
  if (at >= 0) controls()[at]?.focus();
}

// A fault stays until it is closed, or until the next notice.
export function tell(text, kind = "good", ...more) {
  clearTimeout(noticeTimer);
  const close = () => byId("notice").replaceChildren();
  if (!text) return close();
  const shown = message(kind, sentence(text), ...more);
  shown.append(button("×", close, { className: "close", ariaLabel: "Close this notice" }));
  byId("notice").replaceChildren(shown);
  if (kind === "good") noticeTimer = setTimeout(close, 1000 * NOTICE_SECONDS);
}

// Do what the user asked for, and tell them the words that it gives or its error. Resolves to whether it was done.
export function attempt(work) {
  return working(async () => {
    try {
      const said = await work();
      if (typeof said === "string") tell(said);
      else if (byId("notice").querySelector(".fault")) tell("");
      return true;
    } catch (error) {
      tell(error.message, "fault");
      server.dispatchEvent(new Event("refusal"));
      return false;
    }
  });
}

// A modal form, which stays open with the error if `submit` fails.
export function askInDialog(title, controls, verb, submit) {
  const fault = part("div", ""), dialog = element("dialog", { ariaLabel: title, onclose: () => dialog.remove() });
  const actions = part("div", "row end", button("Cancel", () => dialog.close()), element("button", { className: "main" }, verb));
  const form = part("form", "stack", part("h2", "", title), controls, fault, actions);
  form.onsubmit = (event) => {
    event.preventDefault();
    working(async () => {
      try {
        const said = await submit();
        dialog.close();
        if (typeof said === "string") tell(said);
      } catch (error) {
        fill(fault, message("fault", sentence(error.message)));
        server.dispatchEvent(new Event("refusal"));
      }
    });
  };
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
}
