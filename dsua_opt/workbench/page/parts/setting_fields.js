// Fields whose values are saved as they are changed. One that is refused keeps its text, and says why.
import { element } from "/shared.js";
import { call, settled } from "../server.js";
import { message } from "./controls.js";
import { attempt } from "./notices.js";

// A whole number is sent as one, and anything else as text for the server to judge.
export function typedValue(text) {
  if (text.trim() === "") return null;
  return /^\s*-?\d{1,15}\s*$/.test(text) ? Number(text) : text.trim();
}

export class SettingFields {
  #controls = new Map();
  #typed = new Set(); // the controls whose text is not saved
  #faults = new Map(); // the message beside each control that was refused

  constructor(route) {
    this.route = route;
  }

  // `changesFor` gives the changes for a value, if those are more than its own.
  input(setting, properties = {}, changesFor = (value) => ({ [setting]: value })) {
    const control = element("input", { autocomplete: "off", ...properties });
    control.oninput = () => this.#typed.add(control);
    control.onchange = () => this.#save(control, changesFor(valueOf(control)));
    this.#controls.set(setting, control);
    return control;
  }

  number(setting, placeholder = "", changesFor = undefined) {
    return this.input(setting, { type: "number", min: 0, step: "any", placeholder }, changesFor);
  }

  choose(changes) {
    return attempt(() => call(this.route, { changes }));
  }

  async #save(control, changes) {
    this.#faults.get(control)?.remove();
    this.#faults.delete(control);
    const showFault = (text) => {
      const fault = Object.assign(message("fault", text), { role: "alert" });
      this.#faults.set(control, fault);
      (control.closest(".pairs") ?? control.closest("label")).after(fault);
    };
    const isSaved = await attempt(() => call(this.route, { changes }), showFault);
    control.ariaInvalid = !isSaved;
    if (isSaved) this.#typed.delete(control);
  }

  show(savedValueOf) {
    for (const [setting, control] of this.#controls) {
      if (this.#typed.has(control)) continue;
      if (control.type === "checkbox") control.checked = Boolean(savedValueOf(setting));
      else control.value = savedValueOf(setting) ?? "";
    }
  }

  // So that no search runs with other settings than those that are shown.
  async requireSaved() {
    await settled();
    for (const control of [...this.#faults.keys()]) {
      await control.onchange(); // the cause may have passed, as a full disk does
      if (!this.#faults.has(control)) continue;
      control.focus();
      throw new Error(`Mend a setting first. ${this.#faults.get(control).textContent}`);
    }
  }
}

function valueOf(control) {
  if (control.type === "checkbox") return control.checked || null;
  if (control.type === "number" && control.value) return control.valueAsNumber;
  return typedValue(control.value);
}
