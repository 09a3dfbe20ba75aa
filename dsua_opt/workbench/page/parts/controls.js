// The parts that screens are made of. Users' text goes in only as text nodes.
import { amount, element } from "/shared.js";

// Children may be lists, and those that are false or empty are left out.
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function part(tag, className, ...children) {
  return element(tag, className ? { className } : {}, ...present(children));
}

export const fill = (parent, ...children) => parent.replaceChildren(...present(children));
export const div = (className, ...children) => part("div", className, ...children);
export const row = (...children) => div("row", ...children);
export const stack = (...children) => div("stack", ...children);
export const note = (...children) => part("p", "note", ...children);
export const strong = (text) => part("strong", "", text);
export const h1 = (text) => part("h1", "", text);
export const h2 = (text) => part("h2", "", text);
export const h3 = (text) => part("h3", "", text);

// A `kind` is fault, warning or good. Each has its own mark, besides its colour.
export const message = (kind, ...children) => div(`message ${kind}`, div("", ...children));

export const andMore = (count) => count > 0 && note(`And ${amount(count)} more.`);

// The framework's sentences, of which those that begin with a space are items under the one before.
export function paragraphs(className, lines) {
  const made = lines.map((line) => part("p", line.startsWith(" ") ? "item" : "", line));
  return div(`paragraphs ${className}`, made);
}

export function list(className, items) {
  const lines = items.map((item) => part("li", "", item));
  return part("ul", className, lines);
}

export function table(className, headings, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const lines = rows.map((cells) => line("td", cells));
  return part("table", className, part("thead", "", line("th", headings)), part("tbody", "", lines));
}

export function button(text, onclick, more = {}) {
  return element("button", { type: "button", onclick, ...more }, text);
}

export const mainButton = (text, onclick, more) => button(text, onclick, { className: "main", ...more });

// Each option is a value and its text.
export function setOptions(control, options, value) {
  control.replaceChildren();
  for (const [each, text] of options) {
    control.append(new Option(text, each, false, String(each) === String(value)));
  }
}

export function select(options, value, onchange, more = {}) {
  const control = element("select", { onchange: () => onchange?.(control.value), ...more });
  setOptions(control, options, value);
  return control;
}

export const asOptions = (values) => values.map((each) => [each, each]);

export function field(title, control, hint) {
  return part("label", "field", part("span", "", title), control, hint && part("small", "", hint));
}

export const check = (box, ...words) => part("label", "check", box, part("span", "", words));

export function emptyScreen(title, words, ...actions) {
  return div("empty", h1(title), part("p", "", words), row(...actions));
}

// Fill a part, and leave the keyboard on the control that has the place of the one that had it.
export function refill(parent, ...children) {
  const controls = () => [...parent.querySelectorAll("button, input, select, summary")];
  const focused = controls().indexOf(document.activeElement);
  fill(parent, ...children);
  if (focused >= 0) controls()[focused]?.focus();
}

// Put a lasting part in its place, unless it is there.
export function showIn(parent, child) {
  if (parent.firstChild !== child) fill(parent, child);
}

export function go(screen) {
  location.hash = screen;
}

export const capital = (text) => text.replace(/^./, (letter) => letter.toUpperCase());

// The server's messages begin in lower case, as do files' names, which must stay so.
export const sentence = (text) => (/^[^\s.]*\.\w/.test(text) ? text : capital(text));

export const clamped = (value, first, last) => Math.max(first, Math.min(last, value));
