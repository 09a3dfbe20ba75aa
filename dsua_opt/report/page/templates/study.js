// A study's charts. Each holds fixed, at the reader's choice, the columns that it does not plot.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#333333"];
const SYMBOLS = ["circle", "square-open", "diamond-open", "x", "triangle-up", "cross"];
const TITLES = new Map([
  ["dwell", "dwell rule"],
  ["length", "tour length"],
  ["foresight", "periods seen ahead"],
]);
const words = (column) => TITLES.get(column) ?? column.replaceAll("_", " ");
const distinct = (column) => [...new Set(data.rows.map((row) => row[column]))];
const filters = data.axes.map((column) => {
  const values = distinct(column);
  const select = element("select", { onchange: drawAll }, ...values.map((value) => new Option(value)));
  if (values.includes("search")) select.value = "search";
  if (values.length > 1) {
    byId("filters").hidden = false;
    byId("filters").append(element("label", {}, `${words(column)} `, select));
  }
  return { column, value: () => values[select.selectedIndex] };
});
const varying = data.charts.filter((chart) => distinct(chart.x).length > 1);
byId("plotted").hidden = !varying.length;
const plots = varying.map((chart) => {
  const target = element("div", { className: "chart" });
  const note = element("p", { className: "note" });
  byId("plots").append(element("div", {}, element("h3", {}, chart.title), note, target));
  return { chart, target, note };
});

function drawPlot({ chart, target, note }) {
  const held = filters.filter(({ column }) => column !== chart.x && column !== chart.series);
  const rows = data.rows
    .filter((row) => held.every(({ column, value }) => row[column] === value()))
    .sort((a, b) => a[chart.x] - b[chart.x]);
  note.textContent = held.map(({ column, value }) => `${words(column)} ${value()}`).join(", ");
  const traces = (chart.series ? distinct(chart.series) : [undefined]).map((name, at) => {
    const own = rows.filter((row) => row[chart.series] === name);
    return {
      name: plain(typeof name === "number" ? `${words(chart.series)} ${name}` : (name ?? "")),
      x: own.map((row) => row[chart.x]),
      y: own.map((row) => row[chart.y]),
      mode: "lines+markers",
      line: { color: COLOURS[at % COLOURS.length] },
      marker: { symbol: SYMBOLS[at % SYMBOLS.length], size: 8 },
    };
  });
  const levels = chart.level ? [chart.level] : (chart.goals ?? []).map((goal) => [goal, `1:${goal} goal`]);
  return draw(
    target,
    traces,
    { title: plain(words(chart.x)), tickvals: distinct(chart.x).length < 14 ? distinct(chart.x) : null },
    { title: plain(words(chart.y)) },
    {
      showlegend: Boolean(chart.series),
      shapes: levels.map(([y]) => ({
        type: "line",
        xref: "paper",
        x0: 0,
        x1: 1,
        y0: y,
        y1: y,
        line: { width: 1, dash: "dash" },
      })),
      annotations: levels.map(([y, text]) => ({
        xref: "paper",
        x: 0,
        xanchor: "left",
        y,
        yanchor: "bottom",
        showarrow: false,
        text,
      })),
    },
  );
}

function drawAll() {
  return Promise.all(plots.map(drawPlot));
}

const shownColumns = data.columns.filter((column) => distinct(column).some((value) => value !== null));
const spelled = (value) =>
  typeof value === "number" && !Number.isInteger(value) ? +value.toFixed(3) : (value ?? "");
byId("rows").tHead.rows[0].append(...shownColumns.map((column) => element("th", {}, words(column))));
for (const row of data.rows) {
  byId("rows").tBodies[0].append(
    element("tr", {}, ...shownColumns.map((column) => element("td", {}, spelled(row[column])))),
  );
}
drawAll().then(() => (document.body.dataset.ready = "true"));
