// What a simulation or a hedge found, with the sections of its offline report.
import { counted } from "/shared.js";
import { commandPart } from "../parts/command.js";
import {
  button,
  div,
  h1,
  h2,
  message,
  note,
  paragraphs,
  part,
  refill,
  row,
  select,
  table,
} from "../parts/controls.js";
import { attempt } from "../parts/notices.js";
import { download } from "../server.js";

const USUAL_HEIGHT = 320;
const FORMATS = { html: "Download the report", csv: "CSV", xlsx: "Workbook" };
const OUTDATED = "The data or the settings have changed since this was found. Run it again.";

function drawFigure(target, { data, layout }) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2430" };
  const whole = { height: USUAL_HEIGHT, font, ...layout };
  Plotly.newPlot(target, data, whole, { responsive: true, displayModeBar: false });
}

function actions(kind, { plans, plan, formats }, onPlan) {
  const options = (plans ?? []).map(({ id, units }) => [id, `Plan ${id}: ${counted(units, "unit")}`]);
  const choice = options.length > 1 && select(options, plan, onPlan, { ariaLabel: "The hedged plan" });
  const saver = (format) => {
    const save = () => download("risk/download", { kind, format, plan });
    return button(FORMATS[format], () => attempt(save));
  };
  return row(choice, formats.map(saver));
}

export function showFindings(parent, kind, found, onPlan) {
  for (const chart of parent.querySelectorAll(".chart")) Plotly.purge(chart);
  const charts = new Map(
    found.sections.flatMap(({ figures }) => figures.map((each) => [each, div("chart")])),
  );

  function sectionPart({ title, note: about, figures, columns, rows }) {
    const targets = figures.map((each) => charts.get(each));
    const cells = rows.length > 0 && div("long-table", table("words", columns, rows));
    return part("section", "", h2(title), note(about), div("fronts", targets), cells);
  }

  refill(
    parent,
    h1(found.headline),
    !found.isCurrent && message("warning", OUTDATED),
    paragraphs("", found.lines),
    actions(kind, found, onPlan),
    found.sections.map(sectionPart),
    found.command && commandPart("Repeat the run", found.command),
  );
  charts.forEach(drawFigure);
}
