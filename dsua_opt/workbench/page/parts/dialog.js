// Modal forms.
import { element } from "/shared.js";
import { button, div, fill, h2, message, part } from "./controls.js";
import { attempt } from "./notices.js";

export function openDialog(title, ...children) {
  const form = part("form", "stack", h2(title), children);
  const dialog = element("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// The form stays open, with the error, if `submit` fails.
export function askInDialog(title, controls, verb, submit) {
  const fault = div("");
  const cancel = button("Cancel", () => dialog.close());
  const dialog = openDialog(title, controls, fault, div("row end", cancel, part("button", "main", verb)));
  const showFault = (text) => fill(fault, message("fault", text));
  dialog.onsubmit = async (event) => {
    event.preventDefault();
    if (await attempt(submit, showFault)) dialog.close();
  };
}
