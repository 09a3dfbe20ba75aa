// A plan's figures in words, and how they differ from another plan's.
import { part } from "./controls.js";

const SAME = 1e-9;
const IS_A_RATIO = new Set(["locations", "dwell", "min-dwell"]);

export const spelled = ({ key, value }) => (value === null ? "–" : IS_A_RATIO.has(key) ? value.toFixed(3) : amount(value));

// It says "better" or "worse", so that the colour is not needed.
export function difference(figure, others) {
  const earlier = others?.find((each) => each.key === figure.key)?.value ?? null;
  if (figure.value === null || earlier === null || Math.abs(figure.value - earlier) < SAME) return "";
  const change = figure.value - earlier, verdict = !figure.better ? "" : change < 0 === (figure.better === "min") ? "better" : "worse";
  const size = IS_A_RATIO.has(figure.key) && Math.abs(change) < 0.0005 ? Math.abs(change).toPrecision(1) : spelled({ ...figure, value: Math.abs(change) });
  return part("span", `difference ${verdict}`, `${change > 0 ? "+" : "−"}${size} ${verdict}`.trim());
}
