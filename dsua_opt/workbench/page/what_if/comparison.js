// Two revisions side by side: their inputs, figures, timelines, cover and fronts.
import {
  BAR_SHARE,
  counted,
  Cover,
  draw,
  drawOverview,
  NAMED_HEIGHT,
  plain,
  rostersFrom,
  rowsByHome,
  shape,
  TradeOff,
  unitOf,
} from "/shared.js";
import { andMore, div, fill, h2, list, message, note, sentence, stack, table } from "../parts/controls.js";
import { difference, spelled } from "../parts/figures.js";
import { rowsByName } from "../timeline/rows.js";

const LETTERS = ["A", "B"];
const MARKERS = [
  { symbol: "circle-open", color: "#0072b2", size: 8 },
  { symbol: "x", color: "#d55e00", size: 8 },
];
const PICTURE = { width: 520, left: 84, right: 26, tallest: 330 };
const root = stack();

function figuresTable(sides) {
  const [first, second] = sides.map((side) => side.figures ?? []);
  const titles = new Map([...first, ...second].map((each) => [each.key, each.title]));
  const rows = [...titles].map(([key, title]) => {
    const [a, b] = [first, second].map((figures) => figures.find((each) => each.key === key));
    return [title, a ? spelled(a) : "", b ? spelled(b) : "", b ? difference(b, first) : ""];
  });
  return table("figures", ["Figure", ...LETTERS, "From A to B"], rows);
}

function outlines({ tours, assignment }, changed, rows, frame) {
  const rowOf = new Map(rows.map(({ unit }, at) => [unit, at]));
  return changed.map((tour) =>
    shape("rect", {
      class: "changed",
      x: frame.left + tours.start[tour] * frame.step,
      y: frame.top + rowOf.get(assignment[tour]) * frame.height,
      width: (tours.end[tour] - tours.start[tour] + 1) * frame.step,
      height: frame.height * BAR_SHARE,
    }),
  );
}

// Few units keep their order, and tours that the other plan lacks are outlined. Many go by location.
function picture({ scene, changed }) {
  const { tours } = scene;
  const svg = shape("svg", { class: "overview", role: "img", "aria-label": "Timeline of units" });
  const rosters = rostersFrom(scene.assignment);
  const byName = rowsByName(scene, rosters).filter((row) => !unitOf(tours, row.unit).isSpare);
  const areFew = byName.length * NAMED_HEIGHT <= PICTURE.tallest;
  const rows = areFew ? byName : rowsByHome(tours, rosters, -1);
  const { frame } = drawOverview(svg, scene, tours, rows, PICTURE);
  if (!areFew || !changed.length) return svg;
  svg.append(...outlines(scene, changed, rows, frame));
  return [svg, note("Outlined tours are not in the other plan.")];
}

function sidePart(side, letter, cover) {
  const title = h2(`${letter}: ${side.name}`);
  if (!side.scene) return div("", title, note("It has no plan."));
  const broken = `This plan breaks ${counted(side.broken, "rule")} of its own data; mend it, or solve again.`;
  return div("", title, side.broken > 0 && message("warning", broken), picture(side), cover);
}

function changesPart({ changes, changesInAll }) {
  const title = h2(`From A to B: ${counted(changesInAll, "change")}`);
  return div("", title, list("changes", changes.map(sentence)), andMore(changesInAll - changes.length));
}

function drawFronts(target, sides) {
  const tradeOffs = sides.map((side) => new TradeOff(side.front));
  const key = tradeOffs[0].plotted.find((each) => !each.startsWith("extra")) ?? "locations";
  const traces = tradeOffs.map((tradeOff, at) => {
    const name = plain(`${LETTERS[at]}: ${sides[at].name}`);
    return tradeOff.points(key, tradeOff.front.plans, { name, showlegend: true, marker: MARKERS[at] });
  });
  draw(target, traces, { title: "Units", tickformat: ",d" }, { title: plain(tradeOffs[0].titleOf(key)) });
}

function show(comparison) {
  const { sides, inputs, trailing } = comparison;
  for (const chart of root.querySelectorAll(".chart")) Plotly.purge(chart);
  const covers = sides.map(() => div("chart low"));
  const fronts = sides.every((side) => side.front) && div("chart");
  const differences = inputs.length
    ? table("words", ["", ...LETTERS], inputs)
    : note("Nothing: they have the same data and rules.");
  const verdicts = trailing.map((line) => note(line));
  const timelines = sides.map((side, at) => sidePart(side, LETTERS[at], covers[at]));
  fill(
    root,
    div(
      "sides",
      div("", h2("The plans"), figuresTable(sides)),
      div("", h2("What differs in the data"), differences),
    ),
    div("sides", timelines),
    div("sides", changesPart(comparison), fronts && div("", h2("The two fronts"), verdicts, fronts)),
  );
  sides.forEach(({ scene }, at) => scene && new Cover(scene, scene.tours).draw(covers[at]));
  if (fronts) drawFronts(fronts, sides);
}

export const comparisonView = { root, show };
