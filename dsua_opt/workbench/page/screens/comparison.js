// Two revisions side by side: their inputs, figures, timelines, cover and fronts.
import { fill, message, note, part, table } from "../controls.js";
import { difference, spelled } from "../figures.js";
import { rowsByName } from "../timeline/rows.js";

const LETTERS = ["A", "B"], MARKERS = [{ symbol: "circle-open", color: "#0072b2" }, { symbol: "x", color: "#d55e00" }];
const PICTURE = { width: 520, left: 84, right: 26, tallest: 330 };
const root = part("div", "stack");

function figuresTable([first, second]) {
  const every = new Map([...(first.figures ?? []), ...(second.figures ?? [])].map((each) => [each.key, each.title]));
  const rows = [...every].map(([key, title]) => {
    const [a, b] = [first, second].map((side) => side.figures?.find((each) => each.key === key));
    return [title, a ? spelled(a) : "", b ? spelled(b) : "", b ? difference(b, first.figures) : ""];
  });
  return table(["Figure", "A", "B", "From A to B"], rows, "figures");
}

// Tours that the other plan does not have are outlined.
function picture({ scene, changed }) {
  const { tours } = scene, svg = shape("svg", { class: "overview", role: "img", "aria-label": "Timeline of units" }), rosters = rostersFrom(scene.assignment);
  const byName = rowsByName(scene, rosters).filter((row) => !unitOf(tours, row.unit).isSpare), isSmall = byName.length * NAMED_HEIGHT <= PICTURE.tallest;
  const rows = isSmall ? byName : rowsByHome(tours, rosters, -1), { frame } = drawOverview(svg, scene, tours, rows, PICTURE), rowOf = new Map(rows.map(({ unit }, at) => [unit, at]));
  const outline = (tour) => {
    const wide = (tours.end[tour] - tours.start[tour] + 1) * frame.step;
    return `M${frame.left + tours.start[tour] * frame.step} ${frame.top + rowOf.get(scene.assignment[tour]) * frame.height}h${wide}v${frame.height * 0.82}h${-wide}z`;
  };
  if (isSmall) svg.append(shape("path", { class: "changed", d: changed.map(outline).join("") }));
  return [svg, isSmall && changed.length > 0 && note("Outlined tours are not in the other plan.")];
}

function sideOf(side, at, cover) {
  const broken = side.broken > 0 && message("warning", `This plan breaks ${counted(side.broken, "rule")} of its own data; mend it, or solve again.`);
  return part("div", "side", part("h2", "", `${LETTERS[at]}: ${side.name}`), side.scene ? [...picture(side), cover, broken] : note("It has no plan."));
}

function drawFronts(target, sides) {
  const tradeOffs = sides.map((side) => new TradeOff(side.front)), [key] = tradeOffs[0].plotted.filter((each) => !each.startsWith("extra")).concat("locations");
  const traces = tradeOffs.map((each, at) => each.points(key, each.front.plans, { name: plain(`${LETTERS[at]}: ${sides[at].name}`), showlegend: true, marker: { ...MARKERS[at], size: 8 } }));
  draw(target, traces, { title: "Units", tickformat: ",d" }, { title: plain(tradeOffs[0].titleOf(key)) });
}

function show({ sides, inputs, changes, changesInAll, trailing }) {
  for (const chart of root.querySelectorAll(".chart")) Plotly.purge(chart);
  const covers = sides.map(() => part("div", "chart low")), fronts = sides.every((side) => side.front) && part("div", "chart");
  fill(root,
    part("div", "sides",
      part("div", "", part("h2", "", "The plans"), figuresTable(sides)),
      part("div", "", part("h2", "", "What differs in the data"), inputs.length ? table(["", "A", "B"], inputs, "words") : note("Nothing: they have the same data and rules."))),
    part("div", "sides", sides.map((side, at) => sideOf(side, at, covers[at]))),
    part("div", "sides",
      part("div", "", part("h2", "", `From A to B: ${counted(changesInAll, "change")}`),
        part("ul", "changes", changes.map((line) => part("li", "", line))), changesInAll > changes.length && note(`And ${amount(changesInAll - changes.length)} more.`)),
      fronts && part("div", "", part("h2", "", "The two fronts"), trailing.map((line) => note(line)), fronts)));
  sides.forEach(({ scene }, at) => scene && new Cover(scene, scene.tours).draw(covers[at]));
  if (fronts) drawFronts(fronts, sides);
}

export const comparisonView = { root, show };
