// A plan's figures in words, and how they differ from another plan's.
import { amount } from "/shared.js";
import { part } from "./controls.js";

const RATIOS = new Set(["locations", "dwell", "min-dwell"]);
const RATIO_PLACES = 3;
const SAME = 1e-9;

export function spelled({ key, value }) {
  if (value === null) return "–";
  return RATIOS.has(key) ? value.toFixed(RATIO_PLACES) : amount(value);
}

// It says "better" or "worse", so that the colour is not needed.
export function difference(figure, others) {
  const earlier = others?.find((each) => each.key === figure.key)?.value ?? null;
  if (figure.value === null || earlier === null || Math.abs(figure.value - earlier) < SAME) return "";
  const size = Math.abs(figure.value - earlier);
  const isLower = figure.value < earlier;
  const verdict = figure.better && (isLower === (figure.better === "min") ? "better" : "worse");
  const rounded = spelled({ key: figure.key, value: size });
  const text = Number(rounded) === 0 ? size.toPrecision(1) : rounded;
  return part("span", `difference ${verdict}`, `${isLower ? "−" : "+"}${text} ${verdict}`.trim());
}
